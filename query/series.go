package query

import (
	"math"
	"runtime/debug"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A Series runs many searches by distance that differ only in where they start.
// It is for one goroutine. Queries that lie close together share one patch of the
// points around them, and so need no traversal of their own.
type Series struct {
	searcher Searcher
	tree     *Tree
	k        int
	radius   float64

	handed []candidate
	rows   [batchSize * (2 + storage.MaxDims)]float64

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
	batchSize = 32 // results that are handed over at once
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
	return r, nil
}

// Nearest answers the first of the queries, which are rows of coordinates. The
// others must be those of the next calls, as far as they are known. It hands the
// results to take, some at a time and in order, until that returns false. Each is a
// row with the bits of its id, its distance and its coordinates. With
// [Options.Payloads] they come one by one, each with its payload.
//
// Nearest returns the number of results. If take is nil it only counts them.
func (r *Series) Nearest(queries []float64, take func(rows []float64, payload []byte) bool) (_ int64, err error) {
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
	hand := func(found []candidate, payload []byte) bool {
		for take != nil && len(found) > 0 {
			r.handed = found[:min(len(found), batchSize)]
			if found = found[len(r.handed):]; !take(r.rowsOf(r.handed), payload) {
				return false
			}
		}
		return true
	}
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

func (r *Series) rowsOf(found []candidate) []float64 {
	rows, leaves, at := &r.rows, r.searcher.nearest.leaves, uint(0)
	for i := range found {
		c := &found[i]
		rows[at], rows[at+1], at = math.Float64frombits(c.id), c.distance, at+2
		columns, n := leaves[c.leaf].Columns, uint(len(leaves[c.leaf].IDs))
		for from := uint(c.index); from < uint(len(columns)); from += n {
			rows[at], at = columns[from], at+1
		}
	}
	return rows[:at]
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
		q.ruler.screen(&q.leaves[q.kept-1].Leaf, q.limit, mask, q.totals)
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
