package rtree

import (
	"context"
	"fmt"
	"runtime/debug"

	"github.com/hortree/hortree/storage"
)

// Update runs fn as a transaction. If fn returns nil, its changes are committed
// atomically and are on disk when Update returns. If it returns an error or
// panics, or ctx ends before the commit, nothing changes. Queries, also those
// made inside fn, see none of the changes until they see all.
//
// A transaction is held in memory. Its commit costs one sync, and a copy in memory
// of each leaf that it changes, so batch changes where you can, and give
// [Index.Merge] the batches that are too large for that. Now and then a
// commit takes longer, as it also writes those leaves: see [OpenOptions.Memory].
//
// One write runs at a time, and the others wait. A write that is started from
// inside another fails with [ErrBusy] if it would have to wait. On Windows a commit
// that outgrows the room that was mapped for the file also waits for running
// queries, for up to two seconds, and then fails with ErrBusy.
func (ix *Index) Update(ctx context.Context, fn func(*Tx) error) error {
	return ix.write(ctx, func() error {
		var c *commit
		err := ix.transact(ctx, func(tx *Tx) (err error) {
			if err = fn(tx); err == nil {
				c, err = ix.plan(tx.end())
			}
			return err
		})
		if err != nil {
			return err
		}
		return ix.commit(ctx, c, ix.options.Memory)
	})
}

// transact runs fn with a new transaction. The caller has the turn.
func (ix *Index) transact(ctx context.Context, fn func(*Tx) error) (err error) {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	defer v.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if v.order == nil {
		return fmt.Errorf("%s: %w: its leaves follow no curve until it is compacted", ix.path, ErrReadOnly)
	}
	if ix.leaves == nil {
		ix.leaves = newDirectory(&v.contents)
	}
	tx := &Tx{
		ctx: ctx, before: v.contents, indexed: v.ids != nil, change: v.snapshot.Change(), leaves: ix.leaves, reader: v.snapshot.Reader(),
		removed: map[uint32][]int{}, cleared: map[uint64]bool{}, resume: map[string]uint32{},
	}
	defer func() { *tx = Tx{err: ErrClosed} }()
	return fn(tx)
}

// plan returns the commit that a transaction calls for, if any.
func (ix *Index) plan(p *planner) (*commit, error) {
	if p.tx.err != nil || !p.changes {
		return nil, p.tx.err
	}
	ix.leaves = nil // planning alters it, so only a commit that succeeds hands it back
	return p.plan()
}

// commit makes c, which may be nil. It is a checkpoint if the changed leaves would
// take more than so much memory. The caller has the turn, and no visit under way.
func (ix *Index) commit(ctx context.Context, c *commit, memory int64) error {
	if c == nil {
		return nil
	}
	if err := ix.apply(ctx, func(f *storage.File) error { return f.Log(c.change, memory) }, c); err != nil {
		return err
	}
	ix.leaves = c.leaves
	return nil
}
