package table

import (
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Record is a row as a program writes it, and as [Table.Record] reads it back.
type Record struct {
	// Key names the row: a number in decimal, or any other text. Keys are compared
	// as they are spelled, so "007" is not "7", and they need not be unique. A row
	// that is added without one is numbered, unless the table has keys of text.
	Key string
	// Coords has a number for each axis, in the table's order; see [Table.At]. A
	// box has its minima and then its maxima. A time is in Unix seconds.
	Coords []float64
	// Shape takes the place of Coords in a table of shapes.
	Shape shape.Shape
	// Values has the kept columns by name. Those that it lacks are null.
	Values map[string]Value
}

// Record returns a copy of the row that a query found as p, which is as for
// [Table.Values]. Its Values lack the nulls.
func (t *Table) Record(p rtree.Point) (Record, error) {
	values, err := t.Values(nil, p)
	if err != nil {
		return Record{}, err
	}
	types, err := t.recentTypes()
	if err != nil {
		return Record{}, err
	}
	r := Record{Key: t.Key(p), Values: make(map[string]Value, len(values))}
	for i, v := range values {
		if v.Kind != input.Null {
			r.Values[t.schema.Kept[i].Name] = Value{v.Kind, string(v.Text), types[i]}
		}
	}
	if t.schema.Shapes {
		r.Shape, _, err = shape.FromRecord(p.Clone())
	} else {
		r.Coords = slices.Clone(p.Coords)
	}
	return r, err
}

// A recordEncoder makes points of a program's records, and counts their values.
type recordEncoder struct {
	encoder
	kept   *schema.Directory
	types  []input.Type
	last   draft
	values []input.Value // of last
	added  []input.Census
	rows   int64
}

func newRecordEncoder(e encoder, kept *schema.Directory) *recordEncoder {
	n := len(e.schema.Kept)
	w := &recordEncoder{encoder: e, kept: kept, types: make([]input.Type, n), values: make([]input.Value, n), added: make([]input.Census, n)}
	for i, c := range e.schema.Censuses {
		w.types[i] = c.Type(nil)
	}
	return w
}

// encode returns a record as a point, and what the record leaves out. Only a
// partial record may leave out its place.
func (w *recordEncoder) encode(r *Record, partial bool) (p rtree.Point, g gaps, err error) {
	w.last = draft{coords: r.Coords, shape: r.Shape, values: w.values}
	d := &w.last
	if g.kept, err = w.setValues(r.Values); err != nil {
		return p, g, err
	}
	switch g.place = len(r.Coords) == 0 && r.Shape.Empty(); {
	case !utf8.ValidString(r.Key):
		err = fmt.Errorf("the key %q is not UTF-8", r.Key)
	case g.place && partial:
		err = w.fillPlace(d)
	case w.schema.Shapes && (len(r.Coords) > 0 || r.Shape.Empty()):
		err = errors.New("the table holds shapes, so a record needs a Shape that is not empty, and no Coords")
	case !w.schema.Shapes && !r.Shape.Empty():
		err = fmt.Errorf("the table holds %v, so a record has Coords and no Shape", w.schema.Holds)
	}
	if r.Key != "" {
		w.setKey(d, []byte(r.Key))
	} else if err == nil {
		err = w.number(d)
	}
	if err == nil {
		p, err = w.point(d)
	}
	if err != nil {
		return p, g, message.Errorf("%w: %w", rtree.ErrInvalid, err)
	}
	return p, g, nil
}

// setValues puts some values in the order of the columns, and returns the columns
// that they lack.
func (w *recordEncoder) setValues(values map[string]Value) (lacks []int, _ error) {
	clear(w.values)
	named := make([]bool, len(w.values))
	for name, v := range values {
		i, ok := w.kept.Find(name)
		switch {
		case !ok:
			return nil, noKeptColumn(&w.schema, name)
		case named[i]:
			return nil, refuse("the record names the column %q twice", w.schema.Kept[i].Name)
		case !utf8.ValidString(v.text):
			return nil, refuse("column %q: %q is not UTF-8", name, v.text)
		}
		w.values[i], named[i] = v.spelledFor(w.types[i]).stored(), true
	}
	for i := range named {
		if !named[i] {
			lacks = append(lacks, i)
		}
	}
	return lacks, nil
}

// countIf counts the last record unless it has failed, and returns err.
func (w *recordEncoder) countIf(err error) error {
	if err == nil {
		w.took(&w.last)
		w.rows++
		for i, v := range w.values {
			w.added[i].Add(v)
		}
	}
	return err
}
