package packed

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A Layout describes the records of a file. Every field lies within Stride.
type Layout struct {
	Fields []Field
	Stride int    // bytes in a record: from 1 to table.MaxRecord
	Count  uint64 // records, as the header claims
}

// Columns returns a column for each field.
func (l *Layout) Columns() []table.Column {
	columns := make([]table.Column, len(l.Fields))
	for i := range l.Fields {
		columns[i] = table.Column{Name: l.Fields[i].Name, Type: l.Fields[i].Type()}
	}
	return columns
}

type source struct {
	r      io.Reader
	layout *Layout
	head   table.Head
	done   uint64
}

// NewSource reads records from r. It fills in head.Columns.
func NewSource(r io.Reader, layout *Layout, head table.Head) table.Source {
	head.Columns = layout.Columns()
	return &source{r: r, layout: layout, head: head}
}

func (s *source) Head() table.Head { return s.head }

func (s *source) Next() (table.Chunk, error) {
	// Narrow fields grow as they are decoded, so they too bound a chunk.
	stride := s.layout.Stride
	rows := int(min(s.layout.Count-s.done, uint64(max(1, table.ChunkBytes/max(stride, 8*len(s.layout.Fields))))))
	if rows == 0 {
		return nil, io.EOF
	}
	buffer := table.NewBuffer()
	ended, err := buffer.Fill(s.r, rows*stride)
	if err != nil {
		return nil, err
	}
	s.done += uint64(len(buffer.Bytes) / stride)
	if ended && len(buffer.Bytes) < rows*stride {
		return nil, Truncated(s.done, s.layout.Count)
	}
	return &chunk{buffer, s.layout}, nil
}

// Truncated reports a file with fewer records than its header claims.
func Truncated(have, claimed uint64) error {
	return table.Errorf("the file is cut short: it ends after %d of the %d records that its header claims", have, claimed)
}

type chunk struct {
	*table.Buffer
	*Layout
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	row := table.Row{Cells: make([]table.Cell, len(c.Fields))}
	for record := range slices.Chunk(c.Bytes, c.Stride) {
		for i := range c.Fields {
			c.Fields[i].Read(&row.Cells[i], record)
		}
		if !visit(&row) {
			break
		}
	}
	return nil
}

func (c *chunk) Decode(dst *table.Points, columns []int, id int, _ byte) bool {
	data, stride, dims := c.Bytes, c.Stride, len(columns)
	rows := len(data) / stride
	coords := slices.Grow(dst.Coords, rows*dims)[:rows*dims]
	dst.Coords = coords
	for axis, column := range columns {
		f := &c.Fields[column]
		if f.Kind > Float || f.HasNull {
			return false
		}
		f.gather(coords[axis:], dims, data, stride)
	}
	for i := 0; id >= 0 && i < rows; i++ {
		f := &c.Fields[id]
		if f.Kind > Uint || f.Scale != 0 || f.HasNull {
			return false
		}
		n := f.raw(data[i*stride:])
		if f.Kind == Int && int64(n) < 0 {
			return false
		}
		dst.IDs = append(dst.IDs, n)
	}
	return true
}

// gather sets every step-th element of dst to the field of the next record.
// The usual forms of NumPy and PLY have loops of their own.
func (f *Field) gather(dst []float64, step int, data []byte, stride int) {
	le, plain := binary.LittleEndian, f.Kind == Float && !f.BigEndian && f.Scale == 0
	switch {
	case plain && f.Size == 8:
		for to, from := 0, f.Offset; to < len(dst); to, from = to+step, from+stride {
			dst[to] = math.Float64frombits(le.Uint64(data[from : from+8]))
		}
	case plain && f.Size == 4:
		for to, from := 0, f.Offset; to < len(dst); to, from = to+step, from+stride {
			dst[to] = float64(math.Float32frombits(le.Uint32(data[from : from+4])))
		}
	default:
		for to, from := 0, 0; to < len(dst); to, from = to+step, from+stride {
			dst[to] = f.Float(data[from:])
		}
	}
}
