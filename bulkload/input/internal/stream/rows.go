package stream

import (
	"io"
	"iter"
	"sync"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Rows returns the source of a format that is decoded as it is read. produce
// calls add for each row, which is copied, and returns once add reports false.
// It runs only during the source's Next, and is ended when f is closed.
func (f *File) Rows(head table.Head, produce func(add func(*table.Row) bool) error) table.Source {
	const maxCells = 8 << 10
	next, stop := iter.Pull2(func(yield func(*chunk, error) bool) {
		c, wanted := newChunk(), true
		err := produce(func(row *table.Row) bool {
			if c.add(row); wanted && (len(c.cells) >= maxCells || len(c.arena) >= table.ChunkBytes) {
				wanted = yield(c, nil)
				c = newChunk()
			}
			return wanted
		})
		if wanted && (len(c.rows) == 0 || yield(c, nil)) && err != nil {
			yield(nil, err)
		}
	})
	f.Defer(stop)
	return &rows{head, next}
}

type rows struct {
	head table.Head
	next func() (*chunk, error, bool)
}

func (r *rows) Head() table.Head { return r.head }

func (r *rows) Next() (table.Chunk, error) {
	c, err, ok := r.next()
	if !ok {
		return nil, io.EOF
	} else if err != nil {
		return nil, err
	}
	return c, nil
}

// A chunk is rows with memory of their own.
type chunk struct {
	rows  []table.Row
	cells []table.Cell
	arena []byte
}

var chunks = sync.Pool{New: func() any { return new(chunk) }}

func newChunk() *chunk {
	c := chunks.Get().(*chunk)
	c.rows, c.cells, c.arena = c.rows[:0], c.cells[:0], c.arena[:0]
	return c
}

func (c *chunk) add(row *table.Row) {
	first := len(c.cells)
	for _, cell := range row.Cells {
		start := len(c.arena)
		c.arena = append(c.arena, cell.Text...)
		cell.Text = c.arena[start:len(c.arena):len(c.arena)]
		c.cells = append(c.cells, cell)
	}
	c.rows = append(c.rows, table.Row{Cells: c.cells[first:len(c.cells):len(c.cells)], Line: row.Line, Bad: row.Bad})
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	var row table.Row
	for _, row = range c.rows {
		if !visit(&row) {
			break
		}
	}
	return nil
}

func (c *chunk) Size() int { return len(c.arena) }

func (c *chunk) Release() {
	if cap(c.arena) <= 4*table.ChunkBytes {
		chunks.Put(c)
	}
}
