package table

import (
	"cmp"
	"io"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/printable"
)

// WriteOptions say how a [Writer] writes, and which columns. With nil it writes
// CSV with the id, the coordinates and the kept columns of each result.
type WriteOptions struct {
	// Format is "csv", "jsonl", "geojson", or "table" for aligned text.
	Format string

	// Query adds a first column called query. Carried adds the columns after it,
	// whose values come with each query and not from the index.
	Query   bool
	Carried []input.Column
	// Distance adds a last column called distance.
	Distance bool
	// Counts writes one column called count in place of all those of a result.
	Counts bool

	// Terminal says that the output is shown as it is, so that even CSV gets
	// escapes in place of control characters. The other formats always do.
	Terminal bool
	// Raw writes the text in CSV byte for byte. Without it, text that a
	// spreadsheet would run as a formula gets an apostrophe before it.
	Raw bool
	// Warn, if set, is told of what was assumed and of text that was changed.
	Warn func(message string)
}

// A Row is one line of a [Writer]'s output. The writer uses only the fields that
// its [WriteOptions] ask for.
type Row struct {
	// Query is the number or id of the query.
	Query uint64
	// Carried has a value for each of the carried columns, as package input or
	// [Table.Values] gave it.
	Carried []input.Value
	// Result is a point that the query found. If it is nil, as for a query that
	// found nothing, its columns are left empty.
	Result *rtree.Neighbor
	// Count is the number of points that the query found.
	Count int64
}

// A Writer writes the results of queries as text, in constant memory. Making the
// text takes longer than most queries do, so it is a step of its own: any
// goroutine may call Append, and one at a time hands the text to Write.
//
// Numbers get the fewest digits that read back exactly, and times are ISO 8601
// in UTC. A column whose name is taken gets the suffix _2.
type Writer struct {
	rows    *output.Writer
	carried int
}

// NewWriter returns a writer of t's rows to w. Nothing reaches w until 64 KiB
// have been written or the writer is closed, so an early error leaves no output.
func (t *Table) NewWriter(w io.Writer, options *WriteOptions) (*Writer, error) {
	o := cmp.Or(options, &WriteOptions{})
	format, err := output.ParseFormat(o.Format)
	if err != nil {
		return nil, err
	}
	rows, err := output.NewWriter(w, t.schema, output.Options{
		Format: format, Query: o.Query, Carried: o.Carried, Distance: o.Distance, Counts: o.Counts,
		Terminal: o.Terminal, Raw: o.Raw, Warn: orIgnore(o.Warn),
	})
	if err != nil {
		return nil, err
	}
	return &Writer{rows, len(o.Carried)}, nil
}

func orIgnore(warn func(string)) func(string) {
	if warn == nil {
		return func(string) {}
	}
	return warn
}

// Append appends the text of one row to dst. It is safe for concurrent use.
func (w *Writer) Append(dst []byte, row *Row) ([]byte, error) {
	if len(row.Carried) != w.carried {
		return dst, invalidf("the row has %d carried values, and the writer has %d such columns", len(row.Carried), w.carried)
	}
	return w.rows.Append(dst, (*output.Row)(row))
}

// Write writes the text of any number of whole rows from [Writer.Append].
func (w *Writer) Write(rows []byte) (int, error) { return w.rows.Write(rows) }

// Close writes what is left and ends the output. It does not close the
// underlying writer.
func (w *Writer) Close() error { return w.rows.Close() }

// FormatCoordinate spells a coordinate as a [Writer] does: as an ISO 8601 time
// if its column is of the kind [input.Time], and else as a number.
func FormatCoordinate(kind input.Kind, x float64) string {
	return string(output.AppendCoordinate(nil, kind, x))
}

// Printable makes text from a file safe to show on a terminal. It puts an escape
// such as \n or \x1b in place of each character that could move the cursor or
// reorder the line, and of each byte that is not UTF-8.
func Printable(text string) string { return printable.String(text) }
