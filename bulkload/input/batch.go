package input

import (
	"fmt"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A source is what a batch is made from: a chunk, warnings, or an error.
type source struct {
	file    string
	plan    *plan
	chunk   table.Chunk
	remarks []error
	err     error
}

// A batch is the decoded records of one chunk.
type batch struct {
	source
	ready  chan struct{} // signalled once decoded
	weight int64         // its share of the pipeline's room

	table.Points
	rows     int                 // records to hand out
	seen     int                 // records of the chunk, of which a multipoint has several rows
	skipped  int                 // of those
	polygons []geometry.Polygons // for each row, if they are read
	spots    []spot              // for each row; empty if rows are consecutive and keep nothing
	extras   []extra             // for each row, up to the last that has any
	kept     []kept              // the values that are not null, and any stated nulls of a sparse plan
	text     []byte              // of kept values and keys
	wkb      []byte              // of the rows that are shapes

	censuses []Census // of kept

	sums        []float64 // of each axis, for delimited text
	endsInTotal bool      // the last row is labelled as a total

	notes          []error
	firstSkip      fault
	fault          fault // ends the input, after rows
	unfit          []unfit
	overturns      sorts // a record has shown that the input must be read the other way
	droppedHeights bool

	cells        []table.Cell // for scratch, like the shapes
	shape, spare geometry.Shape
}

// A spot is where a row stands, and where its kept values end.
type spot struct {
	line    int64
	ordinal int32 // among the chunk's records
	keptEnd int32
}

// An extra is what a row has that a plain point does not.
type extra struct {
	keyStart, keyEnd int32
	wkbEnd           int
	radius           float64
	bare, placeless  bool // a bare row has no Coords
}

// A size is how much a batch holds.
type size struct{ rows, ids, kept, wkb int }

func (b *batch) size() size { return size{b.rows, len(b.IDs), len(b.kept), len(b.wkb)} }

// shrink drops what was added since the batch had a size.
func (b *batch) shrink(to size) {
	b.rows, b.spots, b.Coords, b.polygons = to.rows, b.spots[:to.rows], b.Coords[:to.rows*len(b.plan.axes)], b.polygons[:min(to.rows, len(b.polygons))]
	b.IDs, b.kept, b.wkb, b.extras = b.IDs[:to.ids], b.kept[:to.kept], b.wkb[:to.wkb], b.extras[:min(to.rows, len(b.extras))]
}

// double makes room for as many rows again. Growing by a quarter, as append does,
// would take a good part of the time for a small file.
func (b *batch) double() {
	b.spots, b.Coords, b.IDs = doubled(b.spots), doubled(b.Coords), doubled(b.IDs)
	b.kept, b.text = doubled(b.kept), doubled(b.text)
}

func doubled[T any](s []T) []T { return slices.Grow(s, len(s)) }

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

// values returns the kept values of a row, in the order of their columns.
func (b *batch) values(row int) []kept {
	switch {
	case uint(row) >= uint(len(b.spots)):
		return nil
	case row == 0:
		return b.kept[:b.spots[0].keptEnd]
	}
	return b.kept[b.spots[row-1].keptEnd:b.spots[row].keptEnd]
}

// fill sets r to a row, but for the number of a record that has no id.
func (b *batch) fill(r *Record, row int) {
	dims := len(b.plan.axes)
	r.Coords = b.Coords[row*dims : (row+1)*dims : (row+1)*dims]
	if r.Key != nil || r.Geometry != nil || r.Polygons != nil || r.Placeless {
		r.Key, r.Geometry, r.Polygons, r.Placeless = nil, nil, nil, false
	}
	if r.Radius = 0; row < len(b.extras) {
		b.fillExtra(r, row)
	}
	if len(r.Kept) == 0 {
		return
	}
	values := b.values(row)
	if len(values) < len(r.Kept) {
		clear(r.Kept)
	}
	for _, k := range values {
		r.Kept[k.column] = Value{k.kind, b.text[k.start:k.end:k.end]}
	}
}

// fillExtra sets the radius and key of r, and what it has in place of Coords.
func (b *batch) fillExtra(r *Record, row int) {
	s, start := &b.extras[row], 0
	if r.Radius = s.radius; s.keyEnd > s.keyStart {
		r.Key = b.text[s.keyStart:s.keyEnd:s.keyEnd]
	}
	if !s.bare {
		return
	} else if row > 0 {
		start = b.extras[row-1].wkbEnd
	}
	if r.Coords, r.Placeless = r.Coords[:0], s.placeless; s.wkbEnd > start {
		r.Geometry = b.wkb[start:s.wkbEnd:s.wkbEnd]
	} else if row < len(b.polygons) {
		r.Polygons = b.polygons[row]
	}
}

// decode fills the batch from its source, reusing its memory.
func (b *batch) decode() {
	b.Points = table.Points{Coords: b.Coords[:0], IDs: b.IDs[:0]}
	b.spots, b.extras, b.kept, b.text, b.sums = b.spots[:0], b.extras[:0], b.kept[:0], b.text[:0], b.sums[:0]
	if b.wkb = b.wkb[:0]; cap(b.wkb) > 4*table.ChunkBytes { // a large shape is not worth keeping room for
		b.wkb, b.shape, b.spare = nil, geometry.Shape{}, geometry.Shape{}
	}
	b.overturns, b.droppedHeights, b.censuses = 0, false, b.censuses[:0]
	b.rows, b.seen, b.skipped, b.endsInTotal, b.polygons, b.unfit = 0, 0, 0, false, nil, nil
	b.notes, b.firstSkip, b.fault = b.remarks, fault{}, fault{ordinal: -1, err: b.err}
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
	if b.sumAxes(); !b.endsInTotal { // a row that may yet be dropped
		b.takeCensuses()
	}
}

// takeCensuses counts the kept values of the rows.
func (b *batch) takeCensuses() {
	if b.plan.queries || len(b.spots) == 0 || b.rows == 0 {
		return
	}
	b.censuses = append(b.censuses, make([]Census, len(b.plan.kept))...)
	for _, k := range b.kept[:b.spots[b.rows-1].keptEnd] {
		b.censuses[k.column].Add(Value{k.kind, b.text[k.start:k.end]})
	}
}

func (b *batch) decodeDense() bool {
	p := b.plan
	dense, ok := b.chunk.(table.Dense)
	if !ok || p.dense == nil || !dense.Decode(&b.Points, p.dense, p.id.index, p.id.notation.Decimal) {
		return false
	}
	if !p.delimited && !allFinite(b.Coords) || b.mayBeRounded() {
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

// note tells the user of something in the batch, once.
func (b *batch) note(warning error) {
	if !slices.ContainsFunc(b.notes, func(note error) bool { return note.Error()[len(b.file)+2:] == warning.Error() }) {
		b.notes = append(b.notes, fmt.Errorf("%s: %w", b.file, warning))
	}
}
