package input

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A source is what a batch is made from: a chunk, warnings, or an error.
type source struct {
	file     string
	plan     *plan
	chunk    table.Chunk
	warnings []string
	err      error
}

// A batch is the decoded records of one chunk.
type batch struct {
	source
	ready  chan struct{} // signalled once decoded
	weight int64         // its share of the pipeline's room

	table.Points
	rows  int    // records to hand out
	seen  int    // those, and the ones skipped
	spots []spot // for each row; empty if rows are consecutive and keep nothing
	kept  []kept // the values that are not null
	text  []byte // of kept

	sums        []float64 // of each axis, for delimited text
	endsInTotal bool      // the last row is labelled as a total

	notes     []string
	firstSkip fault
	fault     fault // ends the input, after rows
}

type spot struct {
	line    int64
	ordinal int32 // among the chunk's records
	keptEnd int32
}

type kept struct {
	start, end int32
	column     uint16
	kind       Kind
}

// A fault is an error at a record of a batch, or at none if ordinal is -1.
type fault struct {
	line    int64
	ordinal int
	err     error
}

func (b *batch) ordinal(row int) int {
	if len(b.spots) == 0 {
		return row
	}
	return int(b.spots[row].ordinal)
}

func (b *batch) line(row int) int64 {
	switch {
	case len(b.spots) > 0:
		return b.spots[row].line
	case b.FirstLine > 0:
		return b.FirstLine + int64(row)
	}
	return 0
}

// values sets dst to the kept values of a row.
func (b *batch) values(row int, dst []Value) {
	clear(dst)
	if len(b.spots) == 0 {
		return
	}
	var start int32
	if row > 0 {
		start = b.spots[row-1].keptEnd
	}
	for _, k := range b.kept[start:b.spots[row].keptEnd] {
		dst[k.column] = Value{k.kind, b.text[k.start:k.end:k.end]}
	}
}

// decode fills the batch from its source, reusing its memory.
func (b *batch) decode() {
	b.Points = table.Points{Coords: b.Coords[:0], IDs: b.IDs[:0]}
	b.spots, b.kept, b.text, b.sums = b.spots[:0], b.kept[:0], b.text[:0], b.sums[:0]
	b.rows, b.seen, b.endsInTotal = 0, 0, false
	b.notes, b.firstSkip, b.fault = b.warnings, fault{}, fault{ordinal: -1, err: b.err}
	if b.chunk == nil {
		return
	}
	defer b.chunk.Release()
	if !b.decodeDense() {
		b.Points = table.Points{Coords: b.Coords[:0], IDs: b.IDs[:0]}
		if err := b.chunk.Scan(b.add); err != nil {
			b.fault.err = err
		}
	}
	b.sumAxes()
}

func (b *batch) decodeDense() bool {
	p := b.plan
	dense, ok := b.chunk.(table.Dense)
	if !ok || p.dense == nil || !dense.Decode(&b.Points, p.dense, p.id.index, p.id.notation.Decimal) {
		return false
	}
	if !p.delimited && !allFinite(b.Coords) {
		return false
	}
	b.rows = len(b.Coords) / len(p.dense)
	b.seen = b.rows
	return true
}

func allFinite(xs []float64) bool {
	const exponent = 0x7ff << 52
	for _, x := range xs {
		if math.Float64bits(x)&exponent == exponent {
			return false
		}
	}
	return true
}

// add decodes one row, and reports whether to go on.
func (b *batch) add(row *table.Row) bool {
	p := b.plan
	base, ordinal := len(b.Coords), b.seen
	b.seen++
	err := row.Bad
	for i := 0; i < len(p.axes) && err == nil; i++ {
		var x float64
		x, err = p.axes[i].coordinate(&row.Cells[p.axes[i].index], p.queries)
		b.Coords = append(b.Coords, x)
	}
	if err != nil {
		b.Coords = b.Coords[:base]
		if isAmbiguous(err) {
			b.fault = fault{row.Line, ordinal, err}
			b.seen--
			return false
		}
		return b.reject(fault{row.Line, ordinal, err}, p.skipBad)
	}
	if err := b.addRest(row); errors.Is(err, errID) && p.delimited && table.IsTotal(row.Cells) {
		b.Coords = b.Coords[:base]
		return b.reject(fault{row.Line, ordinal, errTotals}, p.skipBad)
	} else if err != nil {
		b.fault = fault{row.Line, ordinal, err}
		b.seen--
		return false
	}
	b.spots = append(b.spots, spot{row.Line, int32(ordinal), int32(len(b.kept))})
	b.rows++
	b.endsInTotal = p.delimited && table.IsTotal(row.Cells)
	return true
}

// isAmbiguous reports whether err calls for an option, so that skipping the
// record would lose a good one.
func isAmbiguous(err error) bool {
	return errors.Is(err, scalar.ErrMark) || errors.Is(err, scalar.ErrOtherMark) ||
		errors.Is(err, scalar.ErrOrder) || errors.Is(err, scalar.ErrYear)
}

// reject skips a bad record or ends the input at it, and reports which.
func (b *batch) reject(f fault, skip bool) bool {
	if !skip {
		f.err = fmt.Errorf("%w%s", f.err, b.plan.hint)
		b.fault = f
		b.seen--
	} else if b.firstSkip.err == nil {
		b.firstSkip = f
	}
	return skip
}

// addRest decodes the id and kept values of a row.
func (b *batch) addRest(row *table.Row) error {
	p := b.plan
	if p.id.index >= 0 {
		id, err := p.id.id(&row.Cells[p.id.index])
		if err != nil {
			return err
		}
		b.IDs = append(b.IDs, id)
	}
	for i := range p.kept {
		f := &p.kept[i]
		if f.index < 0 || row.Cells[f.index].Type == table.Null {
			continue
		}
		start := len(b.text)
		var kind Kind
		b.text, kind = f.appendValue(b.text, &row.Cells[f.index])
		if kind == Text || kind == JSON {
			var guessed bool
			var err error
			if b.text, guessed, err = repair(b.text, start); err != nil {
				return fmt.Errorf("column %q: %w", f.name, err)
			} else if guessed {
				b.note(guessedEncoding)
			}
		}
		if len(b.text) > math.MaxInt32/8 {
			return table.Errorf("the kept values are too large; choose fewer with Options.Keep")
		}
		b.kept = append(b.kept, kept{int32(start), int32(len(b.text)), uint16(i), kind})
	}
	if row.Extra != nil && p.keepsAll && len(b.notes) < 8 {
		b.note(fmt.Sprintf("left out %s, which the first records do not have; a key can be named in Options.Keep", table.Quote(row.Extra)))
	}
	return nil
}

func (b *batch) note(message string) {
	if !slices.ContainsFunc(b.notes, func(note string) bool { return note[len(b.file)+2:] == message }) {
		b.notes = append(b.notes, b.file+": "+message)
	}
}
