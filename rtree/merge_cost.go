package rtree

import (
	"cmp"
	"iter"
	"slices"
)

// These say about how many times its size something takes on the heap when a commit is
// a checkpoint. A leaf that changes is often cut afresh with a neighbour, bbolt copies the
// results and their own neighbours once more, and the garbage collector needs room too.
const (
	perChanged  = 10 // a leaf, among others that stay
	perWritten  = 4  // an added point, or a leaf when all change
	perRefitted = 12 // a stored point, when the curve is fitted again
)

// heapSize returns about how much memory a point takes in a transaction.
func heapSize(coords, payload int) int64 { return int64(128 + 8*coords + payload) }

// cost returns about how much memory the commit would take. It may set p.tx.err.
func (p *planner) cost() (cost int64) {
	for _, point := range p.added {
		cost += perWritten * heapSize(len(point.Coords), len(point.Payload))
	}
	if p.needsRefit() {
		return cost + perRefitted*p.tx.storedBytes()
	}
	p.tx.err = cmp.Or(p.tx.err, p.distribute())
	return cost + p.tx.costOfChanging(slices.Values(p.changed()))
}

// costOfChanging returns about how much memory it takes to commit changes to the leaves.
func (tx *Tx) costOfChanging(leaves iter.Seq[uint32]) int64 {
	var size int64
	for id := range leaves {
		ref := tx.leaves.boxes.Ref(id)
		sketch, payloads := tx.before.snapshot.Sizes(&ref)
		size += int64(ref.Count)*tx.pointBytes() + int64(sketch+payloads)
	}
	return min(perChanged*size, perWritten*tx.storedBytes())
}

func (tx *Tx) pointBytes() int64 { return int64(8 * (tx.header().Dims + 1)) }

func (tx *Tx) storedBytes() int64 {
	_, sketches, payloads := tx.before.tree.Sizes()
	return tx.before.tree.Points()*tx.pointBytes() + sketches + payloads
}
