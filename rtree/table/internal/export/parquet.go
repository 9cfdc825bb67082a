package export

import (
	"cmp"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// Parquet has row groups with the least and greatest value of every column. It
// is GeoParquet if it has a geometry, which GeoParquet gives to every row.
var (
	Parquet    = &output.Format{Name: "parquet", Shapes: true, Write: writeParquet}
	GeoParquet = &output.Format{Name: "geoparquet", Title: "GeoParquet", Mapped: true, Write: writeParquet}
)

// From these keys of a file's metadata, package input learns what the columns were.
const (
	coordinatesKey = "hortree.coordinates"
	boxesKey       = "hortree.boxes"
	idKey          = "hortree.id"  // a column of text keys
	crsKey         = "hortree.crs" // in whatever form it came, or empty for none
)

const (
	// groupBytes of text and geometry end a row group early, as it is held in memory.
	groupBytes = 64 << 20
	batchRows  = 1024
)

func writeParquet(_ context.Context, w io.Writer, s *output.Sheet) error {
	surveys, err := surveyColumns(s)
	if err != nil {
		return err
	}
	l := &layout{root: orderedGroup{Group: parquet.Group{}}, options: []parquet.WriterOption{
		parquet.Compression(&parquet.Snappy), parquet.DataPageVersion(1),
	}}
	for i, v := range surveys {
		v.report(s)
		l.root.add(v.Name, unsizedNode{v.types[0].node}, v.optional)
		l.leaves = append(l.leaves, leaf{i, v.types[0].convert, v.optional, v.types[0].node.Type().Kind() == parquet.ByteArray})
	}
	reportUntyped(s, surveys)
	l.describeRoles(s)
	l.describeGeometry(s, surveys)
	file := &parquetFile{
		Writer: parquet.NewWriter(w, append(l.options, parquet.NewSchema("points", l.root))...),
		leaves: l.leaves, pending: make([][]parquet.Value, len(l.leaves)),
		// About 256 groups are enough to skip most, and of a size that engines read well.
		groupRows: cmp.Or(s.RowGroupSize, int(min(max(s.Rows/256, 1<<12), 1<<17))),
	}
	if err := s.Each(file.add); err != nil {
		return err
	}
	return cmp.Or(file.writePending(), file.Close())
}

// A layout is the schema and metadata of a file, and the source of each of the
// schema's leaves.
type layout struct {
	root    orderedGroup
	leaves  []leaf
	options []parquet.WriterOption
}

// A leaf stores one of a row's cells.
type leaf struct {
	cell            int
	convert         converter
	optional, bytes bool
}

func (l *layout) describe(key, value string) {
	l.options = append(l.options, parquet.KeyValueMetadata(key, value))
}

// describeRoles says which columns are the coordinates and the keys.
func (l *layout) describeRoles(s *output.Sheet) {
	coords := make([]string, len(s.Schema.Stored()))
	for _, c := range s.Columns {
		if c.Source == output.FromCoords {
			coords[c.Index] = c.Name
		} else if c.Source == output.FromID && c.Form == output.Spelled {
			l.describe(idKey, c.Name)
		}
	}
	key := coordinatesKey
	if s.Schema.Holds == rtree.HoldsBoxes {
		key = boxesKey
	}
	if !slices.Contains(coords, "") {
		names, _ := json.Marshal(coords) // strings cannot fail
		l.describe(key, string(names))
	}
	l.describe(crsKey, string(s.Schema.CRS))
}

// An unsizedNode has a type without a length. parquet-go gives one even to
// DOUBLE and INT64, and Spark then drops every filter on the column.
type (
	unsizedNode struct{ parquet.Node }
	unsizedType struct{ parquet.Type }
)

func (n unsizedNode) Type() parquet.Type { return unsizedType{n.Node.Type()} }
func (unsizedType) Length() int          { return 0 }

// An orderedGroup keeps its fields in the order given, where a [parquet.Group]
// sorts them by name.
type orderedGroup struct {
	parquet.Group
	names []string
}

func (g *orderedGroup) add(name string, node parquet.Node, optional bool) {
	if optional {
		node = parquet.Optional(node)
	}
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
	leaves  []leaf
	pending [][]parquet.Value
	// text holds the bytes of pending. Growing it leaves earlier values in the old array.
	text      []byte
	groupRows int
	// rows and bytes are what the open row group holds.
	rows, bytes int
}

func (f *parquetFile) add(cells []output.Cell) error {
	for i := range f.leaves {
		l := &f.leaves[i]
		var v parquet.Value
		var fits bool
		if cell := &cells[l.cell]; !cell.IsNull() {
			v, fits = l.convert(cell)
		}
		if !fits { // the survey has counted those that are not null
			v = parquet.NullValue()
		} else if l.optional || l.bytes {
			v = f.keep(v, l)
		}
		f.pending[i] = append(f.pending[i], v)
	}
	if f.rows++; f.rows == f.groupRows || f.bytes >= groupBytes {
		f.rows, f.bytes = 0, 0
		return cmp.Or(f.writePending(), f.Flush())
	}
	if len(f.pending[0]) < batchRows && len(f.text) < groupBytes/16 {
		return nil
	}
	return f.writePending()
}

// keep makes a value outlast the cell that it came from, and marks it as not null.
func (f *parquetFile) keep(v parquet.Value, l *leaf) parquet.Value {
	if start := len(f.text); l.bytes {
		f.text = append(f.text, v.ByteArray()...)
		v, f.bytes = parquet.ByteArrayValue(f.text[start:]), f.bytes+len(f.text)-start
	}
	if l.optional {
		return v.Level(0, 1, 0)
	}
	return v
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
	f.text = f.text[:0]
	return nil
}
