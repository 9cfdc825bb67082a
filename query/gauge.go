package query

import "github.com/hortree/hortree/query/internal/kernel"

// A gauge is a flat distance, which is what a sketch can bound. Every metric
// has one for each leaf, that never exceeds its own keys there. Its weights are 0,
// or small enough that no product with a unit overflows.
type gauge struct {
	norm     kernel.Norm
	terms    []kernel.Term
	periodic bool // whether any term has a period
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
