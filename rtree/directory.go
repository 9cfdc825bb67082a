package rtree

import (
	"cmp"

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

func newDirectory(v *version) (*directory, error) {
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

func (d *directory) newID() uint32 {
	if len(d.free) == 0 {
		d.byID = append(d.byID, nil)
		return uint32(len(d.byID) - 1)
	}
	id := d.free[len(d.free)-1]
	d.free = d.free[:len(d.free)-1]
	return id
}

// splice replaces the consecutive leaves old by leaves of the given points: in
// the change, the boxes and the directory. old is empty only if the index is.
func (d *directory) splice(change *storage.Change, old []*entry, contents [][]Point) {
	var before, after *entry
	if len(old) > 0 {
		before, after = old[0].previous, old[len(old)-1].next
	}
	for i, e := range old {
		if held, ok := d.byFirst.Get(e); ok && held == e {
			d.byFirst.Delete(e)
		}
		if i >= len(contents) {
			change.Delete(e.id())
			d.boxes.Delete(e.id())
			d.byID[e.id()], d.free = nil, append(d.free, e.id())
		}
	}
	last := before
	for i, points := range contents {
		var summary storage.Summary
		if i < len(old) {
			summary = change.Put(old[i].id(), points)
			d.boxes.Replace(&summary)
		} else {
			summary = change.Put(d.newID(), points)
			d.boxes.Insert(last.id(), &summary)
		}
		e := &entry{ref: summary.Ref, first: d.place(summary.First.Clone())}
		d.link(last, e)
		change.Link(last.id(), e.id())
		d.byID[e.id()], last = e, e
	}
	d.link(last, after)
	change.Link(last.id(), after.id())
	for e := cmp.Or(before, d.head); e != after; e = e.next {
		if e.next == nil || d.compare(e.first, e.next.first) != 0 {
			d.byFirst.Set(e)
		}
	}
}
