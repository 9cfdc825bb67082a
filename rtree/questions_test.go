package rtree_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// A triangle is a region that is not a box: where the first coordinate is at
// most the last, and that is at most top.
type triangle struct{ top float64 }

func (r triangle) Contains(c []float64) bool { return c[0] <= c[len(c)-1] && c[len(c)-1] <= r.top }

func (r triangle) Relate(low, high []float64) rtree.Relation {
	switch last := len(low) - 1; {
	case low[0] > high[last] || low[last] > r.top:
		return rtree.Outside
	case high[0] <= low[last] && high[last] <= r.top:
		return rtree.Inside
	}
	return rtree.Across
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// requireQuestions holds random regions, conditions, periods and joins to brute
// force, on an index that has these points.
func requireQuestions(t require.TestingT, ix *rtree.Index, points []rtree.Point, r *rand.Rand) {
	described := info(t, ix)
	dims := described.Dims
	place := func() []float64 {
		if len(points) == 0 {
			return make([]float64, dims)
		}
		return oneOf(r, points...).Coords
	}
	region := func() rtree.Region {
		box, p, q := rtree.Everywhere(dims), place(), place()
		box.Wrap = r.IntN(3) == 0
		for range 1 + r.IntN(2) {
			axis := r.IntN(dims)
			if box.Min[axis], box.Max[axis] = p[axis], q[axis]; !box.Wrap {
				box.Min[axis], box.Max[axis] = min(p[axis], q[axis]), max(p[axis], q[axis])
			}
		}
		return oneOf[rtree.Region](r, box, &box, triangle{p[dims-1]})
	}
	options := &rtree.QueryOptions{Metric: rtree.Metric(r.IntN(3)), Payloads: r.IntN(2) == 0}
	if r.IntN(3) > 0 {
		options.Region = region()
	}
	if r.IntN(4) == 0 {
		options.Filter = func(p rtree.Point) bool { return (p.ID+uint64(len(p.Payload)))%3 != 1 }
	}

	shape := region()
	want := admitted(points, options, func(p rtree.Point) bool { return shape.Contains(p.Coords) })
	requireSame(t, want, collect(t, ix.Inside(shape, options)))
	count, err := ix.CountInside(shape, options)
	require.NoError(t, err)
	require.EqualValues(t, len(want), count)

	at := slices.Clone(place())
	offGlobe := func(p rtree.Point) bool { return math.Abs(p.Coords[dims-1]) > 90 }
	if onGlobe := slices.DeleteFunc(slices.Clone(points), offGlobe); dims > 1 && 2*len(onGlobe) >= len(points) && r.IntN(3) == 0 {
		options.Metric, options.LatAxis = rtree.GreatCircle, dims-1
		at[dims-1] = min(max(at[dims-1], -90), 90)
	} else if r.IntN(3) > 0 {
		for range dims {
			options.Periods = append(options.Periods, oneOf(r, 0, 1, 0.7, 2, 360, 1e-9, 1e90))
			options.Weights = append(options.Weights, oneOf(r, 1, 1, 1, 0, 0.3))
		}
	}
	requireNeighbors(t, ix, points, at, r.IntN(40), options)

	radius := math.Inf(1)
	if near := collect(t, ix.Nearest(at, 1+r.IntN(20), options)); len(near) > 0 && r.IntN(3) > 0 {
		radius = near[len(near)-1].Distance
	}
	k := oneOf(r, 0, 1, 3, 20)
	if len(points) < 150 {
		k = oneOf(r, k, rtree.Unlimited)
	}
	joining := rtree.JoinOptions{QueryOptions: *options, Workers: r.IntN(4), CountOnly: r.IntN(4) == 0}
	requireJoin(t, ix, []rtree.Point{{ID: 7, Coords: at, Payload: []byte("mine")}, {Coords: at}}, k, radius, joining)
	if joining.Pairs = k == rtree.Unlimited && r.IntN(2) == 0; len(points) < 500 {
		requireSelfJoin(t, ix, k, radius, joining)
	}
}

// requireMatch compares a match with the results that it should have. Points that
// are alike in distance and id may come in any order.
func requireMatch(t require.TestingT, want []rtree.Neighbor, got rtree.Match, countOnly bool) {
	if got.Count != int64(len(want)) {
		require.Failf(t, "wrong count", "%v: want %v", got, want)
	}
	if countOnly {
		want = nil
	}
	if !slices.EqualFunc(want, got.Neighbors, func(a, b rtree.Neighbor) bool { return byDistance(a, b) == 0 }) {
		require.Failf(t, "wrong neighbours", "%v: want %v", got, want)
	}
}

// requireJoin holds a join to single queries, which other tests hold to brute force.
func requireJoin(t require.TestingT, ix *rtree.Index, queries []rtree.Point, k int, radius float64, o rtree.JoinOptions) {
	i := 0
	for match, err := range ix.Join(context.Background(), rtree.Points(queries), k, radius, &o) {
		require.NoError(t, err)
		if identity(queries[i]) != identity(match.Query) {
			require.Failf(t, "wrong query", "number %d is %v", i, match.Query)
		}
		want := collect(t, ix.NearestWithin(queries[i].Coords, k, radius, &o.QueryOptions))
		requireMatch(t, want, match, o.CountOnly)
		for j, n := range match.Neighbors {
			if identity(n.Point) != identity(want[j].Point) {
				require.Failf(t, "wrong point", "%v: want %v", n, want[j])
			}
		}
		i++
	}
	require.Equal(t, len(queries), i)
}

func requireSelfJoin(t require.TestingT, ix *rtree.Index, k int, radius float64, o rtree.JoinOptions) {
	all := collect(t, ix.Window(rtree.Everywhere(info(t, ix).Dims), &rtree.QueryOptions{Payloads: o.Payloads}))
	matches := collect(t, ix.SelfJoin(context.Background(), k, radius, &o))
	require.Len(t, matches, len(all))
	var pairs, wantEnds int64
	for i, match := range matches {
		q := all[i]
		require.Equal(t, identity(q), identity(match.Query))
		var want []rtree.Neighbor
		if o.Metric != rtree.GreatCircle || math.Abs(q.Coords[o.LatAxis]) <= 90 {
			want = collect(t, ix.Within(q.Coords, radius, &o.QueryOptions))
		}
		self := slices.IndexFunc(want, func(n rtree.Neighbor) bool { return n.ID == q.ID && identity(n.Point) == identity(q) })
		if self >= 0 {
			want = slices.Delete(want, self, self+1)
		}
		if !o.Pairs {
			requireMatch(t, want[:min(k, len(want))], match, o.CountOnly)
			continue
		}
		if pairs += match.Count; self < 0 {
			require.Zero(t, match.Count, "a point that fails the conditions is in no pair")
			continue
		}
		wantEnds += int64(len(want))
		// Which of two points with one id has their pair is not said.
		match.Neighbors = slices.DeleteFunc(match.Neighbors, func(n rtree.Neighbor) bool { return n.ID == q.ID })
		if match.Count = int64(len(match.Neighbors)); !o.CountOnly {
			requireMatch(t, slices.DeleteFunc(want, func(n rtree.Neighbor) bool { return n.ID <= q.ID }), match, false)
		}
	}
	require.Equal(t, wantEnds, 2*pairs, "each pair comes once")
}

func TestQuestionsEqualBruteForce(t *testing.T) {
	const seed = 1
	t.Log("seed", seed)
	r := rand.New(rand.NewPCG(seed, 0))
	for _, shape := range shapes {
		for _, n := range []int{0, 40, 140, 1500} {
			dims := 1 + r.IntN(4)
			points := generate(n, func(int) []float64 {
				coords := make([]float64, dims)
				for axis := range coords {
					coords[axis] = shape(r)
				}
				return coords
			})
			for i := range points {
				points[i].ID = r.Uint64N(oneOf[uint64](r, 5, 1000))
			}
			ix := build(t, named(points), &rtree.BuildOptions{Dims: dims, LeafSize: oneOf(r, 0, 2, 9, 70)})
			for range 6 {
				requireQuestions(t, ix, points, r)
			}
		}
	}
}

func TestBadQuestionsNameTheirCause(t *testing.T) {
	ix, at := build(t, uniform(0, 10, 2), nil), []float64{0, 0}
	nearest := func(o rtree.QueryOptions) error { _, err := gather(ix.Nearest(at, 1, &o)); return err }
	inside := func(r rtree.Region) error { _, err := ix.CountInside(r, nil); return err }
	join := func(k int, radius float64, o rtree.JoinOptions) error {
		_, err := gather(ix.Join(t.Context(), rtree.Points(nil), k, radius, &o))
		return err
	}
	_, pairs := gather(ix.SelfJoin(t.Context(), 3, 1, &rtree.JoinOptions{Pairs: true}))
	for cause, err := range map[string]error{
		"1 periods":         nearest(rtree.QueryOptions{Periods: []float64{1}}),
		"period 2 is -1":    nearest(rtree.QueryOptions{Periods: []float64{1, -1}}),
		"period 1 is NaN":   nearest(rtree.QueryOptions{Periods: []float64{math.NaN(), 1}}),
		"takes no periods":  nearest(rtree.QueryOptions{Periods: []float64{1, 1}, Metric: rtree.GreatCircle}),
		"has 3 minima":      nearest(rtree.QueryOptions{Region: cube(3, 0, 1)}),
		"the region is nil": inside(nil),
		"a nil *Box":        inside((*rtree.Box)(nil)),
		"above its max":     inside(cube(2, 1, 0)),
		"k is -1":           join(-1, 1, rtree.JoinOptions{}),
		"radius is NaN":     join(1, math.NaN(), rtree.JoinOptions{}),
		"Workers is -1":     join(1, 1, rtree.JoinOptions{Workers: -1}),
		"only for a self":   join(1, 1, rtree.JoinOptions{Pairs: true}),
		"k to be Unlimited": pairs,
	} {
		require.ErrorIs(t, err, rtree.ErrInvalid, cause)
		require.ErrorContains(t, err, cause)
	}
}

func TestPointsOffTheGlobeAreNeverResults(t *testing.T) {
	points := []rtree.Point{point(1, 4.1, 52), point(2, 5, 53), point(3, -999, -999)}
	at, options := []float64{4, 52}, &rtree.QueryOptions{Metric: rtree.GreatCircle}
	ix := build(t, points, nil)
	require.Equal(t, []uint64{1, 2}, neighborIDs(t, ix, at, 5, options))
	count, err := ix.CountWithin(at, math.Inf(1), options)
	require.NoError(t, err)
	require.EqualValues(t, 2, count)

	update(t, ix, inserting(point(4, 0, 91), point(5, 0, 1e9)))
	_, err = gather(ix.Nearest(at, 1, options))
	require.ErrorIs(t, err, rtree.ErrInvalid, "most points are off the globe")
}

func TestPeriodsGiveTheNearestImage(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 9.5, 0), point(2, 2, 0), point(3, 31, 3)}, nil)
	got := collect(t, ix.Nearest([]float64{0.25, 0}, 5, &rtree.QueryOptions{Metric: rtree.Manhattan, Periods: []float64{10, 0}}))
	require.Equal(t, []rtree.Neighbor{{Point: point(1, 9.5, 0), Distance: 0.75}, {Point: point(2, 2, 0), Distance: 1.75}, {Point: point(3, 31, 3), Distance: 3.75}}, got)
}
