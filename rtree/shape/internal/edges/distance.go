package edges

import (
	"math"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// A Metric is a way to measure distance.
type Metric uint8

// The metrics, with the values of rtree's.
const (
	Euclidean Metric = iota
	Manhattan
	Chebyshev
	GreatCircle
)

// A Ruler measures in one metric. Edges are straight in their coordinates under
// every metric. Its searches compare keys, which are distances on a plane and
// chords on the sphere.
type Ruler struct {
	Metric  Metric
	Weights point // multiply the differences on a plane
}

// gap returns a key that no two points of the boxes are nearer than.
func (r *Ruler) gap(b, c box) float64 {
	if r.Metric == GreatCircle {
		return chordGap(b, c)
	}
	return r.norm(apart(b.Min.X, b.Max.X, c.Min.X, c.Max.X), apart(b.Min.Y, b.Max.Y, c.Min.Y, c.Max.Y))
}

// apart returns the distance between two intervals.
func apart(low, high, otherLow, otherHigh float64) float64 {
	if low > otherHigh {
		return low - otherHigh
	}
	if otherLow > high {
		return otherLow - high
	}
	return 0
}

// A search is for the nearest pair of edges.
type search struct {
	*Ruler
	limit  float64 // the key beyond which nothing is wanted
	key    float64 // of the best pair so far
	edges  [2]edge
	points [2]point
}

// wants reports whether something no nearer than a key could improve on the best.
func (s *search) wants(key float64) bool {
	return key <= s.limit && (key < s.key || math.IsInf(s.key, 1))
}

// Distance returns that between two shapes, and the point of s that is nearest to
// t. Above the limit it may return +Inf instead. On a plane it is 0 only if the
// shapes meet, or a weight is 0.
func (r *Ruler) Distance(s, t *Tree, limit float64) (float64, geometry.Point) {
	if s.Empty() || t.Empty() {
		return math.Inf(1), point{}
	}
	if at, ok := Meet(s, t); ok {
		return 0, at
	}
	best := search{Ruler: r, limit: limit, key: math.Inf(1)}
	if r.Metric == GreatCircle {
		return best.onSphere(s, t)
	}
	if best.descend(s, &s.nodes[0], t, &t.nodes[0]); r.Weights.X > 0 && r.Weights.Y > 0 {
		best.key = max(best.key, math.SmallestNonzeroFloat64)
	}
	return best.key, best.points[0]
}

// descend opens the larger of two nodes, and takes its children nearest first.
func (s *search) descend(t *Tree, n *node, u *Tree, m *node) {
	if n.Link == 0 && m.Link == 0 {
		s.runs(t.run(n), u.run(m), m.Box)
		return
	}
	if m.Link == 0 || n.Link != 0 && n.Size() > m.Size() {
		s.nearestFirst(t.children(n), m.Box, func(child *node) { s.descend(t, child, u, m) })
	} else {
		s.nearestFirst(u.children(m), n.Box, func(child *node) { s.descend(t, n, u, child) })
	}
}

func (s *search) nearestFirst(nodes []node, to box, visit func(*node)) {
	var keys [fanout]float64
	for i := range nodes {
		keys[i] = s.gap(nodes[i].Box, to)
	}
	for range nodes {
		i := least(keys[:len(nodes)])
		if !s.wants(keys[i]) {
			return
		}
		keys[i] = math.NaN()
		visit(&nodes[i])
	}
}

// least returns the index of the least key that is not NaN, if there is one.
func least(keys []float64) (at int) {
	for i, key := range keys {
		if key < keys[at] || math.IsNaN(keys[at]) {
			at = i
		}
	}
	return at
}

func (s *search) runs(first, second []point, secondBox box) {
	var keys [runEdges]float64
	for i, b := range first[1:] {
		keys[i] = s.gap(geometry.Span(first[i], b), secondBox)
	}
	for range first[1:] {
		i := least(keys[:len(first)-1])
		if !s.wants(keys[i]) {
			return
		}
		e := edge{first[i], first[i+1]}.ordered()
		keys[i] = math.NaN()
		for j, b := range second[1:] {
			switch f := (edge{second[j], b}).ordered(); {
			case len(second) > 2 && !s.wants(s.gap(e.box(), f.box())):
			case s.Metric == GreatCircle:
				s.arcs(e, f, newArc(e), newArc(f))
			default:
				s.segments(e, f)
			}
		}
	}
}

// ordered returns e in a fixed direction, so that a border which two shapes share
// is equally far in both.
func (e edge) ordered() edge {
	if e.b.Before(e.a) {
		return edge{e.b, e.a}
	}
	return e
}

// Away is Distance from a point, without the nearest point. It is faster.
func (r *Ruler) Away(t *Tree, p point, limit float64) float64 {
	bounds := t.Bounds()
	if reach := bounds.Join(box{Min: p, Max: p}).Size(); r.Metric == Euclidean && r.Weights == (point{X: 1, Y: 1}) && reach < 1e70 && !t.Empty() {
		if t.hasArea() && t.Holds(p) {
			return 0
		}
		doubt := 1e-140 + 0x1p-90*reach*reach // below which something underflowed, or p may be on an edge
		beyond := limit*limit*(1+0x1p-50) + 2*doubt
		switch square := t.nearest(&t.nodes[0], p, beyond); {
		case square >= beyond:
			return math.Inf(1)
		case square > doubt:
			return math.Sqrt(square)
		}
	}
	var memory Small
	dot := memory.Tree(box{Min: p, Max: p})
	distance, _ := r.Distance(t, &dot, limit)
	return distance
}

// nearest returns the square of the Euclidean distance from p to the node's edges,
// or best if that is less.
func (t *Tree) nearest(n *node, p point, best float64) float64 {
	if n.Link == 0 {
		return min(best, kernel.Nearest(t.run(n), p))
	}
	var squares [fanout]float64
	children := t.children(n)
	for i := range children {
		b := &children[i].Box
		x, y := apart(b.Min.X, b.Max.X, p.X, p.X), apart(b.Min.Y, b.Max.Y, p.Y, p.Y)
		squares[i] = float64(x*x) + float64(y*y)
	}
	for range children {
		i := least(squares[:len(children)])
		if !(squares[i] < best) {
			break
		}
		best, squares[i] = t.nearest(&children[i], p, best), math.Inf(1)
	}
	return best
}

// Bound returns a distance that no point of a finite box is nearer to the shape
// than. It is short by no more than about half the size of the box. On the sphere,
// where more care is dear, it may also be short by the size of a shape that is far away.
func (r *Ruler) Bound(t *Tree, b box) float64 {
	if t.Empty() {
		return math.Inf(1)
	}
	if own := t.Bounds(); r.Metric == GreatCircle && own.Join(b).Size() > 2*own.Size()+b.Size() {
		return boundOfChord(chordGap(own, b))
	}
	var memory Small
	if corner := memory.Tree(box{Min: b.Min, Max: b.Min}); t.hasArea() {
		if _, ok := corner.turnedIn(t); t.Holds(b.Min) || ok && r.Metric == GreatCircle {
			return 0
		}
	}
	s := search{Ruler: r, limit: math.Inf(1), key: math.Inf(1)}
	if s.boundNode(t, &t.nodes[0], b); r.Metric == GreatCircle {
		return boundOfChord(s.key)
	}
	return s.key * (1 - 0x1p-48)
}

func (s *search) boundNode(t *Tree, n *node, b box) {
	switch {
	case n.Size() <= b.Size()/2:
		s.key = min(s.key, s.gap(n.Box, b))
	case n.Link != 0:
		s.nearestFirst(t.children(n), b, func(child *node) { s.boundNode(t, child, b) })
	default:
		run := t.run(n)
		for i, end := range run[1:] {
			e := edge{run[i], end}
			s.boundEdge(e, s.gap(e.box(), b), b, 0)
		}
	}
}

// boundEdge halves an edge whose box is at some key, since the box of a long
// slanting edge says little.
func (s *search) boundEdge(e edge, key float64, b box, depth int) {
	const deepest = 10
	switch {
	case !s.wants(key):
		return
	case depth == deepest || e.a.X == e.b.X || e.a.Y == e.b.Y || e.box().Size() <= b.Size()/2:
		s.key = key
		return
	}
	middle := e.a.Towards(e.b, 0.5)
	near, far := edge{e.a, middle}, edge{middle, e.b}
	nearKey, farKey := s.gap(padded(near.box(), e), b), s.gap(padded(far.box(), e), b)
	if farKey < nearKey {
		near, far, nearKey, farKey = far, near, farKey, nearKey
	}
	s.boundEdge(near, nearKey, b, depth+1)
	s.boundEdge(far, farKey, b, depth+1)
}

// padded widens the box of half an edge by more than all the halving can have rounded.
func padded(b box, e edge) box {
	pad := 0x1p-36*(steps(point{}, half(e.a, point{}))+steps(point{}, half(e.b, point{}))) + kernel.Underflow
	return box{Min: point{X: b.Min.X - pad, Y: b.Min.Y - pad}, Max: point{X: b.Max.X + pad, Y: b.Max.Y + pad}}
}
