package query

import (
	"fmt"
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A probe measures from one query point, to points and to boxes.
type probe struct {
	metric Metric
	terms  []kernel.Term // the axes that count, except for GreatCircle
	sphere sphere
}

func (p *probe) set(root *node, at []float64, o *Options) error {
	dims := len(root.sides)
	switch {
	case len(at) != dims:
		return fmt.Errorf("%w: the query point has %d coordinates, but the index has %d dimensions", storage.ErrInvalid, len(at), dims)
	case len(o.Weights) != 0 && len(o.Weights) != dims:
		return fmt.Errorf("%w: %d weights, but the index has %d dimensions", storage.ErrInvalid, len(o.Weights), dims)
	case o.Metric > GreatCircle:
		return fmt.Errorf("%w: unknown %v", storage.ErrInvalid, o.Metric)
	}
	p.metric, p.terms = o.Metric, p.terms[:0]
	for axis, x := range at {
		weight := 1.0
		if len(o.Weights) != 0 {
			weight = o.Weights[axis]
		}
		switch {
		case x-x != 0:
			return fmt.Errorf("%w: coordinate %d of the query point is %v", storage.ErrInvalid, axis+1, x)
		case weight-weight != 0 || weight < 0:
			return fmt.Errorf("%w: weight %d is %v, but must be finite and not negative", storage.ErrInvalid, axis+1, weight)
		case weight > 0:
			p.terms = append(p.terms, kernel.Term{Axis: axis, At: x, Weight: weight})
		}
	}
	if p.metric == GreatCircle {
		return p.sphere.set(root, at, o)
	}
	return nil
}

// keys bounds the distance to each entry of n from below.
func (p *probe) keys(n *node, keys *kernel.Keys) {
	if p.metric == Euclidean {
		kernel.Gaps(n.sides, p.terms, keys)
		return
	}
	for i := range n.size {
		var bound float64
		if p.metric == GreatCircle {
			bound = p.sphere.toBox(n, i)
		} else {
			// Rounding is monotonic, so these steps on the gaps cannot give
			// more than the same steps on a point's differences.
			for _, t := range p.terms {
				bound = p.combine(bound, t.Gap(n.sides[t.Axis].Low[i], n.sides[t.Axis].High[i]))
			}
		}
		keys[i] = kernel.Key(bound, i)
	}
}

func (p *probe) combine(total, difference float64) float64 {
	if p.metric == Manhattan {
		return total + float64(difference)
	}
	return max(total, difference)
}

// distance measures point i of a leaf, in any metric but Euclidean.
func (p *probe) distance(leaf *storage.Leaf, i int) (total float64) {
	n := len(leaf.IDs)
	if s := &p.sphere; p.metric == GreatCircle {
		return s.toPoint(leaf.Columns[s.lonAxis*n+i], leaf.Columns[s.latAxis*n+i])
	}
	for _, t := range p.terms {
		total = p.combine(total, math.Abs(leaf.Columns[t.Axis*n+i]-t.At)*t.Weight)
	}
	return total
}

// rescaled returns the Euclidean distance to point i of a leaf, whose sum of
// squares has underflowed or overflowed. It sums again at another scale. That
// is a power of two, so the result is what a wider exponent would have given.
func (p *probe) rescaled(leaf *storage.Leaf, i int, overflowed bool) float64 {
	scale := 0x1p600
	if overflowed {
		scale = 0x1p-600
	}
	var sum float64
	for _, t := range p.terms {
		d := float64((leaf.Columns[t.Axis*len(leaf.IDs)+i]-t.At)*t.Weight) * scale
		sum += float64(d * d)
	}
	return math.Sqrt(sum) / scale
}

// widen returns a limit on sums of squares that keeps every point that is no
// farther, once rounded, than one whose sum is square.
func widen(square float64) float64 {
	if square < kernel.MinSquare {
		square = kernel.MinSquare
	}
	return square * (1 / kernel.Shrink)
}

// size returns roughly how far apart the points of entry i of n can be.
func (p *probe) size(n *node, i int) (widest float64) {
	for _, t := range p.terms {
		widest = max(widest, (n.sides[t.Axis].High[i]-n.sides[t.Axis].Low[i])*t.Weight)
	}
	return widest
}
