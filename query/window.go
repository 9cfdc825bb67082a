package query

import (
	"math"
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
	if err := box.Validate(len(t.root.sides)); err != nil {
		return err
	}
	s.start(t, options)
	w := &s.window
	w.Ranges, w.Wraps = w.Ranges[:0], false
	for axis, low := range box.Min {
		if high := box.Max[axis]; !math.IsInf(low, -1) || !math.IsInf(high, 1) {
			w.Ranges = append(w.Ranges, kernel.Range{Axis: axis, Min: low, Max: high})
			w.Wraps = w.Wraps || low > high
		}
	}
	s.descend(t.root, false, yield)
	return s.err
}

// Count returns the number of points in box. Without a filter it reads only the
// leaves that cross the box's boundary.
func (s *Searcher) Count(t *Tree, box Box, options *Options) (int64, error) {
	var visit pointFunc
	if options != nil && options.Filter != nil {
		visit = func(storage.Point, error) bool { return true }
	}
	if err := s.Window(t, box, options, visit); err != nil {
		return 0, err
	}
	return s.count, nil
}

// descend searches n, which may be known to lie within the window, and reports
// whether the search goes on.
func (s *Searcher) descend(n *node, known bool, yield pointFunc) bool {
	meets, within := n.used(), n.used()
	if !known {
		meets, within = s.window.Boxes(n.sides)
		meets &= n.used()
	}
	for ; meets != 0; meets &= meets - 1 {
		i := bits.TrailingZeros32(meets) & (fanout - 1)
		inside, more := within>>i&1 != 0, true
		switch {
		case inside && yield == nil:
			s.count += n.count(i)
		case n.bottom:
			more = s.scanWindow(n, i, inside, yield)
		default:
			more = s.descend(n.children[i], inside, yield)
		}
		if !more {
			return false
		}
	}
	return true
}

// scanWindow searches leaf i of n.
func (s *Searcher) scanWindow(n *node, i int, inside bool, yield pointFunc) bool {
	ref := &n.leaves[i]
	count := int(ref.Count)
	mask := s.mask[:kernel.Words(count)]
	if inside || !s.sketches {
		mask.Fill(count)
	} else if !s.sketchWindow(n, i, mask) {
		return s.err == nil
	}
	leaf, ok := s.read(ref)
	if !ok {
		return false
	}
	if !inside {
		s.window.Points(leaf.Columns, count, mask)
	}
	before, more := s.count, true
	if yield == nil {
		s.count += int64(mask.Count())
	} else {
		more = s.yieldAll(ref, &leaf, mask, yield)
	}
	if s.count > before {
		s.stats.UsefulReads++
	}
	return more
}

func (s *Searcher) yieldAll(ref *storage.Ref, leaf *storage.Leaf, mask kernel.Mask, yield pointFunc) bool {
	selective := s.selective()
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			i := 64*w + bits.TrailingZeros64(word)
			p := storage.Point{ID: leaf.IDs[i], Coords: s.coords}
			leaf.Coords(p.Coords, i)
			if selective && !s.admit(&p, ref, i) {
				if s.err != nil {
					return false
				}
				continue
			}
			s.count++
			if !yield(p, nil) {
				return false
			}
		}
	}
	return true
}
