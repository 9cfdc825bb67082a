package packing

import (
	"math/rand/v2"

	"github.com/hortree/hortree/bench/internal/dataset"
)

// A run is consecutive places in the order being made, with a sort key for each.
type run struct {
	ids  []int
	keys []float64
	rng  *rand.Rand // picks pivots, so that no input is slow
}

func newRun(set *dataset.Set) run {
	return run{set.IDs(), make([]float64, set.Len()), rand.New(rand.NewPCG(0, 0))}
}

func (r run) part(from, to int) run { return run{r.ids[from:to], r.keys[from:to], r.rng} }

// load makes the coordinates on one axis the keys.
func (r run) load(set *dataset.Set, axis int) {
	for i, id := range r.ids {
		r.keys[i] = set.Point(id)[axis]
	}
}

// chop visits the pieces of the given size into which sorting would cut r,
// without sorting inside them.
func (r run) chop(size int, visit func(run)) {
	n := len(r.ids)
	if n <= size {
		visit(r)
		return
	}
	middle := ceilDiv(n, size) / 2 * size
	r.divide(middle)
	r.part(0, middle).chop(size, visit)
	r.part(middle, n).chop(size, visit)
}

// divide moves the n least keys to the front, by Hoare's selection.
func (r run) divide(n int) {
	for low, high := 0, len(r.ids)-1; low < high; {
		pivot, i, j := r.keys[low+r.rng.IntN(high-low+1)], low, high
		for i <= j {
			for r.keys[i] < pivot {
				i++
			}
			for r.keys[j] > pivot {
				j--
			}
			if i <= j {
				r.ids[i], r.ids[j] = r.ids[j], r.ids[i]
				r.keys[i], r.keys[j] = r.keys[j], r.keys[i]
				i, j = i+1, j-1
			}
		}
		if j < n {
			low = i
		}
		if n < i {
			high = j
		}
	}
}
