package table_test

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// answer returns a line for each row: the query, its carried values, and the id or count.
func answer(t *testing.T, rows *table.Table, q *table.Question) (lines []string, totals table.Totals) {
	t.Helper()
	a, err := rows.Ask(t.Context(), q)
	require.NoError(t, err)
	defer func() { require.NoError(t, a.Close()) }()
	for row, err := range a.Rows(t.Context()) {
		require.NoError(t, err)
		line := fmt.Sprint(row.Query)
		for _, v := range row.Carried {
			line += " " + string(v.Text)
		}
		if row.Result != nil {
			line += fmt.Sprint(" ", row.Result.ID, " ", row.Result.Distance)
		} else {
			line += fmt.Sprint(" count ", row.Count)
		}
		lines = append(lines, line)
	}
	return lines, a.Totals()
}

// scatter returns CSV of n rows on a grid, of which every rare-th has a mag of 7.
func scatter(n, side, rare int) (text string, at [][2]float64) {
	random, rows := rand.New(rand.NewPCG(uint64(n), 5)), []byte("x,y,mag,name\n")
	for i := range n {
		at = append(at, [2]float64{float64(random.IntN(side)), float64(random.IntN(side))})
		rows = fmt.Appendf(rows, "%v,%v,%d,p%d\n", at[i][0], at[i][1], 7-min(i%rare, 1+i%5), i)
	}
	return string(rows), at
}

func TestOwnQueriesEqualBruteForce(t *testing.T) {
	const k, rare = 3, 7
	text, at := scatter(1500, 40, rare)
	rows, random := open(t, from(text)), rand.New(rand.NewPCG(2, 2))
	var queries []table.Query
	var want []string
	for id := range uint64(1200) {
		q := table.Query{ID: id, Coords: []float64{float64(random.IntN(40)), float64(random.IntN(40))}, Radius: new(float64(random.IntN(5)))}
		var near []rtree.Neighbor
		if id%50 == 0 {
			q.Coords = nil
		}
		for i := 0; q.Coords != nil && i < len(at); i += rare {
			if d := math.Abs(at[i][0]-q.Coords[0]) + math.Abs(at[i][1]-q.Coords[1]); d <= min(*q.Radius, 3) {
				near = append(near, rtree.Neighbor{Point: rtree.Point{ID: uint64(i)}, Distance: d})
			}
		}
		slices.SortStableFunc(near, func(a, b rtree.Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
		for i, n := range near {
			if i < k || n.Distance == near[k-1].Distance {
				want = append(want, fmt.Sprint(id, " ", n.ID, " ", n.Distance))
			}
		}
		if queries = append(queries, q); near == nil {
			want = append(want, fmt.Sprint(id, " count 0"))
		}
	}
	for _, workers := range []int{1, 3} {
		got, _ := answer(t, rows, &table.Question{
			K: k, Ties: true, Radius: &table.Length{Value: 3}, Metric: rtree.Manhattan, Where: []string{"mag>6"}, Unmatched: true, Workers: workers,
			Each: func(yield func(table.Query, error) bool) {
				for i := 0; i < len(queries) && yield(queries[i], nil); i++ {
				}
			},
		})
		require.Equal(t, want, got)
	}
}

func TestABatchFindsTheRowsOfARareConditionOnce(t *testing.T) {
	const points, queries = 30000, 1710
	text, at := scatter(points, 5000, points/3)
	rows := open(t, from(text))
	info, err := rows.Info()
	require.NoError(t, err)
	asked, places := scatter(queries, 5000, 1)
	var want []string
	for id, p := range places {
		distance := func(i int) float64 { return math.Abs(at[i][0]-p[0]) + math.Abs(at[i][1]-p[1]) }
		best := slices.MinFunc([]int{0, points / 3, 2 * points / 3}, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
		want = append(want, fmt.Sprint(id, " ", best, " ", distance(best)))
	}
	got, totals := answer(t, rows, &table.Question{Queries: "-", Read: from(asked), K: 1, Metric: rtree.Manhattan, Where: []string{"mag=7.."}, Workers: 1})
	require.Equal(t, want, got)
	require.Less(t, totals.BlockReads, int64(2*info.Leaves+4*queries), "each query alone reads a sixth of the leaves")

	got, totals = answer(t, rows, &table.Question{Queries: "-", Read: from(strings.Repeat("0,0,5000,5000\n", 100)), Where: []string{"mag=7..", "x>=0"}, Count: true, Workers: 1})
	require.Equal(t, "99 count 3", got[99])
	require.Less(t, totals.BlockReads, int64(3*info.Leaves))

	// A join with the table's options is helped in the same way.
	options, err := rows.Options(rtree.Manhattan, "mag=7..")
	require.NoError(t, err)
	var tested atomic.Int64
	passes := options.Filter
	options.Filter = func(p rtree.Point) bool { return tested.Add(1) > 0 && passes(p) }
	for m, err := range rows.SelfJoin(t.Context(), 1, math.Inf(1), &rtree.JoinOptions{QueryOptions: *options, Workers: 1}) {
		require.NoError(t, err)
		require.Zero(t, m.Neighbors[0].ID%(points/3))
	}
	require.Less(t, tested.Load(), int64(60*points))
}

func TestARareConditionOnShapesIsFoundOnceToo(t *testing.T) {
	text := "name,wkt\n"
	for i := range 4000 {
		text += fmt.Sprintf("p%d,\"LINESTRING (%d %d, %[2]d.5 %[3]d.5)\"\n", i, i%80, i/80)
	}
	rows := open(t, from(text))
	info, err := rows.Info()
	require.NoError(t, err)
	got, totals := answer(t, rows, &table.Question{Queries: "-", Read: from(strings.Repeat("79,49\n", 200)), K: 1, Where: []string{"name=p0", "y<=49"}, Count: true, Workers: 1})
	require.Equal(t, "199 count 1", got[199])
	require.Less(t, totals.BlockReads, int64(2*info.Leaves+400))
}

func TestAJoinAllocatesNothingForARow(t *testing.T) {
	skipUnderRace(t)
	text, _ := scatter(20000, 1000, 2)
	rows := open(t, from(text))
	windows := "xmin,ymin,xmax,ymax,name\n" + strings.Repeat("1,1,30,30,a\n", 20000)
	for name, q := range map[string]table.Question{
		"nearest": {Queries: text, K: 3, Where: []string{"mag>6", "id!=5"}},
		"windows": {Queries: windows},
		"self":    {Self: true, Radius: &table.Length{Value: 9}},
	} {
		allocations := testing.AllocsPerRun(1, func() {
			q := q
			if q.Carry = []string{"all"}; !q.Self {
				q.Read, q.Queries = from(q.Queries), "-"
			}
			a, err := rows.Ask(t.Context(), &q)
			require.NoError(t, err)
			w, err := rows.NewWriter(io.Discard, new(a.WriteOptions()))
			require.NoError(t, err)
			require.NoError(t, cmp.Or(a.Write(t.Context(), w), w.Close(), a.Close()))
			require.Greater(t, a.Totals().Results, int64(50000))
		})
		require.Less(t, allocations, 10000.0, name) // for 20,000 queries
	}
}

func TestASelectionHasEachRowOnce(t *testing.T) {
	rows := open(t, from("id,x,y,name\n1,1,1,a\n1,1,1,a\n1,1,1,b\n2,2,2,a\n3,9,0,a\n4,9,9,a\n5,5,5,a\n"))
	for queries, want := range map[string][]uint64{"0,0,3,3\n1,1,2,2\n8,8,9,9\n": {1, 1, 2, 4}, "20,20,30,30\n": nil} {
		s, err := rows.Select(t.Context(), &table.Question{Queries: "-", Read: from(queries), Where: []string{"name=a"}})
		require.NoError(t, err)
		var ids []uint64
		for p, err := range s.Rows(rows.Index) {
			require.NoError(t, err)
			ids = append(ids, p.ID)
		}
		require.ElementsMatch(t, want, ids)
		n, err := s.Count(rows.Index)
		require.NoError(t, err)
		require.EqualValues(t, len(want), n)
	}
}

func TestPlainOptionsGetTheTablesPlace(t *testing.T) {
	rows := open(t, from("lat,lon\n80,170\n70,0\n"))
	options, at := &rtree.QueryOptions{Metric: rtree.GreatCircle}, rows.At(-170, 80)
	n, err := rows.CountWithin(at, 500e3, options)
	require.NoError(t, err)
	require.EqualValues(t, 1, n)
	for m, err := range rows.SelfJoin(t.Context(), 1, math.Inf(1), &rtree.JoinOptions{QueryOptions: *options}) {
		require.NoError(t, err)
		require.InDelta(t, 3324e3, m.Neighbors[0].Distance, 2e3)
	}
	require.Zero(t, options.LonAxis, "the caller's options are left alone")
}

func TestComparisons(t *testing.T) {
	rows := open(t, from(mixed))
	for condition, want := range map[string][]uint64{
		"size>-15":                  {0, 1},
		"size >= -15":               {0, 1, 2},
		"size!=5":                   {2, 3},
		"size<>-20..0":              {0, 1, 3},
		"size in (7, 5, -3)":        {0, 1},
		"name!=":                    {0, 1, 2},
		"name = Paris":              {0},
		"name='Paris'":              {0},
		"name<b":                    {0, 2},
		"name IN('a..b',\"paris\")": {1, 2},
		"name not in (Paris,)":      {1, 2},
		"zip in (007,x8)":           {0, 2},
		"day>2021-03-04":            {1, 2},
		"day<2021-03-04T12:00Z":     {0},
		"big>4295806720000000123":   {1},
		"big in (4295806720000000125,4295806720000000124,4295806720000000122)": {1},
		"a=b!=e":       {0, 2, 3},
		"x>1":          {2, 3},
		"size == 5":    {0, 1},
		"x>=2":         {2, 3},
		"x!=2":         {0, 1, 3},
		"x not in (2)": {0, 1, 3},
		"x<1":          {0},
		"x in (3,0)":   {0, 3},
		"id!=2":        {0, 1, 3},
	} {
		require.Equal(t, want, idsWhere(t, rows, condition), condition)
	}
}

func TestAnIndexWithoutStoredTypesIsComparedByType(t *testing.T) {
	// These are the metadata and the payloads that release 2 wrote.
	metadata := `{"rtq":1,"coords":[{"name":"x","kind":"number"}],"kept":[{"name":"pop","kind":"integer"}]}`
	values := append(slices.Repeat([]string{"900"}, 5000), "1,200,000", "250,000", "n/a")
	path := t.TempDir() + "/old"
	require.NoError(t, rtree.Build(t.Context(), path, func(yield func(rtree.Point, error) bool) {
		for i, text := range values {
			kind := map[bool]input.Kind{true: input.Integer, false: input.Text}[text == "900"]
			yield(rtree.Point{ID: uint64(i), Coords: []float64{float64(i)}, Payload: append([]byte{1, byte(len(text)<<3) | byte(kind)}, text...)}, nil)
		}
	}, &rtree.BuildOptions{Metadata: []byte(metadata)}))
	rows, err := table.Open(path, nil)
	require.NoError(t, err)
	defer func() { require.NoError(t, rows.Close()) }()
	var warnings []string
	got, _ := answer(t, rows, &table.Question{Where: []string{"pop=100000.."}, Notify: func(w error) { warnings = append(warnings, w.Error()) }})
	require.ElementsMatch(t, []string{"0 5000 0", "0 5001 0"}, got)
	require.Len(t, warnings, 1)
	require.Contains(t, warnings[0], `1 value of pop, such as "n/a"`)
}

func TestALoopOverRowsCanBeLeft(t *testing.T) {
	text, _ := scatter(5000, 100, 2)
	rows := open(t, from(text))
	for _, q := range []*table.Question{nil, {Self: true, K: 2}} {
		loop := func(body func()) {
			a, err := rows.Ask(t.Context(), q)
			require.NoError(t, err)
			for _, err := range a.Rows(t.Context()) {
				require.NoError(t, err)
				body()
				break
			}
			require.ErrorIs(t, a.Write(t.Context(), nil), rtree.ErrInvalid, "an answer runs once")
		}
		loop(func() {})
		require.PanicsWithValue(t, "mine", func() { loop(func() { panic("mine") }) })
	}
}

func TestABadQuestionIsInvalid(t *testing.T) {
	rows, at := open(t, from(mixed)), table.AxisValues{Values: []float64{0, 0}}
	for want, q := range map[string]table.Question{
		"in one way":            {At: at, Self: true},
		"go together":           {Min: at},
		"negative":              {At: at, K: -1},
		"Question.Metric great": {At: at, Radius: &table.Length{Value: 1, Unit: "km"}},
		"0 or more":             {At: at, Radius: &table.Length{Value: math.NaN()}},
		"name every value":      {At: table.AxisValues{Values: []float64{1, 2}, Names: []string{"x"}}},
		"is for windows":        {At: at, K: 1, Relation: rtree.Covers},
		`no column "reach"`:     {Self: true, RadiusColumn: "reach"},
		"WKB":                   {Geometry: []byte{1, 2, 3}},
	} {
		_, err := rows.Ask(t.Context(), &q)
		require.ErrorIs(t, err, rtree.ErrInvalid, want)
		require.ErrorContains(t, err, want)
	}
}

func TestWriteAndRowsAgree(t *testing.T) {
	text := "id,x,y,name\n7,0,0,a\n7,-0,0,b\n7,0,1e-300,=c\n"
	for i := range 3000 {
		text += fmt.Sprintf("%d,%d,%v,p%d\n", i%5, i%3, float64(i)/7e9, i)
	}
	rows := open(t, from(text))
	for _, options := range []table.WriteOptions{{}, {Format: "geojson"}, {Format: "jsonl", Select: []string{"name", "y", "id", "query", "x"}}} {
		write := func(rowsTo func(*table.Answer, *table.Writer)) string {
			a, err := rows.Ask(t.Context(), &table.Question{Self: true, K: 3, Carry: []string{"name"}})
			require.NoError(t, err)
			var out strings.Builder
			o := a.WriteOptions()
			o.Format, o.Select = options.Format, options.Select
			w, err := rows.NewWriter(&out, &o)
			require.NoError(t, err)
			rowsTo(a, w)
			require.NoError(t, w.Close())
			return out.String()
		}
		want := write(func(a *table.Answer, w *table.Writer) {
			for row, err := range a.Rows(t.Context()) {
				require.NoError(t, err)
				line, err := w.Append(nil, row)
				require.NoError(t, err)
				_, err = w.Write(line)
				require.NoError(t, err)
			}
		})
		require.Greater(t, strings.Count(want, "\n"), 9000)
		require.True(t, want == write(func(a *table.Answer, w *table.Writer) { require.NoError(t, a.Write(t.Context(), w)) }), options.Format)
	}
}
