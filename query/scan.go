package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file is what a search by distance does with one leaf. Each step passes
// fewer points to a dearer one: the sketch, the totals, the distances, the refiner.

// visitLeaf deals with a leaf that was just taken from the frontier with the
// given bound. It may set s.err.
func (s *Searcher) visitLeaf(e entry, bound float64) {
	q, ref := &s.nearest, e.ref()
	mask := s.masks[:kernel.Words(int(ref.Count))]
	if mask.Fill(int(ref.Count)); s.tree.sketches && !s.worthReading(e, bound, mask) {
		return
	}
	read := s.read(ref)
	if read == nil {
		return
	}
	leaf := &read.Leaf
	if q.ruler.screen(e, leaf, q.limit, mask, s.totals); !e.inside {
		s.scope.points(leaf, mask)
	}
	// Where many pass, the likeliest go first and set a bound for the others.
	if k := q.found.limit; k <= kernel.MaxCutoff && mask.Count() > 2*k+2 {
		likely := s.masks[len(mask):][:len(mask)]
		copy(likely, mask)
		// The margin takes in what the new limit will, so that one round is enough.
		cutoff := min(kernel.Cutoff(s.totals[:len(leaf.IDs)], k)*(1+0x1p-14)+kernel.MinSquare, q.limit)
		kernel.Keep(s.totals, cutoff, likely)
		for w, word := range likely {
			mask[w] &^= word
		}
		if s.offer(leaf, likely); q.limit <= cutoff {
			return
		}
		kernel.Keep(s.totals, q.limit, mask)
	}
	s.offer(leaf, mask)
}

// worthReading asks a leaf's sketch whether to read the leaf now, and may narrow
// mask. If not, the leaf is ruled out, or back on the frontier, or s.err is set.
func (s *Searcher) worthReading(e entry, bound float64, mask kernel.Mask) bool {
	q := &s.nearest
	g := q.ruler.gauge(e)
	if g == nil {
		return s.sketchScope(e, mask)
	}
	reach, rival := q.reach, q.frontier.rival()
	if reach > maxFactor {
		// The sketch can only show that another box deserves to be read first, which
		// is unlikely if that is two cells farther. Any reach gives a true bound.
		size := g.size(e)
		if e.inside && rival > bound+size/8 {
			return true
		}
		reach, mask = min(2*bound+size/2, maxFactor), s.masks[len(mask):][:len(mask)]
	}
	switch better := s.sketchDistance(e, g, reach, mask); {
	case better > q.reach || s.err != nil:
		return false
	case better*kernel.Shrink > rival:
		q.frontier.postpone(e.i, better)
		return false
	}
	return true
}

// offer measures the masked points of the leaf that was read last, and makes
// candidates of those that are wanted.
func (s *Searcher) offer(leaf *storage.Leaf, mask kernel.Mask) {
	q, n := &s.nearest, mask.Count()
	switch {
	case n == 0:
		return
	case s.refiner != nil:
		s.offerRefined(leaf, mask)
		return
	case n-fewItems > q.found.limit && s.tree.onCurve:
		s.dropTwins(leaf, mask)
	}
	before := len(q.found.items)
	items := s.list(q.found.items, mask)
	q.found.items = items[:before+len(q.ruler.measure(leaf, items[before:], q.radius))]
	if last := q.found.accept(); last != nil {
		q.resize(last.distance)
		q.lastID = last.id
	}
}

// offerRefined is offer where a distance only bounds the true one. The nearest by
// that bound go first, as they spare the refiner the most.
func (s *Searcher) offerRefined(leaf *storage.Leaf, mask kernel.Mask) {
	q := &s.nearest
	s.listed = s.list(s.listed[:0], mask)
	for _, c := range q.found.sorter.extend(q.ruler.measure(leaf, s.listed, q.radius), 0, math.MaxInt) {
		if c.distance > q.radius {
			return
		}
		if !s.refine(&c, q.radius) || !(c.distance <= q.radius) {
			continue
		}
		q.found.items = append(q.found.items, c)
		if last := q.found.accept(); last != nil {
			q.resize(last.distance)
		}
	}
}
