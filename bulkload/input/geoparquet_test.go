package input_test

import (
	"fmt"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

type vertex struct {
	X float64 `parquet:"x"`
	Y float64 `parquet:"y"`
}

// geoParquet has one column, g, of which the metadata says that it has an encoding, and more.
func geoParquet(t testing.TB, node parquet.Node, encoding, more string, values ...any) files {
	var records []map[string]any
	for _, v := range values {
		records = append(records, map[string]any{"g": v})
	}
	options := []parquet.WriterOption{parquet.NewSchema("", parquet.Group{"g": parquet.Optional(node)})}
	if encoding != "" {
		options = append(options, parquet.KeyValueMetadata("geo", fmt.Sprintf(`{"primary_column":"g","columns":{"g":{"encoding":%q%s}}}`, encoding, more)))
	}
	return files{"a.parquet": parquetFile(t, records, options...)}
}

// nativeFile nests vertices in so many lists.
func nativeFile(t testing.TB, encoding string, depth int, values ...any) files {
	var node parquet.Node = parquet.Group{"x": parquet.Leaf(parquet.DoubleType), "y": parquet.Leaf(parquet.DoubleType)}
	for range depth {
		node = parquet.List(node)
	}
	return geoParquet(t, node, encoding, "", values...)
}

var (
	triangle = []vertex{{0, 0}, {9, 0}, {0, 9}, {0, 0}}
	pond     = []vertex{{1, 1}, {1, 2}, {2, 1}, {1, 1}}
)

func TestGeoParquetEncodings(t *testing.T) {
	const outer, inner = "(0 0, 9 0, 0 9, 0 0)", "(1 1, 1 2, 2 1, 1 1)"
	const code = `,"crs":{"type":"ProjectedCRS","id":{"authority":"EPSG","code":27700}}`
	skip := input.Options{SkipBad: true}
	type covered struct {
		G    []byte
		BBox struct{ XMin float64 }
	}
	checkTrials(t, []trial{
		{name: "point", files: nativeFile(t, "point", 0, vertex{1, 2}, nil, vertex{3, 4}), opts: skip, want: rows("[1 2]", "[3 4]")},
		{name: "multipoint", files: nativeFile(t, "multipoint", 1, pond[:2], pond[2:3]), want: rows("[1 1]", "[1 2]", "[2 1]")},
		{name: "linestring", files: nativeFile(t, "linestring", 1, triangle, nil, []vertex{}, pond), opts: skip, want: rows("LINESTRING "+outer, "LINESTRING "+inner)},
		{name: "polygon", files: nativeFile(t, "polygon", 2, [][]vertex{triangle, pond}, [][]vertex{pond}), want: rows("POLYGON ("+outer+", "+inner+")", "POLYGON ("+inner+")")},
		{name: "multilinestring", files: nativeFile(t, "multilinestring", 2, [][]vertex{triangle, pond}), want: rows("MULTILINESTRING (" + outer + ", " + inner + ")")},
		{
			name: "multipolygon", files: nativeFile(t, "multipolygon", 3, [][][]vertex{{triangle, pond}, {pond}}),
			want: rows("MULTIPOLYGON ((" + outer + ", " + inner + "), (" + inner + "))"),
		},
		{name: "not as declared", files: nativeFile(t, "multipolygon", 1, pond), fails: "not laid out as"},
		{name: "WKT", files: geoParquet(t, parquet.String(), "WKT", code, "POINT (1 2)"), opts: input.Options{Keep: list("none")}, want: rows("[1 2]"), crs: "EPSG:27700"},
		{
			name: "a covering box", want: rows("[1 2]"),
			files: files{"a.parquet": parquetFile(t, []covered{{G: []byte(pack(le, byte(1), uint32(1), 1.0, 2.0))}}, parquet.KeyValueMetadata("geo",
				`{"primary_column":"G","columns":{"G":{"encoding":"WKB","covering":{"bbox":{"xmin":["BBox","XMin"]}}}}}`))},
		},
		{
			name: "a list of floats", files: geoParquet(t, parquet.List(parquet.Leaf(parquet.FloatType)), "", "", []float32{0.1, 2, 3, 4, 5, 6, 7, 8}),
			opts: input.Options{Columns: list("g"), Keep: list("none")}, want: rows(fmt.Sprint([]float64{float64(float32(0.1)), 2, 3, 4, 5, 6, 7, 8})),
		},
	})
}

func TestGeoParquetDeclarations(t *testing.T) {
	line := []byte(pack(le, byte(1), []uint32{2, 2}, []float64{0, 0, 1, 1}))
	bytes := parquet.Leaf(parquet.ByteArrayType)
	for name, c := range map[string]struct {
		files     files
		crs       input.CRS
		spherical bool
	}{
		"nothing":         {files: geoParquet(t, bytes, "WKB", "", line)},
		"a null system":   {files: geoParquet(t, bytes, "WKB", `,"crs":null`, line), crs: input.UnknownCRS},
		"spherical edges": {files: geoParquet(t, bytes, "WKB", `,"edges":"spherical"`, line), spherical: true},
		"GEOMETRY":        {files: geoParquet(t, parquet.Geometry("srid:27700"), "", "", line), crs: "EPSG:27700"},
		"GEOGRAPHY":       {files: geoParquet(t, parquet.Geography("", 0), "", "", line), spherical: true},
	} {
		r, err := input.Open(t.Context(), []string{c.files.saved(t)}, nil)
		require.NoError(t, err, name)
		require.True(t, r.Next(), name)
		require.Equal(t, line, r.Record().Geometry, name)
		require.Equal(t, c.crs, r.Schema().CRS, name)
		require.Equal(t, c.spherical, r.Spherical(), name)
		require.NoError(t, r.Close())
	}
}

func FuzzGeoParquet(f *testing.F) {
	f.Add(nativeFile(f, "multipolygon", 3, [][][]vertex{{triangle, pond}, {pond}}, nil)["a.parquet"])
	f.Fuzz(func(t *testing.T, content string) {
		fuzzFiles(t, content, input.Options{Format: "parquet", SkipBad: true})
	})
}
