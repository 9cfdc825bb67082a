package rtree_test

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// This file holds brute force, and what the tests use to set up indexes.

var writable = &rtree.OpenOptions{Writable: true}

func point(id uint64, coords ...float64) rtree.Point { return rtree.Point{ID: id, Coords: coords} }

// uniform returns n points in the unit cube, with ids from first.
func uniform(first uint64, n, dims int) []rtree.Point {
	random := rand.New(rand.NewPCG(first, 1))
	points := make([]rtree.Point, n)
	for i := range points {
		points[i] = point(first+uint64(i), make([]float64, dims)...)
		for axis := range dims {
			points[i].Coords[axis] = random.Float64()
		}
	}
	return points
}

// named gives most of the points a payload that depends on their id alone.
func named(points []rtree.Point) []rtree.Point {
	for i, p := range points {
		points[i].Payload = slices.Repeat([]byte{byte(p.ID), 'x', byte(p.ID >> 8)}, int(p.ID%5))
	}
	return points
}

func cube(dims int, low, high float64) rtree.Box {
	return rtree.Box{Min: slices.Repeat([]float64{low}, dims), Max: slices.Repeat([]float64{high}, dims)}
}

func everywhere(dims int) rtree.Box { return rtree.Everywhere(dims) }

// buildFile builds an index in a new folder, and returns its path.
func buildFile(t testing.TB, points []rtree.Point, options *rtree.BuildOptions) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "index.rt")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(points), options))
	return path
}

// open opens an index until the test ends.
func open(t testing.TB, path string, options *rtree.OpenOptions) *rtree.Index {
	t.Helper()
	ix, err := rtree.Open(path, options)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, ix.Close()) })
	return ix
}

// build returns a writable index of the points.
func build(t testing.TB, points []rtree.Point, options *rtree.BuildOptions) *rtree.Index {
	t.Helper()
	return open(t, buildFile(t, points, options), writable)
}

func inserting(points ...rtree.Point) func(*rtree.Tx) error {
	return func(tx *rtree.Tx) (err error) {
		for i := 0; i < len(points) && err == nil; i++ {
			err = tx.Insert(points[i])
		}
		return err
	}
}

func deleting(points ...rtree.Point) func(*rtree.Tx) error {
	return func(tx *rtree.Tx) (err error) {
		for i := 0; i < len(points) && err == nil; i++ {
			err = tx.Delete(points[i])
		}
		return err
	}
}

// update commits a transaction, and checks the index.
func update(t testing.TB, ix *rtree.Index, fn func(*rtree.Tx) error) {
	t.Helper()
	require.NoError(t, ix.Update(t.Context(), fn))
	require.NoError(t, ix.Check(t.Context()))
}

func gather[T interface{ Clone() T }](results iter.Seq2[T, error]) (all []T, err error) {
	for result, err := range results {
		if err != nil {
			return all, err
		}
		all = append(all, result.Clone())
	}
	return all, nil
}

func collect[T interface{ Clone() T }](t require.TestingT, results iter.Seq2[T, error]) []T {
	all, err := gather(results)
	require.NoError(t, err)
	return all
}

func info(t require.TestingT, ix *rtree.Index) rtree.Info {
	info, err := ix.Info()
	require.NoError(t, err)
	return info
}

// identity is all that a point holds, except the sign of its zeros.
func identity(p rtree.Point) string {
	b := binary.BigEndian.AppendUint64(nil, p.ID)
	for _, x := range p.Coords {
		b = binary.BigEndian.AppendUint64(b, math.Float64bits(x+0))
	}
	return string(append(b, p.Payload...))
}

func identities(points []rtree.Point) []string {
	all := make([]string, len(points))
	for i, p := range points {
		all[i] = identity(p)
	}
	slices.Sort(all)
	return all
}

func requireSame(t require.TestingT, want, got []rtree.Point) {
	require.Equal(t, len(want), len(got), "the number of points")
	if !slices.Equal(identities(want), identities(got)) {
		require.Failf(t, "the points differ", "want %v\ngot  %v", want[:min(len(want), 50)], got[:min(len(got), 50)])
	}
}

func contents(ix *rtree.Index, dims int) ([]rtree.Point, error) {
	return gather(ix.Window(everywhere(dims), &rtree.QueryOptions{Payloads: true}))
}

// requireHolds asserts that the index has exactly these points and payloads.
func requireHolds(t require.TestingT, ix *rtree.Index, want []rtree.Point) {
	described := info(t, ix)
	got, err := contents(ix, described.Dims)
	require.NoError(t, err)
	requireSame(t, want, got)
	require.EqualValues(t, len(want), described.Points)
}

func inBox(box rtree.Box, p rtree.Point) bool {
	for axis, x := range p.Coords {
		low, high := box.Min[axis], box.Max[axis]
		if low <= high && (x < low || x > high) || low > high && high < x && x < low {
			return false
		}
	}
	return true
}

// admitted returns the points as a query with these options should.
func admitted(points []rtree.Point, options *rtree.QueryOptions, keep func(rtree.Point) bool) (some []rtree.Point) {
	for _, p := range points {
		if !options.Payloads {
			p.Payload = nil
		}
		if keep(p) && (options.Region == nil || options.Region.Contains(p.Coords)) && (options.Filter == nil || options.Filter(p)) {
			some = append(some, p)
		}
	}
	return some
}

// requireWindow holds Window and Count to brute force.
func requireWindow(t require.TestingT, ix *rtree.Index, points []rtree.Point, box rtree.Box, options *rtree.QueryOptions) {
	want := admitted(points, options, func(p rtree.Point) bool { return inBox(box, p) })
	requireSame(t, want, collect(t, ix.Window(box, options)))
	count, err := ix.Count(box, options)
	require.NoError(t, err)
	require.EqualValues(t, len(want), count)
}

// distance returns a distance, by other formulas than the index uses, and how
// far rounding may take the two apart.
func distance(p, q []float64, o *rtree.QueryOptions) (d, tolerance float64) {
	if o.Metric == rtree.GreatCircle {
		unit := func(c []float64) (x, y, z float64) {
			lon, lat := math.Mod(c[o.LonAxis], 360)*math.Pi/180, c[o.LatAxis]*math.Pi/180
			return math.Cos(lat) * math.Cos(lon), math.Cos(lat) * math.Sin(lon), math.Sin(lat)
		}
		a, b, c := unit(p)
		x, y, z := unit(q)
		sine := math.Hypot(math.Hypot(b*z-c*y, c*x-a*z), a*y-b*x)
		// Between antipodes the haversine formula has only half its digits.
		d = 6371008.8 * math.Atan2(sine, a*x+b*y+c*z)
		return d, 1e-6 + 2e-8*d
	}
	for axis := range p {
		gap, weight := math.Abs(p[axis]-q[axis]), 1.0
		if o.Weights != nil {
			weight = o.Weights[axis]
		}
		if weight == 0 {
			continue
		}
		if o.Periods != nil && o.Periods[axis] != 0 {
			period := o.Periods[axis]
			tolerance += weight * min(1e-15*(math.Abs(p[axis])+math.Abs(q[axis])+period), period)
			gap = math.Abs(math.Mod(p[axis], period) - math.Mod(q[axis], period))
			gap = min(gap, math.Abs(gap-period), math.Abs(gap-2*period))
		}
		gap *= weight
		switch o.Metric {
		case rtree.Manhattan:
			d += gap
		case rtree.Chebyshev:
			d = max(d, gap)
		default:
			d = math.Hypot(d, gap)
		}
	}
	return d, tolerance + 1e-320 + 1e-13*min(d, math.MaxFloat64)
}

func byDistance(a, b rtree.Neighbor) int {
	return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.ID, b.ID))
}

// requireNeighbors holds the full ranking from at to brute force. The k nearest,
// and those within exactly the distance of the kth, must then be its start.
func requireNeighbors(t require.TestingT, ix *rtree.Index, points []rtree.Point, at []float64, k int, options *rtree.QueryOptions) {
	ranking := collect(t, ix.Nearest(at, rtree.Unlimited, options))
	require.True(t, slices.IsSortedFunc(ranking, byDistance), "the ranking is in order")
	ranked, distanceOf := make([]rtree.Point, len(ranking)), map[string]float64{}
	for i, n := range ranking {
		ranked[i], distanceOf[identity(n.Point)] = n.Point, n.Distance
		if want, tolerance := distance(at, n.Coords, options); want != n.Distance && !(math.Abs(want-n.Distance) <= tolerance) {
			require.Failf(t, "wrong distance", "%v from %v: want %v", n, at, want)
		}
	}
	onGlobe := func(p rtree.Point) bool {
		return options.Metric != rtree.GreatCircle || math.Abs(p.Coords[options.LatAxis]) <= 90
	}
	requireSame(t, admitted(points, options, onGlobe), ranked)
	requireStart := func(n int, got []rtree.Neighbor) {
		require.Len(t, got, n)
		for i, g := range got {
			if d, ok := distanceOf[identity(g.Point)]; !ok || d != g.Distance || byDistance(g, ranking[i]) != 0 {
				require.Failf(t, "wrong neighbour", "place %d from %v: want %v, got %v", i, at, ranking[i], g)
			}
		}
	}
	n := min(k, len(ranking))
	requireStart(n, collect(t, ix.Nearest(at, k, options)))
	var radius float64
	if n > 0 {
		radius = ranking[n-1].Distance
	}
	for n < len(ranking) && ranking[n].Distance <= radius {
		n++
	}
	requireStart(n, collect(t, ix.Within(at, radius, options)))
	requireStart(n/2, collect(t, ix.NearestWithin(at, n/2, radius, options)))
	requireStart(n, collect(t, ix.NearestWithin(at, n+3, radius, options)))
	count, err := ix.CountWithin(at, radius, options)
	require.NoError(t, err)
	require.EqualValues(t, n, count)
}

// requireAnswers checks the index, and holds a few queries of each kind, placed
// on its own points, to brute force.
func requireAnswers(t testing.TB, ix *rtree.Index, points []rtree.Point) {
	t.Helper()
	require.NoError(t, ix.Check(t.Context()))
	requireHolds(t, ix, points)
	options := &rtree.QueryOptions{Payloads: true}
	for i := 0; i < len(points); i += len(points)/3 + 1 {
		p, q := points[i].Coords, points[len(points)-1-i/2].Coords
		box := everywhere(len(p))
		for axis := range min(len(p), 3) {
			box.Min[axis], box.Max[axis] = min(p[axis], q[axis]), max(p[axis], q[axis])
		}
		requireWindow(t, ix, points, box, options)
		requireNeighbors(t, ix, points, p, 5, options)
	}
}
