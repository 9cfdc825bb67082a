package rtree_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// endless is a stream that reuses its slice, and counts what is taken from it.
func endless(taken *int) func(func(rtree.Point, error) bool) {
	return func(yield func(rtree.Point, error) bool) {
		for at := make([]float64, 2); ; *taken++ {
			at[0], at[1] = float64(*taken%97)/97, float64(*taken%89)/89
			if !yield(rtree.Point{ID: uint64(*taken), Coords: at}, nil) {
				return
			}
		}
	}
}

func TestJoinKeepsTheOrderOverManyStretches(t *testing.T) {
	ix, queries := build(t, named(uniform(0, 5000, 3)), nil), named(uniform(9000, 12_000, 3))
	for workers := range 3 {
		options := rtree.JoinOptions{Workers: 1 + 2*workers, QueryOptions: rtree.QueryOptions{Payloads: true}}
		requireJoin(t, ix, queries, 2, 0.04, options)
	}
}

// Queries that lie close together go through the tree together, and equal ones share
// an answer.
func TestCrowdedQueriesShareReads(t *testing.T) {
	inf, band := math.Inf(1), rtree.Box{Min: []float64{-180, 72}, Max: []float64{180, 88}}
	for name, c := range map[string]struct {
		k       int
		radius  float64
		options rtree.JoinOptions
	}{
		"nearest":      {5, inf, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Payloads: true}}},
		"both limits":  {5, 1, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Metric: rtree.Manhattan}}},
		"counted":      {rtree.Unlimited, 1.5, rtree.JoinOptions{CountOnly: true}},
		"one axis":     {3, inf, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Weights: []float64{2, 0}, Region: band}}},
		"periodic":     {5, inf, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Metric: rtree.Chebyshev, Periods: []float64{360, 20}}}},
		"in a shape":   {5, 30, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Region: triangle{85}}}},
		"near a pole":  {5, inf, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Metric: rtree.GreatCircle, LatAxis: 1}}},
		"within 50 km": {rtree.Unlimited, 50e3, rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Metric: rtree.GreatCircle, LatAxis: 1}}},
	} {
		t.Run(name, func(t *testing.T) {
			// The points reach the pole and both sides of the antimeridian. Whole degrees make ties.
			points := named(uniform(0, 4000, 2))
			for i, p := range points {
				if p.Coords[0], p.Coords[1] = 360*p.Coords[0]-180, 90-20*p.Coords[1]; i%3 == 0 {
					p.Coords[0], p.Coords[1] = math.Round(p.Coords[0]), math.Round(p.Coords[1])
				}
			}
			ix := build(t, points, &rtree.BuildOptions{LeafSize: 32})
			requireJoin(t, ix, points, c.k, c.radius, c.options)

			var single, joined rtree.Stats
			c.options.Stats = &single
			for _, q := range points {
				collect(t, ix.NearestWithin(q.Coords, c.k, c.radius, &c.options.QueryOptions))
			}
			c.options.Stats = &joined
			collect(t, ix.Join(t.Context(), rtree.Points(points), c.k, c.radius, &c.options))
			require.Less(t, joined.BlockReads, single.BlockReads)
		})
	}
}

func TestJoinReportsProgressAndStats(t *testing.T) {
	ix, queries := build(t, uniform(0, 5000, 2), nil), uniform(9000, 3000, 2)
	var single, joined rtree.Stats
	for _, q := range queries {
		collect(t, ix.Nearest(q.Coords, 3, &rtree.QueryOptions{Stats: &single}))
	}
	var told []int64
	options := &rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Stats: &joined}, Progress: func(n int64) { told = append(told, n) }}
	collect(t, ix.Join(t.Context(), rtree.Points(queries), 3, math.Inf(1), options))
	require.Positive(t, joined.UsefulReads)
	require.LessOrEqual(t, joined.UsefulReads, joined.BlockReads)
	require.Less(t, joined.BlockReads, single.BlockReads, "neighbours share their reads")
	require.IsIncreasing(t, told)
	require.Greater(t, len(told), 1)
	require.EqualValues(t, len(queries), told[len(told)-1])
}

func TestJoinMemoryIsBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	// A first stretch of these queries has results of 330 MB.
	const n = 10_000
	ix, taken := build(t, uniform(0, n, 2), nil), 0
	var peak uint64
	var memory runtime.MemStats
	for match, err := range ix.Join(t.Context(), endless(&taken), rtree.Unlimited, 2, nil) {
		require.NoError(t, err)
		require.Len(t, match.Neighbors, n)
		if match.Query.ID%50 == 0 {
			runtime.GC()
			runtime.ReadMemStats(&memory)
			peak = max(peak, memory.HeapAlloc)
		}
		if match.Query.ID == 200 {
			break
		}
	}
	require.Less(t, peak, uint64(100<<20))
	require.Less(t, taken, 10_000)
}

func TestJoinEndsCleanly(t *testing.T) {
	ix := build(t, uniform(0, 1000, 2), nil)
	goroutines, failure := runtime.NumGoroutine(), errors.New("unreadable")
	for name, c := range map[string]struct {
		bad  rtree.Point
		err  error
		want error
	}{"stream": {err: failure, want: failure}, "shape": {bad: point(0, 1), want: rtree.ErrInvalid}, "NaN": {bad: point(0, math.NaN(), 0), want: rtree.ErrInvalid}} {
		queries := func(yield func(rtree.Point, error) bool) {
			for q, err := range endless(new(int)) {
				if q.ID == 1500 {
					q, err = c.bad, c.err
				}
				if !yield(q, err) {
					return
				}
			}
		}
		matches, err := gather(ix.Join(t.Context(), queries, 1, 1, nil))
		require.ErrorIs(t, err, c.want, name)
		require.Len(t, matches, 1500, name)
		if c.err == nil {
			require.ErrorContains(t, err, "query 1500")
		}
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for match, err := range ix.Join(ctx, endless(new(int)), 1, 1, nil) {
		if last = err; match.Query.ID == 2000 {
			cancel()
		}
		require.LessOrEqual(t, match.Query.ID, uint64(2000))
	}
	require.ErrorIs(t, last, context.Canceled)

	panicking := &rtree.JoinOptions{Workers: 4, QueryOptions: rtree.QueryOptions{Filter: func(rtree.Point) bool { panic("filter") }}}
	require.PanicsWithValue(t, "filter", func() { collect(t, ix.SelfJoin(t.Context(), 1, 1, panicking)) })
	require.PanicsWithValue(t, "body", func() {
		for _, err := range ix.Join(t.Context(), endless(new(int)), 1, 1, &rtree.JoinOptions{Workers: 4}) {
			require.NoError(t, err)
			panic("body")
		}
	})
	for i := 0; i < 1e6 && runtime.NumGoroutine() > goroutines; i++ {
		runtime.Gosched()
	}
	require.LessOrEqual(t, runtime.NumGoroutine(), goroutines)
}

func TestJoinSeesOneSnapshot(t *testing.T) {
	points := uniform(0, 3000, 2)
	ix := build(t, points, nil)
	matched := 0
	for match, err := range ix.Join(t.Context(), rtree.Points(points), 1, 0, nil) {
		require.NoError(t, err)
		if matched += len(match.Neighbors); matched == 1 {
			update(t, ix, deleting(points[2500:]...))
		}
	}
	require.Equal(t, len(points), matched)
}
