package rtree

import (
	"bytes"
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// Delete removes one point with p's id and coordinates, or fails with
// [ErrNotFound]. It reads only the leaf where that point belongs.
func (tx *Tx) Delete(p Point) error { return tx.deleteOne(p, nil) }

// DeleteExact is like Delete, but the point must have p's payload too.
func (tx *Tx) DeleteExact(p Point) error {
	return tx.deleteOne(p, func(payload []byte) bool { return bytes.Equal(payload, p.Payload) })
}

// deleteOne takes nil if any payload is wanted.
func (tx *Tx) deleteOne(p Point, wanted func(payload []byte) bool) error {
	p.Payload = nil
	if err := tx.check(&p); err != nil {
		return err
	}
	if !tx.isCleared(p.ID) && tx.removeOne(&p, wanted) || tx.err != nil || tx.added.deleteOne(&p, wanted) {
		return tx.err
	}
	return fmt.Errorf("%w: id %d at %v", ErrNotFound, p.ID, p.Coords)
}

// removeOne is deleteOne for the stored points. It may set tx.err.
func (tx *Tx) removeOne(p *Point, wanted func(payload []byte) bool) bool {
	d, at := tx.leaves, tx.leaves.keyed(p)
	id := d.locate(tx.change, at)
	if id == storage.NoLeaf || d.compareStart(tx.change, id, at) != 0 {
		removed, _ := tx.removeFrom(id, p, wanted)
		return removed
	}
	// Leaves that start with p's position in the order may have more before them.
	twins, spent := fmt.Sprint(p.ID, p.Coords), true
	if resume, ok := tx.resume[twins]; ok {
		id = resume
	}
	for ; ; id = d.boxes.Previous(id) {
		if spent {
			tx.resume[twins] = id
		}
		removed, others := tx.removeFrom(id, p, wanted)
		if removed || id == storage.NoLeaf || tx.err != nil || d.compareStart(tx.change, id, at) != 0 {
			return removed
		}
		spent = spent && !others
	}
}

// removeFrom is removeOne for one leaf, which may be NoLeaf. It also reports whether
// it passed over a point because of its payload.
func (tx *Tx) removeFrom(id uint32, p *Point, wanted func(payload []byte) bool) (removed, others bool) {
	if id == storage.NoLeaf {
		return false, false
	}
	var buffer [MaxDims]float64
	ref, coords := tx.leaves.boxes.Ref(id), buffer[:len(p.Coords)]
	leaf, _ := tx.read(&ref) // after an error it is empty
	for i, stored := range leaf.IDs {
		if stored != p.ID || tx.isRemoved(id, i) {
			continue
		}
		if leaf.Coords(coords, i); !slices.Equal(coords, p.Coords) {
			continue
		}
		if wanted == nil || wanted(tx.payload(&ref, i)) {
			tx.remove(id, i)
			return true, others
		}
		others = true
	}
	return false, others
}

// DeleteWindow removes the points in box, or the boxes that meet it, and returns how
// many there were. Whether a shape meets a window is not known here, so on an index of
// shapes it fails with [ErrInvalid] unless box is [Everywhere].
func (tx *Tx) DeleteWindow(box Box) (deleted int64, err error) {
	if err := tx.usable(); err != nil {
		return 0, err
	}
	if tx.header().Holds == HoldsShapes {
		if all := Everywhere(len(box.Min)); !slices.Equal(box.Min, all.Min) || !slices.Equal(box.Max, all.Max) {
			return 0, fmt.Errorf("%w: a window would delete shapes by their boxes; find them with a query, or use DeleteFunc", ErrInvalid)
		}
	}
	return tx.DeleteFunc(box, nil)
}

// DeleteFunc offers pick each point in box, or each box or shape whose box meets it.
// It removes those for which pick is true, and returns how many there were. pick gets
// the payload too. It must not use tx, nor keep or change the point's slices. A nil
// pick takes all.
func (tx *Tx) DeleteFunc(box Box, pick func(Point) bool) (deleted int64, err error) {
	if err := tx.usable(); err != nil {
		return 0, err
	}
	if err := box.Validate(tx.header().Axes()); err != nil {
		return 0, err
	}
	p := Point{Coords: make([]float64, tx.header().Dims)}
	err = tx.searcher.Leaves(tx.before.tree, box, nil, func(_ *query.Columns, ref *storage.Ref, mask []uint64) bool {
		leaf, err := tx.read(ref)
		for word := 0; word < len(mask) && err == nil; word++ {
			for left := mask[word]; left != 0; left &= left - 1 {
				i := 64*word + bits.TrailingZeros64(left)
				if tx.isCleared(leaf.IDs[i]) || tx.isRemoved(ref.ID, i) {
					continue
				}
				if pick != nil {
					leaf.Coords(p.Coords, i)
					if p.ID, p.Payload = leaf.IDs[i], tx.payload(ref, i); tx.err != nil || !pick(p) {
						continue
					}
				}
				tx.remove(ref.ID, i)
				deleted++
			}
		}
		return tx.err == nil
	})
	if tx.err = cmp.Or(tx.err, err); tx.err != nil {
		return 0, tx.err
	}
	tx.added.meeting(box, tx.leaves.ordering, func(at int) {
		if pick == nil || pick(tx.added.points[at]) {
			tx.added.delete(at)
			deleted++
		}
	})
	return deleted, nil
}

// DeleteIDs removes every point that has one of the ids, and returns how many there
// were. Without [OpenOptions.IndexIDs], give it many ids at a time.
func (tx *Tx) DeleteIDs(ids ...uint64) (int64, error) {
	found := tx.findIDs(ids)
	if tx.err != nil {
		return 0, tx.err
	}
	tx.removeAll(found)
	deleted := int64(len(found))
	for _, id := range ids {
		deleted += tx.added.deleteID(id)
	}
	return deleted, nil
}
