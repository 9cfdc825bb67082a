package join

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A stretch is consecutive queries, and the results of some or all of them.
type stretch struct {
	dims     int
	queries  []storedQuery
	coords   []float64
	payloads []byte

	// The queries being answered start at from. order lists them along the curve,
	// counted from there, and workers take it a share at a time.
	from      int
	order     []uint32
	shareSize int
	taken     atomic.Int64

	answers     []answer // for each query
	shelves     []shelf  // for each share
	resultBytes atomic.Int64
	overflowed  atomic.Bool // which makes the workers give up
	touched     float64
}

type storedQuery struct {
	id         uint64
	source     source
	payloadEnd int
}

// An answer says where on which shelf a query's results are, or else its error.
type answer struct {
	count  int64
	at     int
	shelf  int32
	failed bool
}

// A shelf holds results without pointers, which the collector would have to
// follow. Each is an id, a distance and the coordinates, and then, if payloads are
// wanted, where its payload starts and ends.
type shelf struct {
	words    []float64
	payloads []byte
	errs     []error
}

func (s *stretch) add(q storage.Point, from source) {
	s.coords, s.payloads = append(s.coords, q.Coords...), append(s.payloads, q.Payload...)
	s.queries = append(s.queries, storedQuery{q.ID, from, len(s.payloads)})
}

func (s *stretch) queryBytes() int { return 8*len(s.coords) + len(s.payloads) }

func (s *stretch) query(i int) storage.Point {
	q, start := storage.Point{ID: s.queries[i].id, Coords: s.coords[i*s.dims:][:s.dims:s.dims]}, 0
	if i > 0 {
		start = s.queries[i-1].payloadEnd
	}
	if end := s.queries[i].payloadEnd; end > start {
		q.Payload = s.payloads[start:end:end]
	}
	return q
}

func (s *stretch) reset() {
	s.queries, s.coords, s.payloads, s.order = s.queries[:0], s.coords[:0], s.payloads[:0], s.order[:0]
	s.overflowed.Store(false)
}

// begin makes room for the answers to the queries in s.order.
func (s *stretch) begin(from, workers int) {
	s.from, s.shareSize = from, min(len(s.order)/(4*workers)+1, 256)
	s.answers = slices.Grow(s.answers[:0], len(s.queries))[:len(s.queries)]
	held := 0
	for i := range s.shelves {
		held += 8*cap(s.shelves[i].words) + cap(s.shelves[i].payloads)
	}
	if held > 4*budget { // different shelves have been large at different times
		clear(s.shelves)
	}
	s.shelves = append(s.shelves, make([]shelf, max(s.shares()-len(s.shelves), 0))...)
	s.taken.Store(0)
	s.resultBytes.Store(0)
	s.overflowed.Store(false)
}

func (s *stretch) shares() int { return (len(s.order) + s.shareSize - 1) / max(s.shareSize, 1) }

// charge counts bytes of results, and reports whether they fit. Those of a single
// query have to.
func (s *stretch) charge(bytes int) bool {
	if s.resultBytes.Add(int64(bytes)) > 2*budget && len(s.order) > 1 {
		s.overflowed.Store(true)
	}
	return !s.overflowed.Load()
}

func (s *stretch) stride(payloads bool) int {
	if payloads {
		return s.dims + 4
	}
	return s.dims + 2
}

func (sh *shelf) bytes() int { return 8*len(sh.words) + len(sh.payloads) }

// neighbors returns the results of an answer, as views of its shelf.
func (s *stretch) neighbors(into []query.Neighbor, a *answer, payloads bool) []query.Neighbor {
	into = slices.Grow(into[:0], int(a.count))[:a.count]
	sh, stride, end := &s.shelves[a.shelf], s.stride(payloads), s.dims+2
	words := sh.words[a.at:]
	for i := range into {
		n, row := &into[i], words[i*stride:][:end:end]
		n.ID, n.Distance, n.Coords = math.Float64bits(row[0]), row[1], row[2:]
	}
	for i := 0; payloads && i < len(into); i++ {
		from, to := int(words[i*stride+end]), int(words[i*stride+end+1])
		if into[i].Payload = nil; from < to {
			into[i].Payload = sh.payloads[from:to:to]
		}
	}
	return into
}

// touchAhead reads the start of the results of the queries from i on, for sixteen
// at a time. They are scattered, and so their waits for memory overlap.
func (s *stretch) touchAhead(i int, payloads bool) {
	const batch, line = 16, 8
	if i%batch != 0 {
		return
	}
	var sum float64
	for _, a := range s.answers[i:min(i+batch, s.from+len(s.order))] {
		if !a.failed {
			words := s.shelves[a.shelf].words[a.at:][:min(int(a.count)*s.stride(payloads), 8*line)]
			for at := 0; at < len(words); at += line {
				sum = math.Float64frombits(math.Float64bits(sum) ^ math.Float64bits(words[at]))
			}
		}
	}
	s.touched = sum // or the reads would be removed
}
