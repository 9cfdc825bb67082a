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
	changes  bool // whether there is anything to commit
	added    []Point
	points   int64                         // in the index after the transaction
	joining  map[uint32][]storage.Addition // the added points, by the leaf where they belong
	moved    func(id uint64, from, to uint32)
}

// smallIndex is the size up to which an index is laid out afresh each time it
// doubles. A curve fitted to its first few points would suit it badly for good.
const smallIndex = 1 << 16

// end returns the planner for what the transaction has collected. It may set tx.err.
func (tx *Tx) end() *planner {
	tx.removeReplaced()
	p := &planner{commit: commit{change: tx.change, leaves: tx.leaves}, tx: tx, leafSize: tx.header().LeafSize}
	for _, point := range tx.added.points {
		tx.header().Reserve(point.ID)
	}
	p.changes = len(tx.removed)+len(tx.added.points) > 0 || tx.described
	p.added = tx.added.remaining()
	p.points = tx.before.tree.Points() + int64(len(p.added))
	for _, positions := range tx.removed {
		p.points -= int64(len(positions))
	}
	return p
}

// plan makes the edits, which alters the directory.
func (p *planner) plan() (_ *commit, err error) {
	var moves idMoves
	if p.tx.indexed {
		p.moved = moves.note
	}
	if p.needsRefit() {
		err = p.refit()
	} else if err = p.distribute(); err == nil {
		err = p.rebalance()
	}
	if err != nil {
		return nil, err
	}
	if p.tx.indexed {
		p.ids = p.tx.before.ids.With(moves.added, moves.removed)
	}
	return new(p.commit), nil
}

// needsRefit reports whether to lay the index out afresh: if the transaction
// adds as many points as there were, or a small index has doubled since then.
// That writes the large payloads again, so it must also add as many bytes as those have.
func (p *planner) needsRefit() bool {
	before, more := p.tx.before.tree.Points(), int64(len(p.added))
	due := more > 0 && (more >= before || before <= smallIndex && p.points >= 2*p.change.Header().Fitted)
	large := p.tx.before.snapshot.LargeBytes()
	for i := 0; due && large > 0 && i < len(p.added); i++ {
		large -= int64(len(p.added[i].Payload))
	}
	return due && large <= 0
}

// refit fits the curve to all points, old and added, and rewrites every leaf.
func (p *planner) refit() error {
	var (
		old   []uint32
		edits []storage.Edit
	)
	rows := storage.Rows{Points: make([]Point, 0, int(p.tx.before.tree.Points())+len(p.added))}
	whole := make([]int, p.leafSize)
	for i := range whole {
		whole[i] = i
	}
	for ref := range p.tx.before.tree.Leaves() {
		start := len(rows.Points)
		if err := cmp.Or(p.tx.ctx.Err(), p.change.Read(&rows, ref)); err != nil {
			return err
		}
		for _, position := range p.tx.removed[ref.ID] {
			rows.Points[start+position].Coords = nil
		}
		old, edits = append(old, ref.ID), append(edits, storage.Edit{Leaf: ref.ID, Removed: whole[:ref.Count]})
	}
	points := append(slices.DeleteFunc(rows.Points, func(p Point) bool { return p.Coords == nil }), p.added...)
	if err := p.fit(points); err != nil {
		return err
	}
	all := storage.Edit{Leaf: storage.NoLeaf, Added: make([]storage.Addition, len(points))}
	var sides tally
	for i, at := range p.leaves.sorted(points) {
		all.Added[i].Point = at.point
		sides[p.sideOf(at.point)]++
	}
	return p.splice(old, append(edits, all), sides)
}

// fit gives the header and the directory an order that suits the points.
func (p *planner) fit(points []Point) error {
	h := p.change.Header()
	sample := newSample(h)
	for _, point := range points {
		sample.Add(p.leaves.centre(0, point.Coords))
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
func (p *planner) distribute() error {
	if p.joining != nil {
		return nil
	}
	d, added := p.leaves, p.leaves.sorted(p.added)
	additions, stored := make([]storage.Addition, len(added)), Point{Coords: make([]float64, p.change.Header().Dims)}
	p.joining = make(map[uint32][]storage.Addition, min(len(added), p.tx.before.snapshot.MaxLeaves()))
	for i := 0; i < len(added); {
		id, first, position := d.locate(p.change, added[i]), i, 0
		ref, next := d.boxes.Ref(id), d.boxes.Next(id)
		leaf, err := p.tx.read(&ref)
		if err != nil {
			return err
		}
		for ; i == first || i < len(added) && (next == storage.NoLeaf || d.compareStart(p.change, next, added[i]) > 0); i++ {
			position += sort.Search(len(leaf.IDs)-position, func(j int) bool {
				leaf.Coords(stored.Coords, position+j)
				stored.ID = leaf.IDs[position+j]
				return d.compare(&stored, added[i].point) > 0
			})
			additions[i] = storage.Addition{Before: position, Point: added[i].point}
		}
		p.joining[id] = additions[first:i]
	}
	return nil
}
