package output

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// blockBytes is how much text a Writer gathers before it writes any.
const blockBytes = 64 << 10

// A Writer takes rows in order, in constant memory. It passes on nothing until
// it has a block of text or is closed, so an early error leaves no output.
type Writer struct {
	Sheet
	out    io.Writer
	stored int // the number of a result's coordinates
	// decodes says that a row needs a scratch, and readsKept that its kept values go there.
	decodes, readsKept bool
	closed             bool
	open               atomic.Pointer[string] // the key of a shape that is not closed

	// These are for text, and the spool is for the other formats.
	text    *template
	json    bool
	pending []byte
	started bool         // a row has been written
	defused atomic.Int64 // texts that were given an apostrophe
	spool   spool
}

// NewWriter returns a writer to out, whose Close ends with the context. It
// fails if the format cannot hold the columns.
func NewWriter(ctx context.Context, out io.Writer, s *schema.Schema, options Options) (_ *Writer, err error) {
	w := &Writer{Sheet: Sheet{Options: options, Schema: s, ctx: ctx}, out: out, stored: len(s.Stored())}
	if w.Columns, err = chooseColumns(s, &options); err != nil {
		return nil, err
	}
	hasGeometry := has(w.Columns, FromGeometry, FromQueryShape)
	w.readsKept = has(w.Columns, FromKept)
	w.decodes = hasGeometry || w.readsKept || s.TextKeys || w.QueryKeys
	if hasGeometry {
		if err := w.findPosition(); err != nil {
			return nil, err
		}
	}
	if w.Format.Write != nil {
		w.spool.dir, w.source = w.TempDir, w.decoding(w.spool.each)
		if err = w.typeKept(); err == nil && w.Format.Check != nil {
			err = w.Format.Check(&w.Sheet)
		}
		return w, err
	}
	w.json = w.Format == JSONLines || w.Format == GeoJSON
	w.text = w.newTemplate()
	w.pending = []byte(w.text.head)
	if w.Format == Table {
		w.out = newAligner(out, w.Columns)
	}
	return w, nil
}

// NeedsPayloads reports whether any column comes from a result's payload.
func (w *Writer) NeedsPayloads() bool {
	return w.readsKept || w.Schema.TextKeys && has(w.Columns, FromID) || w.Schema.Holds == rtree.HoldsShapes && has(w.Columns, FromGeometry)
}

// NeedsShape reports whether any column comes from a query's geometry.
func (w *Writer) NeedsShape() bool { return has(w.Columns, FromQueryShape) }

// Write takes whole rows from [Writer.Append].
func (w *Writer) Write(rows []byte) (n int, err error) {
	switch n = len(rows); {
	case w.closed:
		return 0, Invalidf("the writer is closed")
	case w.text == nil:
		return n, w.spool.write(rows)
	case !w.started && n > 0:
		if w.started = true; w.Format == GeoJSON {
			rows = rows[len(","):]
		}
	}
	if len(rows) >= blockBytes && w.Format != Table { // a table's head is aligned with its first rows
		if err = w.flush(); err == nil {
			_, err = w.out.Write(rows)
		}
	} else if w.pending = append(w.pending, rows...); len(w.pending) >= blockBytes {
		err = w.flush()
	}
	return n, err
}

// WriteAll writes a row for each result, and tells progress, unless that is nil,
// how far it is. If their number is known, and not negative, then results must
// give the same ones each time: a format then reads them as often as it likes,
// with no spool, when the writer is closed.
func (w *Writer) WriteAll(results iter.Seq2[rtree.Point, error], number int64, progress func(done, total int64)) error {
	encode := func(visit func(row []byte) error) error {
		var encoded []byte
		row := Row{Result: new(rtree.Neighbor)}
		for p, err := range results {
			if row.Result.Point = p; err == nil {
				encoded, err = w.Append(encoded[:0], &row)
			}
			if err == nil {
				err = visit(encoded)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	if w.text == nil && number >= 0 {
		w.Rows, w.progress = number, progress
		if w.source = w.numbers(results); w.Closest || slices.ContainsFunc(w.Columns, func(c Column) bool { return c.Form != Whole && c.Form != Float }) {
			w.source = w.decoding(func(visit func([]byte) error) error {
				return encode(func(row []byte) error { return visit(row[lengthBytes:]) })
			})
		}
		return nil
	}
	var done int64
	err := encode(func(row []byte) error {
		if done++; done%4096 == 0 {
			if progress != nil {
				progress(done, max(number, 0))
			}
			if err := w.ctx.Err(); err != nil {
				return err
			}
		}
		_, err := w.Write(row)
		return err
	})
	return cmp.Or(err, w.ctx.Err())
}

// Close writes whatever is left, and ends the output.
func (w *Writer) Close() error {
	if w.closed {
		return nil
	}
	defer w.warnOfOpenShape()
	if w.closed = true; w.text == nil {
		w.Rows += w.spool.rows
		err := w.typeCarried()
		if err == nil {
			err = w.Format.Write(w.ctx, w.out, &w.Sheet)
		}
		return cmp.Or(err, w.spool.close())
	}
	w.pending = append(w.pending, w.text.foot...)
	if err := w.flush(); err != nil {
		return err
	}
	if n := w.defused.Load(); n > 0 {
		w.Warnf("put an apostrophe before %s that a spreadsheet would run as a formula; %v writes text exactly", Plural(n, "text"), OptionRaw)
	}
	return nil
}

func (w *Writer) warnOfOpenShape() {
	if key := w.open.Load(); key != nil {
		w.Warnf("shape %q, at least, has a ring that is open or too short; it is written as it was given, and some programs will refuse the file", *key)
	}
}

// Discard gives up an output that is not yet closed.
func (w *Writer) Discard() {
	w.closed = true
	_ = w.spool.close() // nothing in it is wanted
}

func (w *Writer) flush() (err error) {
	if len(w.pending) > 0 {
		_, err = w.out.Write(w.pending)
		w.pending = w.pending[:0]
	}
	return err
}

// Plural returns a number and a noun that agrees with it.
func Plural(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
