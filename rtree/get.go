package rtree

import (
	"iter"
	"slices"
)

// Get returns the points that have the given ids, in the order of the ids. An
// id that no point has gives nothing, one that several share gives them all, and
// one that is listed twice gives its points twice. The options about distance
// are ignored.
//
// If the index was opened with [OpenOptions.IndexIDs], Get reads only the leaves
// of those points. Otherwise each call reads every leaf once, so ask for many
// ids at a time.
func (ix *Index) Get(ids []uint64, options *QueryOptions) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		if err := ix.get(ids, options, yield); err != nil {
			yield(Point{}, err)
		}
	}
}

func (ix *Index) get(ids []uint64, options *QueryOptions, yield func(Point, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return v.Get(v.tree, ids, v.leavesWith(ids), options, yield)
}

// leavesWith returns the leaves that may hold any of the ids, or nil if all may.
func (c *contents) leavesWith(ids []uint64) []uint32 {
	if c.ids == nil {
		return nil
	}
	leaves := make([]uint32, 0, len(ids))
	for _, id := range ids {
		leaves = slices.AppendSeq(leaves, c.ids.Leaves(id))
	}
	slices.Sort(leaves)
	return slices.Compact(leaves)
}
