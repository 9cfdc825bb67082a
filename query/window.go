package query

import (
	"cmp"
	"math/bits"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A pointFunc takes a window's results, or is nil to have them only counted. It
// is passed down rather than stored, so that it can stay on the caller's stack.
type pointFunc = func(storage.Point, error) bool

// Window yields the points in box, in the order of the leaves.
func (s *Searcher) Window(t *Tree, box Box, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.scope.addBox(&box, len(s.coords))); err != nil {
		return err
	}
	return s.report(t, yield)
}

// Inside yields the points in region, in the order of the leaves.
func (s *Searcher) Inside(t *Tree, region Region, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.scope.add(region, len(s.coords))); err != nil {
		return err
	}
	return s.report(t, yield)
}

// Count returns the number of points in box. Without a filter it reads only the
// leaves that cross the box's boundary.
func (s *Searcher) Count(t *Tree, box Box, options *Options) (int64, error) {
	return s.counted(s.Window(t, box, options, nil))
}

// CountInside is like Count, for any region.
func (s *Searcher) CountInside(t *Tree, region Region, options *Options) (int64, error) {
	return s.counted(s.Inside(t, region, options, nil))
}

// A leafFunc takes the masked points of a leaf, and reports whether to go on.
type leafFunc = func(*storage.Ref, *storage.Leaf, kernel.Mask) bool

// report yields or counts the points in the scope.
func (s *Searcher) report(t *Tree, yield pointFunc) error {
	switch {
	case yield == nil && s.options.Filter == nil:
		s.sweep(t, nil)
	case s.selective():
		s.sweep(t, func(ref *storage.Ref, leaf *storage.Leaf, mask kernel.Mask) bool {
			return s.yieldAdmitted(ref, leaf, mask, yield)
		})
	default:
		s.sweep(t, func(_ *storage.Ref, leaf *storage.Leaf, mask kernel.Mask) bool {
			s.count += int64(mask.Count())
			for w, word := range mask {
				if word != 0 && !yieldWord(leaf, uint(64*w), word, s.coords, yield) {
					return false
				}
			}
			return true
		})
	}
	return s.err
}

// sweep is the depth-first traversal. It hands the points in the scope to take, or
// counts them if that is nil. It reports whether it got to the end.
func (s *Searcher) sweep(t *Tree, take leafFunc) bool {
	s.pending = s.pending[:0]
	return s.descend(t.root, false, take) && s.scanPending(take)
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
			s.enqueue(n, i, inside)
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

// A pendingLeaf is entry i of a node, and meets the scope.
type pendingLeaf struct {
	node   *node
	i      int
	inside bool
	mask   kernel.Mask // the points still in question; nil if there are none
}

func (s *Searcher) enqueue(n *node, i int, inside bool) {
	if s.sketches && !inside && s.scope.bounded() {
		kernel.Prefetch(s.reader.PeekSketch(&n.leaves[i]))
	}
	s.pending = append(s.pending, pendingLeaf{node: n, i: i, inside: inside})
}

func (s *Searcher) scanPending(take leafFunc) bool {
	pending, masks := s.pending, s.masks
	s.pending = pending[:0]
	for j := range pending {
		p := &pending[j]
		ref := &p.node.leaves[p.i]
		mask := masks[:kernel.Words(int(ref.Count))]
		if p.inside || !s.sketches || !s.scope.bounded() {
			mask.Fill(int(ref.Count))
		} else if !s.sketchWindow(p.node, p.i, mask) {
			if s.err != nil {
				return false
			}
			continue
		}
		kernel.PrefetchPoints(s.reader.PeekLeaf(ref), int(ref.Count), mask)
		p.mask, masks = mask, masks[len(mask):]
	}
	for j := range pending {
		if p := &pending[j]; p.mask != nil && !s.scanLeaf(&p.node.leaves[p.i], p.inside, p.mask, take) {
			return false
		}
	}
	return true
}

func (s *Searcher) scanLeaf(ref *storage.Ref, inside bool, mask kernel.Mask, take leafFunc) (more bool) {
	if s.leaf, more = s.read(ref); !more {
		return false
	}
	if !inside {
		s.scope.points(&s.leaf, mask)
	}
	before := s.count
	if take == nil {
		s.count += int64(mask.Count())
	} else {
		more = take(ref, &s.leaf, mask)
	}
	if s.count > before {
		s.stats.UsefulReads++
	}
	return more
}

// yieldWord yields the points from first on that have a bit in word. It is
// half of a small window's time, and so keeps little that a call would spill.
func yieldWord(leaf *storage.Leaf, first uint, word uint64, coords []float64, yield pointFunc) bool {
	p := storage.Point{Coords: coords}
	for ; word != 0; word &= word - 1 {
		i := first + uint(bits.TrailingZeros64(word))
		p.ID = leaf.IDs[i]
		switch columns, n, c := leaf.Columns, uint(len(leaf.IDs)), p.Coords; len(c) {
		case 2:
			c[0], c[1] = columns[i], columns[i+n]
		case 3:
			c[0], c[1], c[2] = columns[i], columns[i+n], columns[i+2*n]
		default:
			leaf.Coords(c, int(i))
		}
		if !yield(p, nil) {
			return false
		}
	}
	return true
}

func (s *Searcher) yieldAdmitted(ref *storage.Ref, leaf *storage.Leaf, mask kernel.Mask, yield pointFunc) bool {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			p := storage.Point{ID: leaf.IDs[i], Coords: s.coords}
			leaf.Coords(p.Coords, i)
			if !s.admit(&p, ref, i) {
				if s.err != nil {
					return false
				}
				continue
			}
			s.count++
			if yield != nil && !yield(p, nil) {
				return false
			}
		}
	}
	return true
}
