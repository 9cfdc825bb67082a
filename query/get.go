package query

import (
	"cmp"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Find reads each of the leaves that may hold some ids: those listed, or all if leaves is
// nil. It yields each, with the ids of its records and a bit for those that are wanted.
func (s *Searcher) Find(t *Tree, ids []uint64, leaves []uint32, yield func(leaf *storage.Ref, ids, mask []uint64) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := s.start(t, nil); err != nil {
		return err
	}
	s.find(ids, leaves, func(leaf *readLeaf, mask kernel.Mask) bool {
		s.leaves = s.leaves[:0]
		return yield(leaf.ref, leaf.IDs, mask)
	})
	return s.err
}

// find may set s.err.
func (s *Searcher) find(ids []uint64, leaves []uint32, take leafFunc) {
	if len(ids) == 0 {
		return
	}
	wanted := newIDSet(ids)
	look := func(ref *storage.Ref) bool {
		leaf := s.read(ref)
		if leaf == nil {
			return false
		}
		mask := s.masks[:kernel.Words(len(leaf.IDs))]
		wanted.mark(leaf.IDs, mask)
		return take(leaf, mask)
	}
	if leaves == nil {
		s.tree.Leaves()(func(ref *storage.Ref, _ Box) bool { return look(ref) })
	}
	refs := make([]storage.Ref, len(leaves))
	for i, id := range leaves {
		if refs[i], s.err = s.tree.snapshot.Ref(id); s.err != nil || !look(&refs[i]) {
			return
		}
	}
}

// Get yields the records that [Searcher.Find] finds, in the order of the ids.
func (s *Searcher) Get(t *Tree, ids []uint64, leaves []uint32, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.exact(!s.scope.everything())); err != nil {
		return err
	}
	found := s.nearest.found.items[:0]
	s.find(ids, leaves, func(leaf *readLeaf, mask kernel.Mask) bool {
		if mask.Count() == 0 {
			s.leaves = s.leaves[:len(s.leaves)-1]
		} else {
			s.scope.points(&leaf.Leaf, mask)
			found = s.list(found, mask)
		}
		return true
	})
	slices.SortFunc(found, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(s.leaves[a.leaf].ref.ID, s.leaves[b.leaf].ref.ID), cmp.Compare(a.index, b.index))
	})
	s.nearest.found.items = found
	take := func(found []candidate, payload []byte) bool {
		return s.yieldNeighbors(found, payload, func(n Neighbor, _ error) bool { return yield(n.Point, nil) })
	}
	for _, id := range ids {
		first, _ := slices.BinarySearchFunc(found, id, func(c candidate, id uint64) int { return cmp.Compare(c.id, id) })
		end := first
		for end < len(found) && found[end].id == id {
			end++
		}
		if s.err != nil || !s.hand(found[first:end], take) {
			break
		}
	}
	return s.err
}

// An idSet has a bit for the hash of each id, which spares most others the search.
type idSet struct{ sorted, hashes []uint64 }

func newIDSet(ids []uint64) idSet {
	set := idSet{slices.Sorted(slices.Values(ids)), make([]uint64, len(ids))}
	for _, id := range ids {
		word, bit := set.hash(id)
		*word |= bit
	}
	return set
}

func (set *idSet) hash(id uint64) (word *uint64, bit uint64) {
	hash := id * 0x9E3779B97F4A7C15 >> 26
	return &set.hashes[hash>>6*uint64(len(set.hashes))>>32], 1 << (hash % 64)
}

// mark sets mask to those of the ids that are in the set.
func (set *idSet) mark(ids []uint64, mask kernel.Mask) {
	clear(mask)
	for i, id := range ids {
		if word, bit := set.hash(id); *word&bit != 0 {
			if _, found := slices.BinarySearch(set.sorted, id); found {
				mask[i/64] |= 1 << (i % 64)
			}
		}
	}
}
