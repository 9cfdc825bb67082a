package rtree

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/hortree/hortree/storage"
)

// A Tx collects the changes of a transaction. Each of its methods sees the
// effect of those before. It is for one goroutine, until its function returns.
//
// After [ErrInvalid] or [ErrNotFound] nothing has changed, and the transaction
// may go on. After any other error it will not commit.
type Tx struct {
	ctx    context.Context
	before *contents
	reader storage.Reader
	leaves *directory
	err    error

	removed map[*entry][]int // the positions of the stored points that go, ascending
	// replaced has the ids that were Put. Their stored points count as gone, and
	// are all looked for at once, at the end.
	replaced  map[uint64]bool
	added     []Point          // Coords is nil in those deleted again
	addedByID map[uint64][]int // nil until it is needed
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

// Put adds a copy of p in place of every point that has p's id, if any has. That
// moves a point, or changes its payload.
//
// With [OpenOptions.IndexIDs] it costs about as much as Delete and Insert.
// Otherwise the commit reads every leaf, once for all the Puts of a transaction.
func (tx *Tx) Put(p Point) error {
	if err := tx.check(p); err != nil {
		return err
	}
	if tx.replaced == nil {
		tx.replaced = map[uint64]bool{}
	}
	tx.replaced[p.ID] = true
	tx.dropAdded(p.ID)
	return tx.Insert(p)
}

// Delete removes one point with p's id and coordinates, or fails with
// [ErrNotFound]. It reads only the leaf where that point belongs.
func (tx *Tx) Delete(p Point) error {
	p.Payload = nil
	if err := tx.check(p); err != nil {
		return err
	}
	at, coords := tx.leaves.place(p), make([]float64, len(p.Coords))
	// Leaves that start with p's place in the order may have more before them.
	for e := tx.leaves.locate(at); e != nil && !tx.replaced[p.ID]; e = e.previous {
		leaf, err := tx.read(&e.ref)
		if err != nil {
			return err
		}
		for i, id := range leaf.IDs {
			if id != p.ID {
				continue
			}
			if leaf.Coords(coords, i); slices.Equal(coords, p.Coords) && tx.remove(e, i) {
				return nil
			}
		}
		if tx.leaves.compare(e.first, at) != 0 {
			break
		}
	}
	for _, i := range tx.addedWith(p.ID) {
		if slices.Equal(tx.added[i].Coords, p.Coords) {
			tx.added[i].Coords = nil
			return nil
		}
	}
	return fmt.Errorf("%w: id %d at %v", ErrNotFound, p.ID, p.Coords)
}

// DeleteWindow removes the points in box, and returns how many there were.
func (tx *Tx) DeleteWindow(box Box) (deleted int64, err error) {
	if tx.err != nil {
		return 0, tx.err
	}
	if err := box.Validate(tx.before.snapshot.Header().Dims); err != nil {
		return 0, err
	}
	coords := make([]float64, len(box.Min))
	for ref := range tx.before.tree.LeavesMeeting(box) {
		leaf, err := tx.read(ref)
		if err != nil {
			return 0, err
		}
		for i, id := range leaf.IDs {
			if leaf.Coords(coords, i); box.Contains(coords) && !tx.replaced[id] && tx.remove(tx.leaves.byID[ref.ID], i) {
				deleted++
			}
		}
	}
	for i, p := range tx.added {
		if p.Coords != nil && box.Contains(p.Coords) {
			tx.added[i].Coords = nil
			deleted++
		}
	}
	return deleted, nil
}

// DeleteIDs removes every point that has one of the ids, and returns how many
// there were. With [OpenOptions.IndexIDs] it reads only the leaves of those
// points. Otherwise each call reads every leaf, so give it many ids at a time.
func (tx *Tx) DeleteIDs(ids ...uint64) (int64, error) {
	if tx.err != nil {
		return 0, tx.err
	}
	deleted := tx.removeIDs(slices.DeleteFunc(slices.Clone(ids), func(id uint64) bool { return tx.replaced[id] }))
	if tx.err != nil {
		return 0, tx.err
	}
	for i := 0; i < len(ids) && len(tx.added) > 0; i++ {
		deleted += tx.dropAdded(ids[i])
	}
	return deleted, nil
}

func (tx *Tx) check(p Point) error {
	if tx.err != nil {
		return tx.err
	}
	return p.Validate(tx.before.snapshot.Header().Dims)
}

// read returns a leaf as it was before the transaction. A failure is kept in tx.err.
func (tx *Tx) read(ref *storage.Ref) (leaf storage.Leaf, err error) {
	if tx.err = tx.ctx.Err(); tx.err == nil {
		leaf, tx.err = tx.reader.Leaf(ref)
	}
	return leaf, tx.err
}

// remove marks a stored point as gone, and reports whether it was still there.
func (tx *Tx) remove(e *entry, position int) bool {
	positions := tx.removed[e]
	i, gone := slices.BinarySearch(positions, position)
	if !gone {
		tx.removed[e] = slices.Insert(positions, i, position)
	}
	return !gone
}

// removeIDs removes the stored points that have the ids, and counts them. It may
// set tx.err.
func (tx *Tx) removeIDs(ids []uint64) (removed int64) {
	var found []spot
	found, tx.err = tx.before.findIDs(ids, tx.read)
	for _, at := range found {
		if tx.remove(tx.leaves.byID[at.leaf.ID], at.position) {
			removed++
		}
	}
	return removed
}

func (tx *Tx) removeReplaced() {
	if tx.err == nil {
		tx.removeIDs(slices.Collect(maps.Keys(tx.replaced)))
	}
}

// addedWith returns where in tx.added the points with the id are.
func (tx *Tx) addedWith(id uint64) []int {
	if tx.addedByID == nil {
		tx.addedByID = map[uint64][]int{}
		for i, p := range tx.added {
			tx.addedByID[p.ID] = append(tx.addedByID[p.ID], i)
		}
	}
	return tx.addedByID[id]
}

// dropAdded deletes the added points that have the id, and counts them.
func (tx *Tx) dropAdded(id uint64) (dropped int64) {
	for _, i := range tx.addedWith(id) {
		if tx.added[i].Coords != nil {
			tx.added[i].Coords = nil
			dropped++
		}
	}
	delete(tx.addedByID, id)
	return dropped
}
