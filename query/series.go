package query

import (
	"math"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
)

// A Series runs many searches by distance that differ only in where they start.
// It is for one goroutine. Queries that lie close together share one patch of the
// points around them, and so need no traversal of their own.
type Series struct {
	searcher Searcher
	tree     *Tree
	k        int
	radius   float64

	batch  [32]Neighbor // each with room for its coordinates
	single [1]Neighbor  // for results that need more than those
	handed []candidate

	patch     patch
	patchable bool
	data      Box     // around all points
	usual     float64 // the distance of the last result, averaged over recent queries
	covered   int     // how many of the next queries the patch was gathered for
	// After a patch turns out too large, some queries go without. wait counts them
	// down from pause, which doubles with each such failure.
	wait, pause int
}

const (
	// A patch reaches this many times the usual distance beyond its queries.
	patchReach = 1.35
	// It serves a run of queries that is no wider than so many times that reach.
	patchWidth                 = 3
	fewestCovered, mostCovered = 4, 64
	longestPause               = 256
)

// NewSeries returns a Series with the arguments of [Searcher.Nearest].
func NewSeries(t *Tree, k int, radius float64, options *Options) (*Series, error) {
	r := &Series{tree: t, k: k, radius: radius, data: t.Bounds(), usual: radius}
	s := &r.searcher
	if err := s.prepare(t, k, radius, options); err != nil {
		return nil, err
	}
	if _, err := s.nearest.rulers.from(t, make([]float64, len(s.coords)), &s.options); err != nil {
		return nil, err
	}
	r.patchable = s.options.Filter == nil && t.Points() > 0 && (k <= kernel.MaxCutoff || k == math.MaxInt)
	r.patch.init(len(s.coords))
	for i := range r.batch {
		r.batch[i].Coords = make([]float64, len(s.coords))
	}
	return r, nil
}

// Nearest answers the first of the queries, which are rows of coordinates. The
// others must be those of the next calls, as far as they are known. It hands the
// results to take, some at a time and in order, until that returns false. They are
// valid until it returns.
//
// Nearest returns the number of results. If take is nil it only counts them, for
// which k must be [math.MaxInt].
func (r *Series) Nearest(queries []float64, take func([]Neighbor) bool) (_ int64, err error) {
	defer r.tree.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	s, q := &r.searcher, &r.searcher.nearest
	s.err, s.count, r.covered, r.wait = nil, 0, r.covered-1, r.wait-1
	if q.ruler, err = q.rulers.from(r.tree, queries[:min(len(queries), len(s.coords))], &s.options); err != nil || r.k == 0 {
		return 0, err
	}
	if r.patchable && r.covered <= 0 && r.wait <= 0 {
		r.gather(queries)
	}
	s.begin(r.k, r.radius, take == nil)
	hand := func(found []candidate) bool { return r.hand(found, take) }
	if r.covered > 0 && r.searchPatch(queries[:len(s.coords)]) {
		s.finish(hand)
	} else if s.err == nil {
		s.search(r.tree, hand)
	}
	if r.usual > math.MaxFloat64 {
		r.usual = q.bound
	} else {
		r.usual += (q.bound - r.usual) / 8
	}
	return s.counted(s.err)
}

// hand is the candidateFunc of a Series.
func (r *Series) hand(found []candidate, take func([]Neighbor) bool) bool {
	s, q := &r.searcher, &r.searcher.nearest
	if s.selective() || take == nil {
		for i := range found {
			r.handed = found[i:]
			if !s.yieldNeighbors(found[i:i+1], func(n Neighbor, _ error) bool {
				r.single[0] = n
				return take == nil || take(r.single[:])
			}) {
				return false
			}
		}
		return true
	}
	for len(found) > 0 {
		some := found[:min(len(found), len(r.batch))]
		for i := range some {
			c, n := &some[i], &r.batch[i]
			leaf := &q.leaves[c.leaf]
			n.ID, n.Distance = c.id, c.distance
			leaf.Coords(n.Coords, int(c.index))
			s.credit(leaf)
		}
		if r.handed, found = some, found[len(some):]; !take(r.batch[:len(some)]) {
			return false
		}
	}
	return s.count < q.k
}

// Source says where the i-th of the results just handed over is stored: the id of
// its leaf, and its index there. That tells apart points that are alike in all else.
func (r *Series) Source(i int) (leaf, index uint32) {
	return r.searcher.nearest.leaves[r.handed[i].leaf].ref.ID, r.handed[i].index
}

// gather makes a patch for as many of the queries as lie close together.
func (r *Series) gather(queries []float64) {
	s, p := &r.searcher, &r.patch
	s.nearest.kept, r.covered = 0, 0
	if !s.nearest.ruler.margins(min(patchReach*r.usual, r.radius), &r.data, p.margins) {
		return
	}
	covered := p.surround(queries)
	switch {
	case covered < fewestCovered:
	case p.fill(s, r.tree):
		r.covered, r.pause = covered, 0
	default:
		r.pause = min(2*r.pause+covered, longestPause)
		r.wait = r.pause
	}
}

// searchPatch finds the candidates in the patch, and reports whether no other point
// can be a result. If not, it leaves only the bound that they set.
func (r *Series) searchPatch(at []float64) bool {
	s, q, p := &r.searcher, &r.searcher.nearest, &r.patch
	if n := len(p.origins); n > 0 {
		mask := s.masks[:kernel.Words(n)]
		mask.Fill(n)
		s.scan(true, mask)
	}
	if !q.ruler.margins(q.bound, &r.data, p.margins) || !p.holds(at) {
		s.begin(r.k, q.bound, q.counting)
		return false
	}
	for i := range q.found.items {
		c := &q.found.items[i]
		c.origin = p.origins[c.index]
	}
	return true
}
