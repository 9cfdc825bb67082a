package edges

import (
	"math"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// An edge is straight in longitude and latitude, so on the sphere it is a curve
// that may come near a point more than once. The search halves it into arcs. An
// arc stays within a known sag of the straight line in space between its ends,
// and the sag falls with the square of its length.

const (
	earthRadius = geometry.EarthRadius
	degree      = geometry.Degree
	// tolerance is how far above the least a chord may be: 0.06 mm on the Earth.
	tolerance = 1e-11
)

type vector = geometry.Vector

// cosLatitude is exactly 0 at the poles, where all longitudes must tie.
func cosLatitude(lat float64) float64 { return math.Sin(max(90-math.Abs(lat), 0) * degree) }

func haversine(degrees float64) float64 {
	sin := math.Sin(degrees * (degree / 2))
	return float64(sin * sin)
}

// metres returns the distance between two places, also if they are nearly opposite.
func metres(p, q point) float64 {
	lon, cosines := math.Abs(geometry.Reduce(q.X)-geometry.Reduce(p.X)), cosLatitude(p.Y)*cosLatitude(q.Y)
	lon = min(lon, 360-lon)
	spread := haversine(q.Y-p.Y) + float64(cosines*haversine(lon))
	rest := 1 - spread
	if rest < 0.01 {
		rest = haversine(q.Y+p.Y) + cosines*haversine(180-lon)
	}
	return 2 * earthRadius * math.Atan(math.Sqrt(spread)/math.Sqrt(rest))
}

// boundOfChord returns metres that no distance with such a chord is measured below.
// An arc is at least the start of its series.
func boundOfChord(chord float64) float64 {
	angle := chord + chord*chord*chord/24
	if chord > 0.01 {
		angle = 2 * math.Asin(min(chord/2*(1-0x1p-48), 1))
	}
	return max(0, angle-tolerance) * earthRadius
}

// sine is that of an angle up to a right one. Its series ends on a negative term, so
// it is too low, by less than 1e-7.
func sine(x float64) float64 {
	xx := x * x
	return x * (1 - xx*(1.0/6-xx*(1.0/120-xx*(1.0/5040-xx*(1.0/362880-xx*(1.0/39916800))))))
}

// gaps returns the angles from which [chordOf] makes a chord that no two places in
// the boxes are nearer than: half their differences in longitude and latitude, and
// how near each box comes to a pole.
func gaps(b, c box) (lon, lat, bPole, cPole float64) {
	lon = apart(b.Min.X, b.Max.X, c.Min.X, c.Max.X)
	if widths := b.Max.X - b.Min.X + (c.Max.X - c.Min.X); lon+widths > 180 {
		if lon >= 360 {
			lon = math.Mod(lon, 360)
		}
		lon = max(min(lon, 360-widths-lon), 0)
	}
	lat = min(apart(b.Min.Y, b.Max.Y, c.Min.Y, c.Max.Y), 180)
	return lon * (degree / 2), lat * (degree / 2), toPole(b), toPole(c)
}

func toPole(b box) float64 { return max(min(90-b.Max.Y, 90+b.Min.Y), 0) * degree }

// chordOf takes the sines of those angles.
func chordOf(lon, lat, bPole, cPole float64) float64 {
	return 2 * math.Sqrt(lat*lat+bPole*cPole*lon*lon)
}

func chordGap(b, c box) float64 {
	lon, lat, bPole, cPole := gaps(b, c)
	return chordOf(sine(lon), sine(lat), sine(bPole), sine(cPole))
}

// tightChordGap is slower, but exact between parallels, all of whose arcs tie.
func tightChordGap(b, c box) float64 {
	lon, lat, bPole, cPole := gaps(b, c)
	return chordOf(math.Sin(lon), math.Sin(lat), math.Sin(bPole), math.Sin(cPole))
}

// OnGlobe reports whether a box can be in degrees. Its latitudes may be beyond 90
// by the little that real files are, and its longitudes go round a few times at most.
func OnGlobe(b box) bool {
	return b.Min.Y >= -90.001 && b.Max.Y <= 90.001 && (b.Min.X == b.Max.X || b.Min.X >= -1080 && b.Max.X <= 1080)
}

// turnedIn returns the first vertex of one of t's rings and lines that the other
// shape holds once it is moved by whole turns, and the vertex so moved.
func (t *Tree) turnedIn(other *Tree) (at [2]point, ok bool) {
	b, c := t.Bounds(), other.Bounds()
	first, last := math.Ceil((c.Min.X-b.Max.X)/360), math.Floor((c.Max.X-b.Min.X)/360)
	for i := 0.0; i <= min(last-first, 12); i++ {
		if shift := 360 * (first + i); shift != 0 {
			if p, ok := t.startIn(&t.nodes[0], other, shift); ok {
				return [2]point{p, {X: p.X + shift, Y: p.Y}}, true
			}
		}
	}
	return at, false
}

// onSphere measures two shapes that do not meet in their own coordinates.
func (s *search) onSphere(t, u *Tree) (float64, point) {
	if at, ok := t.turnedIn(u); ok {
		return 0, at[0]
	}
	if at, ok := u.turnedIn(t); ok {
		return 0, at[1]
	}
	// The limit is far enough out not to change what is found within it.
	s.limit = 2*math.Sin(min(s.limit/(2*earthRadius), math.Pi/2)) + 1e4*tolerance
	if s.descend(t, &t.nodes[0], u, &u.nodes[0]); s.key > s.limit {
		return math.Inf(1), point{}
	}
	p, q := s.points[0], s.points[1]
	p = s.edges[0].polish(p, q)
	q = s.edges[1].polish(q, p)
	distance := metres(p, q)
	if s.key < tolerance && t.Bounds().Join(u.Bounds()).Size() >= 180 { // they may cross a turn apart
		return 0, p
	}
	return max(distance, math.SmallestNonzeroFloat64), p
}

// An arc is a piece of an edge.
type arc struct {
	edge
	start, end vector
}

func newArc(e edge) arc {
	start := e.a.OnSphere()
	if e.a == e.b {
		return arc{e, start, start}
	}
	return arc{e, start, e.b.OnSphere()}
}

// sag bounds how far the arc is from its chord, at the same share of each. That is
// an eighth of the most that its second derivative can be.
func (a *arc) sag() float64 {
	lon, lat := math.Abs(a.b.X-a.a.X)*degree, math.Abs(a.b.Y-a.a.Y)*degree
	cosine := min(math.Sqrt(a.start.X*a.start.X+a.start.Y*a.start.Y)+lat, 1)
	return (lon*lon*cosine + 2*lon*lat + lat*lat) / 8
}

// halves returns them with the one that has the share t first.
func (a *arc) halves(t float64) [2]arc {
	middle := a.a.Towards(a.b, 0.5)
	v := middle.OnSphere()
	first, second := arc{edge{a.a, middle}, a.start, v}, arc{edge{middle, a.b}, v, a.end}
	if t > 0.5 {
		return [2]arc{second, first}
	}
	return [2]arc{first, second}
}

// at returns the place at a share of the arc.
func (a *arc) at(t float64) (point, vector) {
	switch t {
	case 0:
		return a.a, a.start
	case 1:
		return a.b, a.end
	}
	p := a.a.Towards(a.b, t)
	return p, p.OnSphere()
}

// arcs measures an arc of e against one of f.
func (s *search) arcs(e, f edge, a, b arc) {
	slack := tolerance
	if s.key > 1 && s.key <= 2+tolerance { // near the antipode, a chord grows ever less with the distance
		slack *= math.Sqrt(max(1-s.key*s.key/4, 1e-8))
	}
	sagA, sagB := a.sag(), b.sag()
	chord, onA, onB := nearestOfChords(&a, &b)
	if !s.wants(chord-sagA-sagB+slack/2) || sagA+sagB > 1e4*tolerance && !s.wants(tightChordGap(a.box(), b.box())+slack/2) {
		return
	}
	p, v := a.at(onA)
	q, w := b.at(onB)
	if key := v.Minus(w).Length(); key < s.key {
		s.key, s.edges, s.points = key, [2]edge{e, f}, [2]point{p, q}
	}
	switch {
	case !(sagA+sagB > slack/8 && sagA+sagB < 1000): // only damage makes it that large
	case sagA > sagB:
		for _, half := range a.halves(onA) {
			s.arcs(e, f, half, b)
		}
	default:
		for _, half := range b.halves(onB) {
			s.arcs(e, f, a, half)
		}
	}
}

// nearestOfChords returns the distance in space between the chords of two arcs,
// and the share of each at which they are nearest.
func nearestOfChords(a, b *arc) (distance, onA, onB float64) {
	u, v, w := a.end.Minus(a.start), b.end.Minus(b.start), b.start.Minus(a.start)
	foot := func(p, along vector) float64 {
		if t := p.Dot(along); t > 0 {
			return min(t/along.Dot(along), 1)
		}
		return 0
	}
	// Start where the lines are nearest. If that is off a chord, two projections settle it.
	if normal := u.Cross(v); normal.Dot(normal) > 0 {
		onA = min(max(w.Cross(v).Dot(normal)/normal.Dot(normal), 0), 1)
	}
	onB = foot(vector{}.Plus(onA, u).Minus(w), v)
	onA = foot(w.Plus(onB, v), u)
	return w.Plus(onB, v).Plus(-onA, u).Length(), onA, onB
}

// polish moves p along e to where it is nearest to q, by Newton's method. Near
// that place the distance hardly changes, so the search only gets within metres.
func (e edge) polish(p, q point) point {
	if e.a == e.b {
		return p
	}
	lon, lat := (e.b.X-e.a.X)*degree, (e.b.Y-e.a.Y)*degree
	t := ((p.X-e.a.X)*lon + (p.Y-e.a.Y)*lat) * degree / (lon*lon + lat*lat)
	sinQ, cosQ := math.Sincos(q.Y * degree)
	moved := p
	for range 4 {
		sinP, cosP := math.Sincos(moved.Y * degree)
		sin, cos := math.Sincos(geometry.Reduce(moved.X-q.X) * degree)
		// These are the derivatives of the cosine of the distance.
		slope := lat*(cosP*sinQ-sinP*cosQ*cos) - lon*cosP*cosQ*sin
		bend := -lat*lat*(sinP*sinQ+cosP*cosQ*cos) + 2*lat*lon*sinP*cosQ*sin - lon*lon*cosP*cosQ*cos
		next := min(max(t-slope/bend, 0), 1)
		if !(bend < 0 && math.Abs(next-t) > 1e-9) {
			break
		}
		t, moved = next, e.a.Towards(e.b, next)
	}
	if moved != p && !(metres(moved, q) <= metres(p, q)+1e-7) {
		return p
	}
	return moved
}
