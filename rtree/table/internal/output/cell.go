package output

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/hortree/hortree/bulkload/input"
)

// A Cell is one value of a row, in the [Form] of its column. Its Kind is
// [input.Null] if there is none.
type Cell struct {
	input.Value
	Bits uint64
}

// Float returns the value of a cell in the form [Float].
func (c *Cell) Float() float64 { return math.Float64frombits(c.Bits) }

// IsNull reports whether the cell has no value.
func (c *Cell) IsNull() bool { return c.Kind == input.Null }

// Number returns a cell of the column as a number, which for a time is Unix
// seconds. It reports false if the cell has none.
func (c *Column) Number(cell *Cell) (float64, bool) {
	switch {
	case cell.IsNull() || c.Form == Geometry:
		return 0, false
	case c.Form == Whole:
		return float64(cell.Bits), true
	case c.Form == Float:
		return cell.Float(), true
	}
	return c.Type.Number(cell.Value)
}

// In a spool a row is its length in four bytes, and then for each cell
//
//	kind   the 8 bytes of Bits, or a uvarint length and Text, or nothing for a null
const lengthBytes = 4

var errRows = errors.New("the bytes are not whole rows from this writer's Append")

func (w *Writer) appendCells(dst []byte, row *Row, s *scratch) ([]byte, error) {
	start := len(dst)
	dst = append(dst, make([]byte, lengthBytes)...)
	for i := range w.Columns {
		switch c := &w.Columns[i]; {
		case row.lacks(c):
			dst = append(dst, byte(input.Null))
		case c.Form == Whole:
			dst = binary.LittleEndian.AppendUint64(append(dst, byte(input.Integer)), row.whole(c))
		case c.Form == Float:
			dst = appendBits(append(dst, byte(input.Number)), row.float(c))
		case c.Form == Spelled:
			dst = appendSpelled(dst, w.spelled(c, row, s))
		default:
			g, err := w.geometryOf(c, row, s)
			if err != nil {
				return dst, err
			}
			if g.isNone() {
				dst = append(dst, byte(input.Null))
			} else {
				s.text = g.appendCell(s.text[:0])
				dst = appendSpelled(dst, input.Value{Kind: input.Text, Text: s.text})
			}
		}
	}
	binary.LittleEndian.PutUint32(dst[start:], uint32(len(dst)-start-lengthBytes))
	return dst, nil
}

func appendSpelled(dst []byte, v input.Value) []byte {
	if dst = append(dst, byte(v.Kind)); v.Kind == input.Null {
		return dst
	}
	return append(binary.AppendUvarint(dst, uint64(len(v.Text))), v.Text...)
}

// decodeCells fills cells from a row without its length.
func decodeCells(cells []Cell, columns []Column, row []byte) error {
	for i := range cells {
		if len(row) == 0 {
			return errRows
		}
		cell := &cells[i]
		*cell, row = Cell{Value: input.Value{Kind: input.Kind(row[0])}}, row[1:]
		switch {
		case cell.Kind == input.Null:
		case columns[i].Form == Spelled || columns[i].Form == Geometry:
			n, size := binary.Uvarint(row)
			if size <= 0 || n > uint64(len(row)-size) || columns[i].Form == Geometry && n < boundsBytes+5 {
				return errRows
			}
			cell.Text, row = row[size:][:n], row[size:][n:]
		case len(row) < 8:
			return errRows
		default:
			cell.Bits, row = binary.LittleEndian.Uint64(row), row[8:]
		}
	}
	return nil
}
