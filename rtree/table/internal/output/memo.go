package output

import (
	"math"
	"slices"
)

// A memo holds the results of a few leaves.
const (
	memoBits  = 10
	memoSlots = 1 << memoBits
)

// A memo remembers the text of the id and the coordinates of recent results. A worker
// of a join answers queries that lie close together, and so meets the same results
// again and again, and to spell their numbers takes as long as to find them.
type memo struct {
	*Writer
	// The columns of a row. Those in the middle are remembered.
	before, middle, after []Column
	slots                 [memoSlots]slot
	scratch               scratch
}

type slot struct {
	id     uint64
	coords []float64 // empty until it is used
	text   []byte
}

// Appender returns a function like [Writer.Append] for one goroutine, which is faster
// where results recur.
func (w *Writer) Appender() func(dst []byte, row *Row) ([]byte, error) {
	if w.text == nil {
		return w.Append
	}
	columns := w.text.columns
	isNumber := func(c Column) bool { return c.Source == FromCoords || c.Source == FromID && c.Form == Whole }
	first := slices.IndexFunc(columns, func(c Column) bool { return c.Source == FromCoords })
	if first < 0 || !w.Query {
		return w.Append
	}
	end := first
	for first > 0 && isNumber(columns[first-1]) {
		first--
	}
	for end < len(columns) && isNumber(columns[end]) {
		end++
	}
	m := &memo{Writer: w, before: columns[:first], middle: columns[first:end], after: columns[end:]}
	room := 0 // for the usual text
	for _, c := range m.middle {
		room += len(c.before) + 20
	}
	coords, text := make([]float64, memoSlots*w.stored), make([]byte, memoSlots*room)
	for i := range m.slots {
		m.slots[i] = slot{coords: coords[i*w.stored:][:0:w.stored], text: text[i*room:][:0:room]}
	}
	return m.append
}

func (m *memo) append(dst []byte, row *Row) (_ []byte, err error) {
	n, start := row.Result, len(dst)
	if n == nil {
		return m.Append(dst, row)
	}
	if m.readsKept {
		if m.scratch.kept, err = m.Schema.AppendValues(m.scratch.kept[:0], &n.Point); err != nil {
			return dst, err
		}
	}
	s := &m.slots[(n.ID+math.Float64bits(n.Coords[0]))*0x9e3779b97f4a7c15>>(64-memoBits)]
	if s.id != n.ID || !sameBits(s.coords, n.Coords) {
		s.id, s.coords = n.ID, append(s.coords[:0], n.Coords...)
		s.text, _ = m.appendColumns(s.text[:0], m.middle, row, nil) // numbers cannot fail
	}
	if dst, err = m.appendColumns(dst, m.before, row, &m.scratch); err == nil {
		dst, err = m.appendColumns(append(dst, s.text...), m.after, row, &m.scratch)
	}
	if err != nil {
		return dst[:start], err
	}
	return append(dst, m.text.end...), nil
}

// sameBits tells -0 from 0, which is spelled otherwise.
func sameBits(a, b []float64) bool {
	if len(a) != len(b) {
		return false
	}
	var differ uint64
	for i, x := range a {
		differ |= math.Float64bits(x) ^ math.Float64bits(b[i])
	}
	return differ == 0
}
