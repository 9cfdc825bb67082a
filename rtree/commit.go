package rtree

import (
	"cmp"
	"slices"
	"sort"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree/internal/idmap"
	"github.com/hortree/hortree/storage"
)

// A commit is a transaction turned into edits of leaves, as in Kamel and
// Faloutsos's Hilbert R-tree: points join the leaf where the curve puts them,
// and a leaf that is too full or too thin is cut afresh with its neighbour.
type commit struct {
	change *storage.Change
	leaves *directory
	ids    *idmap.Map // nil unless ids are indexed
}

// A planner makes a commit. Unless it refits the frame, it holds the points of
// only a few leaves at a time.
type planner struct {
	commit
	tx       *Tx
	leafSize int
	points   int64                         // in the index after the transaction
	joining  map[*entry][]storage.Addition // the added points, by the leaf where they belong
	moved    func(id uint64, from, to uint32)
}

// smallIndex is the size up to which an index is laid out afresh each time it
// doubles. A curve fitted to its first few points would suit it badly for good.
const smallIndex = 1 << 16

func plan(tx *Tx) (*commit, error) {
	p := &planner{commit: commit{change: tx.before.snapshot.Change(), leaves: tx.leaves}, tx: tx}
	h := p.change.Header()
	p.leafSize = h.LeafSize
	for _, point := range tx.added {
		h.Reserve(point.ID)
	}
	var moves idMoves
	if tx.before.ids != nil {
		p.moved = moves.note
	}
	added := slices.DeleteFunc(tx.added, func(p Point) bool { return p.Coords == nil })
	p.points = tx.before.tree.Points() + int64(len(added))
	for _, positions := range tx.removed {
		p.points -= int64(len(positions))
	}
	var err error
	if p.needsRefit(added) {
		err = p.refit(added)
	} else if err = p.distribute(added); err == nil {
		err = p.rebalance()
	}
	if err != nil {
		return nil, err
	}
	if tx.before.ids != nil {
		p.ids = tx.before.ids.With(moves.added, moves.removed)
	}
	return new(p.commit), nil
}

// needsRefit reports whether to lay the index out afresh: if the transaction
// adds as many points as there were, or a small index has doubled since then.
func (p *planner) needsRefit(added []Point) bool {
	before, more := p.tx.before.tree.Points(), int64(len(added))
	return more > 0 && (more >= before || before <= smallIndex && p.points >= 2*p.change.Header().Fitted)
}

// refit fits the curve to all points, old and added, and rewrites every leaf.
func (p *planner) refit(added []Point) error {
	var (
		old   []*entry
		edits []storage.Edit
	)
	rows := storage.Rows{Points: make([]Point, 0, int(p.tx.before.tree.Points())+len(added))}
	whole := make([]int, p.leafSize)
	for i := range whole {
		whole[i] = i
	}
	for e := p.leaves.head; e != nil; e = e.next {
		start := len(rows.Points)
		if err := cmp.Or(p.tx.ctx.Err(), p.change.Read(&rows, &e.ref)); err != nil {
			return err
		}
		for _, position := range p.tx.removed[e] {
			rows.Points[start+position].Coords = nil
		}
		old, edits = append(old, e), append(edits, storage.Edit{Leaf: e.id(), Removed: whole[:e.ref.Count]})
	}
	points := append(slices.DeleteFunc(rows.Points, func(p Point) bool { return p.Coords == nil }), added...)
	if err := p.fit(points); err != nil {
		return err
	}
	all := storage.Edit{Leaf: storage.NoLeaf, Added: make([]storage.Addition, len(points))}
	var sides tally
	for i, at := range sortPoints(p.leaves.order, points) {
		all.Added[i].Point = at.point
		sides[p.sideOf(at.point)]++
	}
	p.leaves.byFirst.Clear()
	return p.splice(old, append(edits, all), sides)
}

// fit gives the header and the directory an order that suits the points.
func (p *planner) fit(points []Point) error {
	h := p.change.Header()
	sample := newSample(h)
	for _, point := range points {
		sample.Add(point.Coords)
	}
	order, err := curve.Fit(p.leaves.order.Kind(), p.leaves.order.Scale(), sample)
	if err != nil {
		return err
	}
	h.Fitted, p.leaves.order = int64(len(points)), order
	h.Order, err = order.MarshalBinary()
	return err
}

// distribute finds where each point belongs: in which leaf, however full, and
// at which position. It goes after its equals.
func (p *planner) distribute(points []Point) error {
	d, added := p.leaves, sortPoints(p.leaves.order, points)
	additions, stored := make([]storage.Addition, len(added)), make([]float64, d.order.Dims())
	p.joining = make(map[*entry][]storage.Addition, min(len(added), len(d.byID)))
	for i := 0; i < len(added); {
		e, first, position := d.locate(added[i]), i, 0
		leaf, err := p.tx.read(&e.ref)
		if err != nil {
			return err
		}
		for ; i == first || i < len(added) && (e.next == nil || d.compare(added[i], e.next.first) < 0); i++ {
			position += sort.Search(len(leaf.IDs)-position, func(j int) bool {
				leaf.Coords(stored, position+j)
				order := d.order.Compare(stored, added[i].point.Coords)
				return order > 0 || order == 0 && leaf.IDs[position+j] > added[i].point.ID
			})
			additions[i] = storage.Addition{Before: position, Point: added[i].point}
		}
		p.joining[e] = additions[first:i]
	}
	return nil
}
