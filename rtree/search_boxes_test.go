package rtree_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// gridBoxes returns boxes with whole corners below size, some of them flat.
func gridBoxes(random *rand.Rand, n, axes, size int) []rtree.Point {
	return generate(n, func(int) []float64 {
		coords := make([]float64, 2*axes)
		for axis := range axes {
			low := random.IntN(size)
			coords[axis], coords[axes+axis] = float64(low), float64(min(low+random.IntN(1+random.IntN(size/2)), size-1))
		}
		return coords
	})
}

// relates decides a predicate on one axis by trying every half step.
func relates(predicate rtree.Predicate, low, high, from, to float64) bool {
	var shared, inner, onlyOurs, onlyTheirs bool
	for x := -1.0; x < 30; x += 0.5 {
		ours, theirs := low <= x && x <= high, from <= x && x <= to || from > to && (x >= from || x <= to)
		shared, onlyOurs, onlyTheirs = shared || ours && theirs, onlyOurs || ours && !theirs, onlyTheirs || theirs && !ours
		inner = inner || ours && theirs && (low == high || x != low && x != high) && (from == to || x != from && x != to)
	}
	return [...]bool{rtree.Intersects: shared, rtree.Covers: !onlyTheirs, rtree.CoveredBy: !onlyOurs, rtree.Interiors: inner}[predicate]
}

func TestPredicatesOnBoxesAndPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for trial := range 6 {
		axes, holds := 1+trial%3, rtree.HoldsBoxes
		records := gridBoxes(random, 500, axes, 12)
		for i := 0; trial >= 4 && i < len(records); i++ {
			holds, records[i].Coords = rtree.HoldsPoints, records[i].Coords[:axes]
		}
		ix := build(t, records, &rtree.BuildOptions{Holds: holds, LeafSize: 6})
		for i, window := range gridBoxes(random, 80, axes, 12) {
			box, predicate := rtree.Box{Min: window.Coords[:axes], Max: window.Coords[axes:]}, rtree.Predicate(i%4)
			if box.Wrap = i%5 == 0 && predicate != rtree.Covers; box.Wrap {
				box.Min[0], box.Max[0] = box.Max[0], box.Min[0]
			}
			want := slices.DeleteFunc(slices.Clone(records), func(p rtree.Point) bool {
				for axis := range axes {
					if !relates(predicate, p.Coords[axis], p.Coords[len(p.Coords)-axes+axis], box.Min[axis], box.Max[axis]) {
						return true
					}
				}
				return false
			})
			var got []rtree.Point
			q := rtree.Query{Region: box, Predicate: predicate}
			for _, n := range collect(t, ix.Search(q, nil)) {
				got = append(got, n.Point)
			}
			requireSame(t, want, got)
			requireBatch(t, ix, []rtree.Query{q}, rtree.JoinOptions{CountOnly: true})
		}
	}
}

// distanceToBox tries points along the sides of a box in the plane, and those in line with the query.
func distanceToBox(box, at []float64, o *rtree.QueryOptions) float64 {
	least := math.Inf(1)
	try := func(x, y float64) {
		if box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3] {
			d, _ := distance([]float64{x, y}, at, o)
			least = min(least, d)
		}
	}
	for _, x := range []float64{box[0], box[2], at[0], at[0] - 360, at[0] + 360} {
		try(x, at[1])
		for step := range 101 {
			try(x, box[1]+(box[3]-box[1])*float64(step)/100)
		}
	}
	return least
}

func TestNearestBoxes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	boxes := gridBoxes(random, 150, 2, 19)
	for _, p := range boxes {
		for i, x := range p.Coords {
			p.Coords[i] = (x - 9) * float64(20-10*(i%2))
		}
	}
	ix := build(t, boxes, &rtree.BuildOptions{Holds: rtree.HoldsBoxes, LeafSize: 20})
	for _, o := range []*rtree.QueryOptions{
		{}, {Metric: rtree.Manhattan, Weights: []float64{0.5, 2}}, {Metric: rtree.Chebyshev, Periods: []float64{360, 0}}, {Metric: rtree.GreatCircle, LatAxis: 1},
	} {
		for range 10 {
			at := []float64{360*random.Float64() - 180, 180*random.Float64() - 90}
			all := collect(t, ix.Nearest(at, rtree.Unlimited, o))
			require.Len(t, all, len(boxes))
			require.True(t, slices.IsSortedFunc(all, byDistance))
			for _, n := range all {
				// Along a meridian the nearest point may lie between two that were tried.
				tried, step := distanceToBox(n.Coords, at, o), 0.0
				if o.Metric == rtree.GreatCircle {
					step = (n.Coords[3] - n.Coords[1]) / 200 * 111_200
				}
				require.LessOrEqual(t, n.Distance, tried*(1+1e-9)+1e-6)
				require.GreaterOrEqual(t, n.Distance, tried*(1-1e-9)-step-1e-6)
			}
			for _, k := range []int{1, 7, 40} {
				require.Equal(t, all[:k], collect(t, ix.Nearest(at, k, o)))
				count, err := ix.CountWithin(at, all[k].Distance, o)
				require.NoError(t, err)
				require.Len(t, collect(t, ix.Within(at, all[k].Distance, o)), int(count))
				require.Greater(t, int(count), k)
			}
		}
	}
}

// A detour measures from the line x = 0, and adds what a record's payload says.
type detour struct {
	asked *int
	err   error
}

func (detour) Bound(low, high []float64) float64 { return max(low[0], -high[0], 0) }

func (d detour) Refine(c *rtree.Candidate) (float64, bool, error) {
	*d.asked++
	payload, err := c.Payload()
	return math.Abs(c.Coords[0]) + float64(len(payload))/1000, c.ID%7 != 0, errors.Join(err, d.err)
}

func TestRefinerHasTheLastWord(t *testing.T) {
	points := named(uniform(0, 5000, 2))
	ix, asked := build(t, points, nil), 0
	var want []rtree.Neighbor
	for _, p := range points {
		if p.ID%7 != 0 {
			want = append(want, rtree.Neighbor{Point: point(p.ID, p.Coords...), Distance: p.Coords[0] + float64(len(p.Payload))/1000})
		}
	}
	slices.SortFunc(want, byDistance)
	q := rtree.Query{From: detour{}, Refiner: detour{asked: &asked}, Radius: math.Inf(1), Limit: 10}
	require.Equal(t, want[:10], collect(t, ix.Search(q, nil)))
	require.Less(t, asked, 200)
	q.Limit = 0
	require.Equal(t, want, collect(t, ix.Search(q, nil)))
	require.Len(t, collect(t, ix.Search(rtree.Query{Region: everywhere(2), Refiner: q.Refiner}, nil)), len(want))

	q.Refiner = detour{&asked, errors.ErrUnsupported}
	_, err := gather(ix.Search(q, nil))
	require.ErrorIs(t, err, errors.ErrUnsupported)
}

func TestQueriesThatCouldOnlyBeRoughAreRefused(t *testing.T) {
	records := []rtree.Point{{ID: 1, Coords: []float64{0, 0, 1, 1}, Payload: []byte("outline")}}
	boxes, shapes := build(t, records, &rtree.BuildOptions{Holds: rtree.HoldsBoxes}), build(t, records, &rtree.BuildOptions{Holds: rtree.HoldsShapes})
	for _, c := range []struct {
		ix *rtree.Index
		q  rtree.Query
	}{
		{boxes, rtree.Query{Region: triangle{1}}},
		{boxes, rtree.Query{From: detour{}}},
		{boxes, rtree.Query{Region: rtree.Box{Min: []float64{1, 0}, Max: []float64{0, 1}, Wrap: true}, Predicate: rtree.Covers}},
		{shapes, rtree.Query{Region: cube(2, 0, 1)}},
		{shapes, rtree.Query{At: []float64{0, 0}}},
	} {
		_, err := gather(c.ix.Search(c.q, nil))
		require.ErrorIs(t, err, rtree.ErrInvalid)
	}
	require.Len(t, collect(t, shapes.Window(everywhere(2), nil)), 1)
}

func TestOnlyAConditionBoundsTheColumnsOfBoxes(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 2, 3), point(2, 0, 10)}, &rtree.BuildOptions{Holds: rtree.HoldsBoxes})
	_, err := ix.Count(cube(2, 1, 5), nil)
	require.ErrorIs(t, err, rtree.ErrInvalid)
	require.Equal(t, []rtree.Point{point(1, 2, 3)}, collect(t, ix.Window(everywhere(1), &rtree.QueryOptions{Region: cube(2, 1, 5)})))
}

func TestPairsThatWouldBeLostAreRefused(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 2, 3), point(2, 0, 10)}, &rtree.BuildOptions{Holds: rtree.HoldsBoxes})
	for _, ask := range []func(p rtree.Point) (rtree.Query, error){
		func(p rtree.Point) (rtree.Query, error) {
			return rtree.Query{Region: rtree.Box{Min: p.Coords[:1], Max: p.Coords[1:]}, Predicate: rtree.CoveredBy}, nil
		},
		func(p rtree.Point) (rtree.Query, error) {
			return rtree.Query{At: p.Coords[:1], Radius: float64(p.ID)}, nil
		},
	} {
		_, err := ix.SelfBatch(t.Context(), ask, io.Discard, speller, &rtree.JoinOptions{Pairs: true})
		require.ErrorIs(t, err, rtree.ErrInvalid)
	}
}

func TestReporterGetsLargePayloadsAFewAtATime(t *testing.T) {
	points := uniform(0, 100, 2)
	for i := range points {
		points[i].Payload = make([]byte, 60_000)
	}
	most := 0
	totals, err := build(t, points, nil).Batch(t.Context(), stream([]rtree.Query{{Region: everywhere(2)}}), io.Discard, func() rtree.Reporter {
		return func(dst []byte, a *rtree.Answer) ([]byte, error) {
			most = max(most, len(a.Neighbors))
			return dst, nil
		}
	}, &rtree.JoinOptions{QueryOptions: rtree.QueryOptions{Payloads: true}})
	require.NoError(t, err)
	require.EqualValues(t, 100, totals.Results)
	require.LessOrEqual(t, most, 5)
}
