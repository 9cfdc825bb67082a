package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A gauge is a flat distance, which is what a sketch can bound. Every metric
// has one for each leaf, that never exceeds its own keys there. Its weights are 0,
// or small enough that no product with a unit overflows.
type gauge struct {
	norm     kernel.Norm
	terms    []kernel.Term
	periodic bool // whether any term has a period
	maxima   int  // as in a layout
}

// size returns roughly how far apart the points of a leaf can be.
func (g *gauge) size(e entry) (widest float64) {
	for j := range g.terms {
		t := &g.terms[j]
		if side := (e.node.sides[t.Axis].High[e.i] - e.node.sides[t.Axis].Low[e.i]) * t.Weight; side > widest { // and not NaN
			widest = side
		}
	}
	return widest
}

// waive takes the cost off the cells of a leaf of boxes that need not be far: those of
// minima that may be below the query, and those of maxima that may be above it.
func (g *gauge) waive(e entry, lookups []kernel.Lookup) {
	for j, t := range g.terms {
		low, high := e.node.sides[t.Axis].Low[e.i], e.node.sides[t.Axis].High[e.i]
		switch cell := storage.NewGrid(low, high).Cell(t.At); {
		case t.Axis < g.maxima && t.At >= low:
			clear(lookups[j].Costs[:cell+1])
		case t.Axis >= g.maxima && t.At <= high:
			clear(lookups[j].Costs[cell:])
		}
	}
}
