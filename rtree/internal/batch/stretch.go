package batch

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A stretch is consecutive queries, and the results of some or all of them.
type stretch struct {
	axes       int
	queries    []storedQuery
	places     []float64 // where each query is, or zeros
	payloads   []byte
	forms      []query.Query // the rest of each, which a run of plain queries shares
	boxes      []query.Box   // growing these two leaves earlier ones in the old arrays
	bounds     []float64
	owns       []own // in a self-join
	queryBytes int

	// The queries being answered start at from. order lists them along the curve,
	// counted from there, and workers take it a share at a time.
	from      int
	order     []uint32
	shareSize int
	answers   []answer // for each query

	taken, answered, resultBytes atomic.Int64
	overflowed                   atomic.Bool  // which makes the workers give up
	failed                       atomic.Int64 // the first query that did

	mu      sync.Mutex
	shelves []*shelf
	used    int // how many of them
	failure error
}

type storedQuery struct {
	id               uint64
	form, payloadEnd uint32
}

// An answer says where on which shelf a query's results are: from which row, or from
// and to which byte.
type answer struct {
	count           int64
	shelf, from, to uint32
}

// What a query costs beside its numbers and its payload, with its answer and its
// keys for sorting, and what a form or a box does.
const queryOverhead, formBytes = 60, 200

func (s *stretch) add(q *query.Query) {
	if n := len(s.queries); n == cap(s.queries) { // growing by steps would touch five times the memory
		room := max(min(4*n, queryBudget/(queryOverhead+8*s.axes)), n) + 1
		s.queries, s.places = withRoom(s.queries, room), withRoom(s.places, room*s.axes)
	}
	s.queryBytes += queryOverhead + 8*s.axes + len(q.Payload) + q.Size
	if n := len(s.forms); n == 0 || !alike(q, &s.forms[n-1]) {
		s.addForm(q)
	}
	if len(q.Payload) > 0 {
		s.payloads = append(s.payloads, q.Payload...)
	}
	s.queries = append(s.queries, storedQuery{q.ID, uint32(len(s.forms) - 1), uint32(len(s.payloads))})
	if q.At != nil {
		s.places = append(s.places, q.At...)
		return
	}
	box, _ := asBox(q.Region)
	for axis := range s.axes {
		if s.places = append(s.places, 0); axis < len(box.Min) && axis < len(box.Max) {
			s.places[len(s.places)-1] = max(box.Min[axis], -math.MaxFloat64)/2 + min(box.Max[axis], math.MaxFloat64)/2
		}
	}
}

// alike reports whether two queries differ only in where they are.
func alike(a, b *query.Query) bool {
	return plain(a) && plain(b) && a.Limit == b.Limit && a.Radius == b.Radius && a.Ties == b.Ties
}

func (s *stretch) addForm(q *query.Query) {
	s.forms, s.queryBytes = append(s.forms, *q), s.queryBytes+formBytes
	if box, ok := asBox(q.Region); ok {
		at, middle := len(s.bounds), len(s.bounds)+len(box.Min)
		s.bounds = append(append(s.bounds, box.Min...), box.Max...)
		s.boxes = append(s.boxes, query.Box{Min: s.bounds[at:middle:middle], Max: slices.Clip(s.bounds[middle:]), Wrap: box.Wrap})
		s.forms[len(s.forms)-1].Region, s.queryBytes = &s.boxes[len(s.boxes)-1], s.queryBytes+8*(len(s.bounds)-at)
	}
}

// point returns the id, place and payload of query i.
func (s *stretch) point(i int) storage.Point {
	q := storage.Point{ID: s.queries[i].id, Coords: s.places[i*s.axes:][:s.axes:s.axes]}
	if end := s.queries[i].payloadEnd; end > 0 {
		var start uint32
		if i > 0 {
			start = s.queries[i-1].payloadEnd
		}
		if start < end {
			q.Payload = s.payloads[start:end:end]
		}
	}
	return q
}

// query sets q to query i.
func (s *stretch) query(i int, q *query.Query) {
	p := s.point(i)
	*q = s.forms[s.queries[i].form]
	if q.ID, q.Payload = p.ID, p.Payload; q.At != nil {
		q.At = p.Coords
	}
}

func (s *stretch) reset() {
	clear(s.forms)
	s.queries, s.places, s.payloads, s.forms = s.queries[:0], s.places[:0], s.payloads[:0], s.forms[:0]
	s.boxes, s.bounds, s.owns, s.order, s.queryBytes = s.boxes[:0], s.bounds[:0], s.owns[:0], s.order[:0], 0
	s.begin(0, 1)
}

// begin makes room for the answers to the queries in s.order.
func (s *stretch) begin(from, workers int) {
	s.from, s.shareSize = from, min(len(s.order)/(4*workers)+1, 512)
	s.answers = withRoom(s.answers[:0], len(s.queries))[:len(s.queries)]
	s.shelves, s.used = slices.DeleteFunc(s.shelves, func(sh *shelf) bool { return 8*cap(sh.Words)+cap(sh.text) > 2*largestShelf }), 0
	s.taken.Store(0)
	s.answered.Store(0)
	s.resultBytes.Store(0)
	s.overflowed.Store(false)
	s.failed.Store(math.MaxInt64)
}

func (s *stretch) shares() int { return (len(s.order) + s.shareSize - 1) / max(s.shareSize, 1) }

// newShelf returns an empty shelf, and its number. They grow with what has been put on them.
func (s *stretch) newShelf(text bool, workers int) (*shelf, uint32) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.used++; s.used > len(s.shelves) {
		s.shelves = append(s.shelves, &shelf{size: min(max(int(s.resultBytes.Load())/workers, smallestShelf), largestShelf)})
	}
	sh := s.shelves[s.used-1]
	if room := sh.size + sh.size/16; text {
		sh.Rows, sh.text = query.Rows{}, withRoom(sh.text[:0], room)
	} else {
		sh.Rows, sh.text = query.Rows{Words: withRoom(sh.Words[:0], room/8), Payloads: sh.Payloads[:0]}, nil
	}
	return sh, uint32(s.used - 1)
}

// charge counts bytes of results, and reports whether they fit. Those of a single
// query have to.
func (s *stretch) charge(bytes int) bool {
	if s.resultBytes.Add(int64(bytes)) > resultBudget*3/2 && len(s.order) > 1 {
		s.overflowed.Store(true)
	}
	return !s.overflowed.Load()
}

func (s *stretch) fail(i int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if int64(i) < s.failed.Load() {
		s.failed.Store(int64(i))
		s.failure = err
	}
}

// fetch asks for the start of the rows of query i, if it has been answered. Those of
// consecutive queries are scattered, and each would be a wait for memory.
func (s *stretch) fetch(i, width int) {
	if i < s.from+len(s.order) && int64(i) < s.failed.Load() {
		a := &s.answers[i]
		rows, from := &s.shelves[a.shelf].Rows, int(a.from)*width
		rows.Prefetch(from, min(from+int(min(a.count, 16))*width, len(rows.Words)))
	}
}
