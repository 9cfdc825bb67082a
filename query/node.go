package query

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

const fanout = kernel.Fanout

// A node holds up to 16 consecutive children, or at the bottom of the tree
// leaves, with their boxes as columns.
type node struct {
	sides    []kernel.Sides
	size     int
	points   int64 // in the whole subtree
	bottom   bool
	vectors  atomic.Pointer[nodeVectors] // the only field that searches write
	leaves   [fanout]storage.Ref
	children [fanout]*node
	// twins has, for each entry whose box is a single point, one more than the least
	// id under it. It has 0 for the others.
	twins [fanout]uint64

	// These belong to the Editor. Searches never look at them.
	parent *node
	draft  bool // not yet part of a Tree, so free to change
}

func newNode(dims int, bottom bool) *node {
	return &node{sides: make([]kernel.Sides, dims), bottom: bottom}
}

// clone returns a copy that is free to change.
func (n *node) clone() *node {
	c := newNode(len(n.sides), n.bottom)
	c.copy(0, n, 0, n.size)
	c.points, c.parent = n.points, n.parent
	return c
}

// An entry is one box of a node, which may be known to lie within a query's scope.
type entry struct {
	node   *node
	i      int
	inside bool
}

// ref returns the leaf of an entry at the bottom of the tree.
func (e entry) ref() *storage.Ref { return &e.node.leaves[e.i&(fanout-1)] }

// used returns a bit for each entry.
func (n *node) used() uint32 { return 1<<n.size - 1 }

// count returns the number of points under entry i.
func (n *node) count(i int) int64 {
	if n.bottom {
		return int64(n.leaves[i].Count)
	}
	return n.children[i].points
}

// setLeaf takes whether the leaves follow a curve, which puts twins in id order.
func (n *node) setLeaf(i int, s *storage.Summary, ordered bool) {
	n.leaves[i], n.twins[i] = s.Ref, 0
	if ordered && slices.Equal(s.Min, s.Max) {
		n.twins[i] = s.First.ID + 1
	}
	for axis := range n.sides {
		n.sides[axis].Low[i], n.sides[axis].High[i] = s.Min[axis], s.Max[axis]
	}
}

// setChild also brings the child's count up to date.
func (n *node) setChild(i int, child *node) {
	child.recount()
	n.children[i], n.twins[i] = child, slices.Min(child.twins[:child.size])
	for axis := range n.sides {
		low, high := child.extent(axis)
		if n.sides[axis].Low[i], n.sides[axis].High[i] = low, high; low != high {
			n.twins[i] = 0
		}
	}
}

func (n *node) recount() {
	n.points = 0
	for i := range n.size {
		n.points += n.count(i)
	}
}

// box copies the box of entry i into low and high.
func (n *node) box(i int, low, high []float64) {
	for axis := range n.sides {
		low[axis], high[axis] = n.sides[axis].Low[i], n.sides[axis].High[i]
	}
}

// extent returns one side of the box around all entries.
func (n *node) extent(axis int) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for i := range n.size {
		low, high = min(low, n.sides[axis].Low[i]), max(high, n.sides[axis].High[i])
	}
	return low, high
}

// move copies the entries of src from index from onwards to n at index to, and
// makes them n's last. The two may be one node.
func (n *node) move(to int, src *node, from int) { n.copy(to, src, from, src.size) }

// copy is like move, for the entries of src that come before end.
func (n *node) copy(to int, src *node, from, end int) {
	copy(n.children[to:], src.children[from:end])
	copy(n.leaves[to:], src.leaves[from:end])
	copy(n.twins[to:], src.twins[from:end])
	for axis := range n.sides {
		copy(n.sides[axis].Low[to:], src.sides[axis].Low[from:end])
		copy(n.sides[axis].High[to:], src.sides[axis].High[from:end])
	}
	n.truncate(to + end - from)
}

func (n *node) truncate(size int) {
	n.size = size
	clear(n.children[size:]) // or they would keep old trees alive
}
