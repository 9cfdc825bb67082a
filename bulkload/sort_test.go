package bulkload_test

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

type (
	stream = iter.Seq2[storage.Point, error]
	loader = func(context.Context, *storage.Draft, stream, bulkload.Options) error
)

// tight is the least budget. About 7,000 plain points of three dimensions fill it.
const tight = 1 << 20

func seeded(t testing.TB, seed uint64) *rand.Rand {
	t.Log("seed", seed)
	return rand.New(rand.NewPCG(seed, 0))
}

// generate repeats some ids.
func generate(rng *rand.Rand, n, dims int, value func(i, axis int) float64) []storage.Point {
	points := make([]storage.Point, n)
	for i := range points {
		points[i] = storage.Point{ID: rng.Uint64N(uint64(n)), Coords: make([]float64, dims)}
		for axis := range dims {
			points[i].Coords[axis] = value(i, axis)
		}
	}
	return points
}

func uniform(rng *rand.Rand, n, dims int) []storage.Point {
	return generate(rng, n, dims, func(int, int) float64 { return rng.Float64() })
}

// reusing streams the points through one set of slices, as a file reader does.
func reusing(points []storage.Point) stream {
	return func(yield func(storage.Point, error) bool) {
		var q storage.Point
		for _, p := range points {
			q = storage.Point{ID: p.ID, Coords: append(q.Coords[:0], p.Coords...), Payload: append(q.Payload[:0], p.Payload...)}
			if !yield(q, nil) {
				return
			}
		}
	}
}

func build(ctx context.Context, path string, load loader, points stream, options bulkload.Options) error {
	draft, err := storage.Create(path, true)
	if err != nil {
		return err
	}
	defer draft.Discard()
	if err := load(ctx, draft, points, options); err != nil {
		return err
	}
	return draft.Publish()
}

// mustBuild also sees that the index is alone in its folder.
func mustBuild(t *testing.T, load loader, points []storage.Point, options bulkload.Options) (path string) {
	dir := t.TempDir()
	path = filepath.Join(dir, "index")
	require.NoError(t, build(t.Context(), path, load, reusing(points), options))
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, entries, 1)
	return path
}

// readBack also sees that every leaf is full, but for the last on each side of the
// frame and within it.
func readBack(t *testing.T, path string) (h storage.Header, points []storage.Point) {
	file, err := storage.Open(path, false)
	require.NoError(t, err)
	snapshot, err := file.Snapshot()
	require.NoError(t, err)
	h, change := *snapshot.Header(), snapshot.Change()
	side := func([]float64) int { return 0 }
	if order := new(curve.Order); order.UnmarshalBinary(h.Order) == nil && h.Fitted > int64(h.LeafSize) {
		side = order.Side
	}
	var counts [3]int
	for summary, err := range snapshot.Summaries() {
		require.NoError(t, err)
		own := side(summary.First.Coords)
		require.Zero(t, counts[own+1]%h.LeafSize)
		counts[own+1] += int(summary.Count)
		var leaf storage.Rows
		require.NoError(t, change.Read(&leaf, &summary.Ref))
		for _, p := range leaf.Points {
			require.Equal(t, own, side(p.Coords))
			points = append(points, p.Clone())
		}
	}
	require.NoError(t, errors.Join(snapshot.Close(), file.Close()))
	return h, points
}

func requireSame(t *testing.T, want, got []storage.Point) {
	require.Equal(t, len(want), len(got))
	sameBits := func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) }
	for i, p := range want {
		if q := got[i]; p.ID != q.ID || !slices.EqualFunc(p.Coords, q.Coords, sameBits) || !bytes.Equal(p.Payload, q.Payload) {
			require.Failf(t, "points differ", "at %d: want %v, got %v", i, p, q)
		}
	}
}

// requireSorted holds the file to a stable sort by the comparator.
func requireSorted(t *testing.T, path string, points []storage.Point) {
	h, got := readBack(t, path)
	var order curve.Order
	require.NoError(t, order.UnmarshalBinary(h.Order))
	want := slices.Clone(points)
	slices.SortStableFunc(want, func(a, b storage.Point) int {
		return cmp.Or(order.Compare(a.Coords, b.Coords), cmp.Compare(a.ID, b.ID))
	})
	requireSame(t, want, got)
}

func TestSortGivesTheComparatorsOrder(t *testing.T) {
	rng := seeded(t, 1)
	for _, c := range []struct {
		name  string
		value func(i, axis int) float64
	}{
		{"uniform", func(int, int) float64 { return rng.Float64() }},
		{"duplicates", func(int, int) float64 { return float64(rng.IntN(3)) }},
		{"one place", func(int, int) float64 { return math.Copysign(0, rng.NormFloat64()) }},
		{"sorted line", func(i, axis int) float64 { return float64(i % 1000 * (1 - min(axis, 1))) }},
		{"nested clusters", func(i, _ int) float64 { return float64(i%3) + math.Ldexp(rng.Float64(), -i%5*12) }},
		{"every magnitude", func(int, int) float64 { return math.Ldexp(rng.Float64()-0.5, rng.IntN(2040)-1020) }},
		{"wild values", func(i, _ int) float64 { return rng.NormFloat64() * []float64{1e300, 1}[min(i%50, 1)] }},
	} {
		for i, dims := range []int{1, 2, 3, 7, 32} {
			kind := curve.Kinds()[(i+rng.IntN(5))%5]
			t.Run(fmt.Sprintf("%s/d=%d/%v", c.name, dims, kind), func(t *testing.T) {
				points := generate(rng, 9000/(2+dims), dims, c.value)
				for i := range points {
					points[i].Payload = fmt.Appendf(nil, "%-500d", i) // shows the order of full ties, and fills the budget
				}
				for _, memory := range []int64{0, tight} {
					requireSorted(t, mustBuild(t, bulkload.Sort, points, bulkload.Options{Curve: kind, Memory: memory}), points)
				}
			})
		}
	}
}

// The least budget merges five runs at a time, so this takes two passes.
func TestSameFileWhateverTheBudgetAndCores(t *testing.T) {
	rng := seeded(t, 2)
	points := generate(rng, 70_000, 3, func(i, _ int) float64 { return math.Round(rng.NormFloat64() * float64(1+i%2*1000)) })
	for i := 0; i < len(points); i += 7 {
		points[i].Payload = bytes.Repeat([]byte{byte(i)}, i%23)
	}
	points[40_000].Payload = bytes.Repeat([]byte{1}, storage.MaxPayload)

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var first []byte
	for _, c := range []struct {
		memory int64
		cores  int
	}{{0, 1}, {0, 8}, {tight, 1}, {tight, 5}, {5 << 20, 2}} {
		runtime.GOMAXPROCS(c.cores)
		path := mustBuild(t, bulkload.Sort, points, bulkload.Options{Memory: c.memory})
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		if first == nil {
			first = file
			requireSorted(t, path, points)
		}
		require.True(t, bytes.Equal(first, file), "%+v", c)
	}
}

func TestLargestPayloadsSurviveEveryMergePass(t *testing.T) {
	rng := seeded(t, 3)
	points := uniform(rng, 200, curve.MaxDims)
	for i := range points {
		points[i].Payload = bytes.Repeat([]byte{byte(i)}, storage.MaxPayload-i%9)
	}
	requireSorted(t, mustBuild(t, bulkload.Sort, points, bulkload.Options{Memory: tight}), points)
}

func TestPackKeepsTheOrderGiven(t *testing.T) {
	const leafSize = 10
	rng := seeded(t, 4)
	for _, n := range []int{0, 1, leafSize - 1, leafSize, leafSize + 1, 30_000} {
		points := uniform(rng, n, 2)
		h, got := readBack(t, mustBuild(t, bulkload.Pack, points, bulkload.Options{Dims: 2, LeafSize: leafSize}))
		require.Empty(t, h.Order)
		requireSame(t, points, got)
	}
}

func BenchmarkSort(b *testing.B) {
	const n = 1_000_000
	rng := seeded(b, 1)
	for _, c := range []struct {
		name   string
		points []storage.Point
	}{
		{"distinct", uniform(rng, n, 3)},
		{"duplicates", generate(rng, n, 3, func(int, int) float64 { return 1 })},
	} {
		for _, mebibytes := range []int64{256, 16} {
			b.Run(fmt.Sprintf("%s/memory=%dMiB", c.name, mebibytes), func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "index")
				for b.Loop() {
					require.NoError(b, build(b.Context(), path, bulkload.Sort, reusing(c.points), bulkload.Options{Memory: mebibytes << 20}))
				}
			})
		}
	}
}
