package shape_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

func indexOf(t testing.TB, holds rtree.Holds, records []rtree.Point) *rtree.Index {
	path := filepath.Join(t.TempDir(), "index")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(records), &rtree.BuildOptions{Holds: holds, LeafSize: 8}))
	ix := must(rtree.Open(path, nil))
	t.Cleanup(func() { assert.NoError(t, ix.Close()) })
	return ix
}

func indexOfShapes(t testing.TB, shapes ...shape.Shape) *rtree.Index {
	var records []rtree.Point
	for i, s := range shapes {
		records = append(records, must(s.Record(uint64(i), nil)))
	}
	return indexOf(t, rtree.HoldsShapes, records)
}

func try(ix *rtree.Index, q rtree.Query, options *rtree.QueryOptions) (all []rtree.Neighbor, _ error) {
	for found, err := range ix.Search(q, options) {
		if err != nil {
			return nil, err
		}
		all = append(all, found.Clone())
	}
	return all, nil
}

func search(t testing.TB, ix *rtree.Index, q rtree.Query, options *rtree.QueryOptions) []rtree.Neighbor {
	all, err := try(ix, q, options)
	require.NoError(t, err)
	return all
}

func ids(found []rtree.Neighbor) (all []uint64) {
	for _, n := range found {
		all = append(all, n.ID)
	}
	return all
}

func treeOf(s shape.Shape) *edges.Tree {
	form := must(edges.Open(must(s.Record(0, nil)).Payload))
	return &form.Tree
}

// randomShape returns a point, a box, or one of several other kinds, on a grid.
func randomShape(rng *rand.Rand, kind int) shape.Shape {
	x, y, size := rng.IntN(30), rng.IntN(30), 2+rng.IntN(1+rng.IntN(12))
	v := make(ring, 3+rng.IntN(1+rng.IntN(20)))
	for i := range v {
		v[i] = [2]float64{float64(x + rng.IntN(size)), float64(y + rng.IntN(size))}
	}
	switch kind {
	case 0:
		return must(shape.Point(v[0][0], v[0][1]))
	case 1:
		return must(shape.Box(v[0][0], v[0][1], v[1][0], v[1][1]))
	case 2:
		return must(shape.Line(v))
	case 3:
		return must(shape.Polygon(v))
	}
	return must(shape.Collect(randomShape(rng, rng.IntN(4)), randomShape(rng, rng.IntN(4))))
}

// The engine has its own oracles. This holds the searches to a scan with it.
func TestSearchesMatchAScan(t *testing.T) {
	for _, kind := range []rtree.Holds{rtree.HoldsPoints, rtree.HoldsBoxes, rtree.HoldsShapes} {
		rng := rand.New(rand.NewPCG(uint64(kind), 0))
		var records []rtree.Point
		var trees []*edges.Tree
		for id := range uint64(150) {
			s := randomShape(rng, []int{0, 1, rng.IntN(5)}[kind])
			record := must(s.Record(id, nil))
			if kind != rtree.HoldsShapes {
				record.Coords, record.Payload = record.Coords[:2+2*kind], nil
			}
			records, trees = append(records, record), append(trees, treeOf(s))
		}
		ix := indexOf(t, kind, records)
		for trial := range 160 {
			options := &rtree.QueryOptions{Metric: rtree.Metric(trial / 5 % 4), Payloads: true}
			ruler := edges.Ruler{Metric: edges.Metric(options.Metric), Weights: geometry.Point{X: 1, Y: 1}}
			if trial%3 == 0 && options.Metric != rtree.GreatCircle {
				options.Weights, ruler.Weights.Y = []float64{1, 2.5}, 2.5
			}
			ask, s := shape.NewAsker(must(ix.Info()), options), randomShape(rng, trial%5)
			low, high := s.Bounds()
			box, query := rtree.Box{Min: low[:], Max: high[:]}, treeOf(s)
			for ask.Predicate = range rtree.Interiors + 1 {
				var want []uint64
				for id, tree := range trees {
					_, meet := edges.Meet(tree, query)
					if meet && []bool{true, edges.Covers(tree, query), edges.Covers(query, tree), edges.InteriorsMeet(tree, query)}[ask.Predicate] {
						want = append(want, uint64(id))
					}
				}
				for _, q := range []rtree.Query{ask.Shape(s), ask.Box(box), ask.At(low[:]...)}[:max(3-trial%5, 1)] {
					require.ElementsMatch(t, want, ids(search(t, ix, q, options)), "%v: %v %v", kind, ask.Predicate, s)
				}
			}
			distances := make([]float64, len(trees))
			for id, tree := range trees {
				distances[id], _ = ruler.Distance(tree, query, math.Inf(1))
			}
			sorted, tolerance := slices.Sorted(slices.Values(distances)), []float64{1e-12, 1e-3}[options.Metric/rtree.GreatCircle]
			for _, q := range []rtree.Query{ask.Near(s), ask.NearBox(box), ask.NearPlace(low[:]...)}[:max(3-trial%5, 1)] {
				q.Limit = 20
				found := search(t, ix, q, options)
				require.Len(t, found, q.Limit)
				require.True(t, slices.IsSortedFunc(found, func(a, b rtree.Neighbor) int {
					return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.ID, b.ID))
				}))
				for i, n := range found {
					require.InDelta(t, sorted[i], n.Distance, tolerance, "%v %v: %v", kind, options.Metric, s)
					require.InDelta(t, distances[n.ID], n.Distance, tolerance)
					closest := geometry.Points(ring{must(ask.Closest(q, n.Point))})[0]
					require.InDelta(t, 0, ruler.Away(trees[n.ID], closest, math.Inf(1)), tolerance)
					require.InDelta(t, n.Distance, ruler.Away(query, closest, math.Inf(1)), tolerance)
				}
				q.Limit, q.Radius = 0, found[len(found)-1].Distance
				require.Equal(t, ids(found), ids(search(t, ix, q, options))[:len(found)], "within the distance that was reported")
			}
		}
	}
}

func TestBoxesAreNotShapes(t *testing.T) {
	ix := indexOfShapes(t,
		parse("POLYGON ((0 0, 9 0, 9 9, 6 9, 6 3, 3 3, 3 9, 0 9, 0 0))"), parse("POLYGON ((9 0, 18 0, 18 9, 9 9, 9 0), (12 3, 15 3, 15 6, 12 6, 12 3))"),
		parse("LINESTRING (20 0, 40 20)"), parse("LINESTRING (41 0, 41 1)"))
	ask, inf := shape.NewAsker(must(ix.Info()), nil), math.Inf(1)
	window := func(b ...float64) rtree.Query { return ask.Box(rtree.Box{Min: b[:2], Max: b[2:]}) }
	for name, c := range map[string]struct {
		q    rtree.Query
		want []uint64
	}{
		"in the hollow": {ask.At(4, 5), nil}, "in a hole": {ask.At(13, 5), nil}, "on a shared border": {ask.At(9, 5), []uint64{0, 1}},
		"beside a diagonal": {window(30, 0, 39, 9), nil}, "across an edge": {window(29, -inf, 29.001, inf), []uint64{2}},
		"inside a polygon": {window(1, 1, 2, 2), []uint64{0}}, "nothing": {ask.Shape(shape.Shape{}), nil}, "near nothing": {ask.Near(shape.Shape{}), nil},
	} {
		assert.ElementsMatch(t, c.want, ids(search(t, ix, c.q, nil)), name)
	}
	assert.Equal(t, []uint64{3, 2, 1, 0}, ids(search(t, ix, ask.NearPlace(39, 1), nil)))
	ask.Predicate = rtree.Interiors
	assert.Equal(t, []uint64{1}, ids(search(t, ix, window(9, -inf, 19, inf), nil)))
}

func TestAShapeLiesOnAnyTwoAxes(t *testing.T) {
	ix := indexOf(t, rtree.HoldsPoints, []rtree.Point{{ID: 1, Coords: []float64{0.5, 99, 5}}, {ID: 2, Coords: []float64{5, 0, 5}}})
	options := &rtree.QueryOptions{LonAxis: 2, LatAxis: 0}
	ask := shape.NewAsker(must(ix.Info()), options)
	q := ask.Near(parse("LINESTRING (0 0, 10 0)"))
	q.Radius = 1
	assert.Equal(t, []rtree.Neighbor{{Point: rtree.Point{ID: 1, Coords: []float64{0.5, 99, 5}}, Distance: 0.5}}, search(t, ix, q, options))
	assert.Equal(t, []uint64{1}, ids(search(t, ix, ask.Shape(parse("LINESTRING (0 0, 10 1)")), options)))
}

func TestQueriesThatCannotBeAsked(t *testing.T) {
	line := parse("LINESTRING (0 0, 500000 200000)")
	ix := indexOfShapes(t, line)
	for message, c := range map[string]struct {
		options rtree.QueryOptions
		ask     func(*shape.Asker) rtree.Query
	}{
		"has 3 coordinates":       {ask: func(a *shape.Asker) rtree.Query { return a.At(1, 2, 3) }},
		"is NaN":                  {ask: func(a *shape.Asker) rtree.Query { return a.NearPlace(1, math.NaN()) }},
		"takes no periods":        {rtree.QueryOptions{Periods: []float64{1, 0}}, func(a *shape.Asker) rtree.Query { return a.NearPlace(1, 2) }},
		"must be 2 finite":        {rtree.QueryOptions{Weights: []float64{1}}, func(a *shape.Asker) rtree.Query { return a.Near(line) }},
		"has x on axis 0":         {rtree.QueryOptions{LonAxis: 1}, func(a *shape.Asker) rtree.Query { return a.Shape(line) }},
		"are not longitudes":      {rtree.QueryOptions{Metric: rtree.GreatCircle}, func(a *shape.Asker) rtree.Query { return a.Near(line) }},
		"record 0: the shape's c": {rtree.QueryOptions{Metric: rtree.GreatCircle}, func(a *shape.Asker) rtree.Query { return a.Near(parse(fiji)) }},
	} {
		_, err := try(ix, c.ask(shape.NewAsker(must(ix.Info()), &c.options)), &c.options)
		assert.ErrorIs(t, err, rtree.ErrInvalid, message)
		assert.ErrorContains(t, err, message)
	}
}

func TestARecordThatIsNoShapeIsCorrupt(t *testing.T) {
	good, other := must(parse(everyKind[2]).Record(1, nil)), must(parse(everyKind[4]).Record(1, nil))
	for _, payload := range [][]byte{nil, []byte("some other program's bytes, of some length"), good.Payload[:len(good.Payload)-1], other.Payload} {
		record := rtree.Point{ID: 1, Coords: good.Coords, Payload: payload}
		assert.ErrorIs(t, shape.Check(record), rtree.ErrCorrupt)
		ix := indexOf(t, rtree.HoldsShapes, []rtree.Point{record})
		ask := shape.NewAsker(must(ix.Info()), nil)
		for _, q := range []rtree.Query{ask.At(1, 1), ask.NearPlace(1, 1), ask.Shape(parse("POINT (1 1)")), ask.Near(parse("POINT (1 1)"))} {
			_, err := try(ix, q, nil)
			assert.ErrorIs(t, err, rtree.ErrCorrupt)
		}
	}
}

func TestALongLineReadsOnlyTheLeavesNearIt(t *testing.T) {
	var points []rtree.Point
	for i := range 10_000 {
		points = append(points, rtree.Point{ID: uint64(i), Coords: []float64{float64(i % 100), float64(i / 100)}})
	}
	ix, options := indexOf(t, rtree.HoldsPoints, points), &rtree.QueryOptions{Stats: &rtree.Stats{}}
	q := shape.NewAsker(must(ix.Info()), options).Near(parse("LINESTRING (0 0, 99 99)"))
	q.Radius = 1
	assert.Len(t, search(t, ix, q, options), 298)
	assert.Less(t, options.Stats.BlockReads, int64(200), "of 1250")
}
