package rtree

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A Tx collects the changes of a transaction. Each of its methods sees the
// effect of those before. It is for one goroutine, until its function returns.
//
// After [ErrInvalid] or [ErrNotFound] nothing has changed, and the transaction
// may go on. After any other error it will not commit.
//
// Some methods look for points by id. With [OpenOptions.IndexIDs] they read only the
// leaves of those points. Otherwise each call reads every leaf, until the calls have
// cost as much as that option would; the transaction then makes such a table for itself.
type Tx struct {
	ctx      context.Context
	before   contents
	indexed  bool            // whether the index maps its ids, and not only this transaction
	change   *storage.Change // which has no edits yet
	leaves   *directory
	reader   storage.Reader
	searcher query.Searcher // for boxes
	finder   query.Searcher // for ids
	err      error

	added   additions
	removed map[uint32][]int // by leaf, the positions of the stored points that go, ascending
	// cleared has ids whose stored points all count as gone. Those that were Put are
	// true, since their points are all looked for at once, at the end.
	cleared   map[uint64]bool
	described bool

	scans  int               // how often every leaf has been read for ids
	resume map[string]uint32 // for twins in many leaves, the last leaf that may still have one
}

// Insert adds a copy of p, even if an equal point is there already.
func (tx *Tx) Insert(p Point) error {
	if err := tx.check(&p); err != nil {
		return err
	}
	tx.added.add(p.Clone())
	return nil
}

// Put adds a copy of p in place of every point that has p's id, if any has. That
// moves a point, or changes its payload.
//
// With [OpenOptions.IndexIDs] it costs about as much as Delete and Insert.
// Otherwise the commit reads every leaf, once for all the Puts of a transaction.
func (tx *Tx) Put(p Point) error {
	if err := tx.check(&p); err != nil {
		return err
	}
	if !tx.isCleared(p.ID) {
		tx.cleared[p.ID] = true
	}
	tx.added.deleteID(p.ID)
	tx.added.add(p.Clone())
	return nil
}

// Move gives every point that has the id these coordinates, and keeps its payload.
// It fails with [ErrNotFound] if there is none. A shape cannot be moved, since its
// geometry would not follow: use Put.
func (tx *Tx) Move(id uint64, coords []float64) error {
	if err := tx.check(&Point{ID: id, Coords: coords}); err != nil {
		return err
	}
	if tx.header().Holds == HoldsShapes {
		return fmt.Errorf("%w: shape %d cannot be moved without its geometry", ErrInvalid, id)
	}
	stored := tx.findIDs([]uint64{id})
	points := tx.get(id, stored)
	switch {
	case tx.err != nil:
		return tx.err
	case len(points) == 0:
		return fmt.Errorf("%w: id %d", ErrNotFound, id)
	}
	tx.removeAll(stored)
	tx.added.deleteID(id)
	for _, p := range points {
		copy(p.Coords, coords)
		tx.added.add(p)
	}
	return nil
}

// Get returns copies of the points that have the ids, with their payloads, as the
// transaction has left them. They are in the order of the ids.
func (tx *Tx) Get(ids ...uint64) (points []Point, err error) {
	stored := tx.findIDs(ids)
	for i := 0; i < len(ids) && tx.err == nil; i++ {
		points = append(points, tx.get(ids[i], stored)...)
	}
	if tx.err != nil {
		return nil, tx.err
	}
	return points, nil
}

// Describe replaces the index's metadata. If that changes it, the commit is a
// checkpoint: see [OpenOptions.Memory].
func (tx *Tx) Describe(d Description) error {
	if err := tx.usable(); err != nil {
		return err
	}
	h := *tx.header()
	if bytes.Equal(h.Metadata, d.Metadata) && h.MetadataRequired == d.Required {
		return nil
	}
	h.Metadata, h.MetadataRequired = slices.Clone(d.Metadata), d.Required
	if err := h.Validate(); err != nil {
		return err
	}
	*tx.header(), tx.described = h, true
	return nil
}

func (tx *Tx) header() *storage.Header { return tx.change.Header() }

func (tx *Tx) check(p *Point) error {
	if err := tx.usable(); err != nil {
		return err
	}
	return tx.header().ValidateRecord(p)
}

func (tx *Tx) usable() error {
	if tx.err == nil && tx.change == nil { // it did not come from Update
		tx.err = ErrClosed
	}
	return tx.err
}

// read returns a leaf as it was before the transaction. A failure is kept in tx.err.
func (tx *Tx) read(ref *storage.Ref) (leaf storage.Leaf, err error) {
	if tx.err == nil {
		tx.err = tx.ctx.Err()
	}
	if tx.err == nil {
		leaf, tx.err = tx.reader.Leaf(ref)
	}
	return leaf, tx.err
}

// payload returns a view of a stored payload. A failure is kept in tx.err.
func (tx *Tx) payload(ref *storage.Ref, position int) (payload []byte) {
	if tx.err == nil {
		payload, tx.err = tx.reader.Payload(ref, position)
	}
	if len(payload) == 0 {
		return nil
	}
	return slices.Clip(payload)
}

func (tx *Tx) isCleared(id uint64) bool {
	_, cleared := tx.cleared[id]
	return cleared
}

func (tx *Tx) isRemoved(leaf uint32, position int) bool {
	_, removed := slices.BinarySearch(tx.removed[leaf], position)
	return removed
}

// remove marks a stored point as gone, unless it is already.
func (tx *Tx) remove(leaf uint32, position int) {
	positions := tx.removed[leaf]
	if i, gone := slices.BinarySearch(positions, position); !gone {
		tx.removed[leaf] = slices.Insert(positions, i, position)
	}
}
