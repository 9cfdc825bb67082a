package geometry

import (
	"math"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// MaxAxes is the most numbers that a position may have.
const MaxAxes = 64

// ErrAxes refuses a position with more.
var ErrAxes = table.Errorf("a position has more than the limit of %d numbers", MaxAxes)

// A Census describes the first points of a geometry column.
type Census struct {
	fewest, most int // axes
	// Projected is set if some point is not a longitude and latitude.
	Projected bool
	// Measured is set if a third axis is a measure, not a height.
	Measured bool
	// CRS is the coordinate reference system, if one is declared.
	CRS string
	// Spherical is set if the edges are declared to follow great circles.
	Spherical bool
}

// AddShape counts the points of a shape. Of other shapes only the size counts.
func (c *Census) AddShape(s *Shape) {
	if s.SRID != 0 && c.CRS == "" {
		c.CRS = Numbered(s.SRID)
	}
	if len(s.Coords) == 0 {
		const slack = 1 // outlines are often rounded past a pole
		c.Projected = c.Projected || s.reach[0] > 360+slack || s.reach[1] > 90+slack
		return
	}
	for point := range slices.Chunk(s.Coords, s.Axes) {
		axes := len(point)
		for axes > 2 && math.IsNaN(point[axes-1]) {
			axes--
		}
		c.Add(axes, point[0], point[1])
	}
	c.most, c.Measured = max(c.most, s.Axes), s.Measured
}

// Add counts a point with so many axes, of which x and y are the first two.
func (c *Census) Add(axes int, x, y float64) {
	if c.most == 0 || axes < c.fewest {
		c.fewest = axes
	}
	c.most = max(c.most, axes)
	c.Projected = c.Projected || math.Abs(x) > 360 || math.Abs(y) > 90
}

// Seen reports whether any point was added.
func (c *Census) Seen() bool { return c.most > 0 }

// Axes returns the number of columns that the geometry needs.
func (c *Census) Axes() int { return max(2, c.most) }

// AddTo appends the geometry's columns to head. If primary, the axes that all
// points have become head.Point.
func (c *Census) AddTo(head *table.Head, name string, primary bool) {
	names := []string{"lon", "lat", "z", "m"}
	if degrees, known := Degrees(c.CRS); c.Projected || known && !degrees {
		names[0], names[1] = "x", "y"
	}
	if c.Measured && c.most == 3 {
		names[2] = "m"
	}
	for axis := range c.Axes() {
		column := table.Column{Name: "c" + strconv.Itoa(axis+1), Type: table.Float, Geometry: name, CRS: c.CRS, Spherical: c.Spherical}
		if axis < len(names) {
			column.Name = names[axis]
		}
		if !primary {
			column.Name = name + "." + column.Name
		} else if axis < max(2, c.fewest) {
			head.Point = append(head.Point, len(head.Columns))
		}
		head.Columns = append(head.Columns, column)
	}
}
