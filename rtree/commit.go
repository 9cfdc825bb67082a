package rtree

import (
	"cmp"
	"maps"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A commit is a transaction turned into edits of leaves, as in Kamel and
// Faloutsos's Hilbert R-tree: points join the leaf where the curve puts them,
// and a leaf that is too full or too thin is cut afresh with its neighbour.
type commit struct {
	change *storage.Change
	leaves *directory
}

func (c *commit) tree(snapshot *storage.Snapshot) (*query.Tree, error) {
	return c.leaves.boxes.Tree(snapshot), nil
}

// A planner makes a commit. It holds the points of only a few leaves at a time.
type planner struct {
	commit
	tx       *Tx
	leafSize int
	joining  map[*entry][]place // the added points, by the leaf where they belong
	rows     storage.Rows
}

// smallIndex is the size up to which an index is laid out afresh each time it
// doubles. A curve fitted to its first few points would suit it badly for good.
const smallIndex = 1 << 16

func plan(tx *Tx) (*commit, error) {
	p := &planner{commit: commit{change: tx.change, leaves: tx.leaves}, tx: tx, joining: map[*entry][]place{}}
	h := p.change.Header()
	p.leafSize = h.LeafSize
	for _, point := range tx.added {
		h.Reserve(point.ID)
	}
	added := slices.DeleteFunc(tx.added, func(p Point) bool { return p.Coords == nil })
	before, more := tx.visit.tree.Points(), int64(len(added))
	var err error
	if more > 0 && (more >= before || before <= smallIndex && before+more >= 2*h.Fitted) {
		err = p.refit(added)
	} else {
		p.distribute(added)
		err = p.rebalance()
	}
	if err != nil {
		return nil, err
	}
	return &p.commit, nil
}

// refit fits the curve to all points, old and added, and rewrites every leaf.
func (p *planner) refit(added []Point) error {
	var old []*entry
	for e := p.leaves.head; e != nil; e = e.next {
		old = append(old, e)
	}
	p.rows.Points = make([]Point, 0, int(p.tx.visit.tree.Points())+len(added))
	if err := p.take(old); err != nil {
		return err
	}
	points := append(p.rows.Points, added...)
	h := p.change.Header()
	sample := curve.NewSample(h.Dims)
	for _, point := range points {
		sample.Add(point.Coords)
	}
	order, err := curve.Fit(p.leaves.order.Kind(), p.leaves.order.Scale(), sample)
	if err != nil {
		return err
	}
	if h.Order, err = order.MarshalBinary(); err != nil {
		return err
	}
	h.Fitted, p.leaves.order = int64(len(points)), order
	p.leaves.byFirst.Clear()
	sorted := make([]Point, len(points))
	for i, at := range sortPoints(order, points) {
		sorted[i] = *at.point
	}
	p.leaves.splice(p.change, old, p.cut(sorted))
	return nil
}

// distribute finds the leaf where each point belongs, however full.
func (p *planner) distribute(points []Point) {
	d := p.leaves
	for added := sortPoints(d.order, points); len(added) > 0; {
		e, n := d.locate(added[0]), 1
		for n < len(added) && (e.next == nil || d.compare(added[n], e.next.first) < 0) {
			n++
		}
		p.joining[e], added = added[:n], added[n:]
	}
}

// rebalance writes the leaves that have lost or gained points.
func (p *planner) rebalance() error {
	changed := slices.AppendSeq(slices.Collect(maps.Keys(p.tx.edited)), maps.Keys(p.joining))
	slices.SortFunc(changed, func(a, b *entry) int { return cmp.Compare(a.id(), b.id()) })
	for _, e := range changed {
		if _, edited := p.tx.edited[e]; !edited && p.joining[e] == nil { // it is written already
			continue
		}
		run := p.runAround(e)
		if err := p.take(run); err != nil {
			return err
		}
		p.leaves.splice(p.change, run, p.cut(p.rows.Points))
	}
	return nil
}

// runAround returns the leaves to cut afresh with e. One that overflows shares
// with a neighbour, so that two full leaves become three; one that is under half
// full takes in neighbours until it is not.
func (p *planner) runAround(e *entry) []*entry {
	run := []*entry{e}
	for n := p.size(e); 0 < n && 2*n < p.leafSize || len(run) == 1 && p.leafSize < n && n < 2*p.leafSize; {
		left, right := run[0].previous, run[len(run)-1].next
		neighbour := p.emptier(left, right)
		switch neighbour {
		case nil:
			return run
		case left:
			run = slices.Insert(run, 0, left)
		default:
			run = append(run, right)
		}
		n += p.size(neighbour)
	}
	return run
}

// take sets p.rows to the points that consecutive leaves have after the
// transaction, which then has no more to say about them.
func (p *planner) take(run []*entry) error {
	p.rows.Reset()
	for _, e := range run {
		start := len(p.rows.Points)
		if points, edited := p.tx.edited[e]; edited {
			p.rows.Points = append(p.rows.Points, points...)
		} else if err := p.tx.read(&p.rows, e); err != nil {
			return err
		}
		if added := p.joining[e]; added != nil {
			p.rows.Points = slices.Grow(p.rows.Points, len(added))[:len(p.rows.Points)+len(added)]
			p.merge(p.rows.Points[start:], added)
		}
		delete(p.tx.edited, e)
		delete(p.joining, e)
	}
	return nil
}

// merge puts the sorted places among a leaf's points, which end with room for
// them. Each goes after its equals.
func (p *planner) merge(points []Point, added []place) {
	d, end := p.leaves, len(points)-len(added)
	keys := d.keys.keysOf(d.order, points[:end]...)
	for to := len(points) - 1; len(added) > 0; to-- {
		if last := added[len(added)-1]; end == 0 || d.compare(place{keys[end-1], &points[end-1]}, last) <= 0 {
			points[to], added = *last.point, added[:len(added)-1]
		} else {
			points[to], end = points[end-1], end-1
		}
	}
}

// size returns how many points a leaf has after the transaction.
func (p *planner) size(e *entry) int {
	if points, edited := p.tx.edited[e]; edited {
		return len(points) + len(p.joining[e])
	}
	return int(e.ref.Count) + len(p.joining[e])
}

// emptier returns the leaf with fewer points. Either or both may be nil.
func (p *planner) emptier(a, b *entry) *entry {
	if a == nil || b != nil && p.size(b) < p.size(a) {
		return b
	}
	return a
}

// cut divides points evenly among the fewest leaves that hold them.
func (p *planner) cut(points []Point) [][]Point {
	contents := make([][]Point, (len(points)+p.leafSize-1)/p.leafSize)
	for i := range contents {
		n := len(points) / (len(contents) - i)
		contents[i], points = points[:n:n], points[n:]
	}
	return contents
}
