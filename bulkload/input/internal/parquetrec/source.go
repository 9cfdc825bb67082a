// Package parquetrec reads the rows of Parquet and GeoParquet files, holding
// one page of each column in use.
//
// parquet-go reads the footer and decodes the values. Pages are unwrapped and
// checked here first, because its own reader allocates whatever a page claims,
// inflates gzip and Brotli without limit, and on a damaged LZ4 block doubles
// its buffer until memory runs out, which no caller can recover from.
package parquetrec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// An entry is a Parquet column that is a column of the table.
type entry struct {
	*node
	native *native // set if it holds geometries as lists of vertices
	unused bool    // no longer read
}

type source struct {
	head    table.Head
	entries []entry
	groups  []format.RowGroup // still to start
	left    int64             // rows of the current group
}

// Open reads the footer.
func Open(f *stream.File) (_ table.Source, err error) {
	r, err := f.Random()
	if err != nil {
		return nil, err
	}
	defer guard(&err)
	footer, err := readFooter(r)
	if err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(footer, footer.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if errors.Is(err, io.EOF) {
		return nil, errThrift
	} else if err != nil {
		return nil, err
	}
	root, err := newNode(&pager{file: r}, file.Root(), leaves(file))
	if err != nil {
		return nil, err
	}
	if len(root.cursors) > table.MaxColumns {
		return nil, table.ErrColumns
	}
	s := &source{groups: file.Metadata().RowGroups}
	var rows int64
	for _, group := range s.groups {
		rows += group.NumRows
	}
	if rows != file.NumRows() {
		return nil, errors.New("the row groups do not add up to the file's rows")
	}
	return s, s.layOut(f, file, root)
}

// leaves returns the schema's entries for the columns that hold values.
func leaves(file *parquet.File) []format.SchemaElement {
	return slices.DeleteFunc(slices.Clone(file.Metadata().Schema[1:]), func(e format.SchemaElement) bool { return !e.Type.Valid })
}

// guard turns whatever goes wrong inside parquet-go into an error about the data.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if _, isPath := errors.AsType[*fs.PathError](*err); *err != nil && !errors.Is(*err, io.EOF) && !isPath {
		*err = table.Errorf("the Parquet file is damaged or not supported: %v", *err)
	}
}

// readFooter returns a file that holds just the footer of r, checked and mended.
func readFooter(r *io.SectionReader) (*bytes.Reader, error) {
	const maxFooter = 256 << 20
	errFooter := errors.New("it does not end with a footer; is it cut short?")
	var tail [8]byte
	if r.Size() < 12 {
		return nil, errFooter
	}
	if n, err := r.ReadAt(tail[:], r.Size()-8); n < len(tail) {
		return nil, err
	}
	size := int64(le.Uint32(tail[:]))
	if string(tail[4:]) != "PAR1" || size > min(maxFooter, r.Size()-12) {
		return nil, errFooter
	}
	footer := make([]byte, size)
	if n, err := r.ReadAt(footer, r.Size()-8-size); n < len(footer) {
		return nil, err
	}
	footer, err := mendFooter(footer)
	return bytes.NewReader(slices.Concat([]byte("PAR1"), footer, le.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))), err
}

func (s *source) Head() table.Head { return s.head }

// Project stops reading the other columns.
func (s *source) Project(columns []int) {
	for i := range s.entries {
		s.entries[i].unused = !slices.Contains(columns, i)
	}
}

// Next takes rows from the cursors until a chunk is full.
func (s *source) Next() (_ table.Chunk, err error) {
	defer guard(&err)
	const maxCells = 8 << 10
	c := chunks.Get().(*chunk)
	c.cells, c.arena, c.used, c.width = c.cells[:0], c.arena[:0], c.used[:0], len(s.entries)
	for i, e := range s.entries {
		if !e.unused {
			c.used = append(c.used, i)
		}
	}
	if len(c.used) == 0 { // there are rows all the same
		c.used = append(c.used, 0)
	}
	for len(c.cells) < maxCells && len(c.arena) < table.ChunkBytes {
		if s.left == 0 {
			if len(s.groups) == 0 {
				break
			}
			if err := s.startGroup(); err != nil {
				return nil, err
			}
			continue
		}
		s.left--
		for _, i := range c.used {
			cell, err := s.entries[i].read(&c.arena)
			if err != nil {
				return nil, err
			}
			c.cells = append(c.cells, cell)
		}
	}
	if len(c.cells) == 0 {
		return nil, io.EOF
	}
	return c, nil
}

func (s *source) startGroup() error {
	group := &s.groups[0]
	s.groups, s.left = s.groups[1:], group.NumRows
	for _, e := range s.entries {
		for _, c := range e.cursors {
			if c.start(group); s.left < 0 || c.left < s.left || c.left > s.left && c.column.MaxRepetitionLevel() == 0 {
				return fmt.Errorf("column %q does not have one value for each row", e.column.Name())
			}
		}
	}
	return nil
}

// A chunk holds, for each row, a cell for each entry in use.
type chunk struct {
	width int
	used  []int
	cells []table.Cell
	arena []byte
}

var chunks = sync.Pool{New: func() any { return new(chunk) }}

func (c *chunk) Size() int { return len(c.arena) }

func (c *chunk) Release() {
	if cap(c.arena) <= 4*table.ChunkBytes {
		chunks.Put(c)
	}
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	row := table.Row{Cells: make([]table.Cell, c.width)}
	for cells := c.cells; len(cells) > 0; cells = cells[len(c.used):] {
		for k, i := range c.used {
			row.Cells[i] = cells[k]
		}
		if !visit(&row) {
			break
		}
	}
	return nil
}
