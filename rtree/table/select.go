package table

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"slices"
	"sync"

	"github.com/hortree/hortree/rtree"
)

// A Selection is the rows that any query of a [Question] finds, each once. It is how
// a part of a table is exported or deleted.
type Selection struct {
	answer *Answer
	query  rtree.Query
	// marks, unless nil, are those of the rows. The query is then a box round them.
	marks []mark
	seeds [2]maphash.Seed
}

// A mark stands for all that a row holds. Rows that are equal in everything are found
// by the same queries, and others share a mark with a chance of 2^-128.
type mark [2]uint64

// Select returns the rows that a question finds. It ignores what the question says
// of their form, such as Count. Nil selects every row.
//
// A single window takes no memory, and is searched by each call of [Selection.Rows].
// Other questions are answered now, and take about 32 bytes for each row.
func (t *Table) Select(ctx context.Context, q *Question) (*Selection, error) {
	plain := *cmp.Or(q, &Question{})
	plain.Carry, plain.Count, plain.Unmatched, plain.Closest = nil, false, false, false
	a, err := t.Ask(ctx, &plain)
	if err != nil {
		return nil, err
	}
	defer a.Close() //nolint:errcheck // It only reads.
	s := &Selection{answer: a}
	if a.one != nil && !plain.byDistance() {
		return s, (&queryMaker{Answer: a}).make(&s.query, a.one, nil)
	}
	return s, s.collect(ctx)
}

func (s *Selection) collect(ctx context.Context) error {
	a, dims := s.answer, s.answer.info.Dims
	s.marks, s.seeds = []mark{}, [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}
	var mu sync.Mutex
	var reaches []*[]float64 // the box round the rows of each worker
	err := a.run(ctx, &markWriter{s: s}, needs{payloads: a.schema.HasPayloads()}, func() rowEncoder {
		mu.Lock()
		defer mu.Unlock()
		var reach []float64
		var room []byte
		reaches = append(reaches, &reach)
		return func(dst []byte, row *Row) ([]byte, error) {
			p := &row.Result.Point
			reach = putBox(reach, reach == nil, p.Coords[:dims], p.Coords[len(p.Coords)-dims:])
			m := s.markOf(p, &room)
			return binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(dst, m[0]), m[1]), nil
		}
	})
	s.settle()
	var all []float64
	for _, reach := range reaches {
		if box := *reach; box != nil {
			all = putBox(all, all == nil, box[:dims], box[dims:])
		}
	}
	if all != nil {
		s.query = a.meeting.Box(rtree.Box{Min: all[:dims], Max: all[dims:]})
	}
	return err
}

func (s *Selection) markOf(p *rtree.Point, room *[]byte) (m mark) {
	*room = binary.AppendUvarint(packFloats((*room)[:0], p.Coords...), p.ID)
	for i, seed := range s.seeds {
		m[i] = maphash.Comparable(seed, [2]uint64{maphash.Bytes(seed, *room), maphash.Bytes(seed, p.Payload)})
	}
	return m
}

func compareMarks(a, b mark) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }

// settle sorts the marks, and leaves one of each.
func (s *Selection) settle() {
	slices.SortFunc(s.marks, compareMarks)
	s.marks = slices.Compact(s.marks)
}

// A markWriter adds the marks that are written to it. Queries may find the same rows
// any number of times, so it settles them whenever they have doubled.
type markWriter struct {
	s       *Selection
	settled int
}

func (w *markWriter) Write(marks []byte) (int, error) {
	for m := range slices.Chunk(marks, 16) {
		w.s.marks = append(w.s.marks, mark{binary.LittleEndian.Uint64(m), binary.LittleEndian.Uint64(m[8:])})
	}
	if len(w.s.marks) > 2*w.settled+1<<20 {
		w.s.settle()
		w.settled = len(w.s.marks)
	}
	return len(marks), nil
}

// Rows returns the rows in the order of the curve, with their whole payloads. view is
// the table's index, or a view of it. Each row lasts until the next.
func (s *Selection) Rows(view *rtree.Index) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		a, options := s.answer, s.answer.options
		if options.Payloads = a.schema.HasPayloads(); s.marks != nil {
			var room []byte
			options = rtree.QueryOptions{Payloads: options.Payloads, Filter: func(p rtree.Point) bool {
				_, found := slices.BinarySearchFunc(s.marks, s.markOf(&p, &room), compareMarks)
				return found
			}}
		}
		for n, err := range view.Search(s.query, &options) {
			if !yield(n.Point, err) {
				return
			}
		}
		a.warn(a.where.misfitWarnings()...)
	}
}

// Count returns how many rows [Selection.Rows] gives.
func (s *Selection) Count(view *rtree.Index) (n int64, _ error) {
	for _, err := range s.Rows(view) {
		if err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}
