package shapefile

import (
	"errors"
	"fmt"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A shapeType is one of the plain types, plus 10 with heights or 20 with
// measures. Those with heights may have measures too.
type shapeType uint32

const (
	null       shapeType = 0
	point      shapeType = 1
	polyLine   shapeType = 3
	polygon    shapeType = 5
	multiPoint shapeType = 8
	multiPatch shapeType = 31
)

func (t shapeType) hasZ() bool       { return t/10 == 1 || t == multiPatch }
func (t shapeType) isMeasured() bool { return t/10 == 2 }

func (t shapeType) plain() shapeType {
	if t > 30 {
		return t
	}
	return t % 10
}

// noMeasure is the number at and below which a measure means none.
const noMeasure = -1e38

var errDamaged = errors.New("it is damaged")

// A span is a run of a shape's vertices.
type span struct{ start, end int }

// A converter turns the contents of records into WKB. It reuses its memory.
type converter struct {
	xy, z []byte        // the vertices, as they are stored; z may be empty
	dims  geometry.Type // geometry.WithZ or 0
	parts []span
	rings []ring
	out   []byte
}

func (c *converter) convert(content []byte) (table.Cell, error) {
	if len(content) < 4 {
		return table.Cell{}, errDamaged
	}
	t := shapeType(le.Uint32(content))
	if t == null {
		return table.Cell{}, nil
	}
	kinds, err := c.parse(t, content[4:])
	if err != nil {
		return table.Cell{}, err
	}
	switch c.out = c.out[:0]; t.plain() {
	case point:
		c.start(geometry.Point)
		c.vertices(span{0, 1})
	case multiPoint:
		c.start(geometry.MultiPoint)
		c.count(len(c.xy) / 16)
		for i := range len(c.xy) / 16 {
			c.start(geometry.Point)
			c.vertices(span{i, i + 1})
		}
	case polyLine:
		c.multiple(geometry.MultiLineString, len(c.parts))
		for _, part := range c.parts {
			c.start(geometry.LineString)
			c.line(part)
		}
	case polygon:
		err = c.polygons()
	default:
		c.patches(kinds)
	}
	return table.Cell{Type: table.Binary, Text: c.out}, err
}

// parse finds the vertices and parts of a shape, and the kinds of a multipatch's parts.
func (c *converter) parse(t shapeType, rest []byte) (kinds []byte, err error) {
	take := func(n, size uint32) (taken []byte) {
		if need := uint64(n) * uint64(size); need <= uint64(len(rest)) {
			taken, rest = rest[:need], rest[need:]
		} else {
			err = errDamaged
		}
		return taken
	}
	count := func() uint32 {
		if b := take(1, 4); b != nil {
			return le.Uint32(b)
		}
		return 0
	}
	var starts []byte
	points := uint32(1)
	switch t.plain() {
	case point:
	case multiPoint:
		take(4, 8) // its box
		points = count()
	case polyLine, polygon, multiPatch:
		take(4, 8)
		parts := count()
		points = count()
		if starts = take(parts, 4); t == multiPatch {
			kinds = take(parts, 4)
		}
	default:
		return nil, fmt.Errorf("its type, %d, is unknown", t)
	}
	if c.xy, c.z, c.dims = take(points, 16), nil, 0; t.hasZ() {
		if t.plain() != point {
			take(2, 8) // the range of heights
		}
		c.z, c.dims = take(points, 8), geometry.WithZ
	}
	c.parts = c.parts[:0]
	for ; len(starts) > 0 && err == nil; starts = starts[4:] {
		start, end := le.Uint32(starts), points
		if len(starts) > 4 {
			end = le.Uint32(starts[4:])
		}
		if start > end || end > points {
			return nil, errDamaged
		} else if start < end || t == multiPatch {
			c.parts = append(c.parts, span{int(start), int(end)})
		}
	}
	return kinds, err
}

// measure returns the measure of a point, whose content has been parsed.
func measure(content []byte) table.Cell {
	t, at := shapeType(le.Uint32(content)), 4+16
	if t.hasZ() {
		at += 8
	}
	if t.plain() != point || len(content) < at+8 || !(float(content[at:]) > noMeasure) {
		return table.Cell{}
	}
	return table.FloatCell(float(content[at:]))
}

func (c *converter) start(t geometry.Type) { c.out = geometry.AppendType(c.out, t+c.dims) }
func (c *converter) count(n int)           { c.out = geometry.AppendCount(c.out, n) }

// multiple starts a geometry of n parts, unless one part can stand alone.
func (c *converter) multiple(t geometry.Type, n int) {
	if n != 1 {
		c.start(t)
		c.count(n)
	}
}

func (c *converter) line(s span) {
	c.count(s.end - s.start)
	c.vertices(s)
}

func (c *converter) vertices(s span) {
	if c.dims == 0 {
		c.out = append(c.out, c.xy[16*s.start:16*s.end]...)
		return
	}
	for i := s.start; i < s.end; i++ {
		c.out = append(append(c.out, c.xy[16*i:][:16]...), c.z[8*i:][:8]...)
	}
}

// patches writes the faces of a multipatch as a multipolygon. A ring of no stated
// kind is a hole only behind a "first ring".
func (c *converter) patches(kinds []byte) {
	const strip, fan, inner, firstRing, further = 0, 1, 3, 4, 5
	c.start(geometry.MultiPolygon)
	c.count(0)
	facesAt, faces := len(c.out), 0
	var ringsAt, rings int
	var opener uint32 // the kind of the ring that began the face
	face := func() {
		c.start(geometry.Polygon)
		c.count(1)
		faces, ringsAt, rings = faces+1, len(c.out), 1
	}
	for i, part := range c.parts {
		switch kind := le.Uint32(kinds[4*i:]); {
		case kind == strip || kind == fan:
			for last := part.start + 2; last < part.end; last++ {
				first := part.start
				if kind == strip {
					first = last - 2
				}
				face()
				c.count(4)
				c.vertices(span{first, first + 1})
				c.vertices(span{last - 1, last + 1})
				c.vertices(span{first, first + 1})
			}
			rings = 0
		case rings > 0 && (kind == inner || kind == further && opener == firstRing):
			rings++
			geometry.SetCount(c.out, ringsAt, rings)
			c.line(part)
		default:
			face()
			c.line(part)
			opener = kind
		}
	}
	geometry.SetCount(c.out, facesAt, faces)
}
