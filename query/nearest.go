package query

import (
	"math"
	"math/bits"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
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
	kept     int       // how many of them outlast a search, for a Series
	ordered  bool      // whether twins are in the order of their ids
	totals   []float64 // of the points of the leaf being scanned

	k        int64
	counting bool // whether results are only counted, in any order
	// A point is not wanted if it is farther than bound, or as far and has an id
	// above lastID. That is so if its key is above reach, or its total above limit.
	bound, reach, limit float64
	lastID              uint64
	lastKey             uint64 // reach, as the key of a box

	twins twins
}

// Nearest yields the k points nearest to at that are no farther than radius,
// ordered by distance and then id. k may be [math.MaxInt] and radius +Inf: a long
// search does its work as results are taken.
func (s *Searcher) Nearest(t *Tree, at []float64, k int, radius float64, options *Options, yield func(Neighbor, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := s.prepare(t, k, radius, options); err != nil {
		return err
	}
	q := &s.nearest
	if q.ruler, err = q.rulers.from(t, at, &s.options); err != nil || k == 0 {
		return err
	}
	s.begin(k, radius, yield == nil)
	s.search(t, func(found []candidate, payload []byte) bool {
		return yield == nil || s.yieldNeighbors(found, payload, yield)
	})
	return s.err
}

// CountWithin returns the number of points no farther than radius from at.
// Without a filter it reads only the leaves that cross that boundary.
func (s *Searcher) CountWithin(t *Tree, at []float64, radius float64, options *Options) (int64, error) {
	return s.counted(s.Nearest(t, at, math.MaxInt, radius, options, nil))
}

// prepare checks and takes in what does not depend on the query point.
func (s *Searcher) prepare(t *Tree, k int, radius float64, options *Options) error {
	if k < 0 {
		return invalid("k is %d, but must not be negative", k)
	}
	if !(radius >= 0) {
		return invalid("the radius is %v, but must be 0 or more", radius)
	}
	q := &s.nearest
	if size := 64 * kernel.Words(max(t.snapshot.Header().LeafSize, largestPatch)); len(q.totals) < size {
		q.totals, q.twins.all = make([]float64, size), make(kernel.Mask, size/64)
	}
	q.ordered = ordered(t.snapshot)
	return s.start(t, options)
}

// begin starts a search with no candidates.
func (s *Searcher) begin(k int, radius float64, countOnly bool) {
	q, filtered := &s.nearest, s.options.Filter != nil
	q.k, q.counting, q.leaves = int64(k), countOnly && !filtered && k == math.MaxInt, q.leaves[:q.kept]
	q.narrow(radius, math.MaxUint64)
	// The filter is asked last, so any number of candidates may be needed.
	q.found.reset(k, filtered || k > maxListed && radius > math.MaxFloat64)
}

func (q *nearestSearch) narrow(bound float64, lastID uint64) {
	q.bound, q.lastID = bound, lastID
	q.reach, q.limit = q.ruler.reach(bound)
	q.lastKey = min(kernel.Key(math.Abs(q.reach), fanout-1), kernel.NoKey-1)
}

// search is the traversal. It may set s.err.
func (s *Searcher) search(t *Tree, take candidateFunc) {
	q := &s.nearest
	q.frontier.reset()
	s.expand(t.root, s.scope.everything())
	for f := &q.frontier; len(f.heap) > 0 && f.heap[0].key <= q.lastKey; {
		e, key := f.take()
		if q.found.heap && !s.release(kernel.Bound(key), take) {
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
	s.finish(take)
}

// expand puts the boxes of n, which may be known to lie within the scope, on the
// frontier. It asks for the sketches that the search is likely to want.
func (s *Searcher) expand(n *node, known bool) {
	q := &s.nearest
	if n.bottom {
		kernel.PrefetchValue(&n.leaves)
	}
	live, inside := n.used(), n.used()
	if !known {
		live, inside = s.scope.boxes(n)
	}
	keys := q.frontier.open(n, inside)
	least := q.ruler.keys(n, live, keys)
	if least > q.lastKey {
		return
	}
	// With few axes the first leaf usually sets a bound that rules out the others.
	if q.frontier.add(least); !n.bottom || !s.sketches || q.reach > maxFactor && len(n.sides) < 4 {
		return
	}
	for near := keys.UpTo(q.lastKey) &^ (1 << (least % fanout)); near != 0; near &= near - 1 {
		kernel.Prefetch(s.reader.PeekSketch(&n.leaves[bits.TrailingZeros32(near)&(fanout-1)]))
	}
}
