package query

import (
	"math"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// flat is the ruler of the Euclidean, Manhattan and Chebyshev metrics, which
// differ only in their norm. Its keys are distances.
type flat struct {
	layout
	norm  kernel.Norm
	terms []kernel.Term
	own   gauge // the same terms, but for extreme weights

	hull   []kernel.Sides
	coords [storage.MaxDims]float64
}

// Periods within these leave the arithmetic on them room at both ends.
const minPeriod, maxPeriod = 1e-100, 1e100

var norms = [...]kernel.Norm{Euclidean: kernel.Squares, Manhattan: kernel.Sum, Chebyshev: kernel.Largest}

func (f *flat) set(t *Tree, at []float64, o *Options) error {
	switch {
	case len(o.Weights) != 0 && len(o.Weights) != len(at):
		return invalid("%d weights, but the index has %d dimensions", len(o.Weights), len(at))
	case len(o.Periods) != 0 && len(o.Periods) != len(at):
		return invalid("%d periods, but the index has %d dimensions", len(o.Periods), len(at))
	}
	f.layout, f.norm, f.terms = t.layout, norms[o.Metric], f.terms[:0]
	extreme := false
	for axis, x := range at {
		t := kernel.Term{Axis: axis, At: x, Weight: 1}
		if len(o.Periods) != 0 && o.Periods[axis] != 0 {
			if t.Period, t.Turns = o.Periods[axis], 1/o.Periods[axis]; !(minPeriod <= t.Period && t.Period <= maxPeriod) {
				return invalid("period %d is %v, but must be from %v to %v, or 0 for none", axis+1, t.Period, minPeriod, maxPeriod)
			}
		}
		if len(o.Weights) != 0 {
			if t.Weight = o.Weights[axis]; t.Weight-t.Weight != 0 || t.Weight < 0 {
				return invalid("weight %d is %v, but must be finite and not negative", axis+1, t.Weight)
			}
			if t.Weight == 0 {
				continue
			}
			extreme = extreme || t.Weight < minFactor || t.Weight > maxFactor
		}
		f.terms = append(f.terms, t)
	}
	if f.own = (gauge{norm: f.norm, terms: f.terms, periodic: len(o.Periods) != 0}); extreme {
		f.own.terms = slices.DeleteFunc(slices.Clone(f.terms), func(t kernel.Term) bool { return t.Weight < minFactor })
		for j := range f.own.terms {
			f.own.terms[j].Weight = min(f.own.terms[j].Weight, maxFactor)
		}
	}
	return nil
}

func (f *flat) keys(n *node, live uint32, keys *kernel.Keys) uint64 {
	sides := n.sides
	if f.maxima > 0 {
		f.hull = slices.Grow(f.hull[:0], f.axes)[:f.axes]
		for axis := range f.hull {
			f.hull[axis].Low, f.hull[axis].High = sides[axis].Low, sides[f.maxima+axis].High
		}
		sides = f.hull
	}
	return kernel.Gaps(sides, f.norm, f.terms, live, keys)
}

func (f *flat) reach(distance float64) (key, total float64) {
	if key = distance * (1 / kernel.Shrink); f.norm != kernel.Squares {
		return key, distance
	}
	if total = key * key; total < kernel.MinSquare {
		total = kernel.MinSquare
	}
	return key, total
}

func (f *flat) floor(key float64) float64 { return key * kernel.Shrink }

func (f *flat) gauge(entry) *gauge { return &f.own }

func (f *flat) screen(_ entry, leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	kernel.PrefetchColumns(leaf.Columns[:len(leaf.Columns)+len(leaf.IDs)], len(leaf.IDs), limit, mask)
	kernel.Totals(leaf.Columns, len(leaf.IDs), f.norm, f.terms, limit, mask, totals)
}

func (f *flat) measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate {
	if f.norm != kernel.Squares {
		return points // their totals are their distances
	}
	beyond := false
	for i := range points {
		p := &points[i]
		if p.distance >= kernel.MinSquare && p.distance <= math.MaxFloat64 {
			p.distance = math.Sqrt(p.distance)
		} else {
			leaf.Coords(f.coords[:f.axes], int(p.index))
			p.distance = f.rescaled(p.distance, f.coords[:])
		}
		beyond = beyond || p.distance > bound
	}
	if beyond { // only by a rounding error
		return upTo(points, bound)
	}
	return points
}

func (f *flat) distance(coords []float64) float64 {
	var total float64
	for j := range f.terms {
		total = f.norm.Combine(total, f.terms[j].Difference(coords[f.terms[j].Axis]))
	}
	switch {
	case f.norm != kernel.Squares:
		return total
	case total >= kernel.MinSquare && total <= math.MaxFloat64:
		return math.Sqrt(total)
	}
	return f.rescaled(total, coords)
}

// rescaled returns the Euclidean distance to a point whose square has underflowed
// or overflowed. It sums again at another scale. That is a power of two, so the
// result is what a wider exponent would have given.
func (f *flat) rescaled(square float64, coords []float64) float64 {
	scale, back := 0x1p600, 0x1p-600
	if square > 1 {
		scale, back = back, scale
	}
	var sum float64
	for j := range f.terms {
		if t := &f.terms[j]; coords[t.Axis] != t.At {
			d := float64(t.Difference(coords[t.Axis])) * scale
			sum += float64(d * d)
		}
	}
	return math.Sqrt(sum) * back
}

func (f *flat) closest(low, high, dst []float64) {
	for j := range f.terms {
		t := &f.terms[j]
		l, h := low[t.Axis], high[t.Axis]
		switch {
		case l <= t.At && t.At <= h || t.Period != 0 && t.At+math.Ceil((l-t.At)/t.Period)*t.Period <= h:
			dst[t.Axis] = t.At
		case t.Period == 0 && t.At < l || t.Period != 0 && t.Difference(l) < t.Difference(h):
			dst[t.Axis] = l
		default:
			dst[t.Axis] = h
		}
	}
}

func (f *flat) farthest(n *node, i int) float64 {
	var total float64
	single := true // whether the entry is one point on the axes that count
	for j := range f.terms {
		t := &f.terms[j]
		low, high := f.side(n, i, t.Axis)
		total, f.coords[t.Axis], single = f.norm.Combine(total, t.Span(low, high)), low, single && low == high
	}
	if single {
		return f.distance(f.coords[:])
	}
	if f.norm == kernel.Squares {
		total = math.Sqrt(max(total, kernel.MinSquare))
	}
	return total * (1 / kernel.Shrink)
}
