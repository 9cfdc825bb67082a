package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// BenchmarkKernels times each kernel beside its twin, on one cached node or
// full leaf of four dimensions.
func BenchmarkKernels(b *testing.B) {
	const live = 1<<Fanout - 1
	tr := trial{Rand: rand.New(rand.NewPCG(1, 0)), dims: 4, n: 101, scale: 1}
	var (
		node, columns = tr.node(), tr.columns()
		mask, totals  = make(Mask, Words(tr.n)), make([]float64, 128)
		sketch        = make([]byte, 2*tr.n, 2*tr.n+31)
		lookups       = make([]Lookup, tr.dims)
		ranged        = make([]Lookup, tr.dims)
		terms         []Term
		w             Window
		keys          Keys
		few, ranks    [MaxRanked]int64
	)
	for axis := range tr.dims {
		w.Ranges, terms = append(w.Ranges, Range{axis, -5, 5}), append(terms, Term{Axis: axis, At: 1, Weight: 1})
		lookups[axis].Locate(axis, tr.n)
		lookups[axis].First, lookups[axis].Step = -16, 2
	}
	for i := range sketch {
		sketch[i] = byte(tr.Uint32())
	}
	Costs(lookups, Squares)
	packet := &Packet{K: 10, Best: slices.Repeat([]LaneKeys{NoPoints}, 12), Last: NoPoints, Floor: vacant}
	for axis := range tr.dims {
		packet.Terms = append(packet.Terms, LaneTerm{Axis: axis, Weight: 1})
	}
	for _, k := range []struct {
		name        string
		used, plain func()
	}{
		{"boxes", func() { w.Boxes(node) }, func() { boxesPlain(node, w.Ranges) }},
		{"points", func() { w.Points(columns, tr.n, mask) }, func() { pointsPlain(columns, tr.n, w.Ranges, mask) }},
		{"cells", func() { w.Cells(node, 0, tr.n, ranged) }, func() { cellsPlain(node, 0, tr.n, w.Ranges, ranged) }},
		{"gaps", func() { Gaps(node, Squares, terms, live, &keys) }, func() { gapsPlain(node, Squares, terms, live, &keys) }},
		{
			"totals",
			func() { Totals(columns, tr.n, Squares, terms, math.Inf(1), mask, totals) },
			func() { totalsPlain(columns, tr.n, Squares, terms, math.Inf(1), mask, totals) },
		},
		{"chords", func() { Chords(&node[0], &node[1], &Place{}, live, &keys) }, func() { chordsPlain(&node[0], &node[1], &Place{}, live, &keys) }},
		{"lanes", func() { packet.Scan(columns, tr.n, 0xffff, 0) }, func() { laneScanPlain(packet, columns, tr.n, 0xffff, 0) }},
		{"after", func() { keys[0] = keys.After(5) }, func() { keys[0] = afterPlain(&keys, 5) }},
		{"rank", func() { Rank(&few, &ranks, 16) }, func() { rankPlain(&few, &ranks, 16) }},
		{"keep", func() { Keep(totals, 1, mask) }, func() { keepPlain(totals, 1, mask) }},
		{"cutoff", func() { Cutoff(totals[:112], 10) }, func() { cutoffPlain(totals[:112], 10) }},
		{
			"arrange",
			func() { Arrange(node, 0, tr.n, terms, false, 1, ranged) },
			func() { arrangePlain(node, 0, tr.n, terms, 1, ranged) },
		},
		{"costs", func() { Costs(lookups, Squares) }, func() { costsPlain(lookups, Squares) }},
		{"score", func() { Score(sketch, tr.n, lookups, mask) }, func() { scorePlain(sketch, tr.n, lookups, mask) }},
	} {
		for i, kernel := range []func(){k.used, k.plain} {
			b.Run(k.name+[]string{"", "/plain"}[i], func(b *testing.B) {
				for b.Loop() {
					mask.Fill(tr.n)
					kernel()
				}
			})
		}
	}
}
