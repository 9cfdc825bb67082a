package query

import (
	"cmp"
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// Get yields the records that have the given ids, in the order of the ids. It reads
// each of the leaves that may hold them once: those with the given ids, or all if
// leaves is nil.
func (s *Searcher) Get(t *Tree, ids []uint64, leaves []uint32, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.exact(!s.scope.everything())); err != nil || len(ids) == 0 {
		return err
	}
	wanted, found := newIDSet(ids), s.nearest.found.items[:0]
	look := func(ref *storage.Ref) bool {
		leaf := s.read(ref)
		if leaf == nil {
			return false
		}
		mask := s.masks[:kernel.Words(len(leaf.IDs))]
		if wanted.mark(leaf.IDs, mask); mask.Count() == 0 {
			s.leaves = s.leaves[:len(s.leaves)-1]
			return true
		}
		s.scope.points(&leaf.Leaf, mask)
		found = s.list(found, mask)
		return true
	}
	if leaves == nil {
		t.Leaves()(func(ref *storage.Ref, _ Box) bool { return look(ref) })
	}
	refs := make([]storage.Ref, len(leaves))
	for i, id := range leaves {
		if refs[i], s.err = t.snapshot.Ref(id); s.err != nil || !look(&refs[i]) {
			break
		}
	}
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
	set := idSet{slices.Sorted(slices.Values(ids)), make([]uint64, min(len(ids), math.MaxInt32))}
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
