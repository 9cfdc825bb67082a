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

// sideOf returns the index in a tally for a point.
func (p *planner) sideOf(point *Point) int {
	if p.points <= int64(p.leafSize) { // they may as well share one leaf
		return 1
	}
	return 1 + p.leaves.order.Side(point.Coords)
}

// rebalance writes the leaves that have lost or gained points.
func (p *planner) rebalance() error {
	changed := slices.AppendSeq(slices.Collect(maps.Keys(p.tx.removed)), maps.Keys(p.joining))
	slices.SortFunc(changed, func(a, b *entry) int { return cmp.Compare(a.id(), b.id()) })
	var edits []storage.Edit
	for _, e := range changed {
		if p.tx.removed[e] == nil && p.joining[e] == nil { // it is written already
			continue
		}
		run, points := p.runAround(e)
		if err := cmp.Or(p.tx.err, p.tx.ctx.Err()); err != nil {
			return err
		}
		edits = edits[:0]
		for _, e := range run {
			edits = append(edits, storage.Edit{Leaf: e.id(), Removed: p.tx.removed[e], Added: p.joining[e]})
			delete(p.tx.removed, e)
			delete(p.joining, e)
		}
		if err := p.splice(run, edits, points); err != nil {
			return err
		}
	}
	return nil
}

// runAround returns the leaves to cut afresh with e, and the points that they
// will have. One that overflows shares with a neighbour, so that two full leaves
// become three; one that is under half full takes in neighbours until it is not.
func (p *planner) runAround(e *entry) (run []*entry, points tally) {
	run, points = []*entry{e}, p.count(e)
	for side := 0; side < len(points); side++ {
		n := points[side]
		if wants := 0 < n && 2*n < p.leafSize || len(run) == 1 && p.leafSize < n && n < 2*p.leafSize; !wants {
			continue
		}
		left, right := run[0].previous, run[len(run)-1].next
		switch neighbour, more := p.emptier(side, left, right); neighbour {
		case nil:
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
// points. It passes over nil and those that have only points of other sides.
func (p *planner) emptier(side int, neighbours ...*entry) (best *entry, points tally) {
	for _, e := range neighbours {
		if e == nil {
			continue
		}
		if t := p.count(e); (t[side] > 0 || t == tally{}) && (best == nil || t[side] < points[side]) {
			best, points = e, t
		}
	}
	return best, points
}

// count returns the points that a leaf has after the transaction. It may set
// p.tx.err.
func (p *planner) count(e *entry) (t tally) {
	for _, a := range p.joining[e] {
		t[p.sideOf(a.Point)]++
	}
	removed := p.tx.removed[e]
	if side := p.sideOf(e.first.point); e.next != nil && side == p.sideOf(e.next.first.point) {
		t[side] += int(e.ref.Count) - len(removed)
		return t
	}
	var rows storage.Rows // of the last leaf that starts on its side
	p.tx.err = cmp.Or(p.tx.err, p.change.Read(&rows, &e.ref))
	for i := range rows.Points {
		if _, gone := slices.BinarySearch(removed, i); !gone {
			t[p.sideOf(&rows.Points[i])]++
		}
	}
	return t
}

// splice replaces the consecutive leaves old, which have the given points after
// the edits. It divides those of each side evenly among the fewest leaves.
func (p *planner) splice(old []*entry, edits []storage.Edit, points tally) error {
	s := storage.Splice{Previous: storage.NoLeaf, Edits: edits}
	if len(old) > 0 {
		s.Previous = old[0].previous.id()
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
