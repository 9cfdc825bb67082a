package rtree

import (
	"cmp"
	"math"
	"slices"
)

// scansPerMap is about how many times all leaves can be searched for an id in the time
// that it takes to map the ids.
const scansPerMap = 40

// findIDs returns the stored points that have the ids and are still there, as
// [Tx.findAtMost] orders them. It may set tx.err.
func (tx *Tx) findIDs(ids []uint64) []spot {
	if tx.usable() != nil {
		return nil
	}
	if ids = slices.DeleteFunc(slices.Clone(ids), tx.isCleared); len(ids) > 0 && tx.before.ids == nil {
		if tx.scans++; tx.scans > scansPerMap {
			tx.before.ids, tx.err = tx.before.mapIDs()
		}
	}
	found, err := tx.findAtMost(math.MaxInt, ids)
	tx.err = cmp.Or(tx.err, err)
	return slices.DeleteFunc(found, func(at spot) bool { return tx.isRemoved(at.leaf.ID, at.position) })
}

// get returns copies of the points that have the id: those among stored, which is
// what findIDs gave, and then the added ones. It may set tx.err.
func (tx *Tx) get(id uint64, stored []spot) []Point {
	points := tx.copies(spotsOf(id, stored))
	for _, at := range tx.added.withID(id) {
		points = append(points, tx.added.points[at].Clone())
	}
	return points
}

// copies returns copies of stored points. It may set tx.err.
func (tx *Tx) copies(stored []spot) (points []Point) {
	for _, at := range stored {
		leaf, err := tx.read(&at.leaf)
		if err != nil {
			return nil
		}
		p := Point{ID: at.id, Coords: make([]float64, tx.header().Dims), Payload: slices.Clone(tx.payload(&at.leaf, at.position))}
		leaf.Coords(p.Coords, at.position)
		points = append(points, p)
	}
	return points
}

// spotsOf returns those of the sorted spots that have the id.
func spotsOf(id uint64, spots []spot) []spot {
	start, _ := slices.BinarySearchFunc(spots, id, func(s spot, id uint64) int { return cmp.Compare(s.id, id) })
	end := start
	for end < len(spots) && spots[end].id == id {
		end++
	}
	return spots[start:end]
}

// removeAll removes what findIDs gave.
func (tx *Tx) removeAll(found []spot) {
	for _, at := range found {
		tx.remove(at.leaf.ID, at.position)
		tx.cleared[at.id] = false
	}
}

// removeReplaced removes the stored points of the ids that were Put.
func (tx *Tx) removeReplaced() {
	var ids []uint64
	for id, pending := range tx.cleared {
		if pending {
			ids = append(ids, id)
		}
	}
	found, err := tx.findAtMost(math.MaxInt, ids)
	tx.err = cmp.Or(tx.err, err)
	for _, at := range found {
		tx.remove(at.leaf.ID, at.position)
	}
}
