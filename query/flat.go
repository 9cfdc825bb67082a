package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// flat is the ruler of the Euclidean, Manhattan and Chebyshev metrics, which
// differ only in their norm. It is its own gauge, and its keys are distances.
type flat struct{ own gauge }

// Periods within these leave the arithmetic on them room at both ends.
const minPeriod, maxPeriod = 1e-100, 1e100

func (f *flat) set(norm kernel.Norm, at []float64, o *Options) error {
	switch {
	case len(o.Weights) != 0 && len(o.Weights) != len(at):
		return invalid("%d weights, but the index has %d dimensions", len(o.Weights), len(at))
	case len(o.Periods) != 0 && len(o.Periods) != len(at):
		return invalid("%d periods, but the index has %d dimensions", len(o.Periods), len(at))
	}
	g := &f.own
	g.norm, g.terms, g.extreme = norm, g.terms[:0], false
	for axis, x := range at {
		t := kernel.Term{Axis: axis, At: x, Weight: 1}
		if len(o.Periods) != 0 && o.Periods[axis] != 0 {
			if t.Period, t.Turns = o.Periods[axis], 1/o.Periods[axis]; !(minPeriod <= t.Period && t.Period <= maxPeriod) {
				return invalid("period %d is %v, but must be from %v to %v, or 0 for none", axis+1, t.Period, minPeriod, maxPeriod)
			}
		}
		if len(o.Weights) != 0 {
			switch t.Weight = o.Weights[axis]; {
			case t.Weight-t.Weight != 0 || t.Weight < 0:
				return invalid("weight %d is %v, but must be finite and not negative", axis+1, t.Weight)
			case t.Weight == 0:
				continue
			case t.Weight < minFactor || t.Weight > maxFactor:
				g.extreme = true
			}
		}
		g.terms = append(g.terms, t)
	}
	return nil
}

func (f *flat) keys(n *node, live uint32, keys *kernel.Keys) {
	kernel.Gaps(n.sides, f.own.norm, f.own.terms, live, keys)
}

func (f *flat) reach(distance float64) float64 { return distance }

func (f *flat) gauge(*node, int) *gauge { return &f.own }

func (f *flat) measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate {
	kept := 0
	for _, p := range points {
		if f.own.norm == kernel.Squares {
			p.distance = f.root(p.distance, leaf, int(p.index))
		}
		if points[kept] = p; p.distance <= bound {
			kept++
		}
	}
	return points[:kept]
}

// root returns the Euclidean distance to point i of a leaf, given its square.
func (f *flat) root(square float64, leaf *storage.Leaf, i int) float64 {
	if square < kernel.MinSquare || square > math.MaxFloat64 {
		return f.rescaled(square, leaf, i)
	}
	return math.Sqrt(square)
}

// rescaled is root for a square that has underflowed or overflowed. It sums again
// at another scale. That is a power of two, so the result is what a wider
// exponent would have given.
func (f *flat) rescaled(square float64, leaf *storage.Leaf, i int) float64 {
	scale, back := 0x1p600, 0x1p-600
	if square > 1 {
		scale, back = back, scale
	}
	var sum float64
	for j := range f.own.terms {
		t := &f.own.terms[j]
		d := float64(t.Difference(leaf.Columns[t.Axis*len(leaf.IDs)+i])) * scale
		sum += float64(d * d)
	}
	return math.Sqrt(sum) * back
}

func (f *flat) farthest(n *node, i int) float64 {
	var total float64
	for j := range f.own.terms {
		t := &f.own.terms[j]
		total = f.own.norm.Combine(total, t.Span(n.sides[t.Axis].Low[i], n.sides[t.Axis].High[i]))
	}
	if f.own.norm == kernel.Squares {
		total = math.Sqrt(max(total, kernel.MinSquare))
	}
	return total * (1 / kernel.Shrink)
}
