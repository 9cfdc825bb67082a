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

// A planner makes a commit. It keeps tx.edited as the points of every leaf that
// differs from the snapshot.
type planner struct {
	commit
	tx       *Tx
	leafSize int
}

// smallIndex is the size up to which an index is laid out afresh each time it
// doubles. A curve fitted to its first few points would suit it badly for good.
const smallIndex = 1 << 16

func plan(tx *Tx) (*commit, error) {
	p := &planner{commit: commit{change: tx.visit.snapshot.Change(), leaves: tx.leaves}, tx: tx}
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
	} else if err = p.distribute(added); err == nil {
		err = p.rebalance()
	}
	if err != nil {
		return nil, err
	}
	return &p.commit, nil
}

// refit fits the curve to all points, old and added, and rewrites every leaf.
func (p *planner) refit(added []Point) error {
	var (
		old    []*entry
		points []Point
	)
	for e := p.leaves.head; e != nil; e = e.next {
		some, err := p.tx.points(e)
		if err != nil {
			return err
		}
		old, points = append(old, e), append(points, some...)
	}
	points = append(points, added...)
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
	p.leaves.splice(p.change, old, p.cut(sortPoints(order, points)))
	return nil
}

// distribute adds the points to the leaves where they belong, however full.
func (p *planner) distribute(added []Point) error {
	d := p.leaves
	for added = sortPoints(d.order, added); len(added) > 0; {
		e, n := d.locate(added[0]), 1
		for n < len(added) && (e.next == nil || d.compare(added[n], e.next.first) < 0) {
			n++
		}
		points, err := p.tx.points(e)
		if err != nil {
			return err
		}
		merged := make([]Point, 0, len(points)+n)
		for _, point := range added[:n] {
			// It goes after its equals, as it came later.
			i, _ := slices.BinarySearchFunc(points, point, func(a, b Point) int { return cmp.Or(d.compare(a, b), -1) })
			merged, points = append(append(merged, points[:i]...), point), points[i:]
		}
		p.tx.edited[e], added = append(merged, points...), added[n:]
	}
	return nil
}

// rebalance writes the edited leaves. One that overflows shares with a
// neighbour, so that two full leaves become three; one that is under half full
// takes in neighbours until it is not.
func (p *planner) rebalance() error {
	byID := func(a, b *entry) int { return cmp.Compare(a.id(), b.id()) }
	for _, e := range slices.SortedFunc(maps.Keys(p.tx.edited), byID) {
		points, pending := p.tx.edited[e]
		if !pending { // a neighbour has taken it in
			continue
		}
		run := []*entry{e}
		for n := len(points); 0 < n && 2*n < p.leafSize || len(run) == 1 && p.leafSize < n && n < 2*p.leafSize; n = len(points) {
			left, right := run[0].previous, run[len(run)-1].next
			neighbour := p.emptier(left, right)
			if neighbour == nil {
				break
			}
			theirs, err := p.tx.points(neighbour)
			if err != nil {
				return err
			}
			if neighbour == left {
				run, points = slices.Insert(run, 0, left), slices.Concat(theirs, points)
			} else {
				run, points = append(run, right), slices.Concat(points, theirs)
			}
		}
		for _, replaced := range run {
			delete(p.tx.edited, replaced)
		}
		contents := p.cut(points)
		for i, written := range p.leaves.splice(p.change, run, contents) {
			p.tx.edited[written] = contents[i]
		}
	}
	return nil
}

// emptier returns the leaf with fewer points. Either or both may be nil.
func (p *planner) emptier(a, b *entry) *entry {
	size := func(e *entry) int {
		if points, ok := p.tx.edited[e]; ok {
			return len(points)
		}
		return int(e.ref.Count)
	}
	if a == nil || b != nil && size(b) < size(a) {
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
