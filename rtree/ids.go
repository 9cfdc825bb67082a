package rtree

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/rtree/internal/idmap"
	"github.com/hortree/hortree/storage"
)

// A spot is where a point is stored.
type spot struct {
	id       uint64
	leaf     storage.Ref
	position int
}

// findIDs returns the spots of the points that have one of the ids, ordered by
// id and then by the id of the leaf. It calls read at most once for a leaf.
func (c *contents) findIDs(ids []uint64, read func(*storage.Ref) (storage.Leaf, error)) ([]spot, error) {
	return c.findAtMost(math.MaxInt, ids, read)
}

var errTooMany = errors.New("too many points have the ids")

// findAtMost is like findIDs, but fails with errTooMany soon after it has found more.
func (c *contents) findAtMost(most int, ids []uint64, read func(*storage.Ref) (storage.Leaf, error)) (found []spot, err error) {
	if len(ids) == 0 {
		return nil, nil
	}
	// A bit for each hash spares most points the search among the ids.
	hashes := make([]uint64, len(ids))
	bit := func(id uint64) (word *uint64, mask uint64) {
		hash := id * 0x9E3779B97F4A7C15 >> 26
		return &hashes[hash>>6*uint64(len(hashes))>>32], 1 << (hash % 64)
	}
	for _, id := range ids {
		word, mask := bit(id)
		*word |= mask
	}
	ids = slices.Sorted(slices.Values(ids))
	for ref, err := range c.refsOf(c.leavesWith(ids)) {
		if err != nil {
			return nil, err
		}
		leaf, err := read(ref)
		if err != nil {
			return nil, err
		}
		for i, id := range leaf.IDs {
			if word, mask := bit(id); *word&mask == 0 {
				continue
			}
			if _, ok := slices.BinarySearch(ids, id); ok {
				found = append(found, spot{id, *ref, i})
			}
		}
		if len(found) > most {
			return nil, errTooMany
		}
	}
	slices.SortFunc(found, func(a, b spot) int {
		return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.leaf.ID, b.leaf.ID), cmp.Compare(a.position, b.position))
	})
	return found, nil
}

// refsOf yields the leaves that have the given ids, or if that is nil, all.
func (c *contents) refsOf(leaves []uint32) iter.Seq2[*storage.Ref, error] {
	return func(yield func(*storage.Ref, error) bool) {
		if leaves == nil {
			c.tree.Leaves()(func(ref *storage.Ref, _ Box) bool { return yield(ref, nil) })
		}
		for _, id := range leaves {
			if ref, err := c.snapshot.Ref(id); !yield(&ref, err) {
				return
			}
		}
	}
}

// mapIDs reads every leaf, and returns the map of their ids.
func (c *contents) mapIDs() (_ *idmap.Map, err error) {
	defer c.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	reader, entries := c.snapshot.Reader(), make([]idmap.Entry, 0, c.tree.Points())
	for ref := range c.tree.Leaves() {
		leaf, err := reader.Leaf(ref)
		if err != nil {
			return nil, err
		}
		for _, id := range leaf.IDs {
			entries = append(entries, idmap.NewEntry(id, ref.ID))
		}
	}
	return new(idmap.Map).With(entries, nil), nil
}

// idMoves collects what a commit changes in the map of ids.
type idMoves struct{ added, removed []idmap.Entry }

func (m *idMoves) note(id uint64, from, to uint32) {
	if from != storage.NoLeaf {
		m.removed = append(m.removed, idmap.NewEntry(id, from))
	}
	if to != storage.NoLeaf {
		m.added = append(m.added, idmap.NewEntry(id, to))
	}
}
