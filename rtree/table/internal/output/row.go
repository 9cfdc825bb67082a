package output

import (
	"math"
	"strconv"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/printable"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Row is one line of output. Package table documents it for users.
type Row struct {
	Query   uint64
	Carried []input.Value
	Result  *rtree.Neighbor
	Count   int64
}

// Append appends the text of a row. It fails only if the result's payload
// cannot be read. It is safe for concurrent use.
func (w *Writer) Append(dst []byte, row *Row) ([]byte, error) {
	t, n, start := &w.template, row.Result, len(dst)
	var kept schema.Cursor
	if n != nil && !w.options.Counts {
		kept = w.schema.Cursor(n.Payload)
	} else if n = nil; t.unmatched != nil {
		t = t.unmatched
	}
	for i := range t.columns {
		c := &t.columns[i]
		if dst = append(dst, c.before...); n == nil && c.source >= fromID {
			dst = w.appendValue(dst, input.Value{})
			continue
		}
		switch c.source {
		case fromQuery:
			dst = appendUint(dst, row.Query)
		case fromCarried:
			dst = w.appendValue(dst, row.Carried[c.index])
		case fromCount:
			dst = strconv.AppendInt(dst, row.Count, 10)
		case fromID:
			dst = appendUint(dst, n.ID)
		case fromCoords:
			dst = w.appendFloat(dst, c.kind, n.Coords[c.index])
		case fromKept:
			dst = w.appendValue(dst, kept.Next())
		case fromDistance:
			dst = w.appendFloat(dst, c.kind, n.Distance)
		}
	}
	if n != nil {
		if err := kept.Finish(n.ID); err != nil {
			return dst[:start], err
		}
	}
	return append(dst, t.end...), nil
}

func (w *Writer) isJSON() bool { return w.options.Format == JSONLines || w.options.Format == GeoJSON }

func (w *Writer) appendFloat(dst []byte, kind input.Kind, x float64) []byte {
	switch {
	case !w.isJSON():
		return AppendCoordinate(dst, kind, x)
	case math.IsInf(x, 0): // a distance that overflowed
		return append(dst, "null"...)
	case kind == input.Time:
		return append(input.AppendTime(append(dst, '"'), x), '"')
	}
	return AppendNumber(dst, x)
}

func (w *Writer) appendValue(dst []byte, v input.Value) []byte {
	switch json := w.isJSON(); {
	case v.Kind == input.Null && json:
		return append(dst, "null"...)
	case v.Kind == input.Null || v.Kind == input.Integer || v.Kind == input.Number || v.Kind == input.Bool:
		return append(dst, v.Text...)
	case v.Kind == input.JSON && json:
		return appendPrintableJSON(dst, v.Text)
	case json:
		return appendJSONString(dst, v.Text)
	case w.options.Format == Table:
		return printable.Append(dst, v.Text)
	}
	return appendCSVField(dst, w.defuse(v.Text))
}

// defuse returns text as CSV may hold it, before any quoting.
func (w *Writer) defuse(text []byte) []byte {
	if w.options.Raw {
		return text
	}
	if isFormula(text) {
		w.defused.Add(1)
		text = append([]byte{'\''}, text...)
	}
	if w.options.Terminal {
		return printable.Append(nil, text)
	}
	return text
}
