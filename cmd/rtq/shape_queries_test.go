package main

import (
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPointsOnAnEdgeAreAsRationalArithmeticSays(t *testing.T) {
	t.Chdir(t.TempDir())
	const x0, y0, x1, y1 = 0.1, 0.3, 17.7, 9.2
	triangle := fmt.Sprintf("POLYGON ((%v %v, %v %v, %[1]v %[4]v, %[1]v %[2]v))\n", x0, y0, x1, y1)
	gap := func(a, b float64) *big.Rat {
		return new(big.Rat).Sub(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))
	}
	random, points := rand.New(rand.NewPCG(7, 7)), []byte("x,y\n")
	var counts, inside []string
	for i := range 20000 {
		along := random.Float64()
		x, y := x0+along*(x1-x0), y0+along*(y1-y0)
		points, counts = append(points, csvRow(x, y)...), append(counts, "0")
		if new(big.Rat).Mul(gap(x1, x0), gap(y, y0)).Cmp(new(big.Rat).Mul(gap(y1, y0), gap(x, x0))) >= 0 {
			counts[i], inside = "1", append(inside, fmt.Sprint(i))
		}
	}
	require.InDelta(t, 10000, len(inside), 5000)
	rtq(t, triangle, "build", "triangle.rtq")
	require.Equal(t, counts, strings.Fields(rtq(t, string(points), "window", "triangle.rtq", "--queries", "-", "--count")))
	rtq(t, string(points), "build", "points.rtq")
	found := strings.Fields(rtq(t, triangle, "window", "points.rtq", "--in", "-", "--select", "id"))[1:]
	require.Len(t, found, len(inside))
	for _, id := range found {
		require.Equal(t, "1", counts[int(parseRow(t, id)[0])])
	}
}

func TestAPolygonOfAMillionVertices(t *testing.T) {
	t.Chdir(t.TempDir())
	teeth := 500_000
	if testing.Short() {
		teeth /= 3 // which is still over 3 MB
	}
	saw := []byte("POLYGON ((0 -1")
	for i := range teeth {
		saw = fmt.Appendf(saw, ",%d 0,%d 2", 2*i, 2*i+1)
	}
	rtq(t, fmt.Sprintf("%s,%d 0,%[2]d -1,0 -1))\n", saw, 2*teeth), "build", "saw.rtq")
	// These would take minutes if each looked at every edge.
	places := []byte("x,y\n")
	for x := 0; x < 2*teeth; x += 25 {
		places = fmt.Appendf(places, "%d,1.5\n", x)
	}
	want := strings.Repeat("0\n1\n", teeth/25+1)[:2*(strings.Count(string(places), "\n")-1)]
	require.Equal(t, want, rtq(t, string(places), "window", "saw.rtq", "--queries", "-", "--count"))
	require.Equal(t, want, rtq(t, string(places), "within", "saw.rtq", "--queries", "-", "--radius", "0.6", "--count"))
}

func TestFarFlungPartsCostNoMoreReadsThanTheParts(t *testing.T) {
	t.Chdir(t.TempDir())
	var grid []byte
	for i := range 300 * 150 {
		grid = fmt.Appendf(grid, "%d,%d\n", i%300-150, i/300-75)
	}
	rtq(t, "lon,lat\n"+string(grid), "build", "world.rtq")
	var islands []string
	for _, at := range [][2]int{{-140, -20}, {-60, 15}, {2, 46}, {55, -21}, {145, -60}} {
		islands = append(islands, fmt.Sprintf("((%d %d, %d %[2]d, %[3]d %d, %[1]d %[2]d))", at[0], at[1], at[0]+2, at[1]+2))
	}
	type totals struct {
		Results int
		Reads   int `json:"block_reads"`
	}
	ask := func(polygons string) (got totals) {
		notes := rtqNotes(t, polygons+"\n", "window", "world.rtq", "--in", "-", "--stats")
		require.NoError(t, json.Unmarshal([]byte(notes), &got), notes)
		return got
	}
	whole, parts := ask("MULTIPOLYGON ("+strings.Join(islands, ",")+")"), ask("POLYGON "+strings.Join(islands, "\nPOLYGON "))
	require.Equal(t, 5*6, whole.Results)
	require.LessOrEqual(t, whole.Reads, parts.Reads)
}

func TestFijiHoldsNothingOffPeru(t *testing.T) {
	const countries = "../../../shared/formats/gis/natural-earth_countries-geography_geo.parquet"
	if _, err := os.Stat(countries); err != nil {
		t.Skip("the shared data sets are absent")
	}
	const places = "place,lon,lat\nViti Levu,178,-17.8\nPacific,-85,-16.4\n"
	shapes, points := filepath.Join(t.TempDir(), "shapes"), filepath.Join(t.TempDir(), "points")
	rtq(t, "", "build", shapes, countries)
	require.Equal(t, "place,name\nViti Levu,Fiji\n", rtq(t, places, "window", shapes, "--queries", "-", "--carry", "place", "--select", "place,name"))
	rtq(t, places, "build", points)
	require.Equal(t, "place,name\nViti Levu,Fiji\n", rtq(t, "", "window", points, "--in", countries, "--carry", "name", "--select", "place,name"))
}
