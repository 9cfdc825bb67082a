package polygon

import (
	"fmt"
	"math"

	"github.com/hortree/hortree/rtree"
)

// A Ring is the vertices of a closed line, each an x and a y. The last vertex
// may repeat the first, but need not.
type Ring = [][2]float64

// A Part is one piece of a polygon: its outline, and then its holes.
type Part = []Ring

// A Polygon is one or more parts, prepared for queries. It never changes, so any
// number of goroutines may use it at once, and its methods do not allocate.
type Polygon struct {
	xAxis, yAxis int
	root         node
}

var _ rtree.Region = (*Polygon)(nil)

// New prepares a polygon whose x and y lie on the given axes of an index,
// counted from 0. It copies the vertices. Empty rings and parts are allowed, and
// hold nothing.
//
// New returns an [rtree.ErrInvalid] if the axes are negative or equal, if a ring
// has only one or two vertices, or if a vertex is not finite.
func New(parts []Part, xAxis, yAxis int) (*Polygon, error) {
	if xAxis < 0 || yAxis < 0 || xAxis == yAxis {
		return nil, fmt.Errorf("%w: a polygon needs two different axes, counted from 0, not %d and %d", rtree.ErrInvalid, xAxis, yAxis)
	}
	trees := make([]node, len(parts))
	for i, part := range parts {
		rings := make([]node, 0, len(part))
		for j, ring := range part {
			if len(ring) == 0 {
				continue
			}
			chain, err := closed(ring)
			if err != nil {
				return nil, fmt.Errorf("%w: ring %d of the polygon's part %d %w", rtree.ErrInvalid, j+1, i+1, err)
			}
			tree, _ := newChain(chain)
			rings = append(rings, tree)
		}
		trees[i] = newGroup(rings, evenOdd)
	}
	return &Polygon{xAxis, yAxis, newGroup(trees, union)}, nil
}

// closed returns a copy of the ring that ends where it begins.
func closed(ring Ring) ([]point, error) {
	if len(ring) < 3 {
		return nil, fmt.Errorf("needs at least 3 vertices, but has %d", len(ring))
	}
	chain := make([]point, len(ring), len(ring)+1)
	for i, v := range ring {
		if !(math.Abs(v[0]) <= math.MaxFloat64 && math.Abs(v[1]) <= math.MaxFloat64) {
			return nil, fmt.Errorf("has vertex %d at (%v, %v), which is not finite", i+1, v[0], v[1])
		}
		chain[i] = point{v[0], v[1]}
	}
	if chain[0] != chain[len(chain)-1] {
		chain = append(chain, chain[0])
	}
	return chain, nil
}

// Contains reports whether a point of the index is in the polygon or on its border.
func (p *Polygon) Contains(coords []float64) bool {
	at := point{coords[p.xAxis], coords[p.yAxis]}
	return p.root.holds(at) && p.root.cast(at) != even
}

// Relate reports where a closed box of the index lies. It is [rtree.Across] if
// it touches an edge, and otherwise [rtree.Inside] or [rtree.Outside]. The
// box's bounds may be infinite.
func (p *Polygon) Relate(low, high []float64) rtree.Relation {
	// What lies beyond the polygon's bounds changes nothing: a box that reaches
	// them from the inside has crossed an edge on its way.
	b := p.root.intersection(box{point{low[p.xAxis], low[p.yAxis]}, point{high[p.xAxis], high[p.yAxis]}})
	switch {
	case b.empty():
		return rtree.Outside
	case p.root.touches(b):
		return rtree.Across
	case p.root.cast(b.min) == even:
		return rtree.Outside
	}
	return rtree.Inside
}

// Validate returns an [rtree.ErrInvalid] unless an index of dims dimensions has
// both of the polygon's axes. Queries call it before they start.
func (p *Polygon) Validate(dims int) error {
	if max(p.xAxis, p.yAxis) >= dims {
		return fmt.Errorf("%w: the polygon lies on axes %d and %d, counted from 0, but the index has %d dimensions",
			rtree.ErrInvalid, p.xAxis, p.yAxis, dims)
	}
	return nil
}
