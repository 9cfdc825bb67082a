package geometry

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A Type is a type of shape, by the code that WKB has for it.
type Type uint32

// The types. Curve stands for all that have arcs or surfaces, which are not read.
const (
	NoType Type = iota
	Point
	LineString
	Polygon
	MultiPoint
	MultiLineString
	MultiPolygon
	Collection
	Curve
)

var typeNames = [...]string{"", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection", "curve"}

// String returns the type as GeoJSON spells it.
func (t Type) String() string { return typeNames[t] }

// IsPoints reports whether t is a point or a multipoint.
func (t Type) IsPoints() bool { return t == Point || t == MultiPoint }

// HasExtent reports whether t is any other shape.
func (t Type) HasExtent() bool { return t != NoType && !t.IsPoints() }

// member returns the type of the parts of a multiple.
func (t Type) member() Type { return t - MultiPoint + Point }

// TypeOf returns the type that an encoded geometry claims, without reading the rest.
func TypeOf(text []byte) Type {
	var room [headerBytes + 4]byte
	if wkb, ok := asBinary(room[:0], text[:min(len(text), 2*len(room))]); ok {
		return (&wkbReader{rest: wkb}).header()
	} else if bytes.HasPrefix(text, []byte{'{'}) {
		return typeOfJSON(text)
	}
	_, text = cutSRID(text)
	t, _, rest := cutType(text)
	if rest = bytes.TrimLeft(rest, "( \t\r\n"); t == NoType || len(rest) == 0 {
		return NoType
	}
	// Words in brackets, as in "Triangle (Virginia)", are a name.
	_, isEmpty := cutFold(rest, "EMPTY")
	_, _, isNumber := cutNumber(rest)
	if part, _, _ := cutType(rest); isEmpty || isNumber || part != NoType {
		return t
	}
	return NoType
}

var (
	errDamaged = table.Errorf("the geometry is damaged")
	errCurve   = table.Errorf("the geometry is a curve or a surface; convert the file with `ogr2ogr -nlt CONVERT_TO_LINEAR`")
)

// A Shape is a decoded geometry. It reuses its memory.
type Shape struct {
	Type Type
	// WKB is the whole shape in two dimensions, little-endian, with its rings and
	// parts as given.
	WKB []byte

	// These are of a point or a multipoint.
	Coords   []float64 // Axes numbers for each point
	Axes     int
	Measured bool // the last axis is a measure, not a height

	HasHeights bool // which WKB leaves out
	SRID       int  // the EPSG code that PostGIS adds, or 0

	vertices int
	reach    [2]float64 // the largest size of x and of y; NaN if one is
	binary   []byte
}

// IsPoints reports whether the shape is a point or a multipoint.
func (s *Shape) IsPoints() bool { return s.Type.IsPoints() }

// Parse reads WKB, WKB in hexadecimal, WKT or a GeoJSON geometry. Rings need not
// be closed.
func (s *Shape) Parse(text []byte) error {
	s.reset(NoType)
	if wkb, ok := asBinary(s.binary[:0], text); ok {
		if text[0] > 1 {
			s.binary = wkb
		}
		return s.parseWKB(wkb)
	} else if bytes.HasPrefix(text, []byte{'{'}) {
		s.makeRoom(text, '[')
		return s.parseJSON(text)
	}
	s.makeRoom(text, ',')
	return s.parseWKT(text)
}

// makeRoom spares a large shape the copies of growing, where text has a mark for
// each vertex.
func (s *Shape) makeRoom(text []byte, mark byte) {
	if len(text) > table.ChunkBytes {
		s.WKB = slices.Grow(s.WKB, min(16*bytes.Count(text, []byte{mark})+len(text)/64, 4*len(text)))
	}
}

// asBinary returns text as WKB, if it starts with a mark of byte order. It
// also decodes into dst the hexadecimal of PostGIS, which may be led by \x or 0x.
func asBinary(dst, text []byte) ([]byte, bool) {
	switch {
	case len(text) < 2:
		return nil, false
	case text[0] <= 1:
		return text, true
	case text[1] == 'x':
		text = text[2:]
	case text[0] != '0':
		return nil, false
	}
	dst, err := hex.AppendDecode(dst, text)
	return dst, err == nil
}

// SetPoint makes s a point.
func (s *Shape) SetPoint(x, y float64) {
	s.reset(NoType)
	s.begin(Point)
	s.vertex([]float64{x, y}, false)
}

// IsEmpty reports whether the shape has no vertex.
func (s *Shape) IsEmpty() bool { return s.vertices == 0 }

// Check returns an error if a vertex is not finite.
func (s *Shape) Check() error {
	if !(max(s.reach[0], s.reach[1]) <= math.MaxFloat64) {
		return table.Errorf("a vertex of the %s is not finite", strings.ToLower(s.Type.String()))
	}
	return nil
}

// The readers build a shape with the methods below.

var le = binary.LittleEndian

func (s *Shape) reset(t Type) {
	*s = Shape{Type: t, WKB: s.WKB[:0], Coords: s.Coords[:0], binary: s.binary}
}

// begin starts the shape, or a part of it.
func (s *Shape) begin(t Type) {
	if len(s.WKB) == 0 {
		s.Type = t
	}
	s.WKB = le.AppendUint32(append(s.WKB, 1), uint32(t))
}

// A list is where the count of some vertices, rings or parts stands in WKB.
type list int

func (s *Shape) beginList() list {
	s.WKB = le.AppendUint32(s.WKB, 0)
	return list(len(s.WKB) - 4)
}

// addTo counts one more item of l.
func (s *Shape) addTo(l list) { le.PutUint32(s.WKB[l:], le.Uint32(s.WKB[l:])+1) }

// vertex adds a position of two or more numbers. It reports false if that is a
// point with other axes than those before it.
func (s *Shape) vertex(position []float64, measured bool) bool {
	x, y := position[0], position[1]
	s.WKB = le.AppendUint64(le.AppendUint64(s.WKB, math.Float64bits(x)), math.Float64bits(y))
	s.reach = [2]float64{max(s.reach[0], math.Abs(x)), max(s.reach[1], math.Abs(y))}
	if len(position) > 3 || len(position) == 3 && !measured {
		s.HasHeights = s.HasHeights || !math.IsNaN(position[2])
	}
	if s.vertices++; !s.IsPoints() {
		return true
	}
	s.Coords, s.Axes, s.Measured = append(s.Coords, position...), len(position), measured
	return len(s.Coords) == s.vertices*s.Axes
}

// noVertex completes an empty point, which WKB writes as not a number.
func (s *Shape) noVertex() {
	const nan = 0x7ff8 << 48
	s.WKB = le.AppendUint64(le.AppendUint64(s.WKB, nan), nan)
}
