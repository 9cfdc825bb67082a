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
// [Load] packs them afresh.
type Editor struct {
	root    *node
	home    map[uint32]*node // the bottom node of each leaf
	ordered bool
}

// Edit returns an Editor that starts from t, in time proportional to t's size.
func (t *Tree) Edit() *Editor {
	e := &Editor{root: t.root, home: map[uint32]*node{}, ordered: ordered(t.snapshot)}
	t.root.parent = nil
	e.adoptAll(t.root)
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

// find returns a draft of the node that holds leaf id, and its index there.
func (e *Editor) find(id uint32) (*node, int) {
	n := e.own(e.home[id])
	return n, slices.IndexFunc(n.leaves[:], func(ref storage.Ref) bool { return ref.ID == id })
}

// Replace updates the leaf with the summary's id.
func (e *Editor) Replace(summary *storage.Summary) {
	n, i := e.find(summary.ID)
	n.setLeaf(i, summary, e.ordered)
}

// Insert adds a leaf after leaf previous, which is [storage.NoLeaf] only if the
// tree is empty.
func (e *Editor) Insert(previous uint32, summary *storage.Summary) {
	n, i := e.own(e.root), -1
	if previous != storage.NoLeaf {
		n, i = e.find(previous)
	}
	n, i = e.open(n, i+1)
	n.setLeaf(i, summary, e.ordered)
	e.home[summary.ID] = n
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
	delete(e.home, id)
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
	return newTree(snapshot, e.root)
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
