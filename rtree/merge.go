package rtree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/storage"
)

// MergeOptions adjust [Index.Merge]. Nil, like the zero value, only adds the points.
type MergeOptions struct {
	// Combine, if set, is called for every id in the stream, after that has ended. It
	// gets the stored points with that id, if any, and the stream's, in their order. It
	// returns what the id is to have instead, and may change or return its arguments.
	// To do as [Tx.Put] does, return added[len(added)-1:].
	//
	// If the stream has very many points with one id, Combine gets a part of them at a
	// time, with what it returned for the last part as stored. The points of one call
	// are in memory, whatever the budget. The limit on payloads applies to its results.
	Combine func(stored, added []Point) ([]Point, error)
	// Describe, if set, is called last, and gives the index's new metadata.
	Describe func() (Description, error)
	// Memory and Progress have the same meaning as in [BuildOptions].
	Memory   int64
	Progress func(Progress)
}

// Merge adds a stream of points as one transaction. Besides what the open index takes,
// it stays within a memory budget whatever the sizes of the two. It stops at the stream's
// first error, and returns that; nothing has changed then. The stream may reuse its
// slices, and may query the index, which is as it was before.
//
// If the leaves that change fit in the budget, that is a commit like those of
// [Index.Update]. Otherwise Merge sorts the points, merges them with the stored ones
// into a new file, and puts that in the place of the old, as [Index.Compact] does. The
// folder then needs room for the second file, and for the points.
func (ix *Index) Merge(ctx context.Context, points iter.Seq2[Point, error], options *MergeOptions) error {
	m := &merger{ix: ix, MergeOptions: *cmp.Or(options, &MergeOptions{})}
	if m.Memory = cmp.Or(m.Memory, bulkload.DefaultMemory); m.Memory < bulkload.MinMemory {
		return fmt.Errorf("%w: a memory budget of %d bytes, but the least is 1 MiB", ErrInvalid, m.Memory)
	}
	return ix.write(ctx, func() error {
		defer func() {
			if m.draft != nil {
				m.draft.Discard()
			}
		}()
		if err := ix.transact(ctx, func(tx *Tx) error { return m.merge(tx, points) }); err != nil {
			return err
		}
		if m.draft != nil {
			return ix.replace(ctx, m.draft)
		}
		return ix.commit(ctx, m.commit, ix.options.Memory)
	})
}

// A merger makes either a commit or the draft of a new file.
type merger struct {
	MergeOptions
	ix     *Index
	commit *commit
	draft  *storage.Draft
}

// heldShare is the part of the budget for each of the points that are read ahead, and
// the stored ones that they meet. The garbage collector may double them.
const heldShare = 8

func (m *merger) merge(tx *Tx, points iter.Seq2[Point, error]) error {
	next, stop := iter.Pull2(func(yield func(Point, error) bool) {
		_ = runWrite(func() error { // the stream has a stack of its own
			points(yield)
			return nil
		})
	})
	defer stop()
	ahead, all, err := m.readAhead(tx, next)
	if err != nil {
		return err
	}
	if all {
		if err := m.addAll(tx, ahead); err == nil {
			return m.finish(tx)
		} else if !errors.Is(err, errTooMany) {
			return err
		}
	}
	return m.rebuild(tx, bulkload.Base{Combine: m.Combine}, m.Describe, func(yield func(Point, error) bool) {
		for i, p := range ahead {
			if ahead[i] = (Point{}); !yield(p, nil) {
				return
			}
		}
		for {
			if p, err, ok := next(); !ok || !yield(p, err) {
				return
			}
		}
	})
}

// readAhead returns the first points, and whether they are all. Otherwise the last of
// them lasts only until the next is pulled.
func (m *merger) readAhead(tx *Tx, next func() (Point, error, bool)) (ahead []Point, all bool, err error) {
	for size := int64(0); ; {
		if len(ahead)%4096 == 0 && m.Progress != nil {
			m.Progress(Progress{Phase: Reading, Done: int64(len(ahead))})
		}
		p, err, ok := next()
		if err = cmp.Or(err, tx.ctx.Err()); err != nil || !ok {
			return ahead, true, err
		}
		checked := p
		if m.Combine != nil {
			checked.Payload = nil
		}
		if err := tx.check(&checked); err != nil {
			return nil, false, fmt.Errorf("record %d: %w", len(ahead), err)
		}
		if size += heapSize(len(p.Coords), len(p.Payload)); size > m.Memory/heldShare {
			return append(ahead, p), false, nil
		}
		ahead = append(ahead, p.Clone())
	}
}

// addAll adds the points to the transaction. If it fails with errTooMany, it has
// done nothing yet.
func (m *merger) addAll(tx *Tx, points []Point) error {
	if m.Combine == nil {
		tx.added.points = points
		return nil
	}
	ids := make([]uint64, len(points))
	for i, p := range points {
		ids[i] = p.ID
	}
	stored, err := m.findStored(tx, ids)
	if err != nil {
		return err
	}
	slices.SortStableFunc(points, func(p, q Point) int { return cmp.Compare(p.ID, q.ID) })
	for len(points) > 0 && err == nil {
		n := 1
		for n < len(points) && points[n].ID == points[0].ID {
			n++
		}
		err, points = m.combine(tx, stored, points[:n:n]), points[n:]
	}
	for _, at := range stored {
		tx.remove(at.leaf.ID, at.position)
	}
	return err
}

// findStored returns the stored points that have the ids, or errTooMany if they or
// their leaves are too many for a commit.
func (m *merger) findStored(tx *Tx, ids []uint64) ([]spot, error) {
	room := m.Memory / heldShare
	stored, err := tx.findAtMost(int(room/heapSize(0, 0)), ids)
	if err != nil {
		return nil, err
	}
	leaves := map[uint32]bool{}
	for _, at := range stored {
		leaves[at.leaf.ID] = true
	}
	if tx.costOfChanging(maps.Keys(leaves)) > m.Memory {
		return nil, errTooMany
	}
	for _, at := range stored {
		if room -= heapSize(tx.header().Dims, len(tx.payload(&at.leaf, at.position))); room < 0 {
			return nil, errTooMany
		}
	}
	return stored, tx.err
}

// combine adds what comes of the points of one id.
func (m *merger) combine(tx *Tx, stored []spot, added []Point) error {
	id := added[0].ID
	old := tx.copies(spotsOf(id, stored))
	if tx.err != nil {
		return tx.err
	}
	result, err := m.Combine(old, added)
	for i := 0; i < len(result) && err == nil; i++ {
		if result[i].ID != id {
			return fmt.Errorf("%w: the points with id %d were combined into one with id %d", ErrInvalid, id, result[i].ID)
		}
		err = tx.Insert(result[i])
	}
	return cmp.Or(err, tx.ctx.Err())
}

// finish ends a transaction that has all the points.
func (m *merger) finish(tx *Tx) (err error) {
	if m.Describe != nil {
		d, err := m.Describe()
		if err != nil {
			return err
		}
		if err := tx.Describe(d); err != nil {
			return err
		}
	}
	p := tx.end()
	if p.cost() > m.Memory && tx.err == nil {
		return m.rebuild(tx, bulkload.Base{Removed: tx.removed}, nil, Points(p.added))
	}
	m.commit, err = m.ix.plan(p)
	return err
}

func (m *merger) rebuild(tx *Tx, base bulkload.Base, later func() (Description, error), points iter.Seq2[Point, error]) (err error) {
	if m.draft, err = storage.Create(m.ix.location, true); err != nil {
		return err
	}
	if base.Snapshot = tx.before.snapshot; tx.before.tree.Points() > smallIndex {
		base.Order = tx.before.order
	}
	options := optionsLike(tx.header(), tx.before.order, later)
	options.Memory, options.Progress = max(m.Memory-2*m.Memory/heldShare, bulkload.MinMemory), m.Progress
	return bulkload.Rebuild(tx.ctx, m.draft, base, points, options)
}
