package rtree

import (
	"cmp"
	"slices"

	"github.com/tidwall/btree"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A directory is the writer's view of the leaves: a list in curve order, and a
// B-tree that finds where in it a point belongs. Queries never use it, and it is
// built only for the first transaction.
type directory struct {
	order *curve.Order
	head  *entry
	byID  []*entry // nil at free ids
	free  []uint32
	// byFirst holds the leaves by their first points. Of several that start
	// with equal points, it holds the last.
	byFirst *btree.BTreeG[*entry]
	boxes   *query.Editor
	keys    keyBuffer
}

// An entry is one leaf.
type entry struct {
	ref            storage.Ref
	first          place
	previous, next *entry
}

// id also serves for nil, which stands for both ends of the list.
func (e *entry) id() uint32 {
	if e == nil {
		return storage.NoLeaf
	}
	return e.ref.ID
}

func (e *entry) startsWith(p Point) bool {
	return p.ID == e.first.point.ID && slices.Equal(p.Coords, e.first.point.Coords)
}

func newDirectory(v *contents) (*directory, error) {
	d := &directory{order: v.order, boxes: v.tree.Edit()}
	d.byFirst = btree.NewBTreeGOptions(func(a, b *entry) bool { return d.compare(a.first, b.first) < 0 }, btree.Options{NoLocks: true})
	var last *entry
	for summary, err := range v.snapshot.Summaries() {
		if err != nil {
			return nil, err
		}
		e := &entry{ref: summary.Ref, first: d.place(summary.First.Clone())}
		d.link(last, e)
		d.byID = append(d.byID, make([]*entry, max(0, int(e.id())+1-len(d.byID)))...)
		d.byID[e.id()], last = e, e
		d.byFirst.Load(e)
	}
	for id := len(d.byID) - 1; id >= 0; id-- {
		if d.byID[id] == nil {
			d.free = append(d.free, uint32(id))
		}
	}
	return d, nil
}

func (d *directory) place(p Point) place { return place{d.keys.keysOf(d.order, p)[0], &p} }

func (d *directory) compare(p, q place) int { return comparePlaces(d.order, p, q) }

// locate returns the last leaf that does not start after p, or else the first
// leaf, or nil if there are none.
func (d *directory) locate(p place) *entry {
	found := d.head
	d.byFirst.Descend(&entry{first: p}, func(e *entry) bool {
		found = e
		return false
	})
	return found
}

func (d *directory) link(e, next *entry) {
	if e == nil {
		d.head = next
	} else {
		e.next = next
	}
	if next != nil {
		next.previous = e
	}
}

// idFor returns the id for the ith of the leaves that will take the place of old.
func (d *directory) idFor(old []*entry, i int) (id uint32) {
	switch {
	case i < len(old):
		id = old[i].id()
	case len(d.free) > 0:
		id, d.free = d.free[len(d.free)-1], d.free[:len(d.free)-1]
	default:
		id, d.byID = uint32(len(d.byID)), append(d.byID, nil)
	}
	return id
}

// replace puts new leaves in the place of the consecutive leaves old, here and in
// the boxes. old is empty only if the index is.
func (d *directory) replace(old []*entry, leaves []storage.Summary) {
	if len(old) == 1 && len(leaves) == 1 && d.byFirst.Len() > 0 && old[0].startsWith(leaves[0].First) {
		old[0].ref = leaves[0].Ref // as after most edits, it keeps its place
		d.boxes.Replace(&leaves[0])
		return
	}
	var before, after *entry
	if len(old) > 0 {
		before, after = old[0].previous, old[len(old)-1].next
	}
	for i, e := range old {
		if held, ok := d.byFirst.Get(e); ok && held == e {
			d.byFirst.Delete(e)
		}
		// The B-tree can keep a deleted entry reachable, and its links would keep
		// its neighbours, and theirs, without end.
		if e.previous, e.next = nil, nil; i >= len(leaves) {
			d.boxes.Delete(e.id())
			d.byID[e.id()], d.free = nil, append(d.free, e.id())
		}
	}
	last := before
	for i := range leaves {
		summary := &leaves[i]
		if i < len(old) {
			d.boxes.Replace(summary)
		} else {
			d.boxes.Insert(last.id(), summary)
		}
		e := &entry{ref: summary.Ref, first: d.place(summary.First.Clone())}
		d.link(last, e)
		d.byID[e.id()], last = e, e
	}
	d.link(last, after)
	for e := cmp.Or(before, d.head); e != after; e = e.next {
		if e.next == nil || d.compare(e.first, e.next.first) != 0 {
			d.byFirst.Set(e)
		}
	}
}
