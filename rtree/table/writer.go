package table

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/printable"
	"github.com/hortree/hortree/storage"
)

// WriteOptions say how a [Writer] writes, and which columns. With nil it writes
// CSV with the id, the coordinates and the kept columns of each result.
//
// A box has its bounds as coordinates. A shape has none, but has its geometry in
// GeoJSON and Parquet, and as WKT in the other formats if that is selected.
type WriteOptions struct {
	// Format is one of [Formats]. "table" is aligned text, and "geoparquet" is
	// Parquet that has a geometry also for points and boxes.
	Format string
	// Select, unless empty, names the only columns to write, in order. One may
	// be "geometry", which GeoJSON and GeoParquet have in any case.
	Select []string

	// Query adds a first column called query. Carried adds the columns after it,
	// whose values come with each query and not from the index.
	Query   bool
	Carried []input.Column
	// QueryKeys says that queries are named by text, as the rows of a table may be.
	QueryKeys bool
	// QueryShapes says that queries have shapes, which Parquet then gives to Counts.
	QueryShapes bool
	// Distance adds a column called distance, after those of a result. Closest
	// adds more after it, each called closest_ and the name of an axis.
	Distance, Closest bool
	// Counts writes one column called count in place of all those of a result.
	// The geometry is then the query's.
	Counts bool

	// NoHeader leaves the names of the columns out of CSV and tables.
	NoHeader bool
	// Terminal says that the output is shown as it is, so that even CSV gets
	// escapes in place of control characters. The other formats always do.
	Terminal bool
	// Raw writes the text in CSV byte for byte. Without it, text that a
	// spreadsheet would run as a formula gets an apostrophe before it.
	Raw bool
	// Untyped writes Parquet as an export does without [ExportOptions.Typed].
	Untyped bool
	// RowGroupSize, Microseconds and WithIDs are as in [ExportOptions].
	RowGroupSize          int
	Microseconds, WithIDs bool

	// Warn, if set, is told of what was assumed, changed or left out. Notify, if
	// set, is told in its place, by a value that package message can respell.
	Warn   func(message string)
	Notify func(warning error)
}

// A Row is one line of a [Writer]'s output. The writer uses only the fields that
// its [WriteOptions] ask for.
type Row struct {
	// Query is the number or id of the query, and QueryKey its key if that is text.
	Query    uint64
	QueryKey []byte
	// Carried has a value for each of the carried columns, as package input or
	// [Table.Values] gave it.
	Carried []input.Value
	// At is the query's point, or the minima and then the maxima of its box. Shape,
	// unless empty, is its geometry as WKB. A count is drawn there.
	At    []float64
	Shape []byte
	// Result is a record that the query found, with its whole payload. If it is
	// nil, as for a query that found nothing, its columns are left empty.
	Result *rtree.Neighbor
	// Closest is the result's point that is nearest to the query.
	Closest []float64
	// Count is the number of records that the query found.
	Count int64
}

// A Writer writes the results of queries in any format, in constant memory. To
// encode a row takes longer than most queries do, so it is a step of its own:
// any goroutine may call Append, and one at a time hands the bytes to Write.
//
// In text, numbers get the fewest digits that read back exactly, times are ISO
// 8601 in UTC, and kept values are as they were spelled. The binary formats set
// their rows aside in a temporary file, and are written by Close. A column whose
// name is taken gets the suffix _2.
type Writer struct{ rows *output.Writer }

// NewWriter returns a writer of t's rows to w. Nothing reaches w until 64 KiB
// have been written or the writer is closed, so an early error leaves no output.
func (t *Table) NewWriter(w io.Writer, options *WriteOptions) (*Writer, error) {
	o, err := options.settle("")
	if err != nil {
		return nil, err
	}
	return t.newWriter(context.Background(), w, o)
}

// WriteFile gives write a [Writer] to the file at path, and then closes it. The
// file appears whole, or if anything fails the path stays as it was. Unless the
// options name a format, the path's extension does.
func (t *Table) WriteFile(ctx context.Context, path string, options *WriteOptions, write func(*Writer) error) error {
	o, err := options.settle(path)
	if err != nil {
		return err
	}
	return storage.WriteFile(path, func(to io.Writer) error { return t.write(ctx, to, o, write) })
}

func (t *Table) write(ctx context.Context, to io.Writer, o output.Options, write func(*Writer) error) error {
	w, err := t.newWriter(ctx, to, o)
	if err != nil {
		return err
	}
	defer w.rows.Discard()
	if err := cmp.Or(write(w), ctx.Err()); err != nil {
		return err
	}
	return w.Close()
}

// settle checks the options for a file at path, or for a stream if that is empty.
func (o *WriteOptions) settle(path string) (output.Options, error) {
	o = cmp.Or(o, &WriteOptions{})
	format, err := findFormat(o.Format, path)
	if err == nil && o.RowGroupSize < 0 {
		err = output.Invalidf("%v is negative", message.Option("Options.RowGroupSize"))
	}
	return output.Options{
		Format: format, Select: o.Select, Query: o.Query, QueryKeys: o.QueryKeys, QueryShapes: o.QueryShapes, Carried: o.Carried,
		Distance: o.Distance, Closest: o.Closest, Counts: o.Counts, NoHeader: o.NoHeader, Terminal: o.Terminal, Raw: o.Raw,
		Typed: !o.Untyped, Microseconds: o.Microseconds, WithIDs: o.WithIDs, RowGroupSize: o.RowGroupSize, TempDir: tempDir(path),
		Notify: func(warning error) { message.Tell(o.Notify, o.Warn, warning) },
	}, err
}

// tempDir returns the folder of a file that is to be written, which has room for
// it where the system's folder may not. For a stream or a device it returns "".
func tempDir(path string) string {
	if stat, err := os.Stat(path); path == "" || err == nil && !stat.Mode().IsRegular() {
		return ""
	}
	return filepath.Dir(path)
}

func (t *Table) newWriter(ctx context.Context, to io.Writer, o output.Options) (*Writer, error) {
	s, err := t.latest()
	if err != nil {
		return nil, err
	}
	o.Types = func() ([]input.Type, error) { return t.types(ctx) }
	rows, err := output.NewWriter(ctx, to, s, o)
	if err != nil {
		return nil, err
	}
	return &Writer{rows}, nil
}

// Append appends the bytes of one row to dst. It is safe for concurrent use.
func (w *Writer) Append(dst []byte, row *Row) ([]byte, error) {
	return w.rows.Append(dst, (*output.Row)(row))
}

// Write writes the bytes of any number of whole rows from [Writer.Append].
func (w *Writer) Write(rows []byte) (int, error) { return w.rows.Write(rows) }

// Close writes what is left and ends the output. It does not close the
// underlying writer.
func (w *Writer) Close() error { return w.rows.Close() }

// FormatCoordinate spells a coordinate as a [Writer] does: as an ISO 8601 time
// if its column is of the kind [input.Time], and else as a number.
//
// Deprecated: It is only for the packages of this module.
func FormatCoordinate(kind input.Kind, x float64) string {
	return string(output.AppendCoordinate(nil, kind, x))
}

// Printable makes text from a file safe to show on a terminal. It puts an escape
// such as \n or \x1b in place of each character that could move the cursor or
// reorder the line, and of each byte that is not UTF-8.
//
// Deprecated: It is only for the packages of this module.
func Printable(text string) string { return printable.String(text) }
