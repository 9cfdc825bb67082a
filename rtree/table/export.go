package table

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/export"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// ExportOptions adjust [Table.Export]. Nil means CSV.
type ExportOptions struct {
	// Format is "csv", "jsonl", "geojson", "npy", "parquet" or "geoparquet".
	// GeoParquet 1.1 has the columns of Parquet and also the table's place as a
	// geometry, so it needs at least two coordinates.
	Format string
	// RowGroupSize is the number of rows in a row group of Parquet. The default
	// is a 256th of all rows, but from 4,096 to 131,072.
	RowGroupSize int
	// WithIDs makes npy a structured array of the ids and the named coordinates,
	// in place of a float64 matrix. Neither has the kept columns.
	WithIDs bool

	// Terminal and Raw are as in [WriteOptions].
	Terminal, Raw bool
	// Warn, if set, is told of what was assumed, changed or left out.
	Warn func(message string)
	// Progress, if set, is told now and then how much of the work is done.
	Progress func(done, total int64)
}

// Export writes all the rows to w in the order of the index's curve, in constant
// memory. They are the rows of one moment, even while writes go on.
//
// Rows that are near each other in space stay together in that order. So each
// row group of Parquet covers a small box, and query engines skip the groups
// that a window misses. [Build] reads Parquet back with nothing lost.
func (t *Table) Export(ctx context.Context, w io.Writer, options *ExportOptions) error {
	o := cmp.Or(options, &ExportOptions{})
	if o.RowGroupSize < 0 {
		return invalidf("ExportOptions.RowGroupSize is negative")
	}
	return t.View(func(view *rtree.Index) error {
		info, err := view.Info()
		if err != nil {
			return err
		}
		source := &export.Source{Index: view, Info: &info, Schema: t.schema, Warn: orIgnore(o.Warn), Progress: o.Progress}
		return exportFrom(ctx, source, w, o)
	})
}

func exportFrom(ctx context.Context, source *export.Source, w io.Writer, o *ExportOptions) error {
	name := cmp.Or(strings.ToLower(o.Format), "csv")
	switch name {
	case "parquet", "geoparquet":
		return source.Parquet(ctx, w, o.RowGroupSize, name == "geoparquet")
	case "csv", "jsonl", "npy":
		if crs := source.Schema.CRS; crs != "" {
			source.Warn(fmt.Sprintf("%s has no room for the coordinate reference system, %s; GeoJSON and Parquet keep it", name, cmp.Or(crs.Code(), "which the index has")))
		}
	case "geojson":
	default:
		return invalidf("the format %q is not one of csv, jsonl, geojson, npy, parquet, geoparquet", o.Format)
	}
	if name == "npy" {
		return source.NPY(ctx, w, o.WithIDs)
	}
	format, err := output.ParseFormat(name)
	if err != nil {
		return err
	}
	rows, err := output.NewWriter(w, source.Schema, output.Options{Format: format, Terminal: o.Terminal, Raw: o.Raw, Warn: source.Warn})
	if err != nil {
		return err
	}
	return source.Text(ctx, rows)
}
