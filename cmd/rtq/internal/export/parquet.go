package export

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/bulkload/input"
)

const (
	// coordinatesKey is the file metadata from which package input learns which
	// columns were coordinates.
	coordinatesKey = "hortree.coordinates"
	// groupBytes of kept text end a row group early, as it is held in memory.
	groupBytes = 64 << 20
	batchRows  = 1024
)

// Parquet writes row groups of groupRows points, each a section of the curve
// with the least and greatest value of every column. The default, for 0, gives
// about 256 groups, enough to skip most, of a size that engines read well.
func (s *Source) Parquet(ctx context.Context, w io.Writer, groupRows int) error {
	columns, err := s.parquetColumns(ctx)
	if err != nil {
		return err
	}
	names := append([]string{"id"}, s.Schema.OutputNames(nil, "id")...)
	root := orderedGroup{parquet.Group{}, names}
	for i, c := range columns {
		root.Group[names[i]] = c.node
	}
	coordinates, err := json.Marshal(names[1 : 1+s.Info.Dims])
	if err != nil {
		return err
	}
	file := &parquetFile{
		Writer: parquet.NewWriter(w, parquet.NewSchema("points", root), parquet.Compression(&parquet.Snappy),
			parquet.DataPageVersion(1), parquet.KeyValueMetadata(coordinatesKey, string(coordinates))),
		columns: columns, pending: make([][]parquet.Value, len(columns)),
		groupRows: cmp.Or(groupRows, int(min(max(s.Info.Points/256, 1<<12), 1<<17))),
	}
	if err := s.scanRecords(ctx, "writing", file.add); err != nil {
		return err
	}
	return cmp.Or(file.writePending(), file.Close())
}

// An orderedGroup keeps its fields in the order given, where a [parquet.Group]
// sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g orderedGroup) Fields() []parquet.Field {
	sorted, fields := slices.Sorted(slices.Values(g.names)), g.Group.Fields()
	ordered := make([]parquet.Field, len(fields))
	for i, name := range g.names {
		at, _ := slices.BinarySearch(sorted, name)
		ordered[i] = fields[at]
	}
	return ordered
}

// A parquetFile gathers values by column, which is how the writer is fastest.
type parquetFile struct {
	*parquet.Writer
	columns   []column
	pending   [][]parquet.Value
	groupRows int
	// rows and text are what the open row group holds.
	rows, text int
}

func (f *parquetFile) add(r *input.Record) error {
	for i := range f.columns {
		v, _ := f.columns[i].value(r) // the survey has seen that it fits
		f.pending[i] = append(f.pending[i], v)
	}
	for _, v := range r.Kept {
		f.text += len(v.Text)
	}
	if f.rows++; f.rows == f.groupRows || f.text >= groupBytes {
		f.rows, f.text = 0, 0
		return cmp.Or(f.writePending(), f.Flush())
	}
	if len(f.pending[0]) < batchRows {
		return nil
	}
	return f.writePending()
}

func (f *parquetFile) writePending() error {
	if len(f.pending[0]) == 0 { // parquet-go would make a bad pointer of a nil slice
		return nil
	}
	for i, w := range f.ColumnWriters() {
		if _, err := w.WriteRowValues(f.pending[i]); err != nil {
			return err
		}
		f.pending[i] = f.pending[i][:0]
	}
	return nil
}
