package rtree

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/storage"
)

// Update runs fn as a transaction. If fn returns nil, its changes are committed
// atomically and are on disk when Update returns. If it returns an error or
// panics, or ctx ends before the commit, nothing changes. Queries, also those
// made inside fn, see none of the changes until they see all.
//
// A transaction is held in memory. Its commit costs in proportion to the leaves
// it changes, plus two syncs, so batch changes where you can.
//
// Writes take turns. One that is started from inside another, and would have to
// wait, fails with [ErrBusy]. On Windows a commit that grows the file also waits
// for running queries, for up to two seconds, and then fails with ErrBusy.
func (ix *Index) Update(ctx context.Context, fn func(*Tx) error) error {
	return ix.write(ctx, func() error {
		c, err := ix.transact(ctx, fn)
		if c == nil {
			return err
		}
		commit := func(f *storage.File) error { return f.Commit(c.change) }
		if err := ix.apply(ctx, commit, c.tree); err != nil {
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
		if ix.leaves, err = newDirectory(v.version); err != nil {
			return nil, err
		}
	}
	tx := &Tx{ctx: ctx, visit: v, change: v.snapshot.Change(), leaves: ix.leaves, edited: map[*entry][]Point{}}
	defer func() { *tx = Tx{err: ErrClosed} }()
	if err := fn(tx); err != nil {
		return nil, err
	}
	if tx.err != nil || len(tx.edited)+len(tx.added) == 0 {
		return nil, tx.err
	}
	if err := tx.dropReplaced(); err != nil {
		return nil, err
	}
	ix.leaves = nil // planning alters it, so only a commit that succeeds hands it back
	return plan(tx)
}

// A Tx collects the changes of a transaction. Each of its methods sees the
// effect of those before. It is for one goroutine, until its function returns.
//
// After [ErrInvalid] or [ErrNotFound] nothing has changed, and the transaction
// may go on. After any other error it will not commit.
type Tx struct {
	ctx    context.Context
	visit  *visit
	change *storage.Change
	leaves *directory
	err    error

	edited    map[*entry][]Point // what remains of the leaves that have lost points
	added     []Point            // Coords is nil in those deleted again
	addedByID map[uint64][]int   // nil until Delete needs it
	replaced  map[uint64]bool    // the ids whose stored points Put has yet to remove
}

// Put adds a copy of p in place of every point that has p's id, if any does.
func (tx *Tx) Put(p Point) error {
	if err := tx.check(p); err != nil {
		return err
	}
	for _, i := range tx.addedWith(p.ID) {
		tx.added[i].Coords = nil
	}
	delete(tx.addedByID, p.ID)
	if tx.replaced == nil {
		tx.replaced = map[uint64]bool{}
	}
	tx.replaced[p.ID] = true
	return tx.Insert(p)
}

func (tx *Tx) dropReplaced() error {
	replaced, added := tx.replaced, tx.added
	if replaced == nil {
		return nil
	}
	tx.replaced, tx.added = nil, nil
	_, err := tx.deleteAll(everywhere(tx.visit.snapshot.Header().Dims), func(p Point) bool { return replaced[p.ID] })
	tx.added = added
	return err
}

func (tx *Tx) addedWith(id uint64) []int {
	if tx.addedByID == nil {
		tx.addedByID = map[uint64][]int{}
		for i, q := range tx.added {
			tx.addedByID[q.ID] = append(tx.addedByID[q.ID], i)
		}
	}
	return tx.addedByID[id]
}

// Insert adds a copy of p, even if an equal point is there already.
func (tx *Tx) Insert(p Point) error {
	if err := tx.check(p); err != nil {
		return err
	}
	if tx.addedByID != nil {
		tx.addedByID[p.ID] = append(tx.addedByID[p.ID], len(tx.added))
	}
	if len(tx.added) == cap(tx.added) { // doubling copies far less than append would
		tx.added = slices.Grow(tx.added, len(tx.added))
	}
	tx.added = append(tx.added, p.Clone())
	return nil
}

func (tx *Tx) check(p Point) error {
	if tx.err != nil {
		return tx.err
	}
	return p.Validate(tx.visit.snapshot.Header().Dims)
}

// Delete removes one point with p's id and coordinates, or fails with
// [ErrNotFound]. It reads only the leaf where that point belongs.
func (tx *Tx) Delete(p Point) error {
	p.Payload = nil
	if err := tx.check(p); err != nil {
		return err
	}
	same := func(q Point) bool { return q.ID == p.ID && slices.Equal(q.Coords, p.Coords) }
	at := tx.leaves.place(p)
	// Leaves that start with p's place in the order may have more before them.
	for e := tx.leaves.locate(at); e != nil && !tx.replaced[p.ID]; e = e.previous {
		points, err := tx.points(e)
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(points, same); i >= 0 {
			tx.edited[e] = slices.Delete(points, i, i+1)
			return nil
		}
		if tx.leaves.compare(e.first, at) != 0 {
			break
		}
	}
	for _, i := range tx.addedWith(p.ID) {
		if same(tx.added[i]) {
			tx.added[i].Coords = nil
			return nil
		}
	}
	return fmt.Errorf("%w: id %d at %v", ErrNotFound, p.ID, p.Coords)
}

// DeleteWindow removes the points in box, and returns how many there were.
func (tx *Tx) DeleteWindow(box Box) (int64, error) {
	if tx.err != nil {
		return 0, tx.err
	}
	if err := box.Validate(tx.visit.snapshot.Header().Dims); err != nil {
		return 0, err
	}
	return tx.deleteAll(box, func(p Point) bool { return box.Contains(p.Coords) })
}

// DeleteIDs removes every point that has one of the ids, and returns how many
// there were. Ids are not indexed, so each call reads every leaf.
func (tx *Tx) DeleteIDs(ids ...uint64) (int64, error) {
	if tx.err != nil || len(ids) == 0 {
		return 0, tx.err
	}
	doomed := make(map[uint64]bool, len(ids))
	for _, id := range ids {
		doomed[id] = true
	}
	return tx.deleteAll(everywhere(tx.visit.snapshot.Header().Dims), func(p Point) bool { return doomed[p.ID] })
}

// deleteAll removes the points that match, all of which are in box.
func (tx *Tx) deleteAll(box Box, match func(Point) bool) (deleted int64, err error) {
	if err := tx.dropReplaced(); err != nil {
		return 0, err
	}
	var unvisited *entry // the leaf being read, until it has been dealt with
	options := QueryOptions{OnRead: func(id int) { unvisited, tx.err = tx.leaves.byID[id], cmp.Or(tx.err, tx.ctx.Err()) }}
	err = tx.visit.Window(tx.visit.tree, box, &options, func(p Point, _ error) bool {
		if tx.err != nil || unvisited == nil || !match(p) {
			return tx.err == nil
		}
		points, err := tx.points(unvisited)
		if err != nil {
			return false
		}
		rest := slices.Clone(slices.DeleteFunc(points, match)) // so that the memory of the others is freed
		if deleted += int64(len(points) - len(rest)); len(rest) == 0 {
			rest = nil
		}
		tx.edited[unvisited], unvisited = rest, nil
		return true
	})
	if tx.err = cmp.Or(tx.err, err); tx.err != nil {
		return 0, tx.err
	}
	for i, p := range tx.added {
		if p.Coords != nil && match(p) {
			tx.added[i].Coords = nil
			deleted++
		}
	}
	return deleted, nil
}

// points returns a leaf's points as the transaction has left them.
func (tx *Tx) points(e *entry) ([]Point, error) {
	if points, ok := tx.edited[e]; ok {
		return points, nil
	}
	var rows storage.Rows
	err := tx.read(&rows, e)
	return rows.Points, err
}

// read appends the points of a leaf that is not edited to rows.
func (tx *Tx) read(rows *storage.Rows, e *entry) error {
	if tx.err = tx.ctx.Err(); tx.err == nil {
		tx.err = tx.change.Read(rows, &e.ref)
	}
	return tx.err
}
