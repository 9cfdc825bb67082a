package query

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file is what a search by distance does with one leaf. Each step passes
// fewer points to a dearer one: the sketch, the totals, and the distances.

type readLeaf struct {
	storage.Leaf
	ref    *storage.Ref
	useful bool // whether it has given a result
}

// visitLeaf deals with a leaf that was just taken from the frontier with the
// given bound. It may set s.err.
func (s *Searcher) visitLeaf(e entry, bound float64) {
	q, ref := &s.nearest, &e.node.leaves[e.i]
	mask := s.masks[:kernel.Words(int(ref.Count))]
	g := q.ruler.gauge(e.node, e.i)
	if mask.Fill(int(ref.Count)); s.sketches && !g.extreme && !s.worthReading(e, g, bound, mask) {
		return
	}
	leaf, ok := s.read(ref)
	if !ok {
		return
	}
	if q.limit <= math.MaxFloat64 {
		kernel.PrefetchPoints(s.reader.PeekLeaf(ref), int(ref.Count), mask)
	} else {
		kernel.Prefetch(s.reader.PeekLeaf(ref))
	}
	q.leaves = append(q.leaves, readLeaf{Leaf: leaf, ref: ref})
	if leaf := &q.leaves[len(q.leaves)-1].Leaf; g.loose {
		q.ruler.screen(leaf, q.limit, mask, q.totals)
	} else {
		g.screen(leaf, q.limit, mask, q.totals)
	}
	if s.scan(e.inside, mask); q.counting {
		s.tally()
		q.leaves = q.leaves[:q.kept]
	}
}

// worthReading asks a leaf's sketch whether to read the leaf now, and may narrow
// mask. If not, the leaf is ruled out, or back on the frontier, or s.err is set.
func (s *Searcher) worthReading(e entry, g *gauge, bound float64, mask kernel.Mask) bool {
	q := &s.nearest
	bounded, reach, rival := q.reach <= maxFactor, q.reach, q.frontier.rival()
	if e.sketched && !bounded {
		return true
	}
	if !bounded {
		// The sketch can only show that another box deserves to be read first, which
		// is unlikely if that is two cells farther. Any reach gives a true bound.
		size := g.size(e.node, e.i)
		if e.inside && rival > bound+size/8 {
			return true
		}
		reach, mask = min(2*bound+size/2, maxFactor), s.masks[len(mask):][:len(mask)]
	}
	switch bound = s.sketchDistance(e, g, max(reach, minFactor), mask); {
	case bound > q.reach || s.err != nil:
		return false
	case !e.sketched && !q.counting && bound*kernel.Shrink > rival:
		q.frontier.postpone(e.i, bound)
		return false
	}
	return true
}

// scan offers the masked points of the leaf that was read last, which have been
// screened.
func (s *Searcher) scan(inside bool, mask kernel.Mask) {
	q := &s.nearest
	leaf := &q.leaves[len(q.leaves)-1].Leaf
	if !inside {
		s.scope.points(leaf, mask)
	}
	// Where many pass, the likeliest go first and set a bound for the others.
	if k := q.found.limit; k <= kernel.MaxCutoff && !q.found.heap && mask.Count() > 2*k+2 {
		likely := s.masks[len(mask):][:len(mask)]
		copy(likely, mask)
		// The margin takes in what the new limit will, so that one round is enough.
		cutoff := min(kernel.Cutoff(q.totals[:len(leaf.IDs)], k)*(1+0x1p-14)+kernel.MinSquare, q.limit)
		kernel.Keep(q.totals, cutoff, likely)
		for w, word := range likely {
			mask[w] &^= word
		}
		if q.offer(leaf, likely); q.limit <= cutoff {
			return
		}
		kernel.Keep(q.totals, q.limit, mask)
	}
	q.offer(leaf, mask)
}

// offer measures the masked points of the leaf that was read last, and makes
// candidates of those that are wanted.
func (q *nearestSearch) offer(leaf *storage.Leaf, mask kernel.Mask) {
	before, n := len(q.found.items), mask.Count()
	if n == 0 {
		return
	}
	if n-fewItems > q.found.limit && !q.found.heap && q.ordered {
		q.dropTwins(leaf, mask)
	}
	items := slices.Grow(q.found.items, n)
	added, at := items[before:before+n], uint32(len(q.leaves)-1)
	ids, totals := leaf.IDs, q.totals[:len(leaf.IDs)]
	n = 0
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			added[n] = candidate{totals[i], ids[i], origin{at, uint32(i)}}
			n++
		}
	}
	q.found.items = items[:before+len(q.ruler.measure(leaf, added[:n], q.bound))]
	if q.counting {
		return
	}
	if last := q.found.accept(); last != nil {
		q.narrow(last.distance, last.id)
	}
}
