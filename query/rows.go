package query

import (
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
)

// Rows are results in the form that a batch keeps them, nearly free of pointers
// that the collector would have to follow.
type Rows struct {
	// Words has the bits of the id, the distance and the coordinates of each result.
	Words []float64
	// Payloads has a view of each one's payload, if [Options.Payloads] is set.
	Payloads [][]byte
	// Sources says where each is stored, unless it is nil: the id of its leaf in the
	// upper half, and its position there in the lower. That tells apart records that
	// are alike in all else.
	Sources []uint64
}

// Prefetch asks for some of the words to be brought into the processor's cache.
func (r *Rows) Prefetch(from, to int) { kernel.PrefetchWords(r.Words[from:to]) }

// rowsAtOnce is the most results that are appended without a pause.
const rowsAtOnce = 1024

// Collect appends the results of a query to rows, and returns their number. It calls
// more after each part of them, which may empty rows, and stops if that returns
// false. If rows is nil it only counts.
func (s *Searcher) Collect(t *Tree, q *Query, options *Options, rows *Rows, more func() bool) (_ int64, err error) {
	defer t.snapshot.Recover(&err, debug.SetPanicOnFault(true))
	if rows == nil {
		return s.counted(s.run(t, q, options, nil))
	}
	return s.counted(s.run(t, q, options, func(found []candidate, payload []byte) bool {
		for part := range slices.Chunk(found, rowsAtOnce) {
			if s.appendRows(rows, part); s.options.Payloads {
				rows.Payloads = append(rows.Payloads, payload)
			}
			if !more() {
				return false
			}
		}
		return true
	}))
}

// appendRows appends all but the payloads of some results.
func (s *Searcher) appendRows(rows *Rows, found []candidate) {
	at, width := len(rows.Words), 2+len(s.coords)
	rows.Words = slices.Grow(rows.Words, len(found)*width)[:at+len(found)*width]
	words := rows.Words[at:]
	for i := range found {
		c := &found[i]
		leaf, row := &s.leaves[c.leaf], words[i*width:][:width]
		row[0], row[1] = math.Float64frombits(c.id), c.distance
		for to, from := 2, int(c.index); to < len(row); to, from = to+1, from+len(leaf.IDs) {
			row[to] = leaf.Columns[from]
		}
	}
	for i := 0; rows.Sources != nil && i < len(found); i++ {
		rows.Sources = append(rows.Sources, s.sourceOf(found[i].origin))
	}
}

func (s *Searcher) sourceOf(o origin) uint64 {
	return uint64(s.leaves[o.leaf].ref.ID)<<32 | uint64(o.index)
}
