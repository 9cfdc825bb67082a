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

func TestJoinReportsProgressAndStats(t *testing.T) {
	ix, queries := build(t, uniform(0, 5000, 2), nil), uniform(9000, 3000, 2)
	var single, joined rtree.Stats
	for _, q := range queries {
		collect(t, ix.Nearest(q.Coords, 3, &rtree.QueryOptions{Stats: &single}))
	}
	var told []int64
	options := &rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Stats: &joined}, Progress: func(n int64) { told = append(told, n) }}
	collect(t, ix.Join(t.Context(), rtree.Points(queries), 3, math.Inf(1), options))
	require.Equal(t, single.UsefulReads, joined.UsefulReads)
	require.LessOrEqual(t, joined.BlockReads, single.BlockReads)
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
		for range ix.Join(t.Context(), endless(new(int)), 1, 1, &rtree.JoinOptions{Workers: 4}) {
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
