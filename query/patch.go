package query

import (
	"math"
	"math/bits"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A patch is a copy of all the points of the scope that lie in a small box, laid
// out as a leaf. A search whose results cannot lie outside the box need scan
// nothing else.
type patch struct {
	box     Box
	margins []float64 // how far the box must reach from a query, on each axis; +Inf if it does not count
	origins []origin  // of each point
	columns []float64
	ids     []uint64
}

// largestPatch is about where scanning a patch costs as much as a traversal.
const largestPatch = 512

func (p *patch) init(dims int) {
	p.box, p.margins = Everywhere(dims), Everywhere(dims).Max
	p.columns, p.ids = make([]float64, dims*largestPatch+storage.Slack/4), make([]uint64, largestPatch)
}

// surround sets the box to reach the margins beyond as many of the first queries as
// lie close together, and returns their number.
func (p *patch) surround(queries []float64) (n int) {
	dims := len(p.margins)
	low, high := p.box.Min[:dims], p.box.Max[:dims]
	copy(low, queries)
	copy(high, queries)
rows:
	for n = 1; n < mostCovered && (n+1)*dims <= len(queries); n++ {
		row := queries[n*dims:][:dims]
		for axis, x := range row {
			if width := patchWidth * p.margins[axis]; !(x-low[axis] <= width && high[axis]-x <= width) {
				break rows
			}
		}
		for axis, x := range row {
			low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		}
	}
	for axis, margin := range p.margins {
		if low[axis], high[axis] = low[axis]-margin, high[axis]+margin; math.IsInf(margin, 1) {
			low[axis], high[axis] = -margin, margin
		}
	}
	return n
}

// holds reports whether the box reaches the margins beyond a query.
func (p *patch) holds(at []float64) bool {
	for axis, x := range at {
		if x-p.margins[axis] < p.box.Min[axis] || x+p.margins[axis] > p.box.Max[axis] {
			return false
		}
	}
	return true
}

// fill gathers the points, by a window, unless there are too many or s.err is set.
// Their leaves, and then the patch itself, become the ones that s keeps.
func (p *patch) fill(s *Searcher, t *Tree) bool {
	q, ranges := &s.nearest, len(s.scope.window.Ranges)
	q.leaves, p.origins = q.leaves[:0], p.origins[:0]
	s.scope.confine(&p.box)
	complete := s.sweep(t, func(ref *storage.Ref, leaf *storage.Leaf, mask kernel.Mask) bool {
		for w, word := range mask {
			for ; word != 0; word &= word - 1 {
				p.origins = append(p.origins, origin{uint32(len(q.leaves)), uint32(64*w + bits.TrailingZeros64(word))})
			}
		}
		q.leaves = append(q.leaves, readLeaf{Leaf: *leaf, ref: ref})
		return len(p.origins) <= largestPatch
	})
	if s.scope.window.Ranges = s.scope.window.Ranges[:ranges]; !complete {
		return false
	}
	n := len(p.origins)
	columns, ids := p.columns[:len(p.margins)*n], p.ids[:n]
	for i, o := range p.origins {
		leaf := &q.leaves[o.leaf]
		ids[i] = leaf.IDs[o.index]
		for to, from := i, int(o.index); to < len(columns); to, from = to+n, from+len(leaf.IDs) {
			columns[to] = leaf.Columns[from]
		}
	}
	q.leaves = append(q.leaves, readLeaf{Leaf: storage.Leaf{Columns: columns, IDs: ids}})
	q.kept = len(q.leaves)
	return true
}
