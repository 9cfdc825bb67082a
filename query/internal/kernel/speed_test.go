package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// BenchmarkKernels times each kernel beside its twin, on one cached node or
// full leaf of four dimensions.
func BenchmarkKernels(b *testing.B) {
	tr := trial{Rand: rand.New(rand.NewPCG(1, 0)), dims: 4, n: 101, scale: 1}
	var (
		node, columns = tr.node(), tr.columns()
		mask, squares = make(Mask, Words(tr.n)), make([]float64, 128)
		sketch        = make([]byte, 2*tr.n, 2*tr.n+31)
		lookups       = make([]Lookup, tr.dims)
		terms         []Term
		w             Window
		keys          Keys
	)
	for axis := range tr.dims {
		w.Ranges, terms = append(w.Ranges, Range{axis, -5, 5}), append(terms, Term{axis, 1, 1})
		lookups[axis].Locate(axis, tr.n)
		lookups[axis].Step = 1
	}
	for _, k := range []struct {
		name        string
		used, plain func()
	}{
		{"boxes", func() { w.Boxes(node) }, func() { boxesPlain(node, w.Ranges) }},
		{"points", func() { w.Points(columns, tr.n, mask) }, func() { pointsPlain(columns, tr.n, w.Ranges, mask) }},
		{"gaps", func() { Gaps(node, terms, &keys) }, func() { gapsPlain(node, terms, &keys) }},
		{
			"squares",
			func() { Squares(columns, tr.n, terms, math.Inf(1), mask, squares) },
			func() { squaresPlain(columns, tr.n, terms, math.Inf(1), mask, squares) },
		},
		{"cutoff", func() { Cutoff(squares[:112], 10) }, func() { cutoffPlain(squares[:112], 10) }},
		{"costs", func() { SquareCosts(lookups) }, func() { squareCostsPlain(lookups) }},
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
