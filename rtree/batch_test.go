package rtree_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func stream(queries []rtree.Query) iter.Seq2[rtree.Query, error] {
	return func(yield func(rtree.Query, error) bool) {
		for i := 0; i < len(queries) && yield(queries[i], nil); i++ {
		}
	}
}

func spell(dst []byte, query uint64, n rtree.Neighbor) []byte {
	return fmt.Appendf(dst, "%d %d %x %x %x\n", query, n.ID, n.Distance, n.Coords, n.Payload)
}

func speller() rtree.Reporter {
	return func(dst []byte, a *rtree.Answer) ([]byte, error) {
		for _, n := range a.Neighbors {
			dst = spell(dst, a.Query.ID, n)
		}
		if a.Last {
			dst = fmt.Appendf(dst, "%d has %d, %q\n", a.Query.ID, a.Count, a.Query.Payload)
		}
		return dst, nil
	}
}

// requireBatch holds a batch to the single searches, bit for bit.
func requireBatch(t *testing.T, ix *rtree.Index, queries []rtree.Query, options rtree.JoinOptions) {
	t.Helper()
	var want []byte
	totals := rtree.Totals{Queries: int64(len(queries))}
	for _, q := range queries {
		found := collect(t, ix.Search(q, &options.QueryOptions))
		for i := 0; i < len(found) && !options.CountOnly; i++ {
			want = spell(want, q.ID, found[i])
		}
		want, totals.Results = fmt.Appendf(want, "%d has %d, %q\n", q.ID, len(found), q.Payload), totals.Results+int64(len(found))
	}
	var got bytes.Buffer
	counted, err := ix.Batch(t.Context(), stream(queries), &got, speller, &options)
	require.NoError(t, err)
	requireLines(t, want, got.Bytes())
	require.Equal(t, totals, counted)
}

func requireLines(t *testing.T, want, got []byte) {
	t.Helper()
	if !bytes.Equal(want, got) {
		a, b := bytes.SplitAfter(want, []byte("\n")), bytes.SplitAfter(got, []byte("\n"))
		for i := range min(len(a), len(b)) {
			require.Equal(t, string(a[i]), string(b[i]), "line %d", i)
		}
	}
}

func TestBatchOfEveryKind(t *testing.T) {
	ix, random := build(t, named(uniform(0, 3000, 2)), &rtree.BuildOptions{LeafSize: 40}), rand.New(rand.NewPCG(1, 0))
	var queries []rtree.Query
	for _, p := range named(uniform(5000, 2500, 2)) {
		q := rtree.Query{ID: p.ID, Payload: p.Payload, Limit: random.IntN(3) * 4}
		box := rtree.Box{Min: p.Coords, Max: []float64{p.Coords[0] + 0.03, p.Coords[1] + 0.02}}
		switch random.IntN(5) {
		case 0:
			q.At, q.Radius = p.Coords, 0.03*random.Float64()
		case 1:
			q.At, q.Radius, q.Region = p.Coords, 0.05, &box
		case 2:
			q.Region = box
		case 3:
			q.Region = triangle{0.1 * random.Float64()}
		}
		queries = append(queries, q)
	}
	odd := func(p rtree.Point) bool { return p.ID%2 == 1 }
	for _, options := range []rtree.JoinOptions{
		{Workers: 1}, {Workers: 3, CountOnly: true}, {QueryOptions: rtree.QueryOptions{Payloads: true, Filter: odd}},
	} {
		requireBatch(t, ix, queries, options)
	}
}

// These are dense enough for the lanes, and put their rough keys in doubt.
func TestLanesAgreeWithSingleSearches(t *testing.T) {
	const seed = 1
	t.Log("seed", seed)
	random := rand.New(rand.NewPCG(seed, 0))
	for trial := range 48 {
		dims, o := 1+random.IntN(4), rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Metric: rtree.Metric(trial % 4), Payloads: trial%3 == 0}}
		unit, offset := []float64{1, 1, 1e-160, 1e153, 1e-9}[random.IntN(5)], 0.0
		if o.Metric == rtree.GreatCircle {
			dims, unit, offset = max(dims, 2), []float64{170, 1, 1e-9}[random.IntN(3)], []float64{0, -80, 89}[random.IntN(3)]
			offset -= max(offset+unit-95, 0)
		} else if random.IntN(3) == 0 {
			o.Weights = []float64{3, 0, 0.7, 1}[:dims]
		}
		steps, points := []float64{1 << 50, 200, 25}[random.IntN(3)], named(uniform(0, 1200, dims))
		for i, p := range points {
			for axis, x := range p.Coords {
				p.Coords[axis] = offset + unit*math.Round(steps*x)/steps
			}
			points[i].ID %= uint64(300 + 1000*(trial%5))
		}
		if trial%5 == 1 {
			o.Filter = func(p rtree.Point) bool { return p.ID%3 > 0 }
		}
		form := rtree.Query{Limit: []int{1, 3, 10, 40, 0}[random.IntN(5)], Radius: math.Inf(1), Ties: random.IntN(3) == 0}
		ix := build(t, points, &rtree.BuildOptions{LeafSize: []int{0, 7, 256}[random.IntN(3)]})
		var queries []rtree.Query
		for i, p := range points[:600] {
			if q := form; o.Metric != rtree.GreatCircle || math.Abs(p.Coords[1]) <= 90 {
				if q.ID, q.At = uint64(i), p.Coords; q.Limit == 0 || trial%7 == 0 {
					found := collect(t, ix.Nearest(q.At, 5, &o.QueryOptions))
					q.Radius = found[len(found)-1].Distance
				}
				queries = append(queries, q)
			}
		}
		t.Run(fmt.Sprint(trial), func(t *testing.T) { requireBatch(t, ix, queries, o) })
	}
}

func TestTiesAreAllGiven(t *testing.T) {
	grid := generate(400, func(i int) []float64 { return []float64{float64(i % 20), float64(i / 20)} })
	ix := build(t, grid, &rtree.BuildOptions{LeafSize: 16})
	for limit, want := range map[int]int{1: 1, 2: 5, 5: 5, 6: 9, 400: 400, 500: 400} {
		found := collect(t, ix.Search(rtree.Query{At: []float64{9, 9}, Radius: math.Inf(1), Limit: limit, Ties: true}, nil))
		require.Equal(t, collect(t, ix.Nearest([]float64{9, 9}, want, nil)), found)
	}
	// A point's nearest others are those beside it: two for each of the grid's edges.
	totals, err := ix.SelfBatch(t.Context(), func(p rtree.Point) (rtree.Query, error) {
		return rtree.Query{At: p.Coords, Radius: math.Inf(1), Limit: 1, Ties: true}, nil
	}, io.Discard, speller, nil)
	require.NoError(t, err)
	require.Equal(t, rtree.Totals{Queries: 400, Results: 2 * 2 * 19 * 20}, totals)
}

// A watcher notes the most heap in use at any of its writes.
type watcher struct {
	written, checked int
	peak             uint64
}

func (w *watcher) Write(b []byte) (int, error) {
	if w.written += len(b); w.written-w.checked > 50<<20 {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		w.checked, w.peak = w.written, max(w.peak, memory.HeapAlloc)
	}
	return len(b), nil
}

func TestBatchStreamsWhatOutgrowsItsMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	const n, each = 20_000, 10_000
	ix, line, w := build(t, uniform(0, n, 2), nil), make([]byte, each), new(watcher)
	wordy := func() rtree.Reporter {
		return func(dst []byte, a *rtree.Answer) ([]byte, error) {
			for range a.Neighbors {
				dst = append(dst, line...)
			}
			return dst, nil
		}
	}
	_, err := ix.Batch(t.Context(), stream(slices.Repeat([]rtree.Query{{Region: everywhere(2)}}, 3)), w, wordy, nil)
	require.NoError(t, err)
	require.Equal(t, 3*n*each, w.written)
	require.Less(t, w.peak, uint64(128<<20))
}

func TestBatchEndsAtAFailure(t *testing.T) {
	ix, failure := build(t, uniform(0, 1000, 2), nil), errors.New("no room")
	var queries []rtree.Query
	for _, p := range uniform(7000, 3000, 2) {
		queries = append(queries, rtree.Query{ID: p.ID, At: p.Coords, Radius: 1, Limit: 1})
	}
	var out bytes.Buffer
	totals, err := ix.Batch(t.Context(), stream(queries), &out, func() rtree.Reporter {
		return func(dst []byte, a *rtree.Answer) ([]byte, error) {
			if a.Query.ID >= 9000 {
				return dst, failure
			}
			return append(dst, '.'), nil
		}
	}, nil)
	require.Equal(t, &rtree.QueryError{Number: 2000, ID: 9000, Err: failure}, err)
	require.Equal(t, 2000, out.Len())
	require.EqualValues(t, 2000, totals.Queries)

	for workers := range 3 {
		exiting := &rtree.JoinOptions{Workers: workers, QueryOptions: rtree.QueryOptions{Filter: func(rtree.Point) bool { runtime.Goexit(); return true }}}
		_, err = gather(ix.SelfJoin(t.Context(), 1, 1, exiting))
		require.ErrorContains(t, err, "ended its goroutine")
	}
}

func TestCancelledJoinTakesNoMoreQueries(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	taken := 0
	_, err := gather(build(t, uniform(0, 100, 2), nil).Join(ctx, func(yield func(rtree.Point, error) bool) {
		for q, err := range endless(&taken) {
			if taken == 10 {
				cancel()
			}
			if !yield(q, err) {
				return
			}
		}
	}, 1, 1, nil))
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 10, taken)
}

// Each of these would read all the records at a place for each one there.
func TestSelfJoinsAmongTwinsTakeLinearWork(t *testing.T) {
	const n, stations = 40_000, 10
	random := rand.New(rand.NewPCG(1, 0))
	readings := generate(n, func(i int) []float64 {
		return []float64{float64(i % stations), 50 + float64(i%stations*7%10), 30 * random.Float64()}
	})
	twins := generate(n, func(i int) []float64 { return readings[i].Coords[:2] })
	one := slices.Repeat([]rtree.Point{point(0, 4, 50)}, n)
	const others = n * (n/stations - 1)
	globe := rtree.QueryOptions{Metric: rtree.GreatCircle}
	for name, c := range map[string]struct {
		points  []rtree.Point
		k       int
		radius  float64
		options rtree.JoinOptions
		results int64
	}{
		"by great-circle":  {readings, 1, math.Inf(1), rtree.JoinOptions{QueryOptions: globe}, n},
		"a weight of 0":    {readings, 1, math.Inf(1), rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Weights: []float64{1, 1, 0}}}, n},
		"pairs":            {twins, rtree.Unlimited, 0.5, rtree.JoinOptions{CountOnly: true, Pairs: true}, others / 2},
		"a radius of 0":    {twins, rtree.Unlimited, 0, rtree.JoinOptions{CountOnly: true}, others},
		"readings at 0":    {readings, rtree.Unlimited, 0, rtree.JoinOptions{QueryOptions: globe, CountOnly: true}, others},
		"one place and id": {one, 1, math.Inf(1), rtree.JoinOptions{}, n},
	} {
		var stats rtree.Stats
		var results int64
		c.options.Stats = &stats
		for m, err := range build(t, c.points, nil).SelfJoin(t.Context(), c.k, c.radius, &c.options) {
			require.NoError(t, err)
			results += m.Count
		}
		require.Equal(t, c.results, results, name)
		require.Less(t, stats.BlockReads, int64(n/2), name)
	}
	ix := build(t, one, nil)
	require.LessOrEqual(t, readsOf(rtree.QueryOptions{}, func(o *rtree.QueryOptions) { collect(t, ix.Nearest([]float64{4, 50}, 3, o)) }), int64(1))
	ix = build(t, twins, nil)
	require.LessOrEqual(t, readsOf(globe, func(o *rtree.QueryOptions) {
		count, err := ix.CountWithin(twins[3].Coords, 0, o)
		require.NoError(t, err)
		require.EqualValues(t, n/stations, count)
	}), int64(2))
}

func TestWindowByLeafGivesWhatWindowDoes(t *testing.T) {
	ix := build(t, named(uniform(0, 5000, 3)), nil)
	for _, o := range []*rtree.QueryOptions{nil, {Payloads: true}, {Region: triangle{0.9}, Filter: func(p rtree.Point) bool { return p.ID%3 == 0 }}} {
		var got []rtree.Point
		for c, err := range ix.WindowByLeaf(cube(3, 0.1, 0.7), o) {
			require.NoError(t, err)
			require.NotEmpty(t, c.IDs)
			for i, id := range c.IDs {
				got = append(got, point(id, c.Coords[0][i], c.Coords[1][i], c.Coords[2][i]))
				if len(c.Payloads) > 0 && len(c.Payloads[i]) > 0 {
					got[len(got)-1].Payload = slices.Clone(c.Payloads[i])
				}
			}
		}
		require.Equal(t, collect(t, ix.Window(cube(3, 0.1, 0.7), o)), got)
	}
}
