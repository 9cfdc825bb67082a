package query

import (
	"math"
	"math/bits"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A nearestSearch is the best-first traversal of Hjaltason and Samet: it takes
// boxes in order of distance, until none could hold a point that is wanted. So it
// reads no leaf that the results did not call for.
type nearestSearch struct {
	ruler    ruler
	rulers   rulers
	frontier frontier
	found    candidates
	leaves   []readLeaf
	totals   []float64 // of the points of the leaf being scanned

	k        int64
	counting bool // whether results are only counted, in any order
	// A point is not wanted if it is farther than bound, or as far and has an id
	// above lastID. That is so if its key is above reach, or its total above limit.
	bound, reach, limit float64
	lastID              uint64
	lastKey             uint64 // reach, as the key of a box

	yielded *candidate // the last result
	twins   twinLeaf
}

// A neighborFunc takes a search's results, or is nil to have them only counted.
type neighborFunc = func(Neighbor, error) bool

// Nearest yields the k points nearest to at that are no farther than radius,
// ordered by distance and then id. k may be [math.MaxInt] and radius +Inf: a long
// search does its work as results are taken.
func (s *Searcher) Nearest(t *Tree, at []float64, k int, radius float64, options *Options, yield func(Neighbor, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	q := &s.nearest
	if k < 0 {
		return invalid("k is %d, but must not be negative", k)
	}
	if !(radius >= 0) {
		return invalid("the radius is %v, but must be 0 or more", radius)
	}
	if err := s.start(t, options); err != nil {
		return err
	}
	if q.ruler, err = q.rulers.from(t, at, &s.options); err != nil || k == 0 {
		return err
	}
	if size := 64 * kernel.Words(t.snapshot.Header().LeafSize); len(q.totals) < size {
		q.totals = make([]float64, size)
	}
	filtered := s.options.Filter != nil
	if yield == nil && filtered { // each point has to be looked at
		yield = func(Neighbor, error) bool { return true }
	}
	q.k, q.counting, q.leaves = int64(k), yield == nil, q.leaves[:0]
	q.narrow(radius, math.MaxUint64)
	// The filter is asked last, so any number of candidates may be needed.
	q.found.reset(k, filtered || k > maxListed && math.IsInf(radius, 1))
	q.frontier.reset()
	s.expand(t.root, s.scope.everything())
	s.traverse(yield)
	return s.err
}

// CountWithin returns the number of points no farther than radius from at.
// Without a filter it reads only the leaves that cross that boundary.
func (s *Searcher) CountWithin(t *Tree, at []float64, radius float64, options *Options) (int64, error) {
	return s.counted(s.Nearest(t, at, math.MaxInt, radius, options, nil))
}

// Source says where the neighbor that was yielded last is stored: the id of its
// leaf, and its index there. That tells apart points that are alike in all else.
func (s *Searcher) Source() (leaf, index uint32) {
	q := &s.nearest
	return q.leaves[q.yielded.leaf].ref.ID, q.yielded.index
}

func (q *nearestSearch) narrow(bound float64, lastID uint64) {
	q.bound, q.lastID = bound, lastID
	q.reach, q.limit = q.ruler.reach(bound)
	q.lastKey = min(kernel.Key(math.Abs(q.reach), fanout-1), kernel.NoKey-1)
}

func (s *Searcher) traverse(yield neighborFunc) {
	q := &s.nearest
	for f := &q.frontier; len(f.heap) > 0 && f.heap[0].key <= q.lastKey; {
		e, key := f.take()
		if q.found.heap && !s.yieldBefore(kernel.Bound(key), yield) {
			return
		}
		switch {
		case e.node.firstID[e.i] > q.lastID && q.losesTie(e):
		case q.counting && e.inside && q.ruler.farthest(e.node, e.i) <= q.bound:
			s.count += e.node.count(e.i)
		case !e.node.bottom:
			f.settle(q.lastKey)
			s.expand(e.node.children[e.i], e.inside)
			continue
		default:
			if s.visitLeaf(e, kernel.Bound(key)); s.err != nil {
				return
			}
		}
		f.settle(q.lastKey)
	}
	if !q.found.heap {
		s.yieldAll(q.found.list(), yield)
		return
	}
	for len(q.found.items) > 0 && s.yieldAll(q.found.pop(), yield) {
	}
}

// expand puts the boxes of n, which may be known to lie within the scope, on the
// frontier. It asks for the sketches that the search is likely to want.
func (s *Searcher) expand(n *node, known bool) {
	q := &s.nearest
	live, inside := n.used(), n.used()
	if !known {
		live, inside = s.scope.boxes(n)
	}
	keys := q.frontier.open(n, inside)
	least := q.ruler.keys(n, live, keys)
	if least > q.lastKey {
		return
	}
	if q.frontier.add(least); !n.bottom || !s.sketches || q.reach > maxFactor {
		return
	}
	for near := keys.UpTo(q.lastKey) &^ (1 << (least % fanout)); near != 0; near &= near - 1 {
		kernel.Prefetch(s.reader.PeekSketch(&n.leaves[bits.TrailingZeros32(near)&(fanout-1)]))
	}
}

// yieldBefore yields from the heap the points that are nearer than any box with
// the given bound, and reports whether the search goes on. A point just as far
// must wait, since the box may hold a lower id.
func (s *Searcher) yieldBefore(next float64, yield neighborFunc) bool {
	for found := &s.nearest.found; len(found.items) > 0; {
		if key, _ := s.nearest.ruler.reach(found.items[0].distance); key >= next {
			break
		}
		if !s.yieldAll(found.pop(), yield) {
			return false
		}
	}
	return true
}

// yieldAll yields the candidates that are results, and reports whether the search
// goes on.
func (s *Searcher) yieldAll(found []candidate, yield neighborFunc) bool {
	q := &s.nearest
	for i := range found {
		c := &found[i]
		leaf := &q.leaves[c.leaf]
		leaf.Coords(s.coords, int(c.index))
		var payload []byte
		if s.selective() {
			p := storage.Point{ID: c.id, Coords: s.coords}
			if !s.admit(&p, leaf.ref, int(c.index)) {
				if s.err != nil {
					return false
				}
				continue
			}
			payload = p.Payload
		}
		s.stats.UsefulReads += int64(leaf.unused)
		leaf.unused, q.yielded = 0, c
		if s.count++; !yield(Neighbor{storage.Point{ID: c.id, Coords: s.coords, Payload: payload}, c.distance}, nil) || s.count == q.k {
			return false
		}
	}
	return true
}
