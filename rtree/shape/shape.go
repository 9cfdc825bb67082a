package shape

import (
	"fmt"
	"iter"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/globe"
)

// A Shape is a point, a line, a polygon with holes, or any number of those. It never
// changes, so any number of goroutines may use it at once. The zero Shape is empty.
//
// The functions that make one copy their arguments. They return an [rtree.ErrInvalid]
// if a vertex is not finite, or if a ring has only one or two.
type Shape struct{ form edges.Form }

func invalid(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", rtree.ErrInvalid, err)
}

func invalidf(format string, args ...any) error { return invalid(fmt.Errorf(format, args...)) }

func build(g geometry.Geometry) (Shape, error) {
	form, err := new(edges.Builder).Build(&g)
	return Shape{form}, invalid(err)
}

// FromWKB reads WKB in its ISO or PostGIS form. It drops heights and measures.
func FromWKB(wkb []byte) (Shape, error) {
	e := encoders.Get().(*Encoder)
	defer encoders.Put(e)
	s, err := e.Shape(wkb)
	e.builder.Release()
	return s, err
}

// Point returns the shape of one point.
func Point(x, y float64) (Shape, error) { return build(dot(geometry.Point{X: x, Y: y})) }

func dot(p geometry.Point) geometry.Geometry {
	return geometry.Geometry{Kind: geometry.Dot, Vertices: []geometry.Point{p}}
}

// Line returns the line through some vertices, each an x and a y.
func Line(vertices [][2]float64) (Shape, error) {
	return build(geometry.Geometry{Kind: geometry.Line, Vertices: geometry.Points(vertices)})
}

// Polygon returns the polygon of an outline and any holes.
func Polygon(rings ...[][2]float64) (Shape, error) { return build(polygon(rings)) }

// MultiPolygon returns several polygons, each given as to [Polygon].
func MultiPolygon(polygons ...[][][2]float64) (Shape, error) {
	g := geometry.Geometry{Kind: geometry.MultiPolygon, Members: make([]geometry.Geometry, len(polygons))}
	for i, rings := range polygons {
		g.Members[i] = polygon(rings)
	}
	return build(g)
}

func polygon(rings [][][2]float64) geometry.Geometry {
	g := geometry.Geometry{Kind: geometry.Polygon, Members: make([]geometry.Geometry, len(rings))}
	for i, ring := range rings {
		g.Members[i] = geometry.Geometry{Kind: geometry.Ring, Vertices: geometry.Points(ring)}
	}
	return g
}

// Box returns the rectangle between two corners. If that is flat, it is a line or a point.
func Box(x0, y0, x1, y1 float64) (Shape, error) {
	return build(rectangle([]float64{min(x0, x1), max(x0, x1)}, min(y0, y1), max(y0, y1)))
}

// rectangle has a vertex at each of xs on its lower and upper sides.
func rectangle(xs []float64, low, high float64) geometry.Geometry {
	if xs[0] == xs[len(xs)-1] && len(xs) == 2 {
		xs = xs[:1]
	}
	var v []geometry.Point
	for _, x := range xs {
		v = append(v, geometry.Point{X: x, Y: low})
	}
	for i := len(xs) - 1; i >= 0 && low != high; i-- {
		v = append(v, geometry.Point{X: xs[i], Y: high})
	}
	switch {
	case len(v) == 1:
		return dot(v[0])
	case len(xs) == 1 || low == high:
		return geometry.Geometry{Kind: geometry.Line, Vertices: v}
	}
	return polygon([][][2]float64{geometry.Pairs(append(v, v[0]))})
}

// Collect returns several shapes as one: a MultiPoint, MultiLineString or MultiPolygon
// if that can hold them, and otherwise a GeometryCollection.
func Collect(shapes ...Shape) (Shape, error) {
	g := geometry.Geometry{Kind: geometry.Collection}
	for i, s := range shapes {
		member := s.form.Geometry()
		if g.Members = append(g.Members, member); i == 0 {
			g.Kind = member.Kind.Multiple()
		} else if !g.Kind.Admits(member.Kind) {
			g.Kind = geometry.Collection
		}
	}
	return build(g)
}

// Empty reports whether s has no vertex.
func (s Shape) Empty() bool { return s.form.Empty() }

// Type returns the shape's type as GeoJSON names it, such as "MultiPolygon".
func (s Shape) Type() string { return s.form.Kind().String() }

// Bounds returns the least and greatest x and y. If s is empty they are +Inf and -Inf.
func (s Shape) Bounds() (low, high [2]float64) {
	b := s.form.Bounds()
	return pair(b.Min), pair(b.Max)
}

func pair(p geometry.Point) [2]float64 { return [2]float64{p.X, p.Y} }

// Chains yields the vertices of each point, line and ring, which must not be
// changed, and whether they are a ring.
func (s Shape) Chains() iter.Seq2[[][2]float64, bool] {
	return func(yield func([][2]float64, bool) bool) {
		g := s.form.Geometry()
		g.Chains(func(c *geometry.Geometry) bool {
			return len(c.Vertices) == 0 || yield(geometry.Pairs(c.Vertices), c.Kind == geometry.Ring)
		})
	}
}

// AppendWKB appends s as little-endian WKB.
func (s Shape) AppendWKB(dst []byte) []byte {
	g := s.form.Geometry()
	return g.AppendWKB(dst)
}

// AppendWKT appends s as WKT, with the fewest digits that read back exactly.
func (s Shape) AppendWKT(dst []byte) []byte {
	g := s.form.Geometry()
	return g.AppendWKT(dst)
}

// AppendGeoJSON appends s as a GeoJSON geometry.
func (s Shape) AppendGeoJSON(dst []byte) []byte {
	g := s.form.Geometry()
	return g.AppendGeoJSON(dst)
}

// String returns s as WKT.
func (s Shape) String() string { return string(s.AppendWKT(nil)) }

// Closed returns s as strict libraries want it, and whether that differs: each ring
// ends where it begins and has four vertices or more, and each line has two or more.
// It holds the same points as s.
func (s Shape) Closed() (closed Shape, changed bool) {
	g := s.form.Geometry()
	g.Chains(func(c *geometry.Geometry) bool {
		least := [...]int{geometry.Ring: 4, geometry.Dot: 1, geometry.Line: 2}[c.Kind]
		for v := c.Vertices; len(v) > 0 && (len(v) < least || c.Kind == geometry.Ring && v[0] != v[len(v)-1]); v = c.Vertices {
			c.Vertices, changed = append(v, v[0]), true
		}
		return true
	})
	if !changed {
		return s, false
	}
	closed, _ = build(g) // it is as valid as s
	return closed, true
}

// NeedsWrap reports whether s, if it is in degrees, looks as if it was meant to cross
// the antimeridian or go round a pole: an edge spans more than 180° of longitude. An
// edge from -180 to 180 does not count, nor does one along a pole.
func (s Shape) NeedsWrap() bool {
	b := s.form.Bounds()
	if !(b.Max.X-b.Min.X > 180 && edges.OnGlobe(b)) {
		return false
	}
	g := s.form.Geometry()
	return globe.Suspect(&g)
}

// Wrap takes x and y for longitude and latitude, and makes each edge go the short way
// round the globe. The result lies from -180 to 180, and is cut at the antimeridian.
// A ring that goes all the way round holds the pole on its smaller side. A shape that
// needs none of this is returned as it is.
func (s Shape) Wrap() (Shape, error) { return s.wrap(-180) }

func (s Shape) wrap(west float64) (Shape, error) {
	g := s.form.Geometry()
	g, changed, err := globe.Wrap(&g, west)
	if !changed {
		return s, invalid(err)
	}
	return build(g)
}
