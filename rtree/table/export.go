package table

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/storage"
)

// ExportOptions adjust [Table.Export]. Nil means all the rows, as CSV.
type ExportOptions struct {
	// Format and Select are as in [WriteOptions], except that a shape has its
	// geometry in every format. GeoJSON and GeoParquet need two axes or more.
	Format string
	Select []string
	// Part, if set, is the only rows to write. [Table.Select] makes one.
	Part *Selection

	// Typed gives each kept column of Parquet its type, even where that respells
	// a value. Without it, a column is text unless a type keeps every spelling.
	Typed bool
	// Microseconds cuts the times in Parquet to whole microseconds. Without it,
	// finer ones are written in nanoseconds, which Spark cannot read.
	Microseconds bool
	// RowGroupSize is the number of rows in a row group of Parquet. The default
	// is a 256th of all rows, but from 4,096 to 131,072.
	RowGroupSize int
	// WithIDs makes npy a structured array of the ids and the named coordinates,
	// in place of a float64 matrix. Neither has kept columns, unless they are selected.
	WithIDs bool

	// Terminal, Raw, Warn and Notify are as in [WriteOptions].
	Terminal, Raw bool
	Warn          func(message string)
	Notify        func(warning error)
	// Progress, if set, is told now and then how much of the work is done.
	Progress func(done, total int64)
}

// Export writes rows to w in the order of the index's curve, in constant memory.
// They are the rows of one moment, even while writes go on.
//
// Rows that are near each other in space stay together in that order. So each
// row group of Parquet covers a small box, and query engines skip the groups
// that a window misses. [Build] reads Parquet back with nothing lost.
func (t *Table) Export(ctx context.Context, w io.Writer, options *ExportOptions) error {
	write, err := t.exporter(ctx, "", options)
	if err != nil {
		return err
	}
	return write(w)
}

// ExportFile is [Table.Export] to a file, which appears as with [Table.WriteFile].
func (t *Table) ExportFile(ctx context.Context, path string, options *ExportOptions) error {
	write, err := t.exporter(ctx, path, options)
	if err != nil {
		return err
	}
	return storage.WriteFile(path, write)
}

func (t *Table) exporter(ctx context.Context, path string, options *ExportOptions) (func(io.Writer) error, error) {
	e := cmp.Or(options, &ExportOptions{})
	o, err := (&WriteOptions{
		Format: e.Format, Select: e.Select, Terminal: e.Terminal, Raw: e.Raw, Warn: e.Warn, Notify: e.Notify,
		Untyped: !e.Typed, RowGroupSize: e.RowGroupSize, Microseconds: e.Microseconds, WithIDs: e.WithIDs,
	}).settle(path)
	o.Export = true
	return func(to io.Writer) error {
		return t.View(func(view *rtree.Index) error {
			info, err := view.Info()
			if err != nil {
				return err
			}
			o.LastID = max(info.NextID, 1) - 1
			return t.write(ctx, to, o, func(w *Writer) error {
				warnOfLostCRS(&o, w.rows.Schema.CRS)
				if e.Part != nil {
					return w.rows.WriteAll(e.Part.Rows(view), -1, e.Progress)
				}
				all := view.Window(rtree.Everywhere(info.Dims), &rtree.QueryOptions{Payloads: w.rows.NeedsPayloads()})
				return w.rows.WriteAll(all, info.Points, e.Progress)
			})
		})
	}, err
}

func warnOfLostCRS(o *output.Options, crs input.CRS) {
	if crs != "" && crs != input.UnknownCRS && !crs.IsWGS84() && slices.Contains([]string{"csv", "jsonl", "npy"}, o.Format.Name) {
		o.Warnf("%s has no room for the coordinate reference system, %s; GeoJSON and Parquet keep it", o.Format.Name, cmp.Or(crs.Code(), "which the index has"))
	}
}
