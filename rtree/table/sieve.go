package table

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/hortree/hortree/rtree"
)

const (
	// A filter is rare if it refuses so many rows for each that it passes.
	rarity = 64
	// sieveNumbers bounds the coordinates that a sieve holds: about 5 MiB in all.
	sieveNumbers = 1 << 19
	sieveFanout  = 8
)

// A sieve spares a batch from testing the same rows against a rare filter over and
// over. Once the filter has refused a quarter as many rows as the table has, searches
// have spent about what one pass costs. That pass draws boxes round the rows that pass, and
// from then on the sieve is a region that leaves out everything else.
type sieve struct {
	region rtree.Region // the batch's own, or nil
	filter func(rtree.Point) bool
	rows   int64
	scan   func() *boxTree

	boxes   atomic.Pointer[boxTree]
	started atomic.Bool
	_       [64]byte // keeps the counts off the cache line that every test of a box reads
	refused atomic.Int64
	passed  atomic.Int64
}

// sift returns options that give the same answers on view, which must not change.
func sift(ctx context.Context, view *rtree.Index, options rtree.QueryOptions) (rtree.QueryOptions, error) {
	info, err := view.Info()
	if err != nil || boundsColumns(options.Region, info.Dims) {
		return options, err
	}
	s := &sieve{region: options.Region, filter: options.Filter, rows: info.Points}
	whole := rtree.QueryOptions{Region: options.Region, Payloads: options.Payloads}
	if info.Holds == rtree.HoldsShapes { // which can be listed only as a whole
		whole.Region = nil
	}
	s.scan = func() *boxTree {
		tree := newBoxTree(info.Dims)
		for n, err := range view.Search(everything(info.Dims), &whole) {
			if err != nil || ctx.Err() != nil { // the queries report damage, if they meet it
				return nil
			}
			if s.filter(n.Point) {
				tree.add(n.Coords[:info.Dims], n.Coords[len(n.Coords)-info.Dims:])
			}
		}
		return tree.finish()
	}
	options.Region, options.Filter = s, s.passes
	return options, nil
}

// boundsColumns reports whether a region is a box on the minima and maxima of records,
// which only the search itself can test.
func boundsColumns(region rtree.Region, dims int) bool {
	if box, ok := region.(*rtree.Box); ok {
		return box == nil || len(box.Min) != dims
	}
	box, ok := region.(rtree.Box)
	return ok && len(box.Min) != dims
}

// everything returns the query that finds every row.
func everything(dims int) rtree.Query { return rtree.Query{Region: rtree.Everywhere(dims)} }

func (s *sieve) passes(p rtree.Point) bool {
	const sampled = 16 // counting every row would make the workers wait for each other
	passes := s.filter(p)
	switch {
	case (p.ID^math.Float64bits(p.Coords[0]))*0x9e3779b97f4a7c15 > math.MaxUint64/sampled || s.started.Load():
	case passes:
		s.passed.Add(sampled)
	default:
		if n := s.refused.Add(sampled); n > s.rows/4 && n > rarity*s.passed.Load() && !s.started.Swap(true) {
			s.boxes.Store(s.scan())
		}
	}
	return passes
}

func (s *sieve) Relate(low, high []float64) rtree.Relation {
	relation := rtree.Inside
	if s.region != nil {
		relation = s.region.Relate(low, high)
	}
	switch tree := s.boxes.Load(); {
	case tree == nil || relation == rtree.Outside:
		return relation
	case tree.meets(len(tree.levels)-1, 0, low, high):
		return rtree.Across
	}
	return rtree.Outside
}

// Contains leaves it to the filter to refuse the rows of a leaf that has to be read.
func (s *sieve) Contains(coords []float64) bool { return s.region == nil || s.region.Contains(coords) }

func (s *sieve) Validate(dims int) error {
	if region, ok := s.region.(interface{ Validate(int) error }); ok {
		return region.Validate(dims)
	}
	return nil
}

// A boxTree holds boxes that come in the order of the curve. Each box of a level is
// round some consecutive ones of the level before.
type boxTree struct {
	dims       int
	levels     [][]float64 // each box is its minima and then its maxima
	run, added int         // the boxes that each of the first level stands for, and all of them
}

func newBoxTree(dims int) *boxTree { return &boxTree{dims: dims, run: 1, levels: make([][]float64, 1)} }

func (t *boxTree) add(low, high []float64) {
	if len(t.levels[0]) >= sieveNumbers && t.added%(2*t.run) == 0 {
		t.levels[0], t.run = t.merge(t.levels[0][:0], t.levels[0], 2), 2*t.run
	}
	t.levels[0] = putBox(t.levels[0], t.added%t.run == 0, low, high)
	t.added++
}

// putBox appends a box if it is the first of its run, and else widens the last to hold it.
func putBox(boxes []float64, first bool, low, high []float64) []float64 {
	if first {
		return append(append(boxes, low...), high...)
	}
	last := boxes[len(boxes)-2*len(low):]
	for axis := range low {
		last[axis], last[len(low)+axis] = min(last[axis], low[axis]), max(last[len(low)+axis], high[axis])
	}
	return boxes
}

// merge appends a box round every n of boxes to dst, which may be their start.
func (t *boxTree) merge(dst, boxes []float64, n int) []float64 {
	for i := 0; len(boxes) > 0; i, boxes = i+1, boxes[2*t.dims:] {
		dst = putBox(dst, i%n == 0, boxes[:t.dims], boxes[t.dims:2*t.dims])
	}
	return dst
}

func (t *boxTree) finish() *boxTree {
	for top := t.levels[0]; len(top) > sieveFanout*2*t.dims; {
		top = t.merge(nil, top, sieveFanout)
		t.levels = append(t.levels, top)
	}
	return t
}

// meets reports whether a box meets any under one group of a level.
func (t *boxTree) meets(level, group int, low, high []float64) bool {
	boxes, width := t.levels[level], 2*t.dims
next:
	for i := group * sieveFanout; i < min((group+1)*sieveFanout, len(boxes)/width); i++ {
		box := boxes[i*width:][:width]
		for axis := range t.dims {
			if box[axis] > high[axis] || box[t.dims+axis] < low[axis] {
				continue next
			}
		}
		if level == 0 || t.meets(level-1, i, low, high) {
			return true
		}
	}
	return false
}
