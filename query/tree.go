package query

import (
	"iter"
	"sync/atomic"

	"github.com/hortree/hortree/storage"
)

// A Tree is the boxes of one snapshot's leaves, and the boxes around those. It
// is immutable, safe for concurrent use, and valid while the snapshot is open.
type Tree struct {
	snapshot *storage.Snapshot
	root     *node
	totals   totals
	layout
	holds    storage.Holds
	sketches bool
	onCurve  bool // whether the leaves follow a curve, which puts twins in the order of their ids
	// latitudes has a bit for each axis that is known to hold latitudes.
	latitudes atomic.Uint32
}

func newTree(snapshot *storage.Snapshot, root *node) *Tree {
	h := snapshot.Header()
	return &Tree{
		snapshot: snapshot, root: root,
		layout: layout{h.Axes(), h.Dims - h.Axes()}, holds: h.Holds, sketches: h.Sketches, onCurve: len(h.Order) > 0,
	}
}

// Load builds the tree from a snapshot's summaries, without touching a leaf.
// It takes about 16 bytes for each leaf and axis, and 50 more for each leaf.
func Load(snapshot *storage.Snapshot) (*Tree, error) {
	t, p := newTree(snapshot, nil), newPacker(snapshot.MaxLeaves(), snapshot.Header().Dims)
	for summary, err := range snapshot.Summaries() {
		if err != nil {
			return nil, err
		}
		last := p.last()
		last.setLeaf(last.size, summary, t.onCurve)
		last.size++
		t.totals.add(snapshot, &summary.Ref, 1)
	}
	t.root = p.root(t.layout)
	return t, nil
}

// Points returns the number of points.
func (t *Tree) Points() int64 { return t.root.points }

// Bounds returns the tight box around all points, or the zero Box if there are
// none.
func (t *Tree) Bounds() (b Box) {
	for axis := range t.root.sides {
		if t.root.size > 0 {
			low, high := t.root.extent(axis)
			b.Min, b.Max = append(b.Min, low), append(b.Max, high)
		}
	}
	return b
}

// Leaves yields each leaf and its box, in order. The box's slices are reused.
func (t *Tree) Leaves() iter.Seq2[*storage.Ref, Box] { return t.leaves(nil) }

// LeavesMeeting is like Leaves, for those whose boxes meet a valid box.
//
// Deprecated: Use [Searcher.Leaves], which finds the points too.
func (t *Tree) LeavesMeeting(box Box) iter.Seq2[*storage.Ref, Box] { return t.leaves(box) }

func (t *Tree) leaves(meeting Region) iter.Seq2[*storage.Ref, Box] {
	return func(yield func(*storage.Ref, Box) bool) {
		t.root.eachLeaf(meeting, Everywhere(len(t.root.sides)), yield)
	}
}

func (n *node) eachLeaf(meeting Region, box Box, yield func(*storage.Ref, Box) bool) bool {
	for i := range n.size {
		more := true
		switch n.box(i, box.Min, box.Max); {
		case meeting != nil && meeting.Relate(box.Min, box.Max) == Outside:
		case n.bottom:
			more = yield(&n.leaves[i], box)
		default:
			more = n.children[i].eachLeaf(meeting, box, yield)
		}
		if !more {
			return false
		}
	}
	return true
}
