package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// flat is the ruler of the Euclidean, Manhattan and Chebyshev metrics, which
// differ only in their norm. It is its own gauge, and its keys are distances.
type flat struct {
	own gauge
	// delicate is set if a point could differ from the query by so little that the
	// square is zero.
	delicate bool
}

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
	g.norm, g.terms, g.periodic, g.extreme = norm, g.terms[:0], len(o.Periods) != 0, false
	f.delicate = g.periodic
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
				g.extreme, f.delicate = true, true
			}
		}
		f.delicate = f.delicate || math.Abs(x) < minFactor
		g.terms = append(g.terms, t)
	}
	return nil
}

func (f *flat) keys(n *node, live uint32, keys *kernel.Keys) uint64 {
	return kernel.Gaps(n.sides, f.own.norm, f.own.terms, live, keys)
}

func (f *flat) reach(distance float64) (key, total float64) {
	if key = distance * (1 / kernel.Shrink); f.own.norm != kernel.Squares {
		return key, distance
	}
	if total = key * key; total < kernel.MinSquare {
		total = kernel.MinSquare
	}
	return key, total
}

func (f *flat) gauge(*node, int) *gauge { return &f.own }

func (f *flat) screen(leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	f.own.screen(leaf, limit, mask, totals)
}

func (f *flat) measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate {
	if f.own.norm != kernel.Squares {
		return points // their totals are their distances
	}
	beyond := false
	for i := range points {
		p := &points[i]
		if (p.distance < kernel.MinSquare || p.distance > math.MaxFloat64) && (p.distance != 0 || f.delicate) {
			p.distance = f.rescaled(p.distance, leaf, int(p.index))
		} else {
			p.distance = math.Sqrt(p.distance)
		}
		beyond = beyond || p.distance > bound
	}
	if beyond { // only by a rounding error
		return upTo(points, bound)
	}
	return points
}

// rescaled returns the Euclidean distance to point i of a leaf, whose square has
// underflowed or overflowed. It sums again at another scale. That is a power of
// two, so the result is what a wider exponent would have given.
func (f *flat) rescaled(square float64, leaf *storage.Leaf, i int) float64 {
	scale, back := 0x1p600, 0x1p-600
	if square > 1 {
		scale, back = back, scale
	}
	var sum float64
	for j := range f.own.terms {
		t := &f.own.terms[j]
		if x := leaf.Columns[t.Axis*len(leaf.IDs)+i]; x != t.At {
			d := float64(t.Difference(x)) * scale
			sum += float64(d * d)
		}
	}
	return math.Sqrt(sum) * back
}

func (f *flat) margins(distance float64, data *Box, margins []float64) bool {
	distance = distance*(1/kernel.Shrink) + 0x1p-1000 // which covers products that underflow
	for j := range f.own.terms {
		if t := &f.own.terms[j]; !setMargin(t, distance/t.Weight, data, margins) {
			return false
		}
	}
	return true
}

// setMargin sets the margin on a term's axis, given the largest difference that is
// wanted. It fails if points could be that near by way of another image.
func setMargin(t *kernel.Term, difference float64, data *Box, margins []float64) bool {
	if margins[t.Axis] = difference; t.Period == 0 {
		return difference <= math.MaxFloat64
	}
	return max(data.Max[t.Axis]-t.At, t.At-data.Min[t.Axis])+difference < t.Period*kernel.Shrink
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
