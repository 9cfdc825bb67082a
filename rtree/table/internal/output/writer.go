package output

import (
	"fmt"
	"io"
	"sync/atomic"

	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// blockBytes is how much text a Writer gathers before it writes any.
const blockBytes = 64 << 10

// A Writer streams rows between the head and the foot of their format, in
// constant memory. It passes on only whole rows, and nothing at all until it
// has a block of them or is closed, so an early error leaves no output.
type Writer struct {
	out      io.Writer
	schema   *schema.Schema
	options  Options
	template template
	pending  []byte
	started  bool         // a row has been written
	defused  atomic.Int64 // texts that were given an apostrophe
}

// NewWriter returns a writer to out. It fails if the format cannot hold points
// with that schema.
func NewWriter(out io.Writer, s *schema.Schema, options Options) (w *Writer, err error) {
	w = &Writer{out: out, schema: s, options: options}
	if w.template, err = w.newTemplate(); err != nil {
		return nil, err
	}
	if options.Format == Table {
		w.out = newAligner(out, w.template.columns)
	}
	w.pending = []byte(w.template.head)
	return w, nil
}

// Write takes whole rows from [Writer.Append].
func (w *Writer) Write(rows []byte) (int, error) {
	size := len(rows)
	if !w.started && size > 0 {
		if w.started = true; w.options.Format == GeoJSON {
			rows = rows[len(","):]
		}
	}
	if w.pending = append(w.pending, rows...); len(w.pending) < blockBytes {
		return size, nil
	}
	return size, w.flush()
}

// Close writes whatever is left, and ends the output.
func (w *Writer) Close() error {
	w.pending = append(w.pending, w.template.foot...)
	if err := w.flush(); err != nil {
		return err
	}
	if n := w.defused.Load(); n > 0 {
		texts := "texts"
		if n == 1 {
			texts = "text"
		}
		w.options.Warn(fmt.Sprintf("put an apostrophe before %d %s that a spreadsheet would run as a formula; Options.Raw writes text exactly", n, texts))
	}
	return nil
}

func (w *Writer) flush() (err error) {
	if len(w.pending) > 0 {
		_, err = w.out.Write(w.pending)
		w.pending = w.pending[:0]
	}
	return err
}
