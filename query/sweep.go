package query

import (
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
)

// A leafFunc takes the masked records of a leaf, adds the results among them to
// s.count, and reports whether to go on.
type leafFunc = func(*readLeaf, kernel.Mask) bool

// sweep is the depth-first traversal. It hands the records in the scope to take, in
// the order of the leaves, or counts them if that is nil. chooses is as for [Searcher.exact].
func (s *Searcher) sweep(chooses bool, take leafFunc) error {
	if err := s.exact(chooses); err != nil {
		return err
	}
	if s.pending = s.pending[:0]; s.descend(s.tree.root, false, take) {
		s.scanPending(take)
	}
	return s.err
}

// descend searches n, which may be known to lie within the scope, and reports
// whether the search goes on.
func (s *Searcher) descend(n *node, known bool, take leafFunc) bool {
	if n.bottom {
		kernel.PrefetchValue(&n.leaves)
	}
	meets, within := n.used(), n.used()
	if !known {
		meets, within = s.scope.boxes(n)
	}
	for ; meets != 0; meets &= meets - 1 {
		i := bits.TrailingZeros32(meets) & (fanout - 1)
		inside, more := within>>i&1 != 0, true
		switch {
		case inside && take == nil:
			s.count += n.count(i)
		case n.bottom:
			s.enqueue(entry{n, i, inside})
			more = len(s.pending) < batchLeaves || s.scanPending(take)
		default:
			more = s.descend(n.children[i], inside, take)
		}
		if !more {
			return false
		}
	}
	return true
}

// A warm query spends most of its time waiting for memory. So leaves are taken
// a batch at a time, and each step asks for what the next will need: first all
// their sketches, then all the points that those leave in doubt.
const batchLeaves = 16

// A pendingLeaf meets the scope.
type pendingLeaf struct {
	entry
	mask kernel.Mask // the points still in question; nil if there are none
}

func (s *Searcher) enqueue(e entry) {
	if s.tree.sketches && !e.inside && s.scope.bounded() {
		kernel.Prefetch(s.reader.PeekSketch(e.ref()))
	}
	s.pending = append(s.pending, pendingLeaf{entry: e})
}

func (s *Searcher) scanPending(take leafFunc) bool {
	pending, masks := s.pending, s.masks
	s.pending = pending[:0]
	for j := range pending {
		p := &pending[j]
		ref := p.ref()
		mask := masks[:kernel.Words(int(ref.Count))]
		if !s.sketchScope(p.entry, mask) {
			if s.err != nil {
				return false
			}
			continue
		}
		kernel.PrefetchPoints(s.reader.PeekLeaf(ref), int(ref.Count), mask)
		p.mask, masks = mask, masks[len(mask):]
	}
	for j := range pending {
		if p := &pending[j]; p.mask != nil && !s.scanLeaf(p.entry, p.mask, take) {
			return false
		}
	}
	return true
}

func (s *Searcher) scanLeaf(e entry, mask kernel.Mask, take leafFunc) bool {
	s.leaves = s.leaves[:0]
	leaf := s.read(e.ref())
	if leaf == nil {
		return false
	}
	if !e.inside {
		if s.scope.points(&leaf.Leaf, mask); s.scope.ball.ruler != nil {
			s.keepInBall(e, &leaf.Leaf, mask)
		}
	}
	before, more := s.count, true
	if take == nil {
		s.count += int64(mask.Count())
	} else {
		more = take(leaf, mask)
	}
	if s.count > before {
		s.noteUseful(leaf)
	}
	return more
}
