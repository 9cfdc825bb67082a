package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
)

// A gauge is a flat distance, which is what a sketch can bound. Every metric
// has one for each leaf, that never exceeds its own keys there.
type gauge struct {
	norm  kernel.Norm
	terms []kernel.Term
	// extreme is set if a weight is too large or small for the sketches.
	extreme bool
}

// size returns roughly how far apart the points of entry i of n can be.
func (g *gauge) size(n *node, i int) (widest float64) {
	for j := range g.terms {
		t := &g.terms[j]
		if side := (n.sides[t.Axis].High[i] - n.sides[t.Axis].Low[i]) * t.Weight; side > widest { // and not NaN
			widest = side
		}
	}
	return widest
}
