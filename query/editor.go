package query

import (
	"slices"

	"github.com/hortree/hortree/storage"
)

// An Editor derives new trees from an old one, copying only the nodes above the
// leaves that change. Of all the Editors of related trees, only the newest may
// be used, and by one goroutine at a time. Searches are not disturbed.
//
// Nodes split when full and go when empty. They are not merged, since every
// [Load] and [Tree.Repack] packs them afresh.
type Editor struct {
	root     *node
	home     []*node           // the bottom node of each leaf, by id; nil if there is no such leaf
	free     []uint32          // ids that were unused when they were listed
	snapshot *storage.Snapshot // of the last tree, only for its header
	totals   totals
}

// Edit returns an Editor that starts from t. It takes 8 bytes and a few
// nanoseconds for each leaf.
func (t *Tree) Edit() *Editor {
	e := &Editor{root: t.root, home: make([]*node, t.snapshot.MaxLeaves()), snapshot: t.snapshot, totals: t.totals}
	t.root.parent = nil
	e.adoptAll(t.root)
	for id, n := range slices.Backward(e.home) {
		if n == nil {
			e.free = append(e.free, uint32(id))
		}
	}
	return e
}

func (e *Editor) adoptAll(n *node) {
	e.adopt(n)
	for _, child := range n.children[:n.size] {
		if child != nil {
			e.adoptAll(child)
		}
	}
}

// adopt records n as the owner of its entries.
func (e *Editor) adopt(n *node) {
	for i := range n.size {
		if n.bottom {
			e.home[n.leaves[i].ID] = n
		} else {
			n.children[i].parent = n
		}
	}
}

// own returns a draft of n that stands in n's place.
func (e *Editor) own(n *node) *node {
	if n.draft {
		return n
	}
	draft := n.clone()
	draft.draft = true
	if n.parent == nil {
		e.root = draft
	} else {
		draft.parent = e.own(n.parent)
		draft.parent.children[draft.parent.indexOf(n)] = draft
	}
	n.parent = nil // or older trees would keep newer ones alive
	e.adopt(draft)
	return draft
}

func (n *node) indexOf(child *node) int { return slices.Index(n.children[:], child) }

func (n *node) indexOfLeaf(id uint32) int {
	return slices.IndexFunc(n.leaves[:], func(ref storage.Ref) bool { return ref.ID == id })
}

// find returns a draft of the node that holds leaf id, and its index there.
func (e *Editor) find(id uint32) (*node, int) {
	n := e.own(e.home[id])
	return n, n.indexOfLeaf(id)
}

// NewID returns an id for [Editor.Insert]: a free one, or the lowest never used.
func (e *Editor) NewID() uint32 {
	for len(e.free) > 0 {
		id := e.free[len(e.free)-1]
		if e.free = e.free[:len(e.free)-1]; e.home[id] == nil {
			return id
		}
	}
	e.home = append(e.home, nil)
	return uint32(len(e.home) - 1)
}

// Replace updates the leaf with the summary's id.
func (e *Editor) Replace(summary *storage.Summary) {
	n, i := e.find(summary.ID)
	e.totals.add(e.snapshot, &n.leaves[i], -1)
	e.set(n, i, summary)
}

func (e *Editor) set(n *node, i int, summary *storage.Summary) {
	n.setLeaf(i, summary, len(e.snapshot.Header().Order) > 0)
	e.totals.add(e.snapshot, &summary.Ref, 1)
	e.home[summary.ID] = n
}

// Insert adds a leaf after leaf previous, or first of all if that is
// [storage.NoLeaf].
func (e *Editor) Insert(previous uint32, summary *storage.Summary) {
	e.home = append(e.home, make([]*node, max(0, int(summary.ID)+1-len(e.home)))...)
	var n *node
	i := -1
	if previous == storage.NoLeaf {
		n = e.own(e.root.first())
	} else {
		n, i = e.find(previous)
	}
	n, i = e.open(n, i+1)
	e.set(n, i, summary)
}

// open makes room for an entry at index i of the draft n, splitting n if it is
// full, and returns where the room is.
func (e *Editor) open(n *node, i int) (*node, int) {
	if n.size == fanout {
		if n.parent == nil {
			e.root = newNode(len(n.sides), false)
			e.root.draft, e.root.size, e.root.children[0], n.parent = true, 1, n, e.root
		}
		right := newNode(len(n.sides), n.bottom)
		right.draft = true
		right.move(0, n, fanout/2)
		n.truncate(fanout / 2)
		e.adopt(right)
		parent, at := e.open(n.parent, n.parent.indexOf(n)+1)
		parent.children[at], right.parent = right, parent
		if i > fanout/2 {
			n, i = right, i-fanout/2
		}
	}
	n.move(i+1, n, i)
	return n, i
}

// Delete removes leaf id.
func (e *Editor) Delete(id uint32) {
	n, i := e.find(id)
	e.totals.add(e.snapshot, &n.leaves[i], -1)
	if e.home[id] = nil; len(e.free) < len(e.home) { // it grows stale unless NewID is used
		e.free = append(e.free, id)
	}
	for n.size == 1 && n.parent != nil {
		n, i = n.parent, n.parent.indexOf(n)
	}
	n.move(i, n, i+1)
	n.bottom = n.bottom || n.size == 0
}

// Tree returns the edited tree, over a snapshot that has the same edits. Later
// edits do not change it.
func (e *Editor) Tree(snapshot *storage.Snapshot) *Tree {
	if e.root.draft {
		seal(e.root)
		e.root.recount()
	}
	t := newTree(snapshot, e.root)
	t.totals, e.snapshot = e.totals, snapshot
	return t
}

// seal brings the boxes and counts under the draft n up to date.
func seal(n *node) {
	n.draft = false
	for i, child := range n.children[:n.size] {
		if child != nil && child.draft {
			seal(child)
			n.setChild(i, child)
		}
	}
}

// totals are sums over the leaves of a tree.
type totals struct {
	leaves             int
	sketches, payloads int64 // bytes
}

// add counts a leaf in, or if sign is -1, out.
func (t *totals) add(snapshot *storage.Snapshot, ref *storage.Ref, sign int) {
	sketch, payloads := snapshot.Sizes(ref)
	t.leaves += sign
	t.sketches += int64(sign * sketch)
	t.payloads += int64(sign * payloads)
}

// Sizes returns the number of leaves, and the bytes that their sketches and payloads
// take in the file. It visits none of them.
func (t *Tree) Sizes() (leaves int, sketches, payloads int64) {
	return t.totals.leaves, t.totals.sketches, t.totals.payloads + t.snapshot.LargeBytes()
}
