package polygon

import (
	"fmt"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A Ring is the vertices of a closed line, each an x and a y. The last vertex
// may repeat the first, but need not.
type Ring = [][2]float64

// A Part is one piece of a polygon: its outline, and then its holes.
type Part = []Ring

// A Polygon is one or more parts, prepared for queries. It never changes, so any
// number of goroutines may use it at once, and its methods do not allocate.
type Polygon struct{ region shape.Region }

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
	s, err := shape.MultiPolygon(parts...)
	if err != nil {
		return nil, err
	}
	return &Polygon{shape.Region{Shape: s, XAxis: xAxis, YAxis: yAxis}}, nil
}

// Contains reports whether a point of the index is in the polygon or on its border.
func (p *Polygon) Contains(coords []float64) bool { return p.region.Contains(coords) }

// Relate reports where a closed box of the index lies. It is [rtree.Across] if
// it touches an edge, and otherwise [rtree.Inside] or [rtree.Outside]. The
// box's bounds may be infinite.
func (p *Polygon) Relate(low, high []float64) rtree.Relation { return p.region.Relate(low, high) }

// Validate returns an [rtree.ErrInvalid] unless an index of dims dimensions has
// both of the polygon's axes. Queries call it before they start.
func (p *Polygon) Validate(dims int) error {
	if x, y := p.region.XAxis, p.region.YAxis; max(x, y) >= dims {
		return fmt.Errorf("%w: the polygon lies on axes %d and %d, counted from 0, but the index has %d dimensions",
			rtree.ErrInvalid, x, y, dims)
	}
	return nil
}
