package rtree_test

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// These are inputs on which spatial indexes commonly go wrong.

func generate(n int, coords func(i int) []float64) []rtree.Point {
	points := make([]rtree.Point, n)
	for i := range points {
		points[i] = point(uint64(i), coords(i)...)
	}
	return points
}

// bothWays tests an index that was built from the points, and one that took the
// last third of them as an update.
func bothWays(t *testing.T, points []rtree.Point, options rtree.BuildOptions, test func(*rtree.Index)) {
	t.Helper()
	test(build(t, points, &options))
	split := len(points) - len(points)/3
	ix := build(t, points[:split], &options)
	update(t, ix, inserting(points[split:]...))
	test(ix)
}

func TestAwkwardSets(t *testing.T) {
	const b = 8
	sets := map[string][]rtree.Point{
		"duplicates": generate(2*b+1, func(int) []float64 { return []float64{1, 1} }),
		"flat axis":  {point(0, 0, 5), point(1, 1, 5), point(2, 2, 5)},
		"huge":       append(uniform(0, 20, 2), point(20, 1.7e308, 0), point(21, -1.7e308, 0), point(22, 1.7e308, -1.7e308)),
		"only huge":  {point(0, 1.7e308, 1), point(1, -1.7e308, 1)},
	}
	for _, n := range []int{0, 1, b - 1, b, b + 1} {
		sets[fmt.Sprint(n, " points")] = uniform(0, n, 2)
	}
	for name, points := range sets {
		t.Run(name, func(t *testing.T) {
			bothWays(t, points, rtree.BuildOptions{Dims: 2, LeafSize: b}, func(ix *rtree.Index) { requireAnswers(t, ix, points) })
		})
	}
}

func TestMillionDuplicates(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	const n = 1_000_000
	path, at := filepath.Join(t.TempDir(), "index.rt"), []float64{1, 1}
	require.NoError(t, rtree.Build(t.Context(), path, func(yield func(rtree.Point, error) bool) {
		for i := uint64(0); i < n && yield(point(i*7919%n, at...), nil); i++ {
		}
	}, nil))
	ix := open(t, path, writable)
	var next uint64
	for p, err := range ix.Window(cube(2, 1, 1), nil) {
		if err != nil || p.ID != next {
			require.Failf(t, "every id once, in order", "got %d, %v; want %d", p.ID, err, next)
		}
		next++
	}
	require.EqualValues(t, n, next)
	require.NoError(t, ix.Update(t.Context(), deleting(point(1, at...))))
	require.Equal(t, []uint64{0, 2}, neighborIDs(t, ix, at, 2, nil))
}

func TestCollinearRuns(t *testing.T) {
	points := generate(30000, func(i int) []float64 { return []float64{float64(i % 15000), 0} })
	bothWays(t, points, rtree.BuildOptions{}, func(ix *rtree.Index) {
		require.NoError(t, ix.Check(t.Context()))
		requireHolds(t, ix, points)
		var stats rtree.Stats
		require.Len(t, collect(t, ix.Window(rtree.Box{Min: []float64{7000, 0}, Max: []float64{7009, 0}}, &rtree.QueryOptions{Stats: &stats})), 20)
		require.LessOrEqual(t, stats.BlockReads, int64(2))
	})
}

// blockReads returns the cost of windows and nearest queries on some of the points.
func blockReads(t *testing.T, ix *rtree.Index, points []rtree.Point, reach float64) float64 {
	options := &rtree.QueryOptions{Stats: new(rtree.Stats)}
	for i := 0; i < len(points); i += len(points) / 300 {
		box := cube(len(points[i].Coords), -reach, reach)
		for axis, x := range points[i].Coords {
			box.Min[axis] += x
			box.Max[axis] += x
		}
		collect(t, ix.Window(box, options))
		collect(t, ix.Nearest(points[i].Coords, 10, options))
	}
	return float64(options.Stats.BlockReads)
}

func TestOneWildValue(t *testing.T) {
	tame := uniform(0, 20000, 2)
	all := append(slices.Clone(tame), point(20000, 1e300, 1e300))
	ix := build(t, all, nil)
	requireHolds(t, ix, all)
	require.InEpsilon(t, blockReads(t, build(t, tame, nil), tame, 0.03), blockReads(t, ix, tame, 0.03), 0.1)
}

func neighborIDs(t *testing.T, ix *rtree.Index, at []float64, k int, options *rtree.QueryOptions) (ids []uint64) {
	for _, n := range collect(t, ix.Nearest(at, k, options)) {
		ids = append(ids, n.ID)
	}
	return ids
}

func TestDistanceUnderflowAndOverflow(t *testing.T) {
	for _, d := range []float64{1e-200, 1e200} {
		far, near := point(1, 2*d, 0), point(2, 0, d)
		got := collect(t, build(t, []rtree.Point{far, near}, nil).Nearest([]float64{0, 0}, 2, nil))
		require.Equal(t, []rtree.Neighbor{{Point: near, Distance: d}, {Point: far, Distance: 2 * d}}, got)
	}
}

func TestExactValuesAndBorders(t *testing.T) {
	tenth, minusZero := 0.1, math.Copysign(0, -1)
	points := []rtree.Point{point(1, 0, 0), point(2, 1, 1), point(3, 16777217, 2), point(4, 3, tenth+0.2), point(5, minusZero, 0), point(math.MaxUint64, 4, 4)}
	bothWays(t, points, rtree.BuildOptions{LeafSize: 1}, func(ix *rtree.Index) {
		requireHolds(t, ix, points)
		require.Equal(t, uint64(math.MaxUint64), info(t, ix).NextID)
		require.Equal(t, points[1:2], collect(t, ix.Window(cube(2, 1, 1), nil)))
		for _, zero := range []float64{0, minusZero} {
			zeros := collect(t, ix.Window(cube(2, zero, zero), nil))
			require.Len(t, zeros, 2)
			require.Equal(t, []bool{false, true}, []bool{math.Signbit(zeros[0].Coords[0]), math.Signbit(zeros[1].Coords[0])})
		}
	})
}

func TestNonFiniteCoordinates(t *testing.T) {
	good := uniform(0, 3, 2)
	ix, dir := build(t, good, nil), t.TempDir()
	for _, x := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		bad := point(77, x, 1)
		err := rtree.Build(t.Context(), filepath.Join(dir, "index.rt"), rtree.Points(append(good[:3:3], bad)), nil)
		require.ErrorIs(t, err, rtree.ErrInvalid)
		require.Regexp(t, `record \d.*coordinate 1 of point 77`, err.Error())
		requireFiles(t, dir)

		err = ix.Update(t.Context(), inserting(point(9, 1, 1), bad))
		require.ErrorIs(t, err, rtree.ErrInvalid)
		require.ErrorContains(t, err, "point 77")
		require.ErrorIs(t, ix.Update(t.Context(), deleting(bad)), rtree.ErrInvalid)
		_, err = gather(ix.Nearest(bad.Coords, 1, nil))
		require.ErrorIs(t, err, rtree.ErrInvalid)
	}
	_, err := ix.Count(cube(2, math.NaN(), 1), nil)
	require.ErrorIs(t, err, rtree.ErrInvalid)
	requireAnswers(t, ix, good)
}

func TestRadiusAtTheBoundary(t *testing.T) {
	ix, origin := build(t, []rtree.Point{point(1, 1, 1, 1)}, nil), []float64{0, 0, 0}
	nearest := collect(t, ix.Nearest(origin, 1, nil))
	require.Equal(t, nearest, collect(t, ix.Within(origin, nearest[0].Distance, nil)))
	require.Empty(t, collect(t, ix.Within(origin, math.Nextafter(nearest[0].Distance, 0), nil)))
}

func TestLargeKAndTies(t *testing.T) {
	origin := []float64{0, 0}
	pair := build(t, []rtree.Point{point(1, 2, 0), point(2, 1, 0)}, nil)
	for _, k := range []int{5, math.MaxInt32, math.MaxInt - 1, math.MaxInt} {
		require.Less(t, allocated(func() { require.Equal(t, []uint64{2, 1}, neighborIDs(t, pair, origin, k, nil)) }), uint64(1<<20))
	}
	ring := build(t, []rtree.Point{point(9, 1, 0), point(3, 0, 1), point(7, -1, 0), point(5, 0, -1)}, &rtree.BuildOptions{LeafSize: 1})
	require.Equal(t, []uint64{3, 5}, neighborIDs(t, ring, origin, 2, nil))
}

func TestRoundedBounds(t *testing.T) {
	points := generate(100, func(i int) []float64 { return []float64{float64(i%10) * 0.1, float64(i/10) * 0.1} })
	ix, options := build(t, points, &rtree.BuildOptions{LeafSize: 2}), &rtree.QueryOptions{}
	for i, p := range points {
		requireNeighbors(t, ix, points, p.Coords, 2+i%12, options)
		requireWindow(t, ix, points, rtree.Box{Min: p.Coords, Max: []float64{p.Coords[0] + 0.2, p.Coords[1] + 0.1}}, options)
	}
}

func TestAntimeridianAndPoles(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 177, 0), point(2, -179.5, 0), point(3, 0, 87), point(4, 180, 89.5)}, &rtree.BuildOptions{LeafSize: 1})
	options := &rtree.QueryOptions{Metric: rtree.GreatCircle}
	require.Equal(t, []uint64{2, 1}, neighborIDs(t, ix, []float64{179.5, 0}, 2, options))
	require.Equal(t, []uint64{4, 3}, neighborIDs(t, ix, []float64{0, 89.5}, 2, options))
}

func TestMostDimensions(t *testing.T) {
	for _, dims := range []int{31, 32} {
		points := uniform(0, 60, dims)
		for _, kind := range curve.Kinds() {
			bothWays(t, points, rtree.BuildOptions{Curve: kind}, func(ix *rtree.Index) { requireAnswers(t, ix, points) })
		}
	}
	err := rtree.Build(t.Context(), filepath.Join(t.TempDir(), "index.rt"), rtree.Points(uniform(0, 1, 33)), nil)
	require.ErrorIs(t, err, rtree.ErrInvalid)
	require.ErrorContains(t, err, "33 dimensions")
}

func TestWrongShape(t *testing.T) {
	ix := build(t, uniform(0, 3, 2), nil)
	errorOf := func(_ any, err error) error { return err }
	deleteWindow := func(box rtree.Box) error {
		return ix.Update(t.Context(), func(tx *rtree.Tx) error { return errorOf(tx.DeleteWindow(box)) })
	}
	for want, errs := range map[string][]error{
		"index has 2 dimensions": {
			errorOf(gather(ix.Window(cube(3, 0, 1), nil))), errorOf(ix.Count(rtree.Box{}, nil)), deleteWindow(cube(3, 0, 1)),
			errorOf(gather(ix.Nearest([]float64{1, 2, 3}, 1, nil))), errorOf(ix.CountWithin(nil, 1, nil)),
			ix.Update(t.Context(), inserting(point(1, 1, 2, 3))), ix.Update(t.Context(), deleting(point(1, 1))),
		},
		"above its max": {errorOf(gather(ix.Window(cube(2, 1, 0), nil))), deleteWindow(cube(2, 1, 0))},
	} {
		for _, err := range errs {
			require.ErrorIs(t, err, rtree.ErrInvalid)
			require.ErrorContains(t, err, want)
		}
	}
}

func TestDeleteAmongTwins(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 5, 5), point(2, 5, 5)}, nil)
	update(t, ix, deleting(point(1, 5, 5)))
	for _, absent := range []rtree.Point{point(1, 5, 5), point(2, 5, math.Nextafter(5, 6))} {
		require.ErrorIs(t, ix.Update(t.Context(), deleting(absent)), rtree.ErrNotFound)
	}
	requireHolds(t, ix, []rtree.Point{point(2, 5, 5)})
}

func requireFiles(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	require.Equal(t, want, names)
}

func TestMissingFile(t *testing.T) {
	dir := t.TempDir()
	for _, options := range []*rtree.OpenOptions{nil, writable} {
		_, err := rtree.Open(filepath.Join(dir, "mistyped.rt"), options)
		require.ErrorIs(t, err, fs.ErrNotExist)
		require.ErrorContains(t, err, "mistyped.rt")
	}
	require.ErrorIs(t, rtree.Build(t.Context(), filepath.Join(dir, "no", "index.rt"), rtree.Points(uniform(0, 1, 2)), nil), fs.ErrNotExist)
	requireFiles(t, dir)
}
