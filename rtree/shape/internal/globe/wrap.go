package globe

import (
	"errors"
	"math"
	"slices"

	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

type point = geometry.Point

// ErrOff reports a geometry that cannot be in degrees.
var ErrOff = errors.New("the shape's coordinates are not longitudes and latitudes in degrees")

// inDegrees reports whether all of g is on the globe, and within a few turns of 0.
func inDegrees(g *geometry.Geometry) bool {
	return g.Chains(func(c *geometry.Geometry) bool { return edges.OnGlobe(geometry.BoxOf(c.Vertices).Join(geometry.Box{})) })
}

// closed returns the vertices of a chain, ending where they begin if it is a ring.
func closed(c *geometry.Geometry) []point {
	v := c.Vertices
	if c.Kind == geometry.Ring && len(v) > 0 && v[0] != v[len(v)-1] {
		return append(slices.Clip(v), v[0])
	}
	return v
}

// Suspect reports whether g looks as if an edge was meant to go the short way round
// but does not. Edges that go the whole way round, or along a pole, are how maps
// draw the world, and do not count.
func Suspect(g *geometry.Geometry) bool {
	return !g.Chains(func(c *geometry.Geometry) bool {
		v := closed(c)
		for i := 1; i < len(v); i++ {
			if a, b := v[i-1], v[i]; math.Abs(b.X-a.X) > 180 && !wholeTurn(a, b) && !(a.Y == b.Y && math.Abs(a.Y) >= 90) {
				return false
			}
		}
		return true
	})
}

// rounding is the degrees by which real files miss the antimeridian.
const rounding = 1e-9

func wholeTurn(a, b point) bool { return math.Abs(math.Abs(b.X-a.X)-360) <= rounding }

// turns returns how many turns to add to the end of edge i of a chain, so that it
// goes the short way. An edge of a whole turn is only a change of name, unless it
// is a side of something that girdles the Earth.
func turns(v []point, i int) float64 {
	a, b := v[i], v[i+1]
	if math.Abs(b.X-a.X) <= 180 {
		return 0
	}
	if wholeTurn(a, b) {
		before, after := i-1, i+2
		if n := len(v) - 1; v[0] == v[n] {
			before, after = (before+n)%n, after%n
		}
		upright := func(end point, j int) bool {
			return j < 0 || j >= len(v) || math.Abs(v[j].X-end.X) <= rounding && v[j].Y != end.Y
		}
		if upright(a, before) || upright(b, after) {
			return 0
		}
	}
	return -math.Round((b.X - a.X) / 360)
}

// Wrap makes each edge of g go the short way round, and brings its longitudes
// into the turn that starts at west, cutting it where it leaves that. It reports
// whether there was anything to change. g must be valid for [edges.Builder].
func Wrap(g *geometry.Geometry, west float64) (wrapped geometry.Geometry, changed bool, err error) {
	if !inDegrees(g) {
		return wrapped, false, ErrOff
	}
	m := meridians{west, west + 360}
	if m.hold(g) {
		return *g, false, nil
	}
	return m.wrap(g), true, nil
}

// meridians are the two names of the meridian along which the globe is cut.
type meridians struct{ west, east float64 }

// hold reports whether g is as Wrap would make it.
func (m meridians) hold(g *geometry.Geometry) bool {
	return g.Chains(func(c *geometry.Geometry) bool {
		v := closed(c)
		for i, p := range v {
			if p.X < m.west-rounding || p.X > m.east+rounding || i > 0 && turns(v, i-1) != 0 {
				return false
			}
		}
		return true
	})
}

func (m meridians) wrap(g *geometry.Geometry) geometry.Geometry {
	var pieces []geometry.Geometry
	switch {
	case m.hold(g):
		return *g
	case g.Kind == geometry.Polygon:
		pieces = m.polygon(g)
	case g.Kind.Chain():
		for _, v := range m.cut(g.Vertices) {
			pieces = append(pieces, geometry.Geometry{Kind: g.Kind, Vertices: v})
		}
	default:
		for i := range g.Members {
			if member := m.wrap(&g.Members[i]); member.Kind == g.Kind && g.Kind != geometry.Collection {
				pieces = append(pieces, member.Members...)
			} else {
				pieces = append(pieces, member)
			}
		}
		return geometry.Geometry{Kind: g.Kind, Members: pieces}
	}
	if len(pieces) == 1 {
		return pieces[0]
	}
	return geometry.Geometry{Kind: g.Kind.Multiple(), Members: pieces}
}

// cut returns the pieces of a chain. Where one ends on a meridian, the next starts
// on the other.
func (m meridians) cut(v []point) (pieces [][]point) {
	// shift is what brings the current vertex between the meridians.
	shift := 0.0
	if x := v[0].X; x < m.west-rounding || x > m.east+rounding {
		shift = -360 * math.Floor((x-m.west)/360)
	}
	moved := func(p point) point {
		if shift != 0 {
			p.X += shift
		}
		for _, side := range [...]float64{m.west, m.east} {
			if math.Abs(p.X-side) <= rounding {
				p.X = side
			}
		}
		return p
	}
	piece := []point{moved(v[0])}
	for i := range len(v) - 1 {
		a := moved(v[i])
		shift += 360 * turns(v, i)
		b := moved(v[i+1])
		if b.X < m.west || b.X > m.east {
			out, in := m.east, m.west
			if b.X < m.west {
				out, in = in, out
			}
			shift += in - out
			b = moved(v[i+1])
			y := a.Y
			if a.X != out {
				// This is the same in both directions, so that neighbours stay so.
				before, after := math.Abs(out-a.X), math.Abs(b.X-in)
				if y != b.Y {
					y = (float64(a.Y*after) + float64(b.Y*before)) / (before + after)
				}
				piece = append(piece, point{X: out, Y: y})
			}
			if len(piece) > 1 {
				pieces = append(pieces, piece)
			}
			piece = []point{{X: in, Y: y}}
		}
		piece = append(piece, b)
	}
	return append(pieces, piece)
}

// Shifted returns a copy of g that is moved along x.
func Shifted(g *geometry.Geometry, shift float64) geometry.Geometry {
	moved := geometry.Geometry{Kind: g.Kind, Vertices: slices.Clone(g.Vertices)}
	for i := range moved.Vertices {
		moved.Vertices[i].X += shift
	}
	for i := range g.Members {
		moved.Members = append(moved.Members, Shifted(&g.Members[i], shift))
	}
	return moved
}
