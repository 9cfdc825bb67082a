package shape

import (
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// A Region is a shape on two axes of an index, counted from 0. It puts no limit on the
// others. A pointer to one is an [rtree.Region], whose methods do not allocate.
type Region struct {
	Shape        Shape
	XAxis, YAxis int
}

var _ rtree.Region = (*Region)(nil)

// Contains reports whether a point of the index is in the shape or on its border.
func (r *Region) Contains(coords []float64) bool {
	return r.Shape.form.Holds(geometry.Point{X: coords[r.XAxis], Y: coords[r.YAxis]})
}

// Relate reports where a closed box of the index lies. It is [rtree.Across] if it
// touches an edge, and otherwise [rtree.Inside] or [rtree.Outside]. The box's bounds
// may be infinite.
func (r *Region) Relate(low, high []float64) rtree.Relation {
	return rtree.Relation(r.Shape.form.Side(project(low, high, r.XAxis, r.YAxis)))
}

func project(low, high []float64, x, y int) geometry.Box {
	return geometry.Box{Min: geometry.Point{X: low[x], Y: low[y]}, Max: geometry.Point{X: high[x], Y: high[y]}}
}

// Validate returns an [rtree.ErrInvalid] unless the axes are two of an index's dims.
// Queries call it before they start.
func (r *Region) Validate(dims int) error { return checkAxes(r.XAxis, r.YAxis, dims) }

func checkAxes(x, y, dims int) error {
	if x == y || min(x, y) < 0 || max(x, y) >= dims {
		return invalidf("the shape lies on axes %d and %d, counted from 0, but needs two different ones of the index's %d", x, y, dims)
	}
	return nil
}
