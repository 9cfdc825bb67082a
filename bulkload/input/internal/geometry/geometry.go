// Package geometry lays the points of GeoJSON and GeoParquet out as columns.
package geometry

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// MaxAxes is the most numbers that a position may have.
const MaxAxes = 64

// A Census describes the first points of a geometry column.
type Census struct {
	fewest, most int // axes
	// Projected is set if some point is not a longitude and latitude.
	Projected bool
	// Measured is set if a third axis is a measure, not a height.
	Measured bool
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
	if c.Projected {
		names[0], names[1] = "x", "y"
	}
	if c.Measured && c.most == 3 {
		names[2] = "m"
	}
	for axis := range c.Axes() {
		column := table.Column{Name: "c" + strconv.Itoa(axis+1), Type: table.Float, Geometry: name}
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

// A Point is what well-known binary holds.
type Point struct {
	Coords   [4]float64
	Axes     int  // 0 if the point is empty
	Measured bool // the last axis is a measure
}

// ParseWKB reads a point, or a multipoint of one, from well-known binary in
// its ISO or PostGIS form. For anything else it returns what that is.
func ParseWKB(wkb []byte) (p Point, other string) {
	const (
		point, multipoint = 1, 4
		hasZ, hasM, hasID = 1 << 31, 1 << 30, 1 << 29
		damaged           = "damaged geometry"
	)
	for outer := true; ; outer = false {
		if len(wkb) < 9 || wkb[0] > 1 {
			return p, damaged
		}
		order := [...]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}[wkb[0]]
		code := order.Uint32(wkb[1:])
		if wkb = wkb[5:]; code&hasID != 0 {
			wkb = wkb[4:]
		}
		shape, variant := code&(hasID-1)%1000, code&(hasID-1)/1000
		axes := 2
		if code&hasZ != 0 || variant&1 != 0 {
			axes++
		}
		if p.Measured = code&hasM != 0 || variant&2 != 0; p.Measured {
			axes++
		}
		switch {
		case variant > 3 || shape == 0 || shape > 7 || shape == point && len(wkb) != 8*axes:
			return p, damaged
		case shape == multipoint && outer && len(wkb) > 4 && order.Uint32(wkb) == 1:
			wkb = wkb[4:]
			continue
		case shape != point:
			return p, [...]string{2: "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"}[shape]
		case math.IsNaN(math.Float64frombits(order.Uint64(wkb))):
			return p, ""
		}
		for i := range axes {
			p.Coords[i] = math.Float64frombits(order.Uint64(wkb[8*i:]))
		}
		p.Axes = axes
		return p, ""
	}
}
