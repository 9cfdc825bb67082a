package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
)

// A gauge is a flat distance, which the kernels and the sketches can work with.
// Every metric has one for each leaf, that never exceeds its own keys there. So
// only the few points that pass the gauge need the metric's own formula.
type gauge struct {
	norm  kernel.Norm
	terms []kernel.Term
	// extreme is set if a weight is too large or small for the sketches.
	extreme bool
}

// limit returns a total that no point exceeds whose key, once rounded, is within
// reach.
func (g *gauge) limit(reach float64) float64 {
	if g.norm != kernel.Squares {
		return reach
	}
	square := reach * reach
	if square < kernel.MinSquare {
		square = kernel.MinSquare
	}
	return square * (1 / kernel.Shrink)
}

// above returns a total slightly above the given one, so that it is past the
// limit for that total's own distance.
func (g *gauge) above(total float64) float64 { return max(total, kernel.MinSquare) * (1 + 0x1p-30) }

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
