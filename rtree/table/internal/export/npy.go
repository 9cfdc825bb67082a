package export

import (
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/hortree/hortree/rtree"
)

// NPY writes a float64 matrix with a row for each point or, with ids, a
// structured array with the field id and a field for each axis.
func (s *Source) NPY(ctx context.Context, w io.Writer, ids bool) error {
	descr, shape := "'<f8'", fmt.Sprintf("(%d, %d)", s.Info.Points, s.Info.Dims)
	if ids {
		descr, shape = "[('id', '<u8')", fmt.Sprintf("(%d,)", s.Info.Points)
		for _, name := range s.Schema.OutputNames(fieldName, "id")[:s.Info.Dims] {
			descr += ", ('" + name + "', '<f8')"
		}
		descr += "]"
	} else {
		s.Warn("a NumPy matrix holds only the coordinates; Options.WithIDs writes ids and names too")
	}
	if len(s.Schema.Kept) > 0 {
		s.Warn("left out the kept columns, which the other formats hold")
	}

	const blockBytes = 256 << 10
	block := npyHeader(fmt.Sprintf("{'descr': %s, 'fortran_order': False, 'shape': %s, }", descr, shape))
	err := s.scan(ctx, false, func(p rtree.Point) (err error) {
		if ids {
			block = binary.LittleEndian.AppendUint64(block, p.ID)
		}
		for _, x := range p.Coords {
			block = binary.LittleEndian.AppendUint64(block, math.Float64bits(x))
		}
		if len(block) >= blockBytes {
			_, err = w.Write(block)
			block = block[:0]
		}
		return err
	})
	if err == nil {
		_, err = w.Write(block)
	}
	return err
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
