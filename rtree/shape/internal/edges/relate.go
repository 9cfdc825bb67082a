package edges

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// An edge runs from a to b, which may be one point.
type edge struct{ a, b point }

func (e edge) box() box { return geometry.Span(e.a, e.b) }

// reaches reports whether e may have a point in a node's box and fence. If not,
// it also misses the node's chord.
func (t *Tree) reaches(n *node, e edge, span box) bool {
	return span.Meets(n.Box) && lineMeets(e.a, e.b, n.Box) && !t.fencedOff(n, span.Clip(n.Box))
}

// meeting calls yield for the node's edges that share a point with e, until it
// returns true, and reports whether it did.
func (t *Tree) meeting(n *node, e edge, yield func(edge) bool) bool {
	span := e.box()
	if !t.reaches(n, e, span) {
		return false
	}
	if n.Link == 0 {
		run := t.run(n)
		for met := kernel.Spans(run, &span); met != 0; met &= met - 1 {
			i := bits.TrailingZeros32(met)
			if f := (edge{run[i], run[i+1]}); e.straddles(f) && f.straddles(e) && yield(f) {
				return true
			}
		}
		return false
	}
	children := t.children(n)
	for met := kernel.Boxes(children, &span); met != 0; met &= met - 1 {
		if t.meeting(&children[bits.TrailingZeros32(met)], e, yield) {
			return true
		}
	}
	return false
}

// straddles reports whether e has a point on the line through f.
func (e edge) straddles(f edge) bool {
	return orientation(f.a, f.b, e.a)*orientation(f.a, f.b, e.b) <= 0
}

// meetingPoint returns a point of two edges that meet, as near as can be.
func (e edge) meetingPoint(f edge) point {
	for _, c := range [...]struct {
		end point
		on  edge
	}{{e.a, f}, {e.b, f}, {f.a, e}, {f.b, e}} {
		if crossing(c.on.a, c.on.b, c.end) == border {
			return c.end
		}
	}
	unit := max(steps(point{}, half(e.a, f.a)), steps(point{}, half(e.b, f.a)), steps(point{}, half(f.b, f.a)))
	height := func(p point) float64 {
		u, v := half(f.b, f.a), half(p, f.a)
		return math.Abs(u.X/unit*(v.Y/unit) - u.Y/unit*(v.X/unit))
	}
	p, both := e.a, e.box().Clip(f.box())
	if a, b := height(e.a), height(e.b); a+b > 0 {
		p = e.a.Towards(e.b, a/(a+b))
	}
	return point{X: min(max(p.X, both.Min.X), both.Max.X), Y: min(max(p.Y, both.Min.Y), both.Max.Y)}
}

// half returns (p - q)/2, which cannot overflow.
func half(p, q point) point { return point{X: p.X/2 - q.X/2, Y: p.Y/2 - q.Y/2} }

// A verdict says what a search makes of edges that lie on some side of a shape.
type verdict uint8

const (
	examine verdict = iota
	pass
	found
)

// find reports whether test is true of any of the node's edges, except that
// those whose box is not across the other shape get the verdict of their side.
func (t *Tree) find(n *node, other *Tree, verdicts [3]verdict, test func(edge) bool) bool {
	if v := verdicts[other.Side(n.Box)]; v != examine {
		return v == found
	}
	if n.Link != 0 {
		children := t.children(n)
		for i := range children {
			if t.find(&children[i], other, verdicts, test) {
				return true
			}
		}
		return false
	}
	run := t.run(n)
	for i, b := range run[1:] {
		e := edge{run[i], b}
		if v := verdicts[other.Side(e.box())]; v == found || v == examine && test(e) {
			return true
		}
	}
	return false
}

// startIn returns the first vertex of one of the node's rings and lines that the
// other shape holds, once it is moved along x.
func (t *Tree) startIn(n *node, other *Tree, shift float64) (point, bool) {
	if n.Tag&isChain != 0 {
		p := t.chain(n)[0]
		return p, other.Holds(point{X: p.X + shift, Y: p.Y})
	}
	children, bounds := t.children(n), other.Bounds()
	for i := range children {
		moved := children[i].Box
		if moved.Min.X, moved.Max.X = moved.Min.X+shift, moved.Max.X+shift; moved.Meets(bounds) {
			if p, ok := t.startIn(&children[i], other, shift); ok {
				return p, true
			}
		}
	}
	return point{}, false
}

// Meet reports whether two shapes share a point, and returns one, as near as can
// be. If no edges meet, each ring and line is wholly in the other shape or out of it.
func Meet(s, t *Tree) (at geometry.Point, ok bool) {
	if s.Empty() || t.Empty() || !s.Bounds().Meets(t.Bounds()) {
		return at, false
	}
	if len(s.vertices) > len(t.vertices) {
		s, t = t, s
	}
	if at, ok = s.startIn(&s.nodes[0], t, 0); ok {
		return at, true
	}
	ok = s.find(&s.nodes[0], t, [3]verdict{Outside: pass, Inside: pass}, func(e edge) bool {
		return t.meeting(&t.nodes[0], e, func(f edge) bool { at = e.meetingPoint(f); return true })
	})
	if ok || !s.hasArea() {
		return at, ok
	}
	return t.startIn(&t.nodes[0], s, 0)
}

// Covers reports whether t has a point, and all its points are in s. As s is
// closed, what it leaves out of t is a lone point, or a piece of an edge, or
// lies beside such a piece.
func Covers(s, t *Tree) bool {
	if s.Empty() || t.Empty() || !s.Bounds().Covers(t.Bounds()) {
		return false
	}
	if slices.Equal(s.nodes, t.nodes) && slices.Equal(s.vertices, t.vertices) {
		return true
	}
	w := newSweep()
	defer w.release()
	exposes := func(e edge) bool {
		if e.a == e.b {
			return t.Holds(e.a) && !s.Holds(e.a)
		}
		for _, c := range w.cut(e, s, t) {
			if over, under := c.of[0], c.of[1]; !c.point &&
				(under.left > 0 && over.left == 0 || under.right > 0 && over.right == 0 || under.present() && !over.present()) {
				return true
			}
		}
		return false
	}
	exposed := t.find(&t.nodes[0], s, [3]verdict{Outside: found, Inside: pass}, exposes) ||
		s.hasArea() && t.hasArea() && s.find(&s.nodes[0], t, [3]verdict{Outside: pass}, exposes)
	return !exposed
}

// InteriorsMeet reports whether a point is in the interior of both shapes. That of
// polygons is the interior of their union. That of lines and lone points is the
// rest of them, but for where an odd number of lines end.
func InteriorsMeet(s, t *Tree) bool {
	if s.Empty() || t.Empty() || !s.Bounds().Meets(t.Bounds()) {
		return false
	}
	w := newSweep()
	defer w.release()
	shares := func(e edge) bool {
		if e.a == e.b {
			return w.inner(s, e.a) && w.inner(t, e.a)
		}
		for _, c := range w.cut(e, s, t) {
			a, b := c.of[0], c.of[1]
			if c.point && a.innerLine() && b.innerLine() ||
				!c.point && (a.left > 0 && b.left > 0 || a.right > 0 && b.right > 0 || a.innerPiece() && b.innerPiece()) {
				return true
			}
		}
		return false
	}
	verdicts := [3]verdict{Outside: pass}
	return s.find(&s.nodes[0], t, verdicts, shares) || t.find(&t.nodes[0], s, verdicts, shares)
}

// inner reports whether p is in the interior of t. On a ring it is if polygons
// lie on both sides of every edge that leaves it.
func (w *sweep) inner(t *Tree, p point) bool {
	if at := t.locate(p); at != border {
		return at == odd
	}
	var none Tree
	exposed := func(towards point) bool {
		return towards != p && !w.cut(edge{p, towards}, t, &none)[1].of[0].surrounded()
	}
	aside := point{X: 0, Y: p.Y}
	if p.X == 0 {
		aside.X = 1
	}
	return w.cut(edge{p, aside}, t, &none)[0].of[0].innerLine() ||
		!exposed(aside) && !t.meeting(&t.nodes[0], edge{p, p}, func(e edge) bool { return exposed(e.a) || exposed(e.b) })
}
