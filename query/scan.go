package query

import (
	"math/bits"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file is what a search by distance does with one leaf. Each step passes
// fewer points to a dearer one: the sketch, the gauge, the scope and the ruler.

type readLeaf struct {
	storage.Leaf
	ref    *storage.Ref
	unused uint8 // 1 until it has given a result
}

// visitLeaf deals with a leaf that was just taken from the frontier with the
// given key. It may set s.err.
func (s *Searcher) visitLeaf(e entry, key float64) {
	q, ref := &s.nearest, &e.node.leaves[e.i]
	g := q.ruler.gauge(e.node, e.i)
	mask := s.masks[:kernel.Words(int(ref.Count))]
	masked := false
	if bounded := q.reach <= maxFactor; s.sketches && !g.extreme && (bounded || !e.sketched) {
		reach := q.reach
		if !bounded { // any reach gives a true bound, and this one a useful one
			reach = min(2*key+g.size(e.node, e.i)/2, maxFactor)
		}
		if key = s.sketchDistance(e, g, max(reach, minFactor), mask); key > q.reach || s.err != nil {
			return
		}
		// The sketch may show that other boxes deserve to be read first.
		if !e.sketched && !q.counting && q.frontier.postpone(e.i, key) {
			return
		}
		masked = bounded
	}
	if !masked {
		mask.Fill(int(ref.Count))
	}
	leaf, ok := s.read(ref)
	if !ok {
		return
	}
	kernel.PrefetchPoints(s.reader.PeekLeaf(ref), int(ref.Count), mask)
	q.leaves = append(q.leaves, readLeaf{Leaf: leaf, ref: ref, unused: 1})
	s.scan(g, e.inside, mask)
	if q.counting {
		s.count += int64(len(q.found.items))
		s.stats.UsefulReads += min(int64(len(q.found.items)), 1)
		q.leaves, q.found.items = q.leaves[:0], q.found.items[:0]
	}
}

// scan offers the masked points of the leaf that was read last.
func (s *Searcher) scan(g *gauge, inside bool, mask kernel.Mask) {
	q := &s.nearest
	leaf := &q.leaves[len(q.leaves)-1].Leaf
	n := len(leaf.IDs)
	kernel.Totals(leaf.Columns, n, g.norm, g.terms, g.limit(q.reach), mask, q.totals)
	if !inside {
		s.scope.points(leaf, mask)
	}
	// Where many pass, the likeliest go first and set a bound for the others.
	if k := q.found.limit; k <= kernel.MaxCutoff && !q.found.heap && mask.Count() > 2*k+8 {
		likely := s.masks[len(mask):][:len(mask)]
		copy(likely, mask)
		cutoff := kernel.Cutoff(q.totals[:n], k)
		kernel.Keep(q.totals, g.above(cutoff), likely)
		q.offer(leaf, likely)
		if g.limit(q.reach) <= g.above(cutoff) {
			return
		}
		for w := range mask {
			mask[w] &^= likely[w]
		}
		kernel.Keep(q.totals, g.limit(q.reach), mask)
	}
	q.offer(leaf, mask)
}

// offer measures the masked points of the leaf that was read last, and makes
// candidates of those that are wanted.
func (q *nearestSearch) offer(leaf *storage.Leaf, mask kernel.Mask) {
	items, at := q.found.items, uint32(len(q.leaves)-1)
	before := len(items)
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			items = append(items, candidate{q.totals[i], leaf.IDs[i], at, uint32(i)})
		}
	}
	if len(items) == before {
		return
	}
	q.found.items = items[:before+len(q.ruler.measure(leaf, items[before:], q.bound))]
	if q.counting {
		return
	}
	if last := q.found.accept(); last != nil {
		q.narrow(last.distance, last.id)
	}
}

// losesTie reports whether the twins in e, whose ids are above q.lastID, are also
// no nearer than q.bound. It measures their box as a leaf of one point.
func (q *nearestSearch) losesTie(e entry) bool {
	dims := len(e.node.sides)
	q.twin.leaf = storage.Leaf{Columns: q.twin.coords[:dims], IDs: e.node.firstID[e.i:][:1]}
	e.node.box(e.i, q.twin.coords[:dims], q.twin.coords[:dims])
	g, mask := q.ruler.gauge(e.node, e.i), kernel.Mask{1}
	kernel.Totals(q.twin.leaf.Columns, 1, g.norm, g.terms, g.limit(q.reach), mask, q.totals)
	if mask[0] == 0 {
		return true
	}
	q.twin.point[0] = candidate{distance: q.totals[0]}
	return !slices.ContainsFunc(q.ruler.measure(&q.twin.leaf, q.twin.point[:], q.bound), func(c candidate) bool { return c.distance < q.bound })
}
