package query

import (
	"cmp"
	"math"
	"math/bits"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A pointFunc takes a window's results, or is nil to have them only counted. It
// is passed down rather than stored, so that it can stay on the caller's stack.
type pointFunc = func(storage.Point, error) bool

// Window yields the points in box, or the boxes that meet it, in the order of the leaves.
func (s *Searcher) Window(t *Tree, box Box, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.scope.addBox(&box, Intersects, t.layout)); err != nil {
		return err
	}
	return s.report(yield)
}

// Inside yields the points in region, in the order of the leaves.
func (s *Searcher) Inside(t *Tree, region Region, options *Options, yield func(storage.Point, error) bool) (err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if err := cmp.Or(s.start(t, options), s.scope.add(region, Intersects)); err != nil {
		return err
	}
	return s.report(yield)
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

// report yields or counts the records in the scope.
func (s *Searcher) report(yield pointFunc) error {
	if yield == nil {
		return s.window(nil)
	}
	if s.selective() {
		return s.window(func(found []candidate, payload []byte) bool {
			return s.yieldNeighbors(found, payload, func(n Neighbor, _ error) bool { return yield(n.Point, nil) })
		})
	}
	return s.sweep(!s.scope.everything(), func(leaf *readLeaf, mask kernel.Mask) bool {
		s.count += int64(mask.Count())
		for w, word := range mask {
			if word != 0 && !yieldWord(&leaf.Leaf, uint(64*w), word, s.coords, yield) {
				return false
			}
		}
		return true
	})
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

// window hands the results in the scope to take, or counts them if that is nil.
func (s *Searcher) window(take candidateFunc) error {
	if take == nil && s.options.Filter == nil && s.refiner == nil {
		return s.sweep(!s.scope.everything(), nil)
	}
	return s.sweep(!s.scope.everything(), func(_ *readLeaf, mask kernel.Mask) bool { return s.handMasked(mask, take) })
}

// handMasked hands over the results among the masked records of the leaf that was read last.
func (s *Searcher) handMasked(mask kernel.Mask, take candidateFunc) bool {
	clear(s.totals) // a window's results have no distance
	if s.listed = s.list(s.listed[:0], mask); s.refiner != nil {
		s.listed = slices.DeleteFunc(s.listed, func(c candidate) bool { return !s.refine(&c, math.Inf(1)) })
	}
	return s.err == nil && s.hand(s.listed, take)
}
