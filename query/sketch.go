package query

import (
	"math"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file turns a query into costs for the cells of a leaf's sketch. A point
// whose costs add up to kernel.Excluded cannot be a result, and a leaf with no
// other points is not read.

// score sums the costs in s.lookups for the points of a leaf, sets mask to those
// that are not excluded, and returns the least sum. It may set s.err.
func (s *Searcher) score(ref *storage.Ref, mask kernel.Mask) int {
	sketch, err := s.reader.Sketch(ref)
	if err != nil {
		s.err = err
		return kernel.Excluded
	}
	return kernel.Score(sketch, int(ref.Count), s.lookups, mask)
}

// moreLookups lengthens s.lookups by n, and returns those, with stale contents.
func (s *Searcher) moreLookups(n int) []kernel.Lookup {
	from := len(s.lookups)
	if from+n > cap(s.lookups) {
		s.lookups = slices.Grow(s.lookups, n)
	}
	s.lookups = s.lookups[:from+n]
	return s.lookups[from:]
}

// sketchScope sets mask to the records of a leaf that its sketch does not show to be
// outside the scope, and reports whether there are any. If not, s.err may be set.
func (s *Searcher) sketchScope(e entry, mask kernel.Mask) bool {
	if b := &s.scope.ball; s.tree.sketches && !e.inside {
		if b.ruler != nil && b.reach <= maxFactor {
			if g := b.ruler.gauge(e); g != nil {
				return s.sketchDistance(e, g, b.reach, mask) <= b.reach && s.err == nil
			}
		}
		if s.scope.bounded() {
			s.lookups = s.lookups[:0]
			s.lookUpRanges(e)
			return s.score(e.ref(), mask) < kernel.Excluded
		}
	}
	mask.Fill(int(e.ref().Count))
	return true
}

// lookUpRanges adds a lookup for each range of the scope.
func (s *Searcher) lookUpRanges(e entry) {
	w := &s.scope.window
	w.Cells(e.node.sides, e.i, int(e.ref().Count), s.moreLookups(len(w.Ranges)))
}

const (
	// fullScore is the score of a point exactly at the reach.
	fullScore = kernel.Excluded - 1
	// A reach and weights within these keep every product below in range.
	minFactor, maxFactor = 0x1p-100, 0x1p100
)

// sketchDistance returns a lower bound on the keys of the points of a leaf, and
// sets mask to those that may be in the scope and within reach, which is at most
// maxFactor. The bound is above reach if there are none. It may set
// s.err.
func (s *Searcher) sketchDistance(e entry, g *gauge, reach float64, mask kernel.Mask) float64 {
	ref, reach := e.ref(), max(reach, minFactor)
	// Measure gaps in units that give a point at the reach the full score.
	unit := fullScore / reach
	if g.norm == kernel.Squares {
		unit = math.Sqrt(fullScore) / reach
	}
	s.lookups = s.lookups[:0]
	lookups := s.moreLookups(len(g.terms))
	kernel.Arrange(e.node.sides, e.i, int(ref.Count), g.terms, g.periodic, unit, lookups)
	if kernel.Costs(lookups, g.norm); g.maxima > 0 {
		g.waive(e, lookups)
	}
	if !e.inside {
		s.lookUpRanges(e)
	}
	share := float64(s.score(ref, mask)) * (1.0 / fullScore)
	if g.norm == kernel.Squares {
		share = math.Sqrt(share)
	}
	return reach * share * kernel.Shrink
}
