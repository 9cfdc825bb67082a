package output

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A geometry is a shape, or else a point, which unlike a shape may have a height.
// The zero value is none.
type geometry struct {
	shape.Shape
	point [3]float64
	axes  int // of the point
}

func (g *geometry) isNone() bool { return g.axes == 0 && g.Empty() }

// geometryOf returns what a column holds for a row.
func (w *Writer) geometryOf(c *Column, r *Row, s *scratch) (g geometry, err error) {
	coords := r.At
	switch {
	case c.Source == FromQueryShape && len(r.Shape) > 0:
		if g.Shape, err = s.shapes.Shape(r.Shape); err == nil {
			g.Shape, _ = g.Closed() // or a map would refuse the whole file
		}
		return g, err
	case c.Source == FromQueryShape:
	case w.Schema.Holds == rtree.HoldsShapes:
		if g.Shape, _, err = shape.FromRecord(r.Result.Point); err == nil && (w.Format.Mapped || w.Format.Shapes) {
			if _, open := g.Closed(); open { // but it comes back as it was given
				w.open.CompareAndSwap(nil, new(string(w.Schema.AppendKey(nil, &r.Result.Point))))
			}
		}
		return g, err
	default:
		coords = r.Result.Coords
	}
	// A query may leave axes open, and a window that wraps is no polygon.
	dims, x, y := len(w.Schema.Coords), w.position[0], w.position[1]
	isOpen := func(axis int) bool { return math.IsInf(coords[axis], 0) || math.IsNaN(coords[axis]) }
	switch {
	case len(coords) != dims && len(coords) != 2*dims || isOpen(x) || isOpen(y):
	case len(coords) == dims:
		for _, axis := range w.position {
			if !isOpen(axis) {
				g.point[g.axes], g.axes = coords[axis], g.axes+1
			}
		}
	case !slices.ContainsFunc([]int{x, y}, func(axis int) bool { return isOpen(dims+axis) || coords[axis] > coords[dims+axis] }):
		g.Shape, err = shape.Box(coords[x], coords[y], coords[dims+x], coords[dims+y])
	}
	return g, err
}

func (g *geometry) appendGeoJSON(dst []byte) []byte {
	if g.axes == 0 {
		return g.AppendGeoJSON(dst)
	}
	return g.appendPoint(dst, `{"type":"Point","coordinates":[`, ",", "]}")
}

func (g *geometry) appendWKT(dst []byte) []byte {
	switch g.axes {
	case 0:
		return g.AppendWKT(dst)
	case 2:
		return g.appendPoint(dst, "POINT (", " ", ")")
	}
	return g.appendPoint(dst, "POINT Z (", " ", ")")
}

func (g *geometry) appendPoint(dst []byte, before, between, after string) []byte {
	for _, x := range g.point[:g.axes] {
		dst, before = AppendNumber(append(dst, before...), x), between
	}
	return append(dst, after...)
}

// The text of a cell in the form [Geometry] is the least and the greatest x, y
// and z, and then little-endian WKB.
const boundsBytes = 6 * 8

// WKBHeight is what a height adds to the code of a type.
const WKBHeight = 1000

func (g *geometry) appendCell(dst []byte) []byte {
	low, high := g.point, g.point
	if g.axes == 0 {
		least, greatest := g.Bounds()
		copy(low[:], least[:])
		copy(high[:], greatest[:])
	}
	if g.axes < 3 {
		low[2], high[2] = math.Inf(1), math.Inf(-1)
	}
	for axis := range low {
		dst = appendBits(appendBits(dst, low[axis]), high[axis])
	}
	if g.axes == 0 {
		return g.AppendWKB(dst)
	}
	const littleEndian, point = 1, 1
	dst = binary.LittleEndian.AppendUint32(append(dst, littleEndian), uint32(point+WKBHeight*(g.axes-2)))
	for _, x := range g.point[:g.axes] {
		dst = appendBits(dst, x)
	}
	return dst
}

func appendBits(dst []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(dst, math.Float64bits(x))
}

// WKB returns the geometry of a cell, and the code of its type.
func (c *Cell) WKB() (wkb []byte, code uint32) {
	return c.Text[boundsBytes:], binary.LittleEndian.Uint32(c.Text[boundsBytes+1:])
}

// Range returns the least and greatest x, y or z of a cell's geometry. Without a
// height, those of z are +Inf and -Inf.
func (c *Cell) Range(axis int) (low, high float64) {
	pair := c.Text[16*axis:]
	return math.Float64frombits(binary.LittleEndian.Uint64(pair)), math.Float64frombits(binary.LittleEndian.Uint64(pair[8:]))
}
