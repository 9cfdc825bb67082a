package edges

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"slices"
	"sync"

	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// A sweep cuts an edge wherever an edge of two shapes meets it, and tells what
// each shape has at each cut, and on and beside each piece between. It comes in
// along the edge's line from infinity, where there is nothing, and counts what it
// crosses just to the left and just to the right of that line. The cuts are only
// ever compared, so none is rounded.
type sweep struct {
	along  edge
	span   box // of the edge
	behind box // holds the edge, and all of its line before it

	first, between, last []event // those at the edge's start, within it and at its end

	within [][2]bool // for each polygon met: whether the sweep is in it, on the left and the right
	now    [2]presence
	cells  []cell
}

// A cell is a cut or a piece, and what each shape has there.
type cell struct {
	point bool
	of    [2]presence
}

type presence struct {
	left, right  int32 // the polygons on either side
	rings, lines int32 // the edges that run through
	ends         int32 // the lines that end at a cut
}

func (p presence) present() bool    { return p.left+p.right+p.rings+p.lines > 0 }
func (p presence) surrounded() bool { return p.left > 0 && p.right > 0 }
func (p presence) innerLine() bool  { return p.lines > 0 && p.rings == 0 && p.ends%2 == 0 }
func (p presence) innerPiece() bool { return p.surrounded() || p.innerLine() }

// An event is an edge that arrives on the sweep's line, or leaves it, or both.
type event struct {
	at               place
	shape, polygon   int32 // polygon is -1 for an edge of a line
	arrives, leaves  bool
	left, right, end bool // whether it crosses on either side, and whether a line ends
}

// A place on the sweep's line is a vertex, if a and b are equal. Otherwise it is
// where the edge from a on the left to b on the right crosses.
type place edge

var sweeps = sync.Pool{New: func() any { return new(sweep) }}

func newSweep() *sweep    { return sweeps.Get().(*sweep) }
func (w *sweep) release() { sweeps.Put(w) }

// cut returns the cells of an edge that has a length, from its start to its end.
// They are valid until the next call.
func (w *sweep) cut(e edge, s, t *Tree) []cell {
	w.along, w.span, w.behind, w.now = e, e.box(), e.box(), [2]presence{}
	w.first, w.between, w.last, w.within, w.cells = w.first[:0], w.between[:0], w.last[:0], w.within[:0], w.cells[:0]
	widen(&w.behind.Min.X, &w.behind.Max.X, e.a.X, e.b.X)
	widen(&w.behind.Min.Y, &w.behind.Max.Y, e.a.Y, e.b.Y)
	for shape, tree := range [...]*Tree{s, t} {
		if !tree.Empty() {
			w.gather(tree, &tree.nodes[0], int32(shape), -1)
		}
	}
	w.pass(w.first)
	slices.SortFunc(w.between, func(u, v event) int { return w.compare(u.at, v.at) })
	for rest := w.between; len(rest) > 0; {
		n := 1
		for n < len(rest) && w.compare(rest[0].at, rest[n].at) == 0 {
			n++
		}
		w.pass(rest[:n])
		rest = rest[n:]
	}
	w.pass(w.last)
	return w.cells[:len(w.cells)-1]
}

// pass adds the cell of a cut, which has these events, and that of the piece after it.
func (w *sweep) pass(events []event) {
	for i := range events {
		w.arrive(&events[i])
	}
	w.cells = append(w.cells, cell{true, w.now})
	for i := range events {
		w.leave(&events[i])
	}
	w.cells = append(w.cells, cell{false, w.now})
}

// widen opens an interval on the side from which it was entered.
func widen(low, high *float64, from, to float64) {
	if from < to {
		*low = math.Inf(-1)
	} else if from > to {
		*high = math.Inf(1)
	}
}

// gather notes the node's edges. Those that the sweep's edge cannot meet count only
// by their chord, and whole rings of them not at all.
func (w *sweep) gather(t *Tree, n *node, shape, polygon int32) {
	if !t.reaches(n, w.along, w.span) {
		if n.Tag&isChain != 0 && polygon >= 0 {
			a, b := t.chord(n)
			w.note(edge{a, b}, event{shape: shape, polygon: polygon})
		}
		return
	}
	if polygon < 0 && n.Tag&(isUnion|hasArea) == hasArea {
		polygon, w.within = int32(len(w.within)), append(w.within, [2]bool{})
	}
	if n.Link != 0 {
		children := t.children(n)
		for met := kernel.Boxes(children, &w.behind); met != 0; met &= met - 1 {
			w.gather(t, &children[bits.TrailingZeros32(met)], shape, polygon)
		}
		return
	}
	run := t.run(n)
	for met := kernel.Spans(run, &w.behind); met != 0; met &= met - 1 {
		i := bits.TrailingZeros32(met)
		w.note(edge{run[i], run[i+1]}, event{shape: shape, polygon: polygon})
	}
	for i, flag := range [...]uint32{hasStart, hasEnd} {
		if p := run[i*(len(run)-1)]; n.Tag&flag != 0 && orientation(w.along.a, w.along.b, p) == 0 {
			w.add(event{at: place{p, p}, shape: shape, polygon: -1, end: true})
		}
	}
}

// note completes and adds the events of one edge.
func (w *sweep) note(e edge, v event) {
	sideA, sideB := orientation(w.along.a, w.along.b, e.a), orientation(w.along.a, w.along.b, e.b)
	if sideA < sideB {
		e, sideA, sideB = edge{e.b, e.a}, sideB, sideA
	}
	v.at, v.arrives, v.leaves = place(e), true, true
	v.left, v.right = sideA > 0 && v.polygon >= 0, sideB < 0 && v.polygon >= 0
	switch {
	case sideB > 0 || sideA < 0:
		return
	case sideA == 0 && sideB == 0:
		first, last := place{e.a, e.a}, place{e.b, e.b}
		if w.compare(first, last) > 0 {
			first, last = last, first
		}
		v.at, v.leaves = first, false
		w.add(v)
		v.at, v.arrives, v.leaves = last, false, true
	case sideA == 0:
		v.at.b = e.a
	case sideB == 0:
		v.at.a = e.b
	}
	w.add(v)
}

// add keeps an event that is on the edge. Before the edge, order does not matter.
func (w *sweep) add(v event) {
	if start := w.compare(v.at, place{w.along.a, w.along.a}); start < 0 {
		w.arrive(&v)
		w.leave(&v)
	} else if start == 0 {
		w.first = append(w.first, v)
	} else if end := w.compare(v.at, place{w.along.b, w.along.b}); end < 0 {
		w.between = append(w.between, v)
	} else if end == 0 {
		w.last = append(w.last, v)
	}
}

func (w *sweep) arrive(v *event) {
	now := &w.now[v.shape]
	if v.arrives {
		*now.edges(v)++
	}
	if v.end {
		now.ends++
	}
	if v.left {
		toggle(&w.within[v.polygon][0], &now.left)
	}
	if v.right {
		toggle(&w.within[v.polygon][1], &now.right)
	}
}

func (w *sweep) leave(v *event) {
	now := &w.now[v.shape]
	if now.ends = 0; v.leaves {
		*now.edges(v)--
	}
}

func (p *presence) edges(v *event) *int32 {
	if v.polygon < 0 {
		return &p.lines
	}
	return &p.rings
}

func toggle(within *bool, count *int32) {
	if *within = !*within; *within {
		*count++
	} else {
		*count--
	}
}

// compare orders two places along the sweep's line. Seen along an edge that
// crosses it from left to right, what is farther along lies to the left.
func (w *sweep) compare(p, q place) int {
	switch a, b := w.along.a, w.along.b; {
	case p == q:
		return 0
	case p.a != p.b && q.a == q.b:
		return -orientation(p.a, p.b, q.a)
	case p.a == p.b && q.a != q.b:
		return orientation(q.a, q.b, p.a)
	case p.a == p.b && a.X != b.X:
		return cmp.Compare(p.a.X, q.a.X) * cmp.Compare(b.X, a.X)
	case p.a == p.b:
		return cmp.Compare(p.a.Y, q.a.Y) * cmp.Compare(b.Y, a.Y)
	}
	if first, last := orientation(q.a, q.b, p.a), orientation(q.a, q.b, p.b); first*last >= 0 {
		return cmp.Compare(first+last, 0)
	}
	if first, last := orientation(p.a, p.b, q.a), orientation(p.a, p.b, q.b); first*last >= 0 {
		return -cmp.Compare(first+last, 0)
	}
	// The two edges cross each other, which is rare but in invalid shapes.
	return w.share(p).Cmp(w.share(q))
}

// share returns how far along the sweep's edge a crossing is, exactly.
func (w *sweep) share(p place) *big.Rat {
	height := func(v point) *big.Rat {
		left := new(big.Rat).Mul(minus(p.b.X, p.a.X), minus(v.Y, p.a.Y))
		return left.Sub(left, new(big.Rat).Mul(minus(p.b.Y, p.a.Y), minus(v.X, p.a.X)))
	}
	start, end := height(w.along.a), height(w.along.b)
	if end.Sub(start, end).Sign() == 0 { // only if the vertices are damaged
		return end
	}
	return start.Quo(start, end)
}

func minus(x, y float64) *big.Rat {
	var a, b big.Rat // which stay 0 if a damaged vertex is not finite
	a.SetFloat64(x)
	b.SetFloat64(y)
	return a.Sub(&a, &b)
}
