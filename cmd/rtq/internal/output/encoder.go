package output

import (
	"math"
	"strconv"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/printable"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/rtree"
)

// An Encoder makes rows for a [Writer]. It is for one goroutine.
type Encoder struct {
	w       *Writer
	decoder *schema.Decoder
	json    bool
	scratch []byte
}

// NewEncoder returns an encoder of rows for w.
func (w *Writer) NewEncoder() *Encoder {
	format := w.options.Format
	return &Encoder{w: w, decoder: w.schema.NewDecoder(), json: format == JSONLines || format == GeoJSON}
}

// Append appends the row for one result of a query. It fails only if the
// point's payload cannot be read.
func (e *Encoder) Append(dst []byte, query int64, n *rtree.Neighbor) ([]byte, error) {
	kept, err := e.decoder.Values(&n.Point)
	if err != nil {
		return dst, err
	}
	t := &e.w.template
	for i := range t.columns {
		c := &t.columns[i]
		dst = append(dst, c.before...)
		switch c.source {
		case fromQuery:
			dst = strconv.AppendInt(dst, query, 10)
		case fromID:
			dst = strconv.AppendUint(dst, n.ID, 10)
		case fromCoords:
			dst = e.appendFloat(dst, c.kind, n.Coords[c.index])
		case fromKept:
			dst = e.appendValue(dst, kept[c.index])
		case fromDistance:
			dst = e.appendFloat(dst, c.kind, n.Distance)
		}
	}
	return append(dst, t.end...), nil
}

func (e *Encoder) appendFloat(dst []byte, kind input.Kind, x float64) []byte {
	switch {
	case !e.json:
		return AppendCoordinate(dst, kind, x)
	case math.IsInf(x, 0): // a distance that overflowed
		return append(dst, "null"...)
	}
	return AppendJSONCoordinate(dst, kind, x)
}

func (e *Encoder) appendValue(dst []byte, v input.Value) []byte {
	switch {
	case v.Kind == input.Null && e.json:
		return append(dst, "null"...)
	case v.Kind == input.Null || v.Kind == input.Integer || v.Kind == input.Number || v.Kind == input.Bool:
		return append(dst, v.Text...)
	case v.Kind == input.JSON && e.json:
		return AppendPrintableJSON(dst, v.Text)
	case e.json:
		return appendJSONString(dst, v.Text)
	case e.w.options.Format == Table:
		return printable.Append(dst, v.Text)
	}
	e.scratch = e.w.appendDefused(e.scratch[:0], v.Text)
	return appendCSVField(dst, e.scratch)
}

// appendDefused appends text as CSV may hold it, before any quoting.
func (w *Writer) appendDefused(dst, text []byte) []byte {
	if w.options.Raw {
		return append(dst, text...)
	}
	if isFormula(text) {
		w.defused.Add(1)
		dst = append(dst, '\'')
	}
	if w.options.Terminal {
		return printable.Append(dst, text)
	}
	return append(dst, text...)
}
