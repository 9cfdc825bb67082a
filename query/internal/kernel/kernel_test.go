package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// trial is one random input for every kernel.
type trial struct {
	*rand.Rand
	dims, n int
	scale   float64
}

// forTrials holds the vector kernels to their twins. The searches' own tests
// hold whichever is in use to brute force.
func forTrials(t *testing.T, check func(tr trial)) {
	if !vector {
		t.Skip("no vector kernels in this build")
	}
	const seed = 1
	t.Log("seed", seed)
	rng := rand.New(rand.NewPCG(seed, 0))
	scales := []float64{1, 1, 1, 5e-324, 1e-200, 1e-155, 1e154, 1e200, 2e307}
	for range 3000 {
		check(trial{rng, 1 + rng.IntN(1+rng.IntN(32)), 1 + rng.IntN(200), scales[rng.IntN(len(scales))]})
	}
}

// value is often a whole number, so that values tie.
func (tr trial) value() float64 {
	if tr.IntN(2) == 0 {
		return float64(tr.IntN(17)-8) * tr.scale
	}
	return (16*tr.Float64() - 8) * tr.scale
}

func (tr trial) interval() (low, high float64) {
	a, b := tr.value(), tr.value()
	return min(a, b), max(a, b)
}

func (tr trial) node() []Sides {
	node := make([]Sides, tr.dims)
	for axis := range node {
		for i := range Fanout {
			node[axis].Low[i], node[axis].High[i] = tr.interval()
		}
	}
	return node
}

func (tr trial) columns() []float64 {
	columns := make([]float64, tr.dims*tr.n+7)
	for i := range columns {
		columns[i] = tr.value()
	}
	return columns[:tr.dims*tr.n]
}

func (tr trial) mask() Mask {
	mask := make(Mask, Words(tr.n))
	mask.Fill(tr.n)
	for range tr.IntN(6) {
		for w := range mask {
			mask[w] &= tr.Uint64()
		}
	}
	return mask
}

func (tr trial) window() *Window {
	var w Window
	for _, axis := range tr.Perm(tr.dims)[:tr.IntN(min(tr.dims, 3)+1)] {
		low, high := tr.interval()
		w.Ranges = append(w.Ranges, Range{axis, low, high})
	}
	return &w
}

func (tr trial) terms() (terms []Term) {
	for axis := range tr.dims {
		if tr.IntN(5) > 0 {
			terms = append(terms, Term{axis, tr.value(), []float64{1, 0.3, 1e9}[tr.IntN(3)]})
		}
	}
	return terms
}

func TestBoxesMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		node, w := tr.node(), tr.window()
		meets, within := w.Boxes(node)
		wantMeets, wantWithin := boxesPlain(node, w.Ranges)
		require.Equal(t, [2]uint32{wantMeets, wantWithin}, [2]uint32{meets, within})
	})
}

func TestPointsMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		columns, w, got := tr.columns(), tr.window(), tr.mask()
		want := slices.Clone(got)
		w.Points(columns, tr.n, got)
		pointsPlain(columns, tr.n, w.Ranges, want)
		require.Equal(t, want, got)
	})
}

func TestGapsMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		node, terms := tr.node(), tr.terms()
		var got, want Keys
		Gaps(node, terms, &got)
		gapsPlain(node, terms, &want)
		require.Equal(t, want, got)
		require.Equal(t, slices.Min(want[:]), got.Least())
	})
}

func TestSquaresMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		columns, terms, got := tr.columns(), tr.terms(), tr.mask()
		want, limit := slices.Clone(got), math.Pow(tr.value(), 2)*float64(tr.dims)
		squares, wantSquares := make([]float64, 64*len(got)), make([]float64, 64*len(got))
		Squares(columns, tr.n, terms, limit, got, squares)
		squaresPlain(columns, tr.n, terms, limit, want, wantSquares)
		require.Equal(t, want, got)
		for i := range tr.n {
			if want[i/64]>>(i%64)&1 == 0 {
				squares[i], wantSquares[i] = 0, 0
			}
		}
		require.Equal(t, wantSquares[:tr.n], squares[:tr.n])
	})
}

func TestCutoffMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		squares, k := make([]float64, tr.n, tr.n+15), 1+tr.IntN(MaxCutoff)
		for i := range squares {
			squares[i] = math.Pow(tr.value(), 2)
		}
		require.Equal(t, cutoffPlain(squares, k), Cutoff(squares, k))
	})
}

func TestSketchKernelsMatchTwins(t *testing.T) {
	forTrials(t, func(tr trial) {
		size := (tr.dims + 1) / 2 * tr.n
		sketch := make([]byte, size+31)
		for i := range sketch {
			sketch[i] = byte(tr.Uint32())
		}
		lookups := make([]Lookup, tr.IntN(tr.dims+1))
		for axis := range lookups {
			l := &lookups[axis]
			l.Locate(axis, tr.n)
			l.Step, l.Below = 2*tr.Float32(), 8-24*tr.Float32()
			l.Above = -l.Below - l.Step
		}
		want := slices.Clone(lookups)
		SquareCosts(lookups)
		squareCostsPlain(want)
		require.Equal(t, want, lookups)

		mask, wantMask := tr.mask(), tr.mask()
		require.Equal(t, scorePlain(sketch[:size], tr.n, want, wantMask), Score(sketch[:size], tr.n, lookups, mask))
		require.Equal(t, wantMask, mask)
	})
}
