package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A gauge is a flat distance, which is what a sketch can bound. Every metric
// has one for each leaf, that never exceeds its own keys there.
type gauge struct {
	norm     kernel.Norm
	terms    []kernel.Term
	periodic bool // whether any term has a period
	// extreme is set if a weight is too large or small for the sketches.
	extreme bool
	// loose is set if the gauge may fall short of the keys by more than a few percent.
	// Otherwise it also screens the leaf's points, sooner than the ruler would.
	loose bool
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

// screen is that of a ruler, with the gauge's own totals.
func (g *gauge) screen(leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	kernel.Totals(leaf.Columns, len(leaf.IDs), g.norm, g.terms, limit, mask, totals)
}
