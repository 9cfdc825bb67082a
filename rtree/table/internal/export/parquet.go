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
	// crsKey likewise has their reference system, in whatever form it came.
	crsKey = "hortree.crs"
	// groupBytes of kept text end a row group early, as it is held in memory.
	groupBytes = 64 << 20
	batchRows  = 1024
)

// Parquet writes row groups of groupRows points, each a section of the curve
// with the least and greatest value of every column. The default, for 0, gives
// about 256 groups, enough to skip most, of a size that engines read well.
// With geo it writes GeoParquet.
func (s *Source) Parquet(ctx context.Context, w io.Writer, groupRows int, geo bool) error {
	columns, err := s.parquetColumns(ctx)
	if err != nil {
		return err
	}
	names := append([]string{"id"}, s.Schema.OutputNames(nil, "id")...)
	coordinates, err := json.Marshal(names[1 : 1+s.Info.Dims])
	if err != nil {
		return err
	}
	l := &layout{root: orderedGroup{Group: parquet.Group{}}, options: []parquet.WriterOption{
		parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1), parquet.KeyValueMetadata(coordinatesKey, string(coordinates)),
	}}
	for i, c := range columns {
		l.add(names[i], c)
	}
	if s.Schema.CRS != "" {
		l.options = append(l.options, parquet.KeyValueMetadata(crsKey, string(s.Schema.CRS)))
	}
	if geo {
		if err := s.addGeometry(l); err != nil {
			return err
		}
	}
	file := &parquetFile{
		Writer:  parquet.NewWriter(w, append(l.options, parquet.NewSchema("points", l.root))...),
		columns: l.leaves, pending: make([][]parquet.Value, len(l.leaves)),
		groupRows: cmp.Or(groupRows, int(min(max(s.Info.Points/256, 1<<12), 1<<17))),
	}
	if err := s.scanRecords(ctx, file.add); err != nil {
		return err
	}
	return cmp.Or(file.writePending(), file.Close())
}

// A layout is the schema and metadata of a file, and the source of each of the
// schema's leaves.
type layout struct {
	root    orderedGroup
	leaves  []column
	options []parquet.WriterOption
}

func (l *layout) add(name string, c column) {
	l.root.add(name, c.node)
	l.leaves = append(l.leaves, c)
}

// An orderedGroup keeps its fields in the order given, where a [parquet.Group]
// sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g *orderedGroup) add(name string, node parquet.Node) {
	g.Group[name], g.names = node, append(g.names, name)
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
