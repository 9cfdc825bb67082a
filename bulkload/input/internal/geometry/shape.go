package geometry

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"

	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/geojson"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// The codes that WKB has for the types of shape.
const (
	point = iota + 1
	_
	polygon
	multiPoint
	_
	multiPolygon
	collection
)

// types are the names of the codes.
var types = [...]string{point: "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"}

var errDamaged = table.Errorf("the geometry is damaged")

// A Shape is the outline of an encoded geometry: its type, and the
// coordinates of a point or multipoint. It reuses its memory.
type Shape struct {
	Type     string    // as GeoJSON spells it
	Coords   []float64 // Axes numbers for each point; none if the shape is empty or of another type
	Axes     int
	Measured bool // the last axis is a measure, not a height
	SRID     int  // the EPSG code that PostGIS adds, or 0

	binary []byte
}

// IsPoints reports whether the shape is a point or a multipoint.
func (s *Shape) IsPoints() bool { return s.Type == types[point] || s.Type == types[multiPoint] }

// Parse reads WKB, WKB in hexadecimal, WKT or a GeoJSON geometry.
func (s *Shape) Parse(text []byte) error {
	*s = Shape{Coords: s.Coords[:0], binary: s.binary}
	if wkb, ok := s.asBinary(text); ok {
		return s.parseWKB(wkb)
	}
	if !bytes.HasPrefix(text, []byte{'{'}) {
		return s.parseWKT(text)
	}
	var g geojson.Geometry
	if json.Unmarshal(text, &g) != nil || g.Type == "" {
		return table.Errorf("the geometry has no type, or is not valid GeoJSON")
	}
	if s.Type = g.Type; !s.IsPoints() {
		return nil
	}
	points, err := g.Decode()
	if err != nil {
		return errLibrary(err)
	}
	s.Coords, s.Axes = points.FlatCoords(), points.Stride()
	return nil
}

// asBinary returns text as WKB, if it starts with a mark of byte order. It
// also takes the hexadecimal of PostGIS, which may be led by \x or 0x.
func (s *Shape) asBinary(text []byte) ([]byte, bool) {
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
	var err error
	s.binary, err = hex.AppendDecode(s.binary[:0], text)
	return s.binary, err == nil
}

// errLibrary reports go-geom's complaint about GeoJSON.
func errLibrary(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok { // which would speak of Go's types
		return table.Errorf("the geometry is damaged (its coordinates have a JSON %s in the wrong place)", wrong.Value)
	}
	return table.Errorf("the geometry is damaged (%v)", err)
}

// Polygons are polygons, each made of rings, each made of vertices.
type Polygons = [][][][2]float64

// ParsePolygons reads a polygon, a multipolygon or a collection of those, in
// any encoding that [Shape.Parse] reads. Heights and measures are dropped, and
// rings need not be closed.
func ParsePolygons(text []byte) (polygons Polygons, err error) {
	if wkb, ok := new(Shape).asBinary(text); ok {
		r := wkbReader{rest: wkb}
		polygons = r.polygons(nil, 0)
		err = r.finish()
	} else if bytes.HasPrefix(text, []byte{'{'}) {
		var g geom.T
		if err := geojson.Unmarshal(text, &g); err != nil {
			return nil, errLibrary(err)
		}
		polygons, err = appendPolygons(nil, g)
	} else {
		polygons, err = parsePolygonsWKT(text)
	}
	for _, rings := range polygons {
		for _, ring := range rings {
			for _, v := range ring {
				if math.IsNaN(v[0]*0 + v[1]*0) {
					return nil, table.Errorf("a vertex of the polygon is not finite")
				}
			}
		}
	}
	return polygons, err
}

// NotPolygon returns the error for a shape of the wrong type.
func NotPolygon(found string) error { return table.Errorf("want a polygon, but found a %q", found) }

func appendPolygons(dst Polygons, g geom.T) (_ Polygons, err error) {
	switch g := g.(type) {
	case *geom.Polygon:
		rings := make([][][2]float64, g.NumLinearRings())
		for i := range rings {
			ring := g.LinearRing(i)
			rings[i] = make([][2]float64, ring.NumCoords())
			for k := range rings[i] {
				rings[i][k] = [2]float64(ring.Coord(k))
			}
		}
		if len(rings) > 0 {
			dst = append(dst, rings)
		}
	case *geom.MultiPolygon:
		for i := range g.NumPolygons() {
			dst, err = appendPolygons(dst, g.Polygon(i))
		}
	case *geom.GeometryCollection:
		for i := 0; i < g.NumGeoms() && err == nil; i++ {
			dst, err = appendPolygons(dst, g.Geom(i))
		}
	case *geom.Point, *geom.MultiPoint:
		err = NotPolygon(types[point])
	default:
		err = NotPolygon("LineString")
	}
	return dst, err
}
