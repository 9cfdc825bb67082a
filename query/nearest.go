package query

import (
	"fmt"
	"math"
	"math/bits"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A nearestSearch is the best-first traversal of Hjaltason and Samet: it takes
// boxes in order of distance, and yields a point once no box could hold a
// nearer one. So it reads no leaf that the results so far did not call for.
type nearestSearch struct {
	probe    probe
	sketches bool
	frontier frontier
	found    candidates
	leaves   []readLeaf
	squares  []float64

	k        int64
	bound    float64 // nothing farther is a result
	counting bool    // whether results are only counted, in any order
}

type readLeaf struct {
	storage.Leaf
	ref    *storage.Ref
	useful bool
}

// Nearest yields the k points nearest to at that are no farther than radius,
// ordered by distance and then id. k may be [math.MaxInt] and radius +Inf: work
// is done as results are taken.
func (s *Searcher) Nearest(t *Tree, at []float64, k int, radius float64, options *Options, yield func(Neighbor, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	s.start(t, options)
	q := &s.nearest
	if k < 0 {
		return fmt.Errorf("%w: k is %d, but must not be negative", storage.ErrInvalid, k)
	}
	if !(radius >= 0) {
		return fmt.Errorf("%w: the radius is %v, but must be 0 or more", storage.ErrInvalid, radius)
	}
	if err := q.probe.set(t.root, at, &s.options); err != nil || k == 0 {
		return err
	}
	q.sketches = s.sketches && q.probe.sketchable()
	q.k, q.bound, q.counting, q.leaves = int64(k), radius, yield == nil, q.leaves[:0]
	if size := 64 * kernel.Words(t.snapshot.Header().LeafSize); len(q.squares) < size {
		q.squares = make([]float64, size)
	}
	if s.options.Filter != nil {
		k = math.MaxInt // the filter is asked last, so any candidate may be needed
	}
	q.found.reset(k)
	q.frontier.reset()
	s.expand(t.root)
	s.traverse(yield)
	return s.err
}

// CountWithin returns the number of points no farther than radius from at.
func (s *Searcher) CountWithin(t *Tree, at []float64, radius float64, options *Options) (int64, error) {
	var visit func(Neighbor, error) bool
	if options != nil && options.Filter != nil {
		visit = func(Neighbor, error) bool { return true }
	}
	if err := s.Nearest(t, at, math.MaxInt, radius, options, visit); err != nil {
		return 0, err
	}
	return s.count, nil
}

func (s *Searcher) traverse(yield func(Neighbor, error) bool) {
	q := &s.nearest
	for {
		next, ok := q.frontier.nearest()
		if !ok || next > q.bound {
			break
		}
		// A point as far as the next box must wait: that may have a lower id.
		for q.found.any() && q.found.first().distance < next {
			if !s.yieldFirst(yield) {
				return
			}
		}
		n, i, sketched := q.frontier.take()
		if !n.bottom {
			q.frontier.settle()
			s.expand(n.children[i])
		} else if !s.visitLeaf(n, i, next, sketched) {
			return
		}
	}
	for q.found.any() && s.yieldFirst(yield) {
	}
}

// expand puts n's boxes on the frontier, and asks for the sketches that the
// search is likely to want.
func (s *Searcher) expand(n *node) {
	q := &s.nearest
	keys := q.frontier.add(n, &q.probe, q.bound)
	if keys == nil || !n.bottom || !q.sketches {
		return
	}
	for near := keys.Within(q.bound) & n.used(); near != 0; near &= near - 1 {
		kernel.Prefetch(s.reader.PeekSketch(&n.leaves[bits.TrailingZeros32(near)&(fanout-1)]))
	}
}

// visitLeaf deals with leaf i of n, just taken from the frontier at the given
// distance, and reports whether the search goes on.
func (s *Searcher) visitLeaf(n *node, i int, distance float64, sketched bool) bool {
	q, ref := &s.nearest, &n.leaves[i]
	mask := s.masks[:kernel.Words(int(ref.Count))]
	masked := false
	if bounded := q.bound <= maxFactor; q.sketches && (bounded || !sketched) {
		reach := q.bound
		if !bounded { // any reach gives a true bound, and this one a useful one
			reach = min(2*distance+q.probe.size(n, i)/2, maxFactor)
		}
		if distance, s.err = s.sketchDistance(n, i, max(reach, minFactor), mask); s.err != nil {
			return false
		}
		if distance > q.bound {
			q.frontier.settle()
			return true
		}
		// The sketch may show that other boxes deserve to be read first.
		if !sketched && !q.counting && q.frontier.postpone(i, distance) {
			return true
		}
		masked = bounded
	}
	q.frontier.settle()
	if !masked {
		mask.Fill(int(ref.Count))
	}
	leaf, ok := s.read(ref)
	if !ok {
		return false
	}
	kernel.PrefetchPoints(s.reader.PeekLeaf(ref), int(ref.Count), mask)
	q.leaves = append(q.leaves, readLeaf{Leaf: leaf, ref: ref})
	before := s.count
	s.measure(&leaf, mask)
	if q.counting {
		q.leaves = q.leaves[:0]
		s.stats.UsefulReads += min(s.count-before, 1)
	}
	return true
}

// measure offers the leaf's points in mask as candidates.
func (s *Searcher) measure(leaf *storage.Leaf, mask kernel.Mask) {
	q, n := &s.nearest, len(leaf.IDs)
	euclidean := q.probe.metric == Euclidean
	if euclidean {
		kernel.Squares(leaf.Columns, n, q.probe.terms, widen(q.bound*q.bound), mask, q.squares)
		// Without a bound every point passed, but few can be among the first k.
		if k := q.found.limit; math.IsInf(q.bound, 1) && k <= kernel.MaxCutoff {
			kernel.Squares(leaf.Columns, n, q.probe.terms, widen(kernel.Cutoff(q.squares[:n], k)), mask, q.squares)
		}
	}
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			var distance float64
			switch square := q.squares[i]; {
			case !euclidean:
				distance = q.probe.distance(leaf, i)
			case square < kernel.MinSquare || square > math.MaxFloat64:
				distance = q.probe.rescaled(leaf, i, square > 1)
			default:
				distance = math.Sqrt(square)
			}
			switch {
			case distance > q.bound:
			case q.counting:
				s.count++
			default:
				q.bound = q.found.add(candidate{distance, leaf.IDs[i], uint32(len(q.leaves) - 1), uint32(i)}, q.bound)
			}
		}
	}
}

// yieldFirst yields the nearest candidate, and reports whether the search goes on.
func (s *Searcher) yieldFirst(yield func(Neighbor, error) bool) bool {
	q := &s.nearest
	c := q.found.take()
	leaf := &q.leaves[c.leaf]
	p := storage.Point{ID: c.id, Coords: s.coords}
	leaf.Coords(p.Coords, int(c.index))
	if s.selective() && !s.admit(&p, leaf.ref, int(c.index)) {
		return s.err == nil
	}
	if !leaf.useful {
		leaf.useful = true
		s.stats.UsefulReads++
	}
	s.count++
	return yield(Neighbor{Point: p, Distance: c.distance}, nil) && s.count < q.k
}
