package table_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func from(text string) *input.Options { return &input.Options{Stdin: strings.NewReader(text)} }

// open returns a writable table of the rows that read gives.
func open(t *testing.T, read *input.Options) *table.Table {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table")
	require.NoError(t, table.Build(t.Context(), path, nil, read, &rtree.BuildOptions{LeafSize: 16}))
	rows, err := table.Open(path, &rtree.OpenOptions{Writable: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, rows.Close()) })
	return rows
}

// lines returns the rows as sorted CSV, without the header.
func lines(t *testing.T, rows *table.Table) []string {
	t.Helper()
	var text bytes.Buffer
	require.NoError(t, rows.Export(t.Context(), &text, nil))
	return slices.Sorted(slices.Values(strings.Fields(text.String())[1:]))
}

func idsWhere(t *testing.T, rows *table.Table, conditions ...string) (ids []uint64) {
	t.Helper()
	options, err := rows.Options(rtree.Euclidean, conditions...)
	require.NoError(t, err)
	for p, err := range rows.Window(rtree.Everywhere(len(rows.Schema().Coords)), options) {
		require.NoError(t, err)
		ids = append(ids, p.ID)
	}
	slices.Sort(ids)
	return ids
}

const mixed = `x,y,name,zip,size,day,big,a=b
0,0,Paris,007,5,2021-03-04,4295806720000000123,c=d
1,0,paris,7,5.0,2021-03-04T12:00:00Z,4295806720000000124,e
2,0,a..b,x8,-1.5e1,2021-03-05T00:30:00+01:00,-4295806720000000123,
3,1,,,,,,
`

func TestConditions(t *testing.T) {
	rows := open(t, from(mixed))
	for conditions, want := range map[string][]uint64{
		"name=Paris":                   {0},
		"NAME=paris":                   {1},
		"name=a..b":                    {2},
		"name=":                        {3},
		"zip=7":                        {1},
		"zip=007":                      {0},
		"zip=1..9":                     {0, 1},
		"size=5":                       {0, 1},
		"size=..0":                     {2},
		"size=-inf..inf":               {0, 1, 2},
		"size=-15.. size=..-15":        {2},
		"day=2021-03-04":               {0},
		"day=2021-03-04T01:00:00Z..":   {1, 2},
		"day=..2021-03-04T23:30:00Z":   {0, 1, 2},
		"big=4295806720000000124":      {1},
		"big=..4295806720000000123":    {0, 2},
		"big=-4295806720000000122..":   {0, 1},
		"a=b=c=d":                      {0},
		"id=1..2":                      {1, 2},
		"day=2021-03-04.. x=1.. id=..": nil,
		"size=0.. x=1.. name=paris":    {1},
		"y=1":                          {3},
	} {
		if want == nil {
			_, err := rows.Options(rtree.Euclidean, strings.Fields(conditions)...)
			require.ErrorIs(t, err, rtree.ErrInvalid)
			continue
		}
		require.Equal(t, want, idsWhere(t, rows, strings.Fields(conditions)...), conditions)
	}
}

func TestNearestUnderConditionsEqualsBruteForce(t *testing.T) {
	type row struct {
		id, kind  int
		x, y, mag float64
	}
	random, text := rand.New(rand.NewPCG(1, 1)), "x,y,mag,kind\n"
	var all []row
	for id := range 2000 {
		r := row{id, random.IntN(5), random.Float64(), random.Float64(), float64(random.IntN(80)) / 10}
		all, text = append(all, r), text+fmt.Sprintf("%v,%v,%v,k%d\n", r.x, r.y, r.mag, r.kind)
	}
	for _, columns := range [][]string{{"x", "y"}, {"x", "y", "mag"}} { // mag is kept, and then an axis
		read := from(text)
		read.Columns = columns
		rows := open(t, read)
		options, err := rows.Options(rtree.Manhattan, "mag=5..6.5", "kind=k2")
		require.NoError(t, err)
		options.Weights = []float64{1, 1, 0}[:len(columns)]
		passing := slices.DeleteFunc(slices.Clone(all), func(r row) bool { return r.mag < 5 || r.mag > 6.5 || r.kind != 2 })
		slices.SortFunc(passing, func(a, b row) int { return int(1e15 * (a.x + a.y - b.x - b.y)) })
		var got []row
		for n, err := range rows.Nearest(rows.At(0, 0), 10, options) {
			require.NoError(t, err)
			got = append(got, all[n.ID])
		}
		require.Equal(t, passing[:10], got)
	}
}

func TestAFilterDoesNotAllocate(t *testing.T) {
	rows := open(t, from(mixed))
	options, err := rows.Options(rtree.Euclidean, "name=Paris", "size=4..6", "big=1..", "id=0")
	require.NoError(t, err)
	for p, err := range rows.Get([]uint64{0}, &rtree.QueryOptions{Payloads: true}) {
		require.NoError(t, err)
		require.True(t, options.Filter(p))
		require.Zero(t, testing.AllocsPerRun(10, func() { options.Filter(p) }))
	}
}

func TestEveryInvalidArgumentMatchesErrInvalid(t *testing.T) {
	rows, line, path := open(t, from(mixed)), open(t, from("t\n1\n")), filepath.Join(t.TempDir(), "other")
	second := func(_ any, err error) error { return err }
	w, err := rows.NewWriter(io.Discard, nil)
	require.NoError(t, err)
	for want, err := range map[string]error{
		`no coordinate "z"`:       second(rows.Axis("z")),
		"is a kept column":        second(rows.Axis("name")),
		`no kept column "x"`:      second(rows.Text(rtree.Point{}, "x")),
		"want name=low..high":     second(rows.Options(rtree.Euclidean, "name")),
		"no such kept column":     second(rows.Options(rtree.Euclidean, "town=Paris")),
		"neither a number":        second(rows.Options(rtree.Euclidean, "size=1..many")),
		"above its high end":      second(rows.Options(rtree.Euclidean, "size=2..1")),
		"x already has":           second(rows.Options(rtree.Euclidean, "x=1..", "x=2..3")),
		"name already has":        second(rows.Options(rtree.Euclidean, "name=a", "name=b")),
		"a longitude and a":       second(line.Options(rtree.GreatCircle)),
		`format "xml"`:            second(rows.NewWriter(io.Discard, &table.WriteOptions{Format: "xml"})),
		"GeoJSON needs two":       second(line.NewWriter(io.Discard, &table.WriteOptions{Format: "geojson"})),
		"1 carried values":        second(w.Append(nil, &table.Row{Carried: make([]input.Value, 1)})),
		`format "xlsx"`:           rows.Export(t.Context(), io.Discard, &table.ExportOptions{Format: "xlsx"}),
		"RowGroupSize":            rows.Export(t.Context(), io.Discard, &table.ExportOptions{RowGroupSize: -1}),
		"GeoParquet needs two":    line.Export(t.Context(), io.Discard, &table.ExportOptions{Format: "geoparquet"}),
		"goes by id":              second(rows.Insert(t.Context(), nil, from("x,y\n1,2\n"), &table.InsertOptions{Replace: true})),
		"Options.Columns":         table.Build(t.Context(), path, nil, &input.Options{Stdin: strings.NewReader(mixed), Columns: []string{"q"}}, nil),
		"Options.Delimiter":       table.Build(t.Context(), path, nil, &input.Options{Delimiter: "many"}, nil),
		"unit":                    table.Build(t.Context(), path, nil, from(mixed), &rtree.BuildOptions{Scale: rtree.Scale{Mode: rtree.ScaleUnits, Units: []float64{1}}}),
		"the window has 0 minima": second(rows.Delete(t.Context(), rtree.Box{}, nil)),
	} {
		require.ErrorIs(t, err, rtree.ErrInvalid, want)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "--", "a flag of rtq")
	}
}

func TestInsertReplaceAndDelete(t *testing.T) {
	rows := open(t, from("id,x,y,name\n1,0,0,a\n1,0,0,b\n2,0,0,a\n3,5,5,a\n"))
	n, err := rows.Insert(t.Context(), nil, from("name,y,x,id\nc,1,2,3\nd,3,4,3\ne,5,6,9\n"), &table.InsertOptions{Replace: true})
	require.NoError(t, err)
	require.EqualValues(t, 3, n)
	require.Equal(t, []string{"1,0,0,a", "1,0,0,b", "2,0,0,a", "3,4,3,d", "9,6,5,e"}, lines(t, rows))

	_, err = rows.Insert(t.Context(), nil, from("x,y\n1,1\n1,oops\n"), nil)
	require.ErrorIs(t, err, input.ErrData)

	// Two of these points differ only in the column that the condition tests.
	options, err := rows.Options(rtree.Euclidean, "name=b")
	require.NoError(t, err)
	n, err = rows.Delete(t.Context(), rtree.Everywhere(2), options)
	require.NoError(t, err)
	require.EqualValues(t, 1, n)
	require.Equal(t, []string{"1,0,0,a", "2,0,0,a", "3,4,3,d", "9,6,5,e"}, lines(t, rows))
}

func TestConcurrentInsertsGetDistinctIDs(t *testing.T) {
	rows := open(t, from("x,y\n0,0\n"))
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			if _, err := rows.Insert(t.Context(), nil, from("1,1\n2,2\n"), nil); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	require.Equal(t, []uint64{0, 1, 2, 3, 4, 5, 6, 7, 8}, idsWhere(t, rows))
}
