package rtree

import (
	"cmp"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A directory is how a writer finds its way among the leaves. They are listed only
// in the tree of boxes, which has them in the order of the curve, and the first
// point of each is in its summary. Those are read through the change being made.
type directory struct {
	*ordering
	boxes *query.Editor
	// starts remembers, by leaf id, what has been worked out from the first points.
	starts []start
}

// A start is the sort key and the side of a leaf's first point, or 0 if they have
// yet to be worked out.
type start uint64

func (s start) key() uint64 { return uint64(s >> 2) }
func (s start) side() int   { return int(s&3) - 2 }

func newDirectory(c *contents) *directory {
	return &directory{ordering: c.ordering(), boxes: c.tree.Edit(), starts: make([]start, c.snapshot.MaxLeaves())}
}

func (d *directory) keyed(p *Point) keyed { return keyed{d.keysOf(*p)[0], p} }

func (d *directory) start(c *storage.Change, leaf uint32) start {
	if d.starts[leaf] == 0 {
		first := c.Summary(leaf).First
		d.starts[leaf] = start(d.keysOf(first)[0]<<2) | start(d.side(&first)+2)
	}
	return d.starts[leaf]
}

// compareStart compares the first point of a leaf with p.
func (d *directory) compareStart(c *storage.Change, leaf uint32, p keyed) int {
	if order := cmp.Compare(d.start(c, leaf).key(), p.key); order != 0 {
		return order
	}
	first := c.Summary(leaf).First
	return d.compare(&first, p.point)
}

// locate returns the last leaf that does not start after p, or else the first
// leaf, or NoLeaf if there are none.
func (d *directory) locate(c *storage.Change, p keyed) uint32 {
	return d.boxes.Search(func(leaf uint32) bool { return d.compareStart(c, leaf, p) > 0 })
}

// idFor returns the id for the ith of the leaves that will take the place of old.
func (d *directory) idFor(old []uint32, i int) uint32 {
	if i < len(old) {
		return old[i]
	}
	return d.boxes.NewID()
}

// replace puts new leaves, with ids from idFor, in the place of the consecutive
// leaves old. That is empty only if the index is.
func (d *directory) replace(old []uint32, leaves []storage.Summary) {
	previous := uint32(storage.NoLeaf)
	for i := range leaves {
		if i < len(old) {
			d.boxes.Replace(&leaves[i])
		} else {
			d.boxes.Insert(previous, &leaves[i])
		}
		previous = leaves[i].ID
		d.starts = append(d.starts, make([]start, max(0, int(previous)+1-len(d.starts)))...)
		d.starts[previous] = 0
	}
	for _, id := range old[min(len(leaves), len(old)):] {
		d.boxes.Delete(id)
	}
}
