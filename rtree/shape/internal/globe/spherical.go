package globe

import (
	"errors"
	"math"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

const (
	degree = geometry.Degree
	// stray is how far a straight edge may be from its great circle: 10 cm on the Earth.
	stray = 0.1 / geometry.EarthRadius
)

// Straighten returns g with vertices added, so that its edges follow the great
// circles between the old ones once they go the short way round. g must be valid,
// and so is the result, which has at most limit more vertices.
func Straighten(g *geometry.Geometry, limit int) (geometry.Geometry, error) {
	if !inDegrees(g) {
		return geometry.Geometry{}, ErrOff
	}
	s := straightener{room: limit}
	return s.geometry(g), s.err
}

type straightener struct {
	room int
	err  error
}

func (s *straightener) geometry(g *geometry.Geometry) geometry.Geometry {
	out := geometry.Geometry{Kind: g.Kind}
	for i := range g.Members {
		out.Members = append(out.Members, s.geometry(&g.Members[i]))
	}
	v := closed(g)
	for i, p := range v {
		if i > 0 && s.err == nil {
			out.Vertices = s.between(out.Vertices, v[i-1], p)
		}
		out.Vertices = append(out.Vertices, p)
	}
	return out
}

// between appends the vertices that an edge needs between its ends. They are the
// same in both directions, so that neighbours stay so.
func (s *straightener) between(dst []point, a, b point) []point {
	first, last := a, b
	if b.Before(a) {
		first, last = b, a
	}
	u, v := first.OnSphere(), last.OnSphere()
	sum, normal := u.Plus(1, v), u.Cross(v.Minus(u))
	east := math.Remainder(last.X-first.X, 360)
	switch {
	case sum.Length() < stray:
		s.err = errors.New("a spherical edge joins two opposite places, so it could go any way")
		return dst
	case normal.Length() < stray || east == 0:
		return dst
	case math.Abs(a.Y) == 90:
		return append(dst, point{X: b.X, Y: a.Y})
	case math.Abs(b.Y) == 90:
		return append(dst, point{X: a.X, Y: b.Y})
	case math.Abs(east) == 180:
		pole := math.Copysign(90, a.Y+b.Y)
		return append(dst, point{X: a.X, Y: pole}, point{X: b.X, Y: pole})
	}
	// An edge may cross its great circle in the middle, so two more places are tried.
	worst := 0.0
	for _, t := range [...]float64{0.25, 0.5, 0.75} {
		worst = max(worst, math.Abs(normal.Dot(first.Towards(point{X: first.X + east, Y: last.Y}, t).OnSphere())))
	}
	if worst <= 0.9*stray*normal.Length() {
		return dst
	}
	if s.room--; s.room < 0 {
		s.err = errors.New("the shape's spherical edges need too many vertices")
		return dst
	}
	middle := point{X: math.Atan2(sum.Y, sum.X) / degree, Y: math.Atan2(sum.Z, math.Hypot(sum.X, sum.Y)) / degree}
	return s.between(append(s.between(dst, a, middle), middle), middle, b)
}
