package query_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A shape draws one coordinate, of a point or of a query.
type shape struct {
	name string
	draw func(rng *rand.Rand, axis int) float64
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// border returns a border of the sixteen cells from 0 to width, or the float on
// either side of it.
func border(rng *rand.Rand, width float64) float64 {
	x := float64(rng.IntN(17)) / 16 * width
	return math.Nextafter(x, pick(rng, x, x, 0, width))
}

var shapes = []shape{
	{"uniform", func(rng *rand.Rand, _ int) float64 { return rng.Float64() }},
	{"cell borders", func(rng *rand.Rand, _ int) float64 { return border(rng, 16) }},
	{"inexact cell borders", func(rng *rand.Rand, _ int) float64 { return 0.1 + border(rng, 0.7) }},
	{"steps of 0.1", func(rng *rand.Rand, _ int) float64 { return 0.1 * float64(rng.IntN(9)-4) }},
	{"flat boxes", func(rng *rand.Rand, axis int) float64 { return 5 + float64(rng.IntN(1+axis%3)) }},
	{"signed zeros", func(rng *rand.Rand, _ int) float64 { return pick(rng, 0, math.Copysign(0, -1), 1, -1) }},
	{"adjacent floats", func(rng *rand.Rand, _ int) float64 { return 0x1p52 + float64(rng.IntN(20)) }},
	{"large offset", func(rng *rand.Rand, _ int) float64 { return 4.9e6 + 40*rng.Float64() }},
	{"denormal", func(rng *rand.Rand, _ int) float64 { return 5e-324 * float64(rng.IntN(99)-49) }},
	{"squares underflow", func(rng *rand.Rand, _ int) float64 { return border(rng, 1e-200) }},
	{"squares overflow", func(rng *rand.Rand, _ int) float64 { return border(rng, 1e200) }},
	{"differences overflow", func(rng *rand.Rand, _ int) float64 { return (2*rng.Float64() - 1) * 1.7e308 }},
	{"edge of float32", func(rng *rand.Rand, axis int) float64 { return border(rng, math.Ldexp(1, 99+axis%2*29)) }},
	{"unequal axes", func(rng *rand.Rand, axis int) float64 { return math.Ldexp(rng.Float64(), axis%3*40-40) }},
	{"every magnitude", func(rng *rand.Rand, _ int) float64 { return math.Ldexp(rng.Float64()-0.5, rng.IntN(2040)-1020) }},
	{"wild values", func(rng *rand.Rand, _ int) float64 {
		if rng.IntN(100) == 0 {
			return pick(rng, 1e300, -1e300, 1e30, 1e-300)
		}
		return rng.Float64()
	}},
}

// A trial is the same leaves without sketches and with them.
type trial struct {
	*testing.T
	rng    *rand.Rand
	dims   int
	value  func(axis int) float64
	points []storage.Point
	trees  [2]*query.Tree
}

func TestSketchesNeverChangeAnAnswer(t *testing.T) {
	for i, shape := range shapes {
		t.Run(shape.name, func(t *testing.T) {
			rng := seeded(t, uint64(i))
			value := func(axis int) float64 { return shape.draw(rng, axis) }
			for _, dims := range []int{1, 2, 3, 4 + rng.IntN(5), 9 + rng.IntN(24)} {
				tr := trial{T: t, rng: rng, dims: dims, value: value, points: scatter(rng, 300, dims, value)}
				h := storage.Header{Dims: dims, LeafSize: pick(rng, 1, 2, 7, 31, 32, 33, 64, 65, 130)}
				tr.trees[0] = load(t, h, tr.points)
				h.Sketches = true
				tr.trees[1] = load(t, h, tr.points)
				for range 30 {
					tr.checkWindow()
					tr.checkNearest()
				}
			}
		})
	}
}

func (tr trial) checkWindow() {
	box := query.Box{Min: row(tr.dims, tr.value), Max: row(tr.dims, tr.value), Wrap: tr.rng.IntN(3) == 0}
	touched := pick(tr.rng, tr.points...).Coords
	for axis, x := range touched {
		low, high := &box.Min[axis], &box.Max[axis]
		switch {
		case tr.rng.IntN(tr.dims+1) > 2:
			*low, *high = pick(tr.rng, math.Inf(-1), x), math.Inf(1)
		case tr.rng.IntN(4) == 0:
			*low, *high = x, x
		case !box.Wrap:
			*low, *high = min(*low, x), max(*low, x)
		}
	}
	want := bruteWindow(tr.points, box)
	var stats [2]query.Stats
	for i, tree := range tr.trees {
		requireHits(tr.T, want, window(tr.T, tree, box, &query.Options{Stats: &stats[i]}), "%+v", box)
		count, err := new(query.Searcher).Count(tree, box, nil)
		require.NoError(tr, err)
		require.EqualValues(tr, len(want), count, box)
	}
	require.LessOrEqual(tr, stats[1].BlockReads, stats[0].BlockReads)
	require.Equal(tr, stats[0].UsefulReads, stats[1].UsefulReads)
}

func (tr trial) checkNearest() {
	at := pick(tr.rng, row(tr.dims, tr.value), pick(tr.rng, tr.points...).Coords)
	options := &query.Options{Metric: pick(tr.rng, query.Euclidean, query.Euclidean, query.Manhattan, query.Chebyshev)}
	if tr.rng.IntN(3) == 0 {
		scale := pick(tr.rng, 1, 1, 1e-29, 1e29, 1e-120, 1e120)
		options.Weights = row(tr.dims, func(int) float64 { return scale * pick(tr.rng, 0, 0.3, 1, 7) })
	}
	all := bruteNearest(tr.points, at, options)
	k := pick(tr.rng, 1, 2, 10, 16, 17, 128, 129, math.MaxInt)
	radius := pick(tr.rng, all[:40]...).distance
	within := upTo(all, radius)
	asked := []any{at, k, radius, options}
	for _, tree := range tr.trees {
		requireHits(tr.T, all[:min(k, len(all))], nearest(tr.T, tree, at, k, math.Inf(1), options), "nearest %+v", asked)
		requireHits(tr.T, within[:min(k, len(within))], nearest(tr.T, tree, at, k, radius, options), "within %+v", asked)
		count, err := new(query.Searcher).CountWithin(tree, at, radius, options)
		require.NoError(tr, err)
		require.EqualValues(tr, len(within), count, asked)
	}
}

// The leaves here are slabs that every query meets, so only sketches can tell
// which of them to read.
func TestSketchesSaveReadsInEverySearch(t *testing.T) {
	const dims = 6
	rng := seeded(t, 1)
	points := scatter(rng, 4000, dims, func(axis int) float64 { return float64(min(axis, 1)) * rng.Float64() })
	at := points[0].Coords
	searches := map[string]func(*query.Tree, *query.Options){
		"window": func(tree *query.Tree, o *query.Options) { window(t, tree, query.Box{Min: at, Max: at}, o) },
		"count": func(tree *query.Tree, o *query.Options) {
			_, err := new(query.Searcher).Count(tree, query.Box{Min: at, Max: at}, o)
			require.NoError(t, err)
		},
		"radius":  func(tree *query.Tree, o *query.Options) { nearest(t, tree, at, math.MaxInt, 0.1, o) },
		"nearest": func(tree *query.Tree, o *query.Options) { nearest(t, tree, at, 2, math.Inf(1), o) },
	}
	without := load(t, storage.Header{Dims: dims, LeafSize: 20}, points)
	with := load(t, storage.Header{Dims: dims, LeafSize: 20, Sketches: true}, points)
	for name, search := range searches {
		for _, metric := range []query.Metric{query.Euclidean, query.Manhattan, query.Chebyshev} {
			var before, after query.Stats
			search(without, &query.Options{Metric: metric, Stats: &before})
			search(with, &query.Options{Metric: metric, Stats: &after})
			require.Less(t, 4*after.BlockReads, before.BlockReads, "%s, %v", name, metric)
		}
	}
}
