package table_test

import (
	"fmt"
	"io"
	"iter"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table"
)

type valuesByName = map[string]table.Value

func columnsNamed(names ...string) (columns []input.Column) {
	for _, name := range names {
		columns = append(columns, input.Column{Name: name})
	}
	return columns
}

func eachRecord(records ...table.Record) iter.Seq2[table.Record, error] {
	return func(yield func(table.Record, error) bool) {
		for _, r := range records {
			if !yield(r, nil) {
				return
			}
		}
	}
}

func create(t *testing.T, holds rtree.Holds, kept []string, records ...table.Record) *table.Table {
	t.Helper()
	path, columns := filepath.Join(t.TempDir(), "table"), input.Schema{Coords: columnsNamed("lon", "lat"), Kept: columnsNamed(kept...)}
	require.NoError(t, table.Create(t.Context(), path, columns, eachRecord(records...), &rtree.BuildOptions{Holds: holds}))
	rows, err := table.Open(path, &rtree.OpenOptions{Writable: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, rows.Close()) })
	return rows
}

func recordOf(t *testing.T, rows *table.Table, key string) table.Record {
	t.Helper()
	var records []table.Record
	for p, err := range rows.Lookup(key) {
		require.NoError(t, err)
		r, err := rows.Record(p)
		require.NoError(t, err)
		records = append(records, r)
	}
	require.Len(t, records, 1)
	return records[0]
}

func kindsOf(t *testing.T, rows *table.Table) (kinds []input.Kind) {
	t.Helper()
	types, err := rows.Types(t.Context())
	require.NoError(t, err)
	for _, column := range types {
		kinds = append(kinds, column.Kind)
	}
	return kinds
}

func fitting[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}

func TestValuesComeBackAsTheyWereWritten(t *testing.T) {
	seen := time.Date(2024, 3, 11, 5, 6, 7, 123456789, time.FixedZone("", 3600))
	rows := create(t, rtree.HoldsPoints, []string{"name", "load", "speed", "seen", "busy", "none"}, table.Record{
		Key: "van-a", Coords: []float64{4, 50},
		Values: valuesByName{
			"name": table.TextValue("a,\"b\"\n"), "load": table.IntValue(math.MinInt64), "speed": table.FloatValue(0.1 + math.Pi),
			"seen": table.TimeValue(seen), "busy": table.BoolValue(true),
		},
	})
	require.Equal(t, []input.Kind{input.Text, input.Integer, input.Number, input.Time, input.Bool, input.Null}, kindsOf(t, rows))
	r := recordOf(t, rows, "van-a")
	require.Equal(t, []float64{4, 50}, r.Coords)
	require.Equal(t, "a,\"b\"\n", r.Values["name"].String())
	require.Equal(t, new(int64(math.MinInt64)), fitting(r.Values["load"].Int()))
	require.Equal(t, new(0.1+math.Pi), fitting(r.Values["speed"].Float()))
	require.Equal(t, new(seen.UTC()), fitting(r.Values["seen"].Time()))
	require.Equal(t, new(true), fitting(r.Values["busy"].Bool()))
	require.Nil(t, fitting(r.Values["name"].Float()))
	require.True(t, r.Values["none"].IsNull())
	require.NoError(t, rows.Check(t.Context()))
}

func TestAValueKeepsItsMeaningInAnotherTable(t *testing.T) {
	source := open(t, from("id,x,y,day,pop,name\n1,0,0,03/04/2021,\"250,000\",a\n2,0,0,03/24/2021,\"1,200,000\",b\n"))
	r := recordOf(t, source, "1")
	require.NoError(t, source.Edit(t.Context(), func(tx *table.Tx) error { return tx.Put(r) }))
	require.Equal(t, "03/04/2021", recordOf(t, source, "1").Values["day"].String())

	copied := recordOf(t, create(t, rtree.HoldsPoints, []string{"day", "pop", "name"}, r), "1")
	require.Equal(t, new(time.Date(2021, 3, 4, 0, 0, 0, 0, time.UTC)), fitting(copied.Values["day"].Time()))
	require.Equal(t, new(int64(250_000)), fitting(copied.Values["pop"].Int()))
}

func TestARefusedRecordChangesNothing(t *testing.T) {
	rows := open(t, from("id,x,y,name\n1,0,0,a\n2,1,1,b\n2,2,2,c\n"))
	before, at := lines(t, rows), []float64{5, 5}
	dot, err := shape.Point(1, 1)
	require.NoError(t, err)
	require.NoError(t, rows.Edit(t.Context(), func(tx *table.Tx) error {
		for want, err := range map[string]error{
			"no kept column": tx.Put(table.Record{Key: "1", Coords: at, Values: valuesByName{"nome": table.IntValue(1)}}),
			"twice":          tx.Put(table.Record{Key: "1", Coords: at, Values: valuesByName{"name": {}, "NAME": {}}}),
			"not UTF-8":      tx.Put(table.Record{Key: "1", Coords: at, Values: valuesByName{"name": table.TextValue("\xff")}}),
			"the limit is":   tx.Put(table.Record{Key: "1", Coords: at, Values: valuesByName{"name": table.TextValue(strings.Repeat("a", 70_000))}}),
			"no key":         tx.Put(table.Record{Coords: at}),
			"no Shape":       tx.Insert(table.Record{Shape: dot}),
			"NaN":            tx.Move("1", []float64{math.NaN(), 0}),
			"3 coordinates":  tx.Put(table.Record{Key: "van", Coords: []float64{1, 2, 3}}),
			"differ":         tx.Move("2", at),
		} {
			require.ErrorIs(t, err, rtree.ErrInvalid, want)
			require.ErrorContains(t, err, want)
		}
		require.ErrorIs(t, tx.Move("van", at), rtree.ErrNotFound)
		require.ErrorIs(t, tx.Update(table.Record{Key: "3"}), rtree.ErrNotFound)
		return nil
	}))
	require.Equal(t, before, lines(t, rows))
	require.Equal(t, 1, infoOf(t, rows).FormatVersion)
}

func TestATransactionSeesItsOwnChanges(t *testing.T) {
	rows := open(t, from("id,x,y,name,load\n1,0,0,a,5\n"))
	require.NoError(t, rows.Edit(t.Context(), func(tx *table.Tx) error {
		require.NoError(t, tx.Insert(table.Record{Coords: []float64{1, 1}, Values: valuesByName{"name": table.TextValue("b")}}))
		require.NoError(t, tx.Move("2", []float64{2, 2}))
		require.NoError(t, tx.Update(table.Record{Key: "2", Values: valuesByName{"load": table.IntValue(9)}}))
		require.NoError(t, tx.Update(table.Record{Key: "1", Values: valuesByName{"name": {}}}))
		got, err := tx.Get("2", "3")
		require.Len(t, got, 1)
		require.Equal(t, "b", got[0].Values["name"].String())
		return err
	}))
	require.Equal(t, []string{"1,0,0,,5", "2,2,2,b,9"}, lines(t, rows))
}

func TestBoxesAndShapesKeepTheirColumns(t *testing.T) {
	road, err := shape.Line([][2]float64{{0, 0}, {2, 1}})
	require.NoError(t, err)
	lane, err := shape.Line([][2]float64{{5, 5}, {6, 7}})
	require.NoError(t, err)
	name := valuesByName{"name": table.TextValue("A1")}
	for holds, places := range map[rtree.Holds][2]table.Record{
		rtree.HoldsBoxes:  {{Key: "a", Coords: []float64{0, 0, 2, 1}, Values: name}, {Key: "a", Coords: []float64{5, 5, 6, 7}}},
		rtree.HoldsShapes: {{Key: "a", Shape: road, Values: name}, {Key: "a", Shape: lane}},
	} {
		rows := create(t, holds, []string{"name", "lanes"}, places[0])
		require.NoError(t, rows.Edit(t.Context(), func(tx *table.Tx) error { return tx.Update(places[1]) }))
		insertText(t, rows, "id,lanes\na,4\n", table.InsertOptions{Update: true})
		require.NoError(t, rows.Compact(t.Context(), nil))
		require.NoError(t, rows.Check(t.Context()))
		got := recordOf(t, rows, "a")
		require.Equal(t, places[1].Coords, got.Coords)
		require.Equal(t, places[1].Shape.String(), got.Shape.String())
		require.Equal(t, []string{"A1", "4"}, []string{got.Values["name"].String(), got.Values["lanes"].String()})
		require.Equal(t, []float64{5, 5}, infoOf(t, rows).Min)
	}
}

func TestAForeignPayloadIsNamed(t *testing.T) {
	rows := open(t, from("x,y,name\n0,0,a\n"))
	require.NoError(t, rows.Update(t.Context(), func(tx *rtree.Tx) error {
		return tx.Put(rtree.Point{ID: 42, Coords: []float64{1, 1}, Payload: []byte("mine")})
	}))
	for _, err := range []error{rows.Check(t.Context()), rows.Export(t.Context(), io.Discard, nil)} {
		require.ErrorContains(t, err, "point 42")
		require.ErrorContains(t, err, "bytes of its own")
		require.NotContains(t, err.Error(), "corrupt")
	}
	insertText(t, rows, "id,x,y,name\n42,1,1,b\n", table.InsertOptions{Replace: true})
	require.NoError(t, rows.Check(t.Context()))
}

func TestCheckFindsGeometryThatDoesNotMatchItsBox(t *testing.T) {
	road, err := shape.Line([][2]float64{{0, 0}, {2, 1}})
	require.NoError(t, err)
	rows := create(t, rtree.HoldsShapes, nil)
	p, err := road.Record(5, nil)
	require.NoError(t, err)
	p.Coords[2] = 1
	require.NoError(t, rows.Update(t.Context(), func(tx *rtree.Tx) error { return tx.Insert(p) }))
	require.ErrorIs(t, rows.Check(t.Context()), rtree.ErrCorrupt)
}

func TestDeleteRowsNeedsPayloads(t *testing.T) {
	rows := open(t, from("x,y,name\n0,0,a\n"))
	require.ErrorIs(t, rows.Edit(t.Context(), func(tx *table.Tx) error {
		_, err := tx.DeleteRows(rows.Window(rtree.Everywhere(2), nil))
		return err
	}), rtree.ErrInvalid)
}

func TestDeletingFromACrowdSparesTheRest(t *testing.T) {
	text, want := "id,x,y,n\n", []string{}
	for i := range 600 {
		line := fmt.Sprintf("%d,%d,0,n%d", i%2, i%3, i%5)
		if text += line + "\n"; i%5 > 1 {
			want = append(want, line)
		}
	}
	rows := open(t, from(text))
	options, err := rows.Options(rtree.Euclidean, "n in (n0,n1)")
	require.NoError(t, err)
	deleted, err := rows.Delete(t.Context(), rtree.Everywhere(2), options)
	require.NoError(t, err)
	require.EqualValues(t, 240, deleted)
	require.ElementsMatch(t, want, lines(t, rows))
}

func TestAMultiPointUpdatesAsOneRow(t *testing.T) {
	rows := open(t, from("id,lon,lat,name\n2,5,5,a\n"))
	insertText(t, rows, `{"type":"Feature","id":2,"properties":{},"geometry":{"type":"MultiPoint","coordinates":[[0,0],[1,1]]}}`, table.InsertOptions{Update: true})
	require.Equal(t, []string{"2,0,0,a", "2,1,1,a"}, lines(t, rows))
}

func TestAnUpdateBeyondTheBudgetIsAllOrNothing(t *testing.T) {
	const n = 20_000
	var first, moves strings.Builder
	var want []string
	for i := range n {
		fmt.Fprintf(&first, "van-%d,%d,0,n%[1]d\n", i, i%100)
		fmt.Fprintf(&moves, "van-%d,%d,1\n", i, i%77)
		want = append(want, fmt.Sprintf("van-%d,%d,1,n%[1]d", i, i%77))
	}
	rows, options := open(t, keyed("id,x,y,name\n"+first.String())), table.InsertOptions{Update: true, Memory: 1 << 20}
	before := lines(t, rows)
	_, err := rows.Insert(t.Context(), nil, from("id,x,y\n"+moves.String()+"van-0,oops,1\n"), &options)
	require.ErrorIs(t, err, input.ErrData)
	require.Equal(t, before, lines(t, rows))

	insertText(t, rows, "id,x,y\n"+moves.String(), options)
	slices.Sort(want)
	require.Equal(t, want, lines(t, rows))
	require.NoError(t, rows.Check(t.Context()))
}
