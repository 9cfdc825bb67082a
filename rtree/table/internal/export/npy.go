package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// NPY is a float64 matrix or, with ids, queries or counts, a structured array
// with a field for each column of numbers.
var NPY = &output.Format{Name: "npy", Write: writeNPY, Check: func(s *output.Sheet) error {
	_, _, err := numericColumns(s)
	return err
}}

// numericColumns returns the columns that NumPy gets. Those of the user's own
// go there only if they are selected.
func numericColumns(s *output.Sheet) (columns []int, structured bool, err error) {
	selected := len(s.Select) > 0
	structured = s.WithIDs || slices.ContainsFunc(s.Columns, func(c output.Column) bool {
		return c.Form == output.Whole && (selected || c.Source != output.FromID)
	})
	for i, c := range s.Columns {
		switch {
		case c.Form == output.Float, c.Form == output.Whole && structured:
		case !selected:
			continue
		case !holdsNumbers(cmp.Or(c.Type.Kind, c.Kind)):
			return nil, false, output.Invalidf("npy holds only numbers, and the column %q has none", c.Name)
		}
		columns = append(columns, i)
	}
	if len(columns) == 0 {
		return nil, false, output.Invalidf("npy holds only numbers, and so no shapes; choose columns with %v", output.OptionSelect)
	}
	return columns, structured, nil
}

func holdsNumbers(kind input.Kind) bool {
	return kind == input.Integer || kind == input.Number || kind == input.Time
}

func writeNPY(_ context.Context, to io.Writer, s *output.Sheet) error {
	columns, structured, err := numericColumns(s)
	if err != nil {
		return err
	}
	warnOfLeftOut(s, columns)
	descr, shape := "'<f8'", fmt.Sprintf("(%d, %d)", s.Rows, len(columns))
	if structured {
		var fields []string
		names := schema.Distinct(output.Names(s.Columns), fieldName)
		for _, i := range columns {
			kind := "f8"
			if s.Columns[i].Form == output.Whole {
				kind = "u8"
			}
			fields = append(fields, "('"+names[i]+"', '<"+kind+"')")
		}
		descr, shape = "["+strings.Join(fields, ", ")+"]", fmt.Sprintf("(%d,)", s.Rows)
	}
	w := bufio.NewWriterSize(to, 256<<10)
	_, _ = w.Write(npyHeader(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", descr, shape))) // an error stays until Flush
	var row []byte
	var gaps int64
	err = s.Each(func(cells []output.Cell) error {
		row = row[:0]
		for _, i := range columns {
			c, bits := &s.Columns[i], cells[i].Bits
			if x, ok := c.Number(&cells[i]); !ok {
				if gaps, bits = gaps+1, math.Float64bits(math.NaN()); c.Form == output.Whole {
					bits = math.MaxUint64
				}
			} else if c.Form != output.Whole {
				bits = math.Float64bits(x)
			}
			row = binary.LittleEndian.AppendUint64(row, bits)
		}
		_, err := w.Write(row)
		return err
	})
	if err != nil {
		return err
	}
	if gaps > 0 {
		s.Warnf("wrote NaN, or the largest id, for %s without a number", output.Plural(gaps, "field"))
	}
	return w.Flush()
}

func warnOfLeftOut(s *output.Sheet, written []int) {
	var ids, keys, kept, geometry bool
	for i, c := range s.Columns {
		if _, found := slices.BinarySearch(written, i); found {
			continue
		}
		switch {
		case c.Form == output.Whole:
			ids = true
		case c.Form == output.Geometry:
			geometry = true
		case c.Source == output.FromID || c.Source == output.FromQuery:
			keys = true
		default:
			kept = true
		}
	}
	if ids {
		s.Warnf("a NumPy matrix holds only the coordinates; %v writes ids and names too", output.OptionWithIDs)
	}
	if keys {
		s.Warn("left out the ids, which are text")
	}
	if kept {
		s.Warn("left out the kept columns, which the other formats hold")
	}
	if geometry {
		s.Warn("left out the geometry, which the other formats hold")
	}
}

// fieldName makes a name fit in a Python string without escapes, and short
// enough that NumPy accepts a header with 32 of them.
func fieldName(name string) string {
	return strings.Map(func(r rune) rune {
		if r == '\'' || r == '\\' || !strconv.IsPrint(r) {
			return '_'
		}
		return r
	}, fmt.Sprintf("%.64s", name))
}

// npyHeader pads the dictionary so that the data starts at a multiple of 64
// bytes. Version 1 is Latin-1, so other names need version 3.
func npyHeader(dictionary string) []byte {
	header, lengthBytes := []byte("\x93NUMPY\x01\x00"), 2
	if strings.ContainsFunc(dictionary, func(r rune) bool { return r > '~' }) {
		header, lengthBytes = []byte("\x93NUMPY\x03\x00"), 4
	}
	dictionary += strings.Repeat(" ", 63-(len(header)+lengthBytes+len(dictionary))%64) + "\n"
	length := binary.LittleEndian.AppendUint32(nil, uint32(len(dictionary)))
	return append(append(header, length[:lengthBytes]...), dictionary...)
}
