package table_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table"
)

// resultsOf returns a row for each record, numbered as a query and at distance 0.5.
func resultsOf(t *testing.T, from *table.Table) (rows []table.Row) {
	t.Helper()
	for p, err := range from.Window(rtree.Everywhere(len(from.Schema().Coords)), &rtree.QueryOptions{Payloads: true}) {
		require.NoError(t, err)
		rows = append(rows, table.Row{Query: uint64(len(rows)), Result: &rtree.Neighbor{Point: p.Clone(), Distance: 0.5}, Closest: []float64{8, 9}})
	}
	return rows
}

func writeRows(w *table.Writer, rows ...table.Row) error {
	for i := range rows {
		encoded, err := w.Append(nil, &rows[i])
		if err == nil {
			_, err = w.Write(encoded)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func written(t *testing.T, from *table.Table, o table.WriteOptions, rows ...table.Row) string {
	t.Helper()
	var out strings.Builder
	w, err := from.NewWriter(&out, &o)
	require.NoError(t, err)
	require.NoError(t, writeRows(w, rows...))
	require.NoError(t, w.Close())
	return out.String()
}

func TestSelectedColumnsComeInTheirOrder(t *testing.T) {
	rows := open(t, from("Longitude,Latitude,name,distance\n1,2,a,far\n"))
	for names, want := range map[string]string{
		"":                        "query,id,Longitude,Latitude,name,distance_2,distance,closest_Longitude,closest_Latitude\n0,0,1,2,a,far,0.5,8,9\n",
		"distance_2,NAME,lat":     "distance_2,name,Latitude\nfar,a,2\n",
		"distance,geometry,query": "distance,geometry,query\n0.5,\"POINT (1 2)\",0\n",
	} {
		o := table.WriteOptions{Query: true, Distance: true, Closest: true, Select: strings.FieldsFunc(names, func(r rune) bool { return r == ',' })}
		require.Equal(t, want, written(t, rows, o, resultsOf(t, rows)...))
	}
	require.Contains(t, written(t, rows, table.WriteOptions{Format: "geojson", Select: []string{"lon"}}, resultsOf(t, rows)...),
		`{"type":"Feature","geometry":{"type":"Point","coordinates":[1,2]},"properties":{"Longitude":1}}`)
	for _, names := range [][]string{{"query"}, {"name", "Name"}, {""}} {
		_, err := rows.NewWriter(io.Discard, &table.WriteOptions{Select: names})
		require.ErrorIs(t, err, rtree.ErrInvalid, names)
	}
}

func TestSignedTextIsNoFormula(t *testing.T) {
	rows := open(t, from("x,y\n1,2\n"))
	for text, want := range map[string]string{"-inf": "'-inf", "+Infinity": "'+Infinity", "-0x1p2": "'-0x1p2", "+1_0": "'+1_0", "-1e3": "-1e3", "-": "-", "'=x": "''=x", "'s": "'s"} {
		o := table.WriteOptions{Carried: []input.Column{{Name: "a", Kind: input.Text}}, Select: []string{"a"}, NoHeader: true}
		require.Equal(t, want+"\n", written(t, rows, o, table.Row{Carried: []input.Value{{Kind: input.Text, Text: []byte(text)}}}))
	}
}

func TestMalformedRowsAreErrors(t *testing.T) {
	rows := open(t, from("x,y\n1,2\n"))
	for _, format := range []string{"csv", "geojson", "parquet"} {
		w, err := rows.NewWriter(io.Discard, &table.WriteOptions{Format: format, Closest: true})
		require.NoError(t, err)
		for _, row := range []table.Row{
			{Result: &rtree.Neighbor{}, Closest: []float64{1, 2}},
			{Result: &rtree.Neighbor{Point: rtree.Point{Coords: []float64{1, 2}}}},
			{Carried: make([]input.Value, 1)},
		} {
			encoded, err := w.Append([]byte("before"), &row)
			require.ErrorIs(t, err, rtree.ErrInvalid)
			require.Equal(t, "before", string(encoded))
		}
		if format == "parquet" {
			_, err = w.Write([]byte("a line of text\n"))
			require.ErrorIs(t, err, rtree.ErrInvalid)
		}
	}
}

func skipUnderRace(t *testing.T) {
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("the race detector makes pools drop buffers, so only the other runs count allocations")
	}
}

func TestARowAllocatesNothing(t *testing.T) {
	skipUnderRace(t)
	rows := open(t, from("lon,lat,name,size\n1.25,2,\"a, é\",3.50\n"))
	row, room := resultsOf(t, rows)[0], make([]byte, 0, 1000)
	for _, format := range []string{"csv", "table", "jsonl", "geojson", "npy", "geoparquet"} {
		w, err := rows.NewWriter(io.Discard, &table.WriteOptions{Format: format, Query: true, Distance: true})
		require.NoError(t, err)
		// The race detector drops a quarter of what a pool is given, and the mean is rounded down.
		require.Zero(t, testing.AllocsPerRun(1000, func() { _, err = w.Append(room, &row) }), format)
		require.NoError(t, err)
	}
}

func TestCountsAreDrawnWhereTheirQueriesAre(t *testing.T) {
	rows := open(t, from("lat,lon\n1,2\n"))
	triangle, err := shape.Polygon([][2]float64{{0, 0}, {4, 0}, {0, 4}, {0, 0}})
	require.NoError(t, err)
	unclosed, err := shape.Polygon([][2]float64{{0, 0}, {4, 0}, {0, 4}})
	require.NoError(t, err)
	counts := []table.Row{
		{Count: 7, Shape: unclosed.AppendWKB(nil)}, {At: []float64{1, 2}}, {At: []float64{1, 2, 3, 4}}, {At: []float64{1, 2, 3, math.Inf(1)}}, {},
	}
	o := table.WriteOptions{Format: "geojson", Counts: true, QueryShapes: true}
	require.Equal(t, `{"type":"FeatureCollection","features":[
{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[0,0],[4,0],[0,4],[0,0]]]},"properties":{"count":7}},
{"type":"Feature","geometry":{"type":"Point","coordinates":[2,1]},"properties":{"count":0}},
{"type":"Feature","geometry":{"type":"Polygon","coordinates":[[[2,1],[4,1],[4,3],[2,3],[2,1]]]},"properties":{"count":0}},
{"type":"Feature","geometry":null,"properties":{"count":0}},
{"type":"Feature","geometry":null,"properties":{"count":0}}
]}
`, written(t, rows, o, counts...))

	o.Format = "parquet"
	file := openParquet(t, []byte(written(t, rows, o, counts...)))
	geo, _ := file.Lookup("geo")
	require.Contains(t, geo, `"geometry_types":["Point","Polygon"],"bbox":[0,0,4,4]`)
	values := valuesOf(t, file)
	require.Equal(t, []string{"7", string(triangle.AppendWKB(nil)), "0", "0", "4", "4"}, values[0])
	require.Equal(t, []string{"0", "<null>", "<null>", "<null>", "<null>", "<null>"}, values[4])
}

func TestAFileAppearsWholeOrNotAtAll(t *testing.T) {
	rows, folder := open(t, from("x,y\n1,2\n")), t.TempDir()
	// These are more than a writer holds in memory.
	many, failure := make([]table.Row, 3000), errors.New("no more")
	for i := range many {
		many[i] = table.Row{Query: uint64(i), Carried: []input.Value{{Kind: input.Text, Text: fmt.Appendf(nil, "a%4000d", i)}}}
	}
	o := &table.WriteOptions{Query: true, Carried: []input.Column{{Name: "a", Kind: input.Text}}, Select: []string{"query", "a", "id"}}
	for _, name := range []string{"a.csv", "a.PARQUET"} {
		path := filepath.Join(folder, name)
		require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
		require.ErrorIs(t, rows.WriteFile(t.Context(), path, o, func(w *table.Writer) error { return errors.Join(writeRows(w, many...), failure) }), failure)
		ctx, cancel := context.WithCancel(t.Context())
		require.ErrorIs(t, rows.WriteFile(ctx, path, o, func(*table.Writer) error { cancel(); return nil }), context.Canceled)
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, "old", string(content))

		require.NoError(t, rows.WriteFile(t.Context(), path, o, func(w *table.Writer) error { return writeRows(w, many...) }))
		content, err = os.ReadFile(path)
		require.NoError(t, err)
		if name == "a.csv" {
			require.Equal(t, 1+len(many), bytes.Count(content, []byte("\n")))
			continue
		}
		values := valuesOf(t, openParquet(t, content))
		require.Len(t, values, len(many))
		for i, row := range values {
			require.Equal(t, []string{fmt.Sprint(i), string(many[i].Carried[0].Text), "<null>"}, row)
		}
	}
	require.ErrorIs(t, rows.WriteFile(t.Context(), filepath.Join(folder, "a.doc"), nil, nil), rtree.ErrInvalid)
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, left, 2)
}

// BenchmarkWriter times a row of a join, from Append to the end of the output.
func BenchmarkWriter(b *testing.B) {
	path := filepath.Join(b.TempDir(), "table")
	require.NoError(b, table.Build(b.Context(), path, nil, from("lon,lat\n1,2\n"), nil))
	rows, err := table.Open(path, nil)
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, rows.Close()) })
	random, results := rand.New(rand.NewPCG(1, 1)), make([]rtree.Neighbor, 4096)
	for i := range results {
		at := []float64{float64(random.IntN(360e5)) / 1e5, float64(random.IntN(90e5)) / 1e5}
		results[i] = rtree.Neighbor{Point: rtree.Point{ID: random.Uint64N(1e6), Coords: at}, Distance: random.Float64()}
	}
	for _, format := range []string{"csv", "jsonl", "parquet"} {
		b.Run(format, func(b *testing.B) {
			w, err := rows.NewWriter(io.Discard, &table.WriteOptions{Format: format, Query: true, Distance: true})
			var row table.Row
			var encoded []byte
			for i := 0; i < b.N && err == nil; i++ {
				row.Query, row.Result = uint64(i/10), &results[i%len(results)]
				if encoded, err = w.Append(encoded, &row); err == nil && i%1000 == 0 {
					_, err = w.Write(encoded)
					encoded = encoded[:0]
				}
			}
			require.NoError(b, errors.Join(err, w.Close()))
		})
	}
}
