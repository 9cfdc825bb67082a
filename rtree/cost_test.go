package rtree_test

import (
	"bytes"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// allocated returns the bytes of heap that f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestWarmQueriesDoNotAllocate(t *testing.T) {
	ix := build(t, named(uniform(0, 5000, 3)), &rtree.BuildOptions{LeafSize: 16})
	box, at, results := cube(3, 0.1, 0.9), []float64{0.5, 0.5, 0.5}, int64(0)
	tally := func(err error) {
		if results++; err != nil {
			t.Fatal(err)
		}
	}
	var shape rtree.Region = triangle{0.9}
	for _, options := range []*rtree.QueryOptions{
		nil,
		{Metric: rtree.Manhattan, Payloads: true, Filter: func(p rtree.Point) bool { return p.ID%2 == 0 }},
		{Metric: rtree.GreatCircle, Region: box},
		{Periods: []float64{1, 1, 0}, Region: shape},
	} {
		queries := func() {
			results, _ = ix.Count(box, options)
			within, _ := ix.CountWithin(at, 0.4, options)
			results += within
			for _, err := range ix.Window(box, options) {
				tally(err)
			}
			for _, err := range ix.Inside(shape, options) {
				tally(err)
			}
			for _, err := range ix.NearestWithin(at, 5, 1e6, options) {
				tally(err)
			}
			for _, err := range ix.Nearest(at, 500, options) {
				tally(err)
			}
			for _, err := range ix.Within(at, 0.4, options) {
				tally(err)
			}
		}
		// The best of several, as the race detector makes pools drop buffers.
		least := testing.AllocsPerRun(1, queries)
		for i := 0; i < 200 && least > 0; i++ {
			least = testing.AllocsPerRun(1, queries)
		}
		require.Zero(t, least)
		require.Greater(t, results, int64(3000))
	}
}

func TestCountSkipsLeavesInside(t *testing.T) {
	points := uniform(0, 5000, 2)
	ix, box := build(t, points, &rtree.BuildOptions{LeafSize: 16}), cube(2, 0.1, 0.9)
	update(t, ix, inserting(uniform(5000, 500, 2)...))
	inside := map[int]bool{}
	for leaf, err := range ix.Leaves() {
		require.NoError(t, err)
		if box.Contains(leaf.Min) && box.Contains(leaf.Max) {
			inside[leaf.ID] = true
		}
	}
	require.Greater(t, len(inside), 100)
	var read []int
	count, err := ix.Count(box, &rtree.QueryOptions{OnRead: func(leaf int) { read = append(read, leaf) }})
	require.NoError(t, err)
	require.Len(t, collect(t, ix.Window(box, nil)), int(count))
	require.NotEmpty(t, read)
	require.False(t, slices.ContainsFunc(read, func(leaf int) bool { return inside[leaf] }))
}

func readFile(t testing.TB, path string) []byte {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

const pageSize = 4096

func TestCommitCostsWhatItChanges(t *testing.T) {
	for _, n := range []int{20_000, 400_000} {
		points := uniform(0, n, 2)
		path := buildFile(t, points, nil)
		ix := open(t, path, writable)
		require.NoError(t, ix.Update(t.Context(), deleting(points[0]))) // the first also builds the directory
		for _, step := range []struct {
			changed int
			fn      func(*rtree.Tx) error
		}{{1, inserting(uniform(1e6, 1, 2)...)}, {1, deleting(points[1])}, {10, inserting(uniform(2e6, 10, 2)...)}} {
			before, written := readFile(t, path), 0
			memory := allocated(func() { require.NoError(t, ix.Update(t.Context(), step.fn)) })
			after := readFile(t, path)
			before = append(before, make([]byte, len(after)-len(before))...)
			for at := 0; at < len(after); at += pageSize {
				if !bytes.Equal(before[at:at+pageSize], after[at:at+pageSize]) {
					written++
				}
			}
			t.Logf("%d points, %d changed: %d pages written, %d KiB allocated", n, step.changed, written, memory>>10)
			require.LessOrEqual(t, written, 16+16*step.changed)
			require.LessOrEqual(t, memory, uint64(1+step.changed)*(200<<10))
		}
	}
}

func TestPagesAreReused(t *testing.T) {
	points := uniform(0, 2000, 2)
	ix := build(t, points, nil)
	churn := func() int64 {
		for i := range 30 {
			require.NoError(t, ix.Update(t.Context(), deleting(points[i*50:][:50]...)))
			require.NoError(t, ix.Update(t.Context(), inserting(points[i*50:][:50]...)))
		}
		return info(t, ix).FileBytes
	}
	settled := churn()
	require.Less(t, settled, int64(1<<20), "a small index stays small")
	require.Less(t, churn(), settled*3/2)
}

func TestUpdatesKeepBlockReadsLow(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	// More than the size up to which an index is refitted as it doubles.
	const half = 70_000
	scattered, timed := uniform(0, 2*half, 3), uniform(0, 2*half, 3)
	for i := range timed {
		timed[i].Coords[2] = float64(i) / half
	}
	for name, history := range map[string]struct {
		points []rtree.Point
		built  int
	}{"doubled": {scattered, half}, "appended in time order": {timed, half}, "from empty": {timed, 0}} {
		ix := build(t, history.points[:history.built], &rtree.BuildOptions{Dims: 3})
		for batch := range slices.Chunk(history.points[history.built:], half/7) {
			require.NoError(t, ix.Update(t.Context(), inserting(batch...)))
		}
		require.NoError(t, ix.Check(t.Context()))
		ratio := blockReads(t, ix, history.points, 0.05) / blockReads(t, build(t, history.points, nil), history.points, 0.05)
		t.Logf("%s: %.2f times the block reads of a fresh build", name, ratio)
		require.Less(t, ratio, 1.5, name)
	}
}

// readsOf returns the block reads of a query that is given the options.
func readsOf(options rtree.QueryOptions, query func(*rtree.QueryOptions)) int64 {
	options.Stats = new(rtree.Stats)
	query(&options)
	return options.Stats.BlockReads
}

func TestTwinsThatLoseTheTieAreNotRead(t *testing.T) {
	at := []float64{0.5, 0.5}
	twins := generate(40_000, func(int) []float64 { return at })
	// Among other points, the two leaves at the ends of the run are mixed.
	for others, most := range map[int]int64{0: 3, 1000: 5, 3333: 5} {
		bothWays(t, append(uniform(1e6, others, 2), twins...), rtree.BuildOptions{}, func(ix *rtree.Index) {
			for metric := range rtree.GreatCircle + 1 {
				for _, from := range [][]float64{at, {0.5, 0.50001}} {
					reads := readsOf(rtree.QueryOptions{Metric: metric}, func(o *rtree.QueryOptions) {
						require.Equal(t, []uint64{0, 1, 2, 3, 4, 5, 6, 7}, neighborIDs(t, ix, from, 8, o))
					})
					require.LessOrEqual(t, reads, most, "%v among %d others", metric, others)
				}
			}
		})
	}
}

func TestCountWithinSkipsLeavesInside(t *testing.T) {
	ix := build(t, uniform(0, 50_000, 2), nil)
	for _, c := range []struct {
		options     rtree.QueryOptions
		all, nearly float64
	}{
		{rtree.QueryOptions{}, 1, 0.6},
		{rtree.QueryOptions{Metric: rtree.Manhattan}, 1.01, 0.8},
		{rtree.QueryOptions{Metric: rtree.Chebyshev, Periods: []float64{1, 1}}, 0.51, 0.48},
		{rtree.QueryOptions{Metric: rtree.GreatCircle}, 2.1e7, 67_000},
	} {
		count := func(radius float64, least int64) int64 {
			return readsOf(c.options, func(o *rtree.QueryOptions) {
				n, err := ix.CountWithin([]float64{0.5, 0.5}, radius, o)
				require.NoError(t, err)
				require.GreaterOrEqual(t, n, least)
			})
		}
		require.Zero(t, count(c.all, 50_000), c.options.Metric)
		require.Less(t, count(c.nearly, 45_000), int64(info(t, ix).Leaves/3), c.options.Metric)
	}
}

// Each of these would read nearly every leaf if it only filtered results.
func TestConditionsAndLimitsPrune(t *testing.T) {
	points := uniform(0, 50_000, 3)
	for i := range points {
		points[i].Coords[0], points[i].Coords[1] = 360*points[i].Coords[0]-180, 180*points[i].Coords[1]-90
	}
	ix := build(t, points, &rtree.BuildOptions{Columns: []string{"lon", "lat", "mag"}})
	strong := rtree.Everywhere(3)
	strong.Min[2] = 0.9995
	for name, c := range map[string]struct {
		at      []float64
		radius  float64
		options rtree.QueryOptions
		most    int64
	}{
		"condition":    {[]float64{10, 10, 0}, math.Inf(1), rtree.QueryOptions{Metric: rtree.GreatCircle, Region: strong}, 25},
		"shape":        {[]float64{170, 0, 0}, math.Inf(1), rtree.QueryOptions{Region: triangle{1}}, 25},
		"radius":       {[]float64{0, 0, 500}, 499, rtree.QueryOptions{}, 0},
		"period":       {[]float64{179.9, 0, 0}, math.Inf(1), rtree.QueryOptions{Periods: []float64{360, 0, 0}}, 6},
		"antimeridian": {[]float64{180, 0, 0}, math.Inf(1), rtree.QueryOptions{Metric: rtree.GreatCircle}, 6},
		"pole":         {[]float64{0, 90, 0}, math.Inf(1), rtree.QueryOptions{Metric: rtree.GreatCircle}, 40},
	} {
		reads := readsOf(c.options, func(o *rtree.QueryOptions) { collect(t, ix.NearestWithin(c.at, 10, c.radius, o)) })
		require.LessOrEqual(t, reads, c.most, name)
	}
}

// There a box spans parallels of very different lengths.
func TestGreatCirclePrunesNearThePoles(t *testing.T) {
	points := uniform(0, 200_000, 2)
	for _, p := range points {
		p.Coords[0], p.Coords[1] = 360*p.Coords[0]-180, 180*p.Coords[1]-90
	}
	const queries = 500
	ix := build(t, points, nil)
	reads := readsOf(rtree.QueryOptions{Metric: rtree.GreatCircle}, func(o *rtree.QueryOptions) {
		for _, q := range uniform(1, queries, 2) {
			require.Len(t, neighborIDs(t, ix, []float64{360 * q.Coords[0], 80 + 10*q.Coords[1]}, 10, o), 10)
		}
	})
	require.LessOrEqual(t, reads, int64(3.5*queries))
}

func TestGreatCirclePrunesFromTheAntipode(t *testing.T) {
	points := uniform(0, 50_000, 2)
	for i := range points {
		points[i].Coords[1] += 45
	}
	ix := build(t, points, nil)
	reads := readsOf(rtree.QueryOptions{Metric: rtree.GreatCircle}, func(o *rtree.QueryOptions) {
		require.Len(t, neighborIDs(t, ix, []float64{-179.5, -45.5}, 10, o), 10)
	})
	require.LessOrEqual(t, reads, int64(12))
}
