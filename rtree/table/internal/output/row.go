package output

import (
	"sync"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A Row is one line of output. Package table documents it for users.
type Row struct {
	Query    uint64
	QueryKey []byte
	Carried  []input.Value
	At       []float64
	Shape    []byte
	Result   *rtree.Neighbor
	Closest  []float64
	Count    int64
}

// A scratch holds what must be decoded or made before a row can be encoded.
type scratch struct {
	kept   []input.Value
	text   []byte // a key or a geometry, until the next is asked for
	shapes shape.Encoder
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// Append appends the bytes of a row. It is safe for concurrent use, and
// allocates nothing unless it must spell a shape or defuse a formula.
func (w *Writer) Append(dst []byte, row *Row) ([]byte, error) {
	if err := w.checkRow(row); err != nil {
		return dst, err
	}
	var s *scratch
	var err error
	if w.decodes {
		s = scratches.Get().(*scratch)
		defer scratches.Put(s)
		if w.readsKept && row.Result != nil {
			if s.kept, err = w.Schema.AppendValues(s.kept[:0], &row.Result.Point); err != nil {
				return dst, err
			}
		}
	}
	start := len(dst)
	if w.text != nil {
		dst, err = w.appendText(dst, row, s)
	} else {
		dst, err = w.appendCells(dst, row, s)
	}
	if err != nil {
		return dst[:start], err
	}
	return dst, nil
}

func (w *Writer) checkRow(row *Row) error {
	switch n := row.Result; {
	case len(row.Carried) != len(w.Carried):
		return Invalidf("the row has %d carried values, and the writer has %d such columns", len(row.Carried), len(w.Carried))
	case n == nil || w.Counts:
	case len(n.Coords) != w.stored:
		return Invalidf("the result %d has %d coordinates, and the table has %d", n.ID, len(n.Coords), w.stored)
	case w.Closest && len(row.Closest) != len(w.Schema.Coords):
		return Invalidf("the closest point of result %d has %d coordinates, and the table has %d axes", n.ID, len(row.Closest), len(w.Schema.Coords))
	}
	return nil
}

// lacks reports whether a column is empty because the query found nothing.
func (r *Row) lacks(c *Column) bool { return r.Result == nil && c.Source >= FromID }

func (r *Row) whole(c *Column) uint64 {
	switch c.Source {
	case FromQuery:
		return r.Query
	case FromCount:
		return uint64(r.Count)
	}
	return r.Result.ID
}

func (r *Row) float(c *Column) float64 {
	switch c.Source {
	case FromCoords:
		return r.Result.Coords[c.Index]
	case FromClosest:
		return r.Closest[c.Index]
	}
	return r.Result.Distance
}

func (w *Writer) spelled(c *Column, r *Row, s *scratch) input.Value {
	switch {
	case c.Source == FromKept:
		return s.kept[c.Index]
	case c.Source == FromCarried:
		return r.Carried[c.Index]
	case c.Source == FromID:
		s.text = w.Schema.AppendKey(s.text[:0], &r.Result.Point)
	case len(r.QueryKey) > 0:
		return input.Value{Kind: input.Text, Text: r.QueryKey}
	default:
		s.text = appendUint(s.text[:0], r.Query)
	}
	return input.Value{Kind: input.Text, Text: s.text}
}
