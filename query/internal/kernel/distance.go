package kernel

import (
	"math"
	"math/bits"
	"slices"
)

// A Term is one axis of a distance: Weight times the difference from At.
type Term struct {
	Axis       int
	At, Weight float64 // finite; Weight is above 0
}

// Gap returns the term's least value from low to high.
func (t *Term) Gap(low, high float64) float64 {
	return greater(greater(low-t.At, t.At-high), 0) * t.Weight
}

// Keys holds a lower bound on the distance to each box of a node, as the bits
// of a float64 whose lowest four are replaced by the number of the box. Keys
// therefore sort as their bounds do.
type Keys [Fanout]uint64

// Key returns the key of a box.
func Key(bound float64, box int) uint64 { return math.Float64bits(bound)&^(Fanout-1) | uint64(box) }

// Least returns the least key.
func (k *Keys) Least() uint64 {
	return min(
		min(min(k[0], k[1]), min(k[2], k[3])), min(min(k[4], k[5]), min(k[6], k[7])),
		min(min(min(k[8], k[9]), min(k[10], k[11])), min(min(k[12], k[13]), min(k[14], k[15]))))
}

// Within returns a bit for each key whose bound is at most the given one.
func (k *Keys) Within(bound float64) (boxes uint32) {
	limit := Key(math.Abs(bound), Fanout-1)
	for i, key := range k {
		boxes |= uint32(bit(key <= limit)) << i
	}
	return boxes
}

const (
	// Shrink turns a rounded lower bound into a safe one: it is far more than
	// the rounding error of a sum of 32 terms.
	Shrink = 1 - 0x1p-40
	// MinSquare is the least sum of squares that underflow cannot have spoilt.
	MinSquare = 0x1p-900
	minRoot   = 0x1p-450
)

// Gaps sets keys to the Euclidean distances to a node's boxes. Where squares
// underflow or overflow, the widest gap on one axis stands in, so the bounds are
// right and useful at every magnitude.
func Gaps(node []Sides, terms []Term, keys *Keys) {
	if vector {
		gapsAVX2(node, terms, keys)
		return
	}
	gapsPlain(node, terms, keys)
}

func gapsPlain(node []Sides, terms []Term, keys *Keys) {
	var sums, widest [Fanout]float64
	for _, t := range terms {
		sides := &node[t.Axis]
		for i := range Fanout {
			gap := t.Gap(sides.Low[i], sides.High[i])
			sums[i] += float64(gap * gap)
			widest[i] = greater(widest[i], gap)
		}
	}
	for i, sum := range &sums {
		root := math.Sqrt(min(sum, math.MaxFloat64)) - minRoot
		keys[i] = Key(greater(widest[i], greater(root, 0))*Shrink, i)
	}
}

// greater is max, except that of two negative numbers it may return either. It
// compares them as integers, which compiles to a conditional move.
func greater(x, y float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(x)), int64(math.Float64bits(y)))))
}

// Squares stores the squared Euclidean distance of each point in the mask, and
// clears the bits of those above limit. It may overwrite the rest of squares,
// which has 64 elements for each word of the mask. columns is as for
// [Window.Points].
func Squares(columns []float64, n int, terms []Term, limit float64, mask Mask, squares []float64) {
	if vector {
		squaresAVX2(columns[:len(columns)+7], n, terms, limit, mask, squares[:64*len(mask)])
		return
	}
	squaresPlain(columns, n, terms, limit, mask, squares)
}

func squaresPlain(columns []float64, n int, terms []Term, limit float64, mask Mask, squares []float64) {
	for w, word := range mask {
		sums := (*[64]float64)(squares[64*w:])
		clear(sums[:bits.Len64(word)])
		for _, t := range terms {
			column := columns[t.Axis*n+64*w:]
			if word&(word+1) == 0 { // no gaps, as in the first leaf of a search
				for i, x := range column[:bits.Len64(word)] {
					d := (x - t.At) * t.Weight
					sums[i&63] += float64(d * d)
				}
				continue
			}
			for rest := word; rest != 0; rest &= rest - 1 {
				i := bits.TrailingZeros64(rest)
				d := (column[i] - t.At) * t.Weight
				sums[i&63] += float64(d * d)
			}
		}
		var beyond uint64
		for rest := word; rest != 0; rest &= rest - 1 {
			beyond |= rest & -rest & -bit(sums[bits.TrailingZeros64(rest)&63] > limit)
		}
		mask[w] &^= beyond
	}
}

// MaxCutoff is the largest k that [Cutoff] takes.
const MaxCutoff = 16

// Cutoff returns a value that at least k of the squares do not exceed, and few
// more: the k-th least of the minima of 16 interleaved groups. Points that are
// close on the curve fall in different groups, which keeps it tight. With fewer
// than k squares it returns +Inf. It overwrites squares up to a multiple of 16.
func Cutoff(squares []float64, k int) float64 {
	n := len(squares)
	squares = squares[:(n+15)&^15]
	for i := n; i < len(squares); i++ {
		squares[i] = math.Inf(1)
	}
	if vector {
		return cutoffAVX2(squares, k)
	}
	return cutoffPlain(squares, k)
}

func cutoffPlain(squares []float64, k int) float64 {
	var least [MaxCutoff]uint64
	for i := range least {
		least[i] = math.Float64bits(math.Inf(1))
	}
	for i, square := range squares {
		least[i%MaxCutoff] = min(least[i%MaxCutoff], math.Float64bits(square))
	}
	slices.Sort(least[:])
	return math.Float64frombits(least[k-1])
}
