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
	columns := make([]float64, tr.dims*tr.n+7+tr.IntN(16))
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
			t := Term{Axis: axis, At: tr.value(), Weight: []float64{1, 0.3, 1e9}[tr.IntN(3)]}
			if period := []float64{0, 0, 0, 4, 16.5, 1e-90}[tr.IntN(6)]; period != 0 {
				t.Period, t.Turns = period, 1/period
			}
			terms = append(terms, t)
		}
	}
	return terms
}

func (tr trial) norm() Norm { return Norm(tr.IntN(3)) }

func (tr trial) live() uint32 { return (tr.Uint32() | tr.Uint32()) >> (32 - Fanout + tr.IntN(Fanout)) }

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

func TestCellsMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		node, w, box := tr.node(), tr.window(), tr.IntN(Fanout)
		if len(w.Ranges) > 1 {
			w.Ranges[0].Min, w.Ranges[1].Max = math.Inf(-1), math.Inf(1)
		}
		got, want := make([]Lookup, 3), make([]Lookup, 3)
		w.Cells(node, box, tr.n, got)
		cellsPlain(node, box, tr.n, w.Ranges, want)
		require.Equal(t, want, got)
	})
}

func TestArrangeMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		node, terms, box := tr.node(), tr.terms(), tr.IntN(Fanout)
		terms = slices.DeleteFunc(terms, func(t Term) bool { return t.Period != 0 })
		unit := []float64{1, 7, 0x1p-90, 0x1p90}[tr.IntN(4)]
		got := slices.Repeat([]Lookup{{Period: 1}}, len(terms))
		want := slices.Clone(got)
		Arrange(node, box, tr.n, terms, false, unit, got)
		arrangePlain(node, box, tr.n, terms, unit, want)
		require.Equal(t, want, got)
	})
}

func TestGapsMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		node, norm, terms, live := tr.node(), tr.norm(), tr.terms(), tr.live()
		var got, want Keys
		require.Equal(t, gapsPlain(node, norm, terms, live, &want), Gaps(node, norm, terms, live, &got))
		require.Equal(t, want, got)
		key := min(got[tr.IntN(Fanout)], NoKey-1)
		require.Equal(t, afterPlain(&want, key), got.After(key))
		require.Equal(t, upToPlain(&want, key), got.UpTo(key))
	})
}

func TestSphereKernelsMatchTwins(t *testing.T) {
	forTrials(t, func(tr trial) {
		tr.dims, tr.scale = 2, tr.scale*15
		if math.IsInf(8*tr.scale, 0) {
			tr.scale = 2e307
		}
		node, live := tr.node(), tr.live()
		from := Place{Lon: 360*tr.Float64() - 180, Lat: float64(tr.IntN(19)-9) * 10}
		from.CosLat = Cosine(from.Lat)
		var got, want Keys
		require.Equal(t, chordsPlain(&node[0], &node[1], &from, live, &want), Chords(&node[0], &node[1], &from, live, &got))
		require.Equal(t, want, got)
	})
}

func TestTotalsMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		columns, norm, terms := tr.columns(), tr.norm(), tr.terms()
		limit := []float64{math.Pow(tr.value(), 2) * float64(tr.dims), math.Inf(1)}[tr.IntN(2)]
		tr.requireSameTotals(t,
			func(mask Mask, totals []float64) { Totals(columns, tr.n, norm, terms, limit, mask, totals) },
			func(mask Mask, totals []float64) { totalsPlain(columns, tr.n, norm, terms, limit, mask, totals) })
	})
}

// requireSameTotals also holds Keep to its twin, on the totals that it gets.
func (tr trial) requireSameTotals(t *testing.T, used, plain func(Mask, []float64)) {
	got := tr.mask()
	want := slices.Clone(got)
	totals, wantTotals := make([]float64, 64*len(got)), make([]float64, 64*len(got))
	used(got, totals)
	plain(want, wantTotals)
	require.Equal(t, want, got)
	for i := range tr.n {
		if want[i/64]>>(i%64)&1 == 0 {
			totals[i], wantTotals[i] = 0, 0
		}
	}
	require.Equal(t, wantTotals[:tr.n], totals[:tr.n])

	limit := totals[tr.IntN(tr.n)]
	Keep(totals, limit, got)
	keepPlain(totals, limit, want)
	require.Equal(t, want, got)
}

func TestCutoffMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		totals, k := make([]float64, tr.n, tr.n+15), 1+tr.IntN(MaxCutoff)
		for i := range totals {
			totals[i] = math.Pow(tr.value(), 2)
		}
		require.Equal(t, cutoffPlain(totals, k), Cutoff(totals, k))
	})
}

func TestRankMatchesTwin(t *testing.T) {
	forTrials(t, func(tr trial) {
		var keys, got, want [MaxRanked]int64
		for i := range keys {
			keys[i] = tr.Int64() >> tr.IntN(64)
		}
		n := 1 + tr.IntN(MaxRanked)
		Rank(&keys, &got, n)
		rankPlain(&keys, &want, n)
		require.Equal(t, want[:n], got[:n])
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
			size := []float32{1, 16}[tr.IntN(2)]
			l.Step, l.First = 2*size*tr.Float32(), size*(8-24*tr.Float32())
			if l.Half = l.Step / 2; tr.IntN(4) == 0 {
				l.Period, l.Turns = 40*size, 1/(40*size)
			}
		}
		want, norm := slices.Clone(lookups), tr.norm()
		Costs(lookups, norm)
		costsPlain(want, norm)
		require.Equal(t, want, lookups)

		mask, wantMask := tr.mask(), tr.mask()
		require.Equal(t, scorePlain(sketch[:size], tr.n, want, wantMask), Score(sketch[:size], tr.n, lookups, mask))
		require.Equal(t, wantMask, mask)
	})
}
