package rtree

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hortree/hortree/storage"
)

// A tally counts points by where they lie on the curve: before the frame, in it
// or after it. No leaf is cut to hold points of two sides, since one outlier would
// stretch its box over the whole index.
type tally [3]int

func (t *tally) add(other tally) {
	for side := range t {
		t[side] += other[side]
	}
}

// tallyIndex returns where a tally counts the points of a side.
func (p *planner) tallyIndex(side int) int {
	if p.points <= int64(p.leafSize) { // they may as well share one leaf
		return 1
	}
	return 1 + side
}

func (p *planner) sideOf(point *Point) int { return p.tallyIndex(p.leaves.side(point)) }

// changed returns the leaves that have lost or gained points.
func (p *planner) changed() []uint32 {
	changed := slices.AppendSeq(slices.Collect(maps.Keys(p.tx.removed)), maps.Keys(p.joining))
	slices.Sort(changed)
	return slices.Compact(changed)
}

// rebalance writes those leaves.
func (p *planner) rebalance() error {
	var edits []storage.Edit
	for _, id := range p.changed() {
		if p.tx.removed[id] == nil && p.joining[id] == nil { // it is written already
			continue
		}
		run, points := p.runAround(id)
		if err := cmp.Or(p.tx.err, p.tx.ctx.Err()); err != nil {
			return err
		}
		edits = edits[:0]
		for _, id := range run {
			edits = append(edits, storage.Edit{Leaf: id, Removed: p.tx.removed[id], Added: p.joining[id]})
			delete(p.tx.removed, id)
			delete(p.joining, id)
		}
		if err := p.splice(run, edits, points); err != nil {
			return err
		}
	}
	return nil
}

// runAround returns the leaves to cut afresh with leaf id, and the points that they
// will have. One that overflows shares with a neighbour, so that two full leaves
// become three; one that is under half full takes in neighbours until it is not.
func (p *planner) runAround(id uint32) (run []uint32, points tally) {
	run, points = []uint32{id}, p.count(id)
	for side := 0; side < len(points); side++ {
		n := points[side]
		if wants := 0 < n && 2*n < p.leafSize || len(run) == 1 && p.leafSize < n && n < 2*p.leafSize; !wants {
			continue
		}
		left, right := p.leaves.boxes.Previous(run[0]), p.leaves.boxes.Next(run[len(run)-1])
		switch neighbour, more := p.emptier(side, left, right); neighbour {
		case storage.NoLeaf:
			continue
		case left:
			run = slices.Insert(run, 0, left)
			points.add(more)
		default:
			run = append(run, right)
			points.add(more)
		}
		side = -1 // look at every side again
	}
	return run, points
}

// emptier returns the neighbour with the fewest points on the given side, and its
// points. It passes over NoLeaf and those that have only points of other sides.
func (p *planner) emptier(side int, neighbours ...uint32) (best uint32, points tally) {
	best = storage.NoLeaf
	for _, id := range neighbours {
		if id == storage.NoLeaf {
			continue
		}
		if t := p.count(id); (t[side] > 0 || t == tally{}) && (best == storage.NoLeaf || t[side] < points[side]) {
			best, points = id, t
		}
	}
	return best, points
}

// count returns the points that a leaf has after the transaction. It may set
// p.tx.err.
func (p *planner) count(id uint32) (t tally) {
	for _, a := range p.joining[id] {
		t[p.sideOf(a.Point)]++
	}
	d, removed := p.leaves, p.tx.removed[id]
	ref, next := d.boxes.Ref(id), d.boxes.Next(id)
	if side := p.tallyIndex(d.start(p.change, id).side()); next != storage.NoLeaf && side == p.tallyIndex(d.start(p.change, next).side()) {
		t[side] += int(ref.Count) - len(removed)
		return t
	}
	leaf, err := p.change.Leaf(&ref) // the last that starts on its side
	p.tx.err = cmp.Or(p.tx.err, err)
	point := Point{Coords: make([]float64, p.change.Header().Dims)}
	for i := range leaf.IDs {
		if _, gone := slices.BinarySearch(removed, i); !gone {
			leaf.Coords(point.Coords, i)
			t[p.sideOf(&point)]++
		}
	}
	return t
}

// splice replaces the consecutive leaves old, which have the given points after
// the edits. It divides those of each side evenly among the fewest leaves.
func (p *planner) splice(old []uint32, edits []storage.Edit, points tally) error {
	s := storage.Splice{Previous: storage.NoLeaf, Edits: edits}
	if len(old) > 0 {
		s.Previous = p.leaves.boxes.Previous(old[0])
	}
	for _, n := range points {
		for leaves := (n + p.leafSize - 1) / p.leafSize; leaves > 0; leaves-- {
			s.Parts = append(s.Parts, storage.Part{Leaf: p.leaves.idFor(old, len(s.Parts)), Count: n / leaves})
			n -= n / leaves
		}
	}
	summaries, err := p.change.Splice(&s, p.moved)
	if err == nil {
		p.leaves.replace(old, summaries)
	}
	return err
}
