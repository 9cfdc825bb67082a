package query

import (
	"sort"

	"github.com/hortree/hortree/storage"
)

// The leaves lie in the tree in the order of the file's list. So the tree also
// tells a writer where a point belongs, and which leaves are neighbours.

// first returns the bottom node that has the first leaf under n.
func (n *node) first() *node {
	for !n.bottom {
		n = n.children[0]
	}
	return n
}

// Search returns the last leaf for which after is false, or else the first leaf, or
// [storage.NoLeaf] if there are none. after must be false for the leaves up to some
// point, and true from there on. It is called for a logarithmic number of them.
func (e *Editor) Search(after func(leaf uint32) bool) uint32 {
	if e.root.size == 0 {
		return storage.NoLeaf
	}
	n := e.root
	for !n.bottom {
		n = n.children[sort.Search(n.size-1, func(i int) bool { return after(n.children[i+1].first().leaves[0].ID) })]
	}
	return n.leaves[sort.Search(n.size-1, func(i int) bool { return after(n.leaves[i+1].ID) })].ID
}

// Ref returns the Ref of leaf id, which must exist.
func (e *Editor) Ref(id uint32) storage.Ref { return e.home[id].leaves[e.home[id].indexOfLeaf(id)] }

// Next returns the leaf after leaf id, or [storage.NoLeaf] after the last.
func (e *Editor) Next(id uint32) uint32 { return e.neighbour(id, 1) }

// Previous returns the leaf before leaf id, or [storage.NoLeaf] before the first.
func (e *Editor) Previous(id uint32) uint32 { return e.neighbour(id, -1) }

func (e *Editor) neighbour(id uint32, step int) uint32 {
	n := e.home[id]
	i := n.indexOfLeaf(id) + step
	for i < 0 || i == n.size {
		if n.parent == nil {
			return storage.NoLeaf
		}
		n, i = n.parent, n.parent.indexOf(n)+step
	}
	for !n.bottom {
		if n, i = n.children[i], 0; step < 0 {
			i = n.size - 1
		}
	}
	return n.leaves[i].ID
}
