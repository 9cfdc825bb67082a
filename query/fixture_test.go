package query_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

func seeded(t *testing.T, seed uint64) *rand.Rand {
	t.Log("seed", seed)
	return rand.New(rand.NewPCG(seed, 0))
}

// store writes the points as leaves in the order given, and opens the file.
func store(t *testing.T, h storage.Header, points []storage.Point, writable bool) *storage.File {
	path := filepath.Join(t.TempDir(), "index")
	draft, err := storage.Create(path, false)
	require.NoError(t, err)
	defer draft.Discard()
	var block storage.Block
	for leaf := range slices.Chunk(points, h.LeafSize) {
		block.Encode(&h, leaf)
		require.NoError(t, draft.Append(&block))
	}
	require.NoError(t, draft.Finish(&h))
	require.NoError(t, draft.Publish())
	file, err := storage.Open(path, writable)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, file.Close()) })
	return file
}

func snapshot(t *testing.T, file *storage.File) *storage.Snapshot {
	s, err := file.Snapshot()
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

func load(t *testing.T, h storage.Header, points []storage.Point) *query.Tree {
	tree, err := query.Load(snapshot(t, store(t, h, points, false)))
	require.NoError(t, err)
	return tree
}

// scatter returns n points with shuffled ids, sorted along the first axis so
// that their leaves have different boxes.
func scatter(rng *rand.Rand, n, dims int, value func(axis int) float64) []storage.Point {
	points := make([]storage.Point, n)
	for i, id := range rng.Perm(n) {
		points[i] = storage.Point{ID: uint64(id), Coords: row(dims, value)}
	}
	slices.SortStableFunc(points, func(a, b storage.Point) int { return cmp.Compare(a.Coords[0], b.Coords[0]) })
	return points
}

func row(dims int, value func(axis int) float64) []float64 {
	coords := make([]float64, dims)
	for axis := range coords {
		coords[axis] = value(axis)
	}
	return coords
}

// A hit is a result, without what its id implies.
type hit struct {
	id       uint64
	distance float64
}

func window(t *testing.T, tree *query.Tree, box query.Box, options *query.Options) (hits []hit) {
	require.NoError(t, new(query.Searcher).Window(tree, box, options, func(p storage.Point, _ error) bool {
		hits = append(hits, hit{id: p.ID})
		return true
	}))
	return hits
}

func nearest(t *testing.T, tree *query.Tree, at []float64, k int, radius float64, options *query.Options) (hits []hit) {
	require.NoError(t, new(query.Searcher).Nearest(tree, at, k, radius, options, func(n query.Neighbor, _ error) bool {
		hits = append(hits, hit{n.ID, n.Distance})
		return true
	}))
	return hits
}

func bruteWindow(points []storage.Point, box query.Box) (hits []hit) {
	for _, p := range points {
		inside := true
		for axis, x := range p.Coords {
			if low, high := box.Min[axis], box.Max[axis]; low <= high {
				inside = inside && low <= x && x <= high
			} else {
				inside = inside && (low <= x || x <= high)
			}
		}
		if inside {
			hits = append(hits, hit{id: p.ID})
		}
	}
	return hits
}

// bruteNearest returns every point, nearest first.
func bruteNearest(points []storage.Point, at []float64, options *query.Options) (hits []hit) {
	for _, p := range points {
		hits = append(hits, hit{p.ID, bruteDistance(p.Coords, at, options)})
	}
	slices.SortFunc(hits, func(a, b hit) int { return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.id, b.id)) })
	return hits
}

func bruteDistance(p, q []float64, options *query.Options) float64 {
	var sum, widest float64
	differences := make([]float64, len(p))
	for axis := range p {
		if options.Weights == nil {
			differences[axis] = math.Abs(p[axis] - q[axis])
		} else if weight := options.Weights[axis]; weight != 0 {
			differences[axis] = math.Abs(p[axis]-q[axis]) * weight
		}
		sum, widest = sum+differences[axis], max(widest, differences[axis])
	}
	switch options.Metric {
	case query.Manhattan:
		return sum
	case query.Chebyshev:
		return widest
	}
	// Scaling by a power of two is exact, and keeps the squares in range.
	_, exponent := math.Frexp(widest)
	var squares float64
	for _, d := range differences {
		d = math.Ldexp(d, -exponent)
		squares += float64(d * d)
	}
	return math.Ldexp(math.Sqrt(squares), exponent)
}

// upTo returns the first hits, those no farther than radius.
func upTo(hits []hit, radius float64) []hit {
	if i := slices.IndexFunc(hits, func(h hit) bool { return h.distance > radius }); i >= 0 {
		return hits[:i]
	}
	return hits
}

// requireHits is far quicker than require.Equal when the hits are right.
func requireHits(t *testing.T, want, got []hit, format string, query any) {
	t.Helper()
	if !slices.Equal(want, got) {
		require.Equalf(t, want, got, format, query)
	}
}
