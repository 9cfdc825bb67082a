package query

import (
	"math"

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
	children [fanout]*node
	leaves   [fanout]storage.Ref

	// These belong to the Editor. Searches never look at them.
	parent *node
	draft  bool // not yet part of a Tree, so free to change
}

func newNode(dims int, bottom bool) *node {
	return &node{sides: make([]kernel.Sides, dims), bottom: bottom}
}

// used returns a bit for each entry.
func (n *node) used() uint32 { return 1<<n.size - 1 }

// count returns the number of points under entry i.
func (n *node) count(i int) int64 {
	if n.bottom {
		return int64(n.leaves[i].Count)
	}
	return n.children[i].points
}

func (n *node) setLeaf(i int, s *storage.Summary) {
	n.leaves[i] = s.Ref
	for axis := range n.sides {
		n.sides[axis].Low[i], n.sides[axis].High[i] = s.Min[axis], s.Max[axis]
	}
}

// setChild also brings the child's count up to date.
func (n *node) setChild(i int, child *node) {
	child.recount()
	n.children[i] = child
	for axis := range n.sides {
		n.sides[axis].Low[i], n.sides[axis].High[i] = child.extent(axis)
	}
}

func (n *node) recount() {
	n.points = 0
	for i := range n.size {
		n.points += n.count(i)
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
func (n *node) move(to int, src *node, from int) {
	end := src.size
	copy(n.children[to:], src.children[from:end])
	copy(n.leaves[to:], src.leaves[from:end])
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
