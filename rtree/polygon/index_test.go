package polygon_test

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
)

func indexOf(t *testing.T, points []rtree.Point) *rtree.Index {
	t.Helper()
	path := filepath.Join(t.TempDir(), "index")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(points), nil))
	ix, err := rtree.Open(path, nil)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ix.Close()) })
	return ix
}

// inside returns how many points the index finds in the polygon, after checking
// that they are those which the polygon says it contains.
func inside(t *testing.T, ix *rtree.Index, points []rtree.Point, shape *polygon.Polygon) int {
	t.Helper()
	want, got := map[uint64]int{}, map[uint64]int{}
	for _, p := range points {
		if shape.Contains(p.Coords) {
			want[p.ID]++
		}
	}
	for p, err := range ix.Inside(shape, nil) {
		require.NoError(t, err)
		got[p.ID]++
	}
	require.Equal(t, want, got)
	count, err := ix.CountInside(shape, nil)
	require.NoError(t, err)
	require.EqualValues(t, len(want), count)
	return len(want)
}

func TestLatticePointsInATriangleWithAHole(t *testing.T) {
	var points []rtree.Point
	rng := rand.New(rand.NewPCG(1, 0))
	for i := range 200 * 200 {
		points = append(points, rtree.Point{ID: uint64(i), Coords: []float64{float64(i / 200), rng.Float64(), float64(i % 200)}})
	}
	parts := []polygon.Part{{{{0, 0}, {150, 0}, {0, 150}}, {{10, 10}, {10, 60}, {60, 60}, {60, 10}}}}
	shape, err := polygon.New(parts, 2, 0)
	require.NoError(t, err)
	ix := indexOf(t, points)
	assert.Equal(t, 151*152/2-49*49, inside(t, ix, points, shape))

	beyond, err := polygon.New(parts, 0, 3)
	require.NoError(t, err)
	_, err = ix.CountInside(beyond, nil)
	assert.ErrorIs(t, err, rtree.ErrInvalid)
}

func TestCitiesInStatesAgreeWithGEOS(t *testing.T) {
	const data = "../../../shared/data/"
	f, err := os.Open(data + "states.geojson.gz")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the public data sets are not in", data)
	}
	require.NoError(t, err)
	defer func() { assert.NoError(t, f.Close()) }()
	text, err := gzip.NewReader(f)
	require.NoError(t, err)
	var states struct {
		Features []struct {
			Properties struct{ Name string }
			Geometry   struct {
				Type        string
				Coordinates json.RawMessage
			}
		}
	}
	require.NoError(t, json.NewDecoder(text).Decode(&states))

	reader, err := input.Open(t.Context(), []string{data + "cities.csv.gz"}, nil)
	require.NoError(t, err)
	var cities []rtree.Point
	for reader.Next() {
		cities = append(cities, rtree.Point{ID: uint64(len(cities)), Coords: reader.Record().Coords}.Clone())
	}
	require.NoError(t, errors.Join(reader.Err(), reader.Close()))

	ix, counts := indexOf(t, cities), map[string]int{}
	for _, state := range states.Features {
		parts := make([]polygon.Part, 1)
		if state.Geometry.Type == "Polygon" {
			require.NoError(t, json.Unmarshal(state.Geometry.Coordinates, &parts[0]))
		} else {
			require.NoError(t, json.Unmarshal(state.Geometry.Coordinates, &parts))
		}
		shape, err := polygon.New(parts, 0, 1)
		require.NoError(t, err)
		counts[state.Properties.Name] = inside(t, ix, cities, shape)
	}
	assert.Subset(t, counts, map[string]int{"Texas": 1040, "California": 1111, "Michigan": 445, "Hawaii": 237, "Alaska": 71})
}
