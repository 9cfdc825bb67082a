package table_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func TestASelectionDeletesWhatItFinds(t *testing.T) {
	text := "id,lon,lat,name\n"
	for i := range 200 {
		text += fmt.Sprintf("%d,%d,%d,n%d\n", i, i*7%360-180, i%9, i%3)
	}
	axes := func(text string) (v table.AxisValues) {
		require.NoError(t, v.UnmarshalText([]byte(text)))
		return v
	}
	for i, q := range []table.Question{
		{Where: []string{"lat>3"}},
		{Where: []string{"lat!=3"}},
		{Where: []string{"lat in (1,5)", "lon=..0"}},
		{Where: []string{"lon=170..-170"}, Wrap: true},
		{Where: []string{"lat<3", "name=n1"}},
		{Min: axes("-90,1"), Max: axes("90,4")},
		{Min: axes("170,1"), Max: axes("-100,4"), Wrap: true},
		{Min: axes("-90,1"), Max: axes("90,4"), Where: []string{"lon>=0"}},
		{Min: axes("-90,1"), Max: axes("90,4"), Limit: new(3)},
		{At: axes("0,0"), K: 4},
	} {
		rows := open(t, from(text))
		selection, err := rows.Select(t.Context(), &q)
		require.NoError(t, err)
		stay := idsWhere(t, rows)
		for p, err := range selection.Rows(rows.Index) {
			require.NoError(t, err)
			stay = slices.DeleteFunc(stay, func(id uint64) bool { return id == p.ID })
		}
		deleted, err := selection.Delete(t.Context(), rows)
		require.NoError(t, err)
		require.Positive(t, deleted, i)
		require.EqualValues(t, 200-len(stay), deleted, i)
		require.Equal(t, stay, idsWhere(t, rows), i)

		_, err = selection.Delete(t.Context(), open(t, from("id,lon,lat,other\n1,0,0,n1\n")))
		require.ErrorContains(t, err, "other columns")
	}
}

func TestABoxDeletesTheShapesThatReachIntoIt(t *testing.T) {
	rows := open(t, from("id,wkt\n1,\"POLYGON ((0 0, 2 0, 0 2, 0 0))\"\n2,\"POLYGON ((2 2, 2 0, 0 2, 2 2))\"\n"))
	corner := rtree.Box{Min: []float64{0, 0}, Max: []float64{0.5, 0.5}}
	deleted, err := rows.Delete(t.Context(), corner, nil)
	require.NoError(t, err)
	require.EqualValues(t, 1, deleted)
	require.Equal(t, []uint64{2}, idsWhere(t, rows))

	deleted, err = rows.Delete(t.Context(), rtree.Everywhere(2), nil)
	require.NoError(t, err)
	require.EqualValues(t, 1, deleted)
}
