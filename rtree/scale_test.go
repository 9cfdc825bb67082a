package rtree_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// filling returns n points that are uniform in a box with the given sides.
func filling(n int, sides ...float64) []rtree.Point {
	points := uniform(0, n, len(sides))
	for _, p := range points {
		for axis, side := range sides {
			p.Coords[axis] *= side
		}
	}
	return points
}

// windowsOn returns 200 windows that reach so far from some of the points.
func windowsOn(points []rtree.Point, reach ...float64) []rtree.SampleQuery {
	random, windows := rand.New(rand.NewPCG(1, 1)), make([]rtree.SampleQuery, 200)
	for i := range windows {
		box := &windows[i].Box
		for axis, x := range points[random.IntN(len(points))].Coords {
			box.Min, box.Max = append(box.Min, x-reach[axis]), append(box.Max, x+reach[axis])
		}
	}
	return windows
}

func suggest(t *testing.T, ix *rtree.Index, queries []rtree.SampleQuery) rtree.Advice {
	advice, err := ix.SuggestScale(t.Context(), queries)
	require.NoError(t, err)
	require.NoError(t, advice.Scale.Validate(info(t, ix).Dims))
	return advice
}

func outgrown(t *testing.T, ix *rtree.Index) bool {
	outgrown, err := ix.Outgrown()
	require.NoError(t, err)
	return outgrown
}

var (
	xyz         = []string{"x", "y", "z"}
	lonLatTime  = []string{"lon", "lat", "t"}
	sameScale   = rtree.Scale{Mode: rtree.ScaleSame}
	spreadScale = rtree.Scale{Mode: rtree.ScaleSpread}
)

func TestOneUnitWithUnequalSides(t *testing.T) {
	for name, sides := range map[string][]float64{"road": {20000, 12, 3}, "flat ground": {2000, 2000, 1}, "shaft": {4, 4, 900}} {
		points := filling(30000, sides...)
		reads := func(scale rtree.Scale) float64 {
			return blockReads(t, build(t, points, &rtree.BuildOptions{Columns: xyz, Scale: scale}), points, 2)
		}
		require.Equal(t, reads(sameScale), reads(rtree.Scale{}), name)
		require.Greater(t, reads(spreadScale), 3*reads(sameScale), name)
	}
}

func TestUnnamedColumnsAreScaledBySpread(t *testing.T) {
	points := filling(1000, 80, 200000, 1)
	for _, options := range []*rtree.BuildOptions{
		{},
		{Columns: []string{"age", "income", "score"}},
		{Columns: xyz, Metadata: []byte(`{"unnamed":true}`)},
	} {
		ix := build(t, points, options)
		require.Equal(t, rtree.ScaleSpread, info(t, ix).Scale.Mode)
		require.NoError(t, ix.Compact(t.Context(), nil))
		require.Equal(t, rtree.ScaleSpread, info(t, ix).Scale.Mode)
	}
}

func TestEveryFitKnowsThePlace(t *testing.T) {
	points, options := filling(5000, 1e6, 10, 5), &rtree.BuildOptions{Columns: []string{"time", "Latitude", "Longitude"}}
	want := rtree.Scale{Mode: rtree.ScaleUnits, Units: []float64{6.4e6, 1, 1}}
	require.Equal(t, want, info(t, build(t, points, options)).Scale, "build")

	ix := build(t, nil, options)
	update(t, ix, inserting(points...))
	require.Equal(t, want, info(t, ix).Scale, "commit")
	require.NoError(t, ix.Compact(t.Context(), nil))
	require.Equal(t, want, info(t, ix).Scale, "compaction")
}

func TestCompactTakesAScaleAndKeepsIt(t *testing.T) {
	points := filling(2000, 1, 5000)
	ix := build(t, points, nil)
	given := rtree.Scale{Mode: rtree.ScaleUnits, Units: []float64{1, 7}}
	for _, scale := range []*rtree.Scale{&given, nil} {
		require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: scale}))
		require.Equal(t, given, info(t, ix).Scale)
	}
	short := rtree.Scale{Mode: rtree.ScaleUnits, Units: []float64{1}}
	require.ErrorIs(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: &short}), rtree.ErrInvalid)
	require.Equal(t, given, info(t, ix).Scale)
	require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: &rtree.Scale{}}))
	require.Equal(t, rtree.ScaleSpread, info(t, ix).Scale.Mode)
	requireHolds(t, ix, points)
}

func TestAWildValueCostsNothingInAnyDimension(t *testing.T) {
	for _, dims := range []int{1, 2, 3, 4, 5, 8} {
		tame := uniform(0, 10000, dims)
		want := blockReads(t, build(t, tame, nil), tame, 0.01)
		for _, x := range []float64{3e38, -3e38, 40} {
			wild := point(10000, slices.Repeat([]float64{x}, dims)...)
			all := append(slices.Clone(tame), wild)
			inserted := build(t, tame, nil)
			update(t, inserted, inserting(wild))
			for how, ix := range map[string]*rtree.Index{"built": build(t, all, nil), "inserted": inserted} {
				require.InEpsilon(t, want, blockReads(t, ix, tame, 0.01), 0.05, "%v %s in %d dimensions", x, how, dims)
				require.False(t, outgrown(t, ix))
			}
		}
	}
}

// tracks returns 200 random walks, in the order of time.
func tracks(steps int) []rtree.Point {
	random := rand.New(rand.NewPCG(2, 2))
	at := filling(200, 1, 1)
	return generate(len(at)*steps, func(i int) []float64 {
		p := at[i%len(at)].Coords
		p[0], p[1] = p[0]+0.002*random.NormFloat64(), p[1]+0.002*random.NormFloat64()
		return []float64{p[0], p[1], 1.7e9 + 10*float64(i/len(at))}
	})
}

func TestAppendsInTimeOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("a commit refits an index of up to 65,536 points by itself, so this is large")
	}
	points := tracks(1200)
	for name, columns := range map[string][]string{"named": lonLatTime, "unnamed": nil} {
		ix := build(t, nil, &rtree.BuildOptions{Dims: 3, Columns: columns})
		var rewritten int64
		for batch := range slices.Chunk(points, len(points)/40) {
			if update(t, ix, inserting(batch...)); outgrown(t, ix) {
				require.NoError(t, ix.Compact(t.Context(), nil))
				require.False(t, outgrown(t, ix))
				rewritten += info(t, ix).Points
			}
		}
		require.Positive(t, rewritten, name)
		require.LessOrEqual(t, rewritten, 3*int64(len(points)), name)
		fresh := build(t, points, &rtree.BuildOptions{Columns: columns})
		for _, reach := range [][]float64{{0.01, 0.01, math.Inf(1)}, {0.05, 0.05, 300}} {
			windows := windowsOn(points, reach...)
			ratio := suggest(t, ix, windows).Reads / suggest(t, fresh, windows).Reads
			t.Logf("%s, reach %v: %.2f times the reads of a fresh build", name, reach, ratio)
			require.Less(t, ratio, 1.6, name)
		}
	}
}

func TestWhatDoesNotOutgrowAFrame(t *testing.T) {
	points := uniform(0, 130000, 3)
	ix := build(t, points[:70000], nil)
	update(t, ix, inserting(points[70000:]...))
	require.False(t, outgrown(t, ix), "more of the same")

	for i := range 3000 {
		points[i].Coords[i%3] = -3e38
	}
	require.False(t, outgrown(t, build(t, points[:7000], nil)), "many values that mean no data")
	require.False(t, outgrown(t, build(t, nil, &rtree.BuildOptions{Dims: 3})), "nothing")
}

func TestASlidingWindowOutgrowsItsFrame(t *testing.T) {
	points := tracks(150)
	ix := build(t, points[:20000], nil)
	slide := func(from, to int) {
		update(t, ix, deleting(points[from:to]...))
		update(t, ix, inserting(points[20000+from:20000+to]...))
	}
	slide(0, 4000)
	require.False(t, outgrown(t, ix))
	slide(4000, 8000)
	require.True(t, outgrown(t, ix))
}

func TestSuggestedScales(t *testing.T) {
	points, everything := filling(40000, 40, 20, 1e6), math.Inf(1)
	searches := func(q rtree.SampleQuery) (queries []rtree.SampleQuery) {
		for _, p := range points[:200] {
			q.At = p.Coords
			queries = append(queries, q)
		}
		return queries
	}
	weighted := &rtree.QueryOptions{Weights: []float64{1, 2, 0.01}, Metric: rtree.Manhattan}
	wrapped := windowsOn(points, 0, everything, everything)
	for i := range wrapped {
		box := &wrapped[i].Box
		box.Min[0], box.Max[0], box.Wrap = 39.9, 0.1, true
	}
	for name, c := range map[string]struct {
		queries []rtree.SampleQuery
		units   string
	}{
		"windows":      {windowsOn(points, 10, 5, 500), `^1,0.5\d?,5\d$`},
		"one axis":     {windowsOn(points, everything, everything, 100), `,1$`},
		"exact values": {windowsOn(points, 0, everything, everything), `^1,`},
		"wrapped":      {wrapped, `^1,\d{5,6},`},
		"nearest":      {searches(rtree.SampleQuery{K: 10}), `^1,1,1$`},
		"weights":      {searches(rtree.SampleQuery{Radius: 15, Options: weighted}), `^1,0.5,100$`},
		"a condition": {searches(rtree.SampleQuery{K: 10, Options: &rtree.QueryOptions{
			Weights: []float64{1, 1, 0}, Region: windowsOn(points, everything, everything, 500)[0].Box,
		}}), `^1,1,\d\d$`},
		"great circles": {searches(rtree.SampleQuery{Radius: 5e4, Options: &rtree.QueryOptions{Metric: rtree.GreatCircle}}), `^1,0.9\d,\d.*e\+\d+$`},
	} {
		t.Run(name, func(t *testing.T) {
			ix := build(t, points, nil)
			before := suggest(t, ix, c.queries)
			require.Regexp(t, c.units, before.Scale.String())
			require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: &before.Scale}))
			after := suggest(t, ix, c.queries)
			require.Less(t, after.Reads, before.Reads/2)
			require.InDelta(t, 0, math.Log2(before.PredictedReads/after.Reads), 1, "%+v, then %+v", before, after)
			require.Equal(t, after.Reads, after.PredictedReads, "there is no more to gain")
		})
	}
}

func TestSuggestScaleOnAwkwardInput(t *testing.T) {
	for _, side := range []float64{0, 1e-320, 1, 1.7e308} {
		for _, n := range []int{0, 1, 1000} {
			t.Run(fmt.Sprint(n, " points over ", side), func(t *testing.T) {
				ix := build(t, filling(n, side, 1), &rtree.BuildOptions{Dims: 2, LeafSize: 10})
				at := []float64{-side, 0.5}
				for _, q := range []rtree.SampleQuery{
					{Box: everywhere(2)}, {Box: cube(2, 0, 0)}, {Box: cube(2, -2, -1)}, {Box: cube(2, 0, math.Inf(1)), K: 3},
					{At: at}, {At: at, K: 1}, {At: at, K: rtree.Unlimited}, {At: at, Radius: math.Inf(1)},
					{At: at, K: 5, Options: &rtree.QueryOptions{Weights: []float64{1e300, 1e-300}}},
				} {
					require.GreaterOrEqual(t, suggest(t, ix, []rtree.SampleQuery{q}).PredictedReads, 0.0)
				}
			})
		}
	}
	ix := build(t, uniform(0, 10, 2), nil)
	for _, samples := range [][]rtree.SampleQuery{nil, {{}}, {{At: []float64{1}, K: 1}}, {{At: []float64{1, 1}, Radius: -1}}} {
		_, err := ix.SuggestScale(t.Context(), samples)
		require.ErrorIs(t, err, rtree.ErrInvalid)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := ix.SuggestScale(ctx, []rtree.SampleQuery{{Box: everywhere(2)}})
	require.ErrorIs(t, err, context.Canceled)
}

func TestAFewExpensiveQueriesHaveTheirSay(t *testing.T) {
	points, everything := filling(60000, 1, 1, 1), math.Inf(1)
	ix := build(t, points, &rtree.BuildOptions{Columns: lonLatTime, LeafSize: 16})
	queries := append(windowsOn(points, 0.001, 0.001, everything)[:110], windowsOn(points, everything, everything, 0.001)[:18]...)
	before := suggest(t, ix, queries)
	require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: &before.Scale}))
	require.Less(t, suggest(t, ix, queries).Reads, before.Reads/3)
}
