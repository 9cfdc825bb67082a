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
// of each leaf that it changes, so batch changes where you can. Now and then a
// commit takes longer, as it also writes those leaves: see [OpenOptions.Memory].
//
// One write runs at a time, and the others wait. A write that is started from
// inside another fails with [ErrBusy] if it would have to wait. On Windows a commit
// that outgrows the room that was mapped for the file also waits for running
// queries, for up to two seconds, and then fails with ErrBusy.
func (ix *Index) Update(ctx context.Context, fn func(*Tx) error) error {
	return ix.write(ctx, func() error {
		c, err := ix.transact(ctx, fn)
		if c == nil {
			return err
		}
		commit := func(f *storage.File) error { return f.Log(c.change, ix.options.Memory) }
		if err := ix.apply(ctx, commit, c); err != nil {
			return err
		}
		ix.leaves = c.leaves
		return nil
	})
}

// transact runs fn, and returns the commit that it calls for, if any.
func (ix *Index) transact(ctx context.Context, fn func(*Tx) error) (_ *commit, err error) {
	v, err := ix.enter()
	if err != nil {
		return nil, err
	}
	defer v.leave()
	defer v.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if v.order == nil {
		return nil, fmt.Errorf("%s: %w: its leaves follow no curve until it is compacted", ix.path, ErrReadOnly)
	}
	if ix.leaves == nil {
		if ix.leaves, err = newDirectory(&v.contents); err != nil {
			return nil, err
		}
	}
	tx := &Tx{ctx: ctx, before: &v.contents, reader: v.snapshot.Reader(), leaves: ix.leaves, removed: map[*entry][]int{}}
	defer func() { *tx = Tx{err: ErrClosed} }()
	if err := fn(tx); err != nil {
		return nil, err
	}
	if tx.removeReplaced(); tx.err != nil || len(tx.removed)+len(tx.added) == 0 {
		return nil, tx.err
	}
	ix.leaves = nil // planning alters it, so only a commit that succeeds hands it back
	return plan(tx)
}
