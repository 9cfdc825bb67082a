package rtree

import (
	"cmp"
	"errors"
	"math/bits"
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

var errTooMany = errors.New("too many points have the ids")

// findAtMost returns the spots of the points that have one of the ids, ordered by id and
// then by the id of the leaf. It fails with errTooMany soon after it has found more than most.
func (tx *Tx) findAtMost(most int, ids []uint64) (found []spot, _ error) {
	var stop error
	err := tx.finder.Find(tx.before.tree, ids, tx.before.leavesWith(ids), func(leaf *storage.Ref, ids, mask []uint64) bool {
		for w, word := range mask {
			for ; word != 0; word &= word - 1 {
				i := 64*w + bits.TrailingZeros64(word)
				found = append(found, spot{ids[i], *leaf, i})
			}
		}
		if stop = tx.ctx.Err(); stop == nil && len(found) > most {
			stop = errTooMany
		}
		return stop == nil
	})
	if err = cmp.Or(err, stop); err != nil {
		return nil, err
	}
	slices.SortFunc(found, func(a, b spot) int {
		return cmp.Or(cmp.Compare(a.id, b.id), cmp.Compare(a.leaf.ID, b.leaf.ID), cmp.Compare(a.position, b.position))
	})
	return found, nil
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
