package geometry

import (
	"math"
	"unsafe"
)

// A Point is a vertex.
type Point struct{ X, Y float64 }

// Finite reports whether neither coordinate is infinite or NaN.
func (p Point) Finite() bool { return p.X-p.X == 0 && p.Y-p.Y == 0 }

// Before orders points by x and then by y.
func (p Point) Before(q Point) bool { return p.X < q.X || p.X == q.X && p.Y < q.Y }

// Towards returns the point a share t of the way from p to q. It is exact at
// both ends, and on an axis where the two agree.
func (p Point) Towards(q Point, t float64) Point {
	return Point{between(p.X, q.X, t), between(p.Y, q.Y, t)}
}

func between(a, b, t float64) float64 {
	half := b/2 - a/2 // which cannot overflow
	if t <= 0.5 {
		return a + float64(2*t*half)
	}
	return b - float64(2*(1-t)*half)
}

// Points returns pairs as points, in the same memory.
func Points(pairs [][2]float64) []Point {
	return unsafe.Slice((*Point)(unsafe.Pointer(unsafe.SliceData(pairs))), len(pairs))
}

// Pairs returns points as pairs, in the same memory.
func Pairs(points []Point) [][2]float64 {
	return unsafe.Slice((*[2]float64)(unsafe.Pointer(unsafe.SliceData(points))), len(points))
}

// A Box is closed. It is empty if a minimum is above its maximum.
type Box struct{ Min, Max Point }

// Nowhere returns the empty box that changes no box with which it is joined.
func Nowhere() Box { return Box{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}} }

// BoxOf returns the least box that holds the points.
func BoxOf(points []Point) Box {
	b := Nowhere()
	for _, p := range points {
		b.Min, b.Max = lesser(b.Min, p), greater(b.Max, p)
	}
	return b
}

// Span returns the least box that holds a and b.
func Span(a, b Point) Box { return Box{lesser(a, b), greater(a, b)} }

// These two are faster than min and max, which must mind NaN and the sign of 0.

func lesser(p, q Point) Point {
	if q.X < p.X {
		p.X = q.X
	}
	if q.Y < p.Y {
		p.Y = q.Y
	}
	return p
}

func greater(p, q Point) Point {
	if q.X > p.X {
		p.X = q.X
	}
	if q.Y > p.Y {
		p.Y = q.Y
	}
	return p
}

// Empty reports whether b holds no point.
func (b Box) Empty() bool { return !(b.Min.X <= b.Max.X && b.Min.Y <= b.Max.Y) }

// Holds reports whether p is in b.
func (b Box) Holds(p Point) bool {
	return b.Min.X <= p.X && p.X <= b.Max.X && b.Min.Y <= p.Y && p.Y <= b.Max.Y
}

// Meets reports whether two boxes share a point.
func (b Box) Meets(c Box) bool {
	return b.Min.X <= c.Max.X && c.Min.X <= b.Max.X && b.Min.Y <= c.Max.Y && c.Min.Y <= b.Max.Y
}

// Covers reports whether all of c is in b.
func (b Box) Covers(c Box) bool {
	return b.Min.X <= c.Min.X && c.Max.X <= b.Max.X && b.Min.Y <= c.Min.Y && c.Max.Y <= b.Max.Y
}

// Join returns the least box that covers both.
func (b Box) Join(c Box) Box { return Box{lesser(b.Min, c.Min), greater(b.Max, c.Max)} }

// Clip returns the part of b that is in c.
func (b Box) Clip(c Box) Box { return Box{greater(b.Min, c.Min), lesser(b.Max, c.Max)} }

// Size returns the width plus the height.
func (b Box) Size() float64 { return (b.Max.X - b.Min.X) + (b.Max.Y - b.Min.Y) }

// Extremes returns the corners of b that lie least and most far in a direction.
func (b Box) Extremes(rightwards, upwards bool) (least, most Point) {
	least, most = b.Min, b.Max
	if !rightwards {
		least.X, most.X = most.X, least.X
	}
	if !upwards {
		least.Y, most.Y = most.Y, least.Y
	}
	return least, most
}

// A Kind is a type of geometry. All but Ring have their numbers from WKB.
type Kind uint8

// The kinds. The first three are chains, which have vertices. The rest have members.
const (
	Ring Kind = iota
	Dot       // what WKB calls a point
	Line
	Polygon
	MultiDot
	MultiLine
	MultiPolygon
	Collection
)

var kindNames = [...]string{
	"LinearRing", "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
}

// String returns the kind's name in GeoJSON.
func (k Kind) String() string { return kindNames[k] }

// Chain reports whether the kind has vertices of its own.
func (k Kind) Chain() bool { return k <= Line }

// Multiple returns the kind that holds any number of k.
func (k Kind) Multiple() Kind {
	if k >= Dot && k <= Polygon {
		return k + MultiDot - Dot
	}
	return Collection
}

// Admits reports whether a geometry of kind k may have such a member.
func (k Kind) Admits(member Kind) bool {
	if member == Ring {
		return k == Polygon
	}
	return k == Collection || k == member.Multiple()
}

// MaxDepth is how deep geometries may lie within each other.
const MaxDepth = 100

// A Geometry is a chain of vertices, or is made of members. Either may be empty.
type Geometry struct {
	Kind     Kind
	Vertices []Point
	Members  []Geometry
}

// Chains calls yield for each chain in g until it returns false, and reports
// whether it never did.
func (g *Geometry) Chains(yield func(*Geometry) bool) bool {
	if g.Kind.Chain() {
		return yield(g)
	}
	for i := range g.Members {
		if !g.Members[i].Chains(yield) {
			return false
		}
	}
	return true
}
