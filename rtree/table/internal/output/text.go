package output

import (
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/printable"
)

func (w *Writer) appendText(dst []byte, row *Row, s *scratch) (_ []byte, err error) {
	t := w.text
	if row.Result == nil && t.unmatched != nil {
		t = t.unmatched
	}
	for i := range t.columns {
		c := &t.columns[i]
		if len(c.before) == 1 { // a delimiter, which is not worth a call to copy
			dst = append(dst, c.before[0])
		} else {
			dst = append(dst, c.before...)
		}
		// Numbers are most of a join's time, so they are spelled here, without a call between.
		switch dst = slices.Grow(dst, roomBytes); {
		case row.lacks(c):
			dst = w.appendValue(dst, input.Value{})
		case c.Form == Float && c.Kind != input.Time && !w.json:
			dst = dst[:len(dst)+roomAfter(dst).number(row.float(c))]
		case c.Form == Whole:
			dst = dst[:len(dst)+roomAfter(dst).whole(0, row.whole(c))]
		case c.Form == Float:
			dst = w.appendFloat(dst, c.Kind, row.float(c))
		case c.Form == Spelled:
			dst = w.appendValue(dst, w.spelled(c, row, s))
		default:
			if dst, err = w.appendGeometry(dst, c, row, s); err != nil {
				return dst, err
			}
		}
	}
	if len(t.end) == 1 {
		return append(dst, t.end[0]), nil
	}
	return append(dst, t.end...), nil
}

func (w *Writer) appendFloat(dst []byte, kind input.Kind, x float64) []byte {
	switch {
	case w.json && math.IsInf(x, 0): // a distance that overflowed
		return append(dst, "null"...)
	case kind != input.Time:
		return AppendNumber(dst, x)
	case w.json:
		return append(input.AppendTime(append(dst, '"'), x), '"')
	}
	return AppendCoordinate(dst, kind, x)
}

func (w *Writer) appendValue(dst []byte, v input.Value) []byte {
	switch {
	case v.Kind == input.Null && w.json:
		return append(dst, "null"...)
	case v.Kind == input.Null || v.Kind == input.Integer || v.Kind == input.Number || v.Kind == input.Bool:
		return append(dst, v.Text...)
	case v.Kind == input.JSON && w.json:
		return appendPrintableJSON(dst, v.Text)
	case w.json:
		return appendJSONString(dst, v.Text)
	case w.Format == Table:
		return printable.Append(dst, v.Text)
	case isPlainField(v.Text):
		return append(dst, v.Text...)
	}
	return appendCSVField(dst, w.defuse(v.Text))
}

// appendGeometry appends GeoJSON to a feature, and elsewhere WKT.
func (w *Writer) appendGeometry(dst []byte, c *Column, row *Row, s *scratch) ([]byte, error) {
	g, err := w.geometryOf(c, row, s)
	switch {
	case g.isNone():
		return w.appendValue(dst, input.Value{}), err
	case w.Format == GeoJSON:
		return g.appendGeoJSON(dst), nil
	case w.Format == Table:
		return g.appendWKT(dst), nil
	}
	return append(g.appendWKT(append(dst, '"')), '"'), nil
}

// defuse returns text as CSV may hold it, before any quoting.
func (w *Writer) defuse(text []byte) []byte {
	if w.Raw {
		return text
	}
	if isFormula(text) {
		w.defused.Add(1)
		text = append([]byte{'\''}, text...)
	}
	if w.Terminal {
		return printable.Append(nil, text)
	}
	return text
}
