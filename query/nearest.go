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
	// A point is not wanted if it is outside the ball, or on its rim with an id
	// that is not below lastID.
	ball
	lastID uint64

	frontier frontier
	found    candidates
}

// Nearest yields the k points nearest to at that are no farther than radius,
// ordered by distance and then id. k may be [math.MaxInt] and radius +Inf: a long
// search does its work as results are taken.
func (s *Searcher) Nearest(t *Tree, at []float64, k int, radius float64, options *Options, yield func(Neighbor, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if k < 0 {
		return invalid("k is %d, but must not be negative", k)
	}
	if err := s.start(t, options); err != nil {
		return err
	}
	if err := s.rulers.aim(t, at, &s.options); err != nil {
		return err
	}
	if yield == nil {
		return s.byDistance(k, radius, nil)
	}
	return s.byDistance(k, radius, func(found []candidate, payload []byte) bool { return s.yieldNeighbors(found, payload, yield) })
}

// CountWithin returns the number of points no farther than radius from at.
// Without a filter it reads only the leaves that cross that boundary.
func (s *Searcher) CountWithin(t *Tree, at []float64, radius float64, options *Options) (int64, error) {
	return s.counted(s.Nearest(t, at, math.MaxInt, radius, options, nil))
}

// byDistance hands the k nearest within the radius to take, or counts them if that is nil.
func (s *Searcher) byDistance(k int, radius float64, take candidateFunc) error {
	if !(radius >= 0) {
		return invalid("the radius is %v, but must be 0 or more", radius)
	}
	if s.count, s.wanted = 0, int64(k); k == 0 {
		return nil
	}
	if err := s.exact(true); err != nil {
		return err
	}
	if take == nil && k == math.MaxInt && s.refiner == nil {
		s.scope.ball.ruler = s.rulers.ruler
		s.scope.ball.resize(radius)
		return s.window(nil)
	}
	q := &s.nearest
	q.ruler, q.lastID, s.leaves = s.rulers.ruler, math.MaxUint64, s.leaves[:0]
	q.resize(radius)
	// The filter is asked last, so any number of candidates may be needed.
	q.found.reset(k, s.options.Filter != nil, radius <= math.MaxFloat64)
	s.search(take)
	return s.err
}

// search is the traversal. It may set s.err.
func (s *Searcher) search(take candidateFunc) {
	q := &s.nearest
	q.frontier.reset()
	s.expand(s.tree.root, s.scope.everything())
	for f := &q.frontier; len(f.heap) > 0 && f.heap[0].key <= q.lastKey; {
		e, key := f.take()
		switch {
		case q.lastID < math.MaxUint64 && s.losesTie(e):
		case !e.node.bottom:
			f.settle(q.lastKey)
			s.expand(e.node.children[e.i], e.inside)
			continue
		case q.found.due() && !s.hand(q.found.release(q.ruler.floor(kernel.Bound(key))), take):
			return
		default:
			if s.visitLeaf(e, kernel.Bound(key)); s.err != nil {
				return
			}
		}
		f.settle(q.lastKey)
	}
	s.hand(q.found.list(), take)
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
	if q.frontier.add(least); !n.bottom || !s.tree.sketches || q.reach > maxFactor && len(n.sides) < 4 {
		return
	}
	for near := keys.UpTo(q.lastKey) &^ (1 << (least % fanout)); near != 0; near &= near - 1 {
		kernel.Prefetch(s.reader.PeekSketch(&n.leaves[bits.TrailingZeros32(near)&(fanout-1)]))
	}
}
