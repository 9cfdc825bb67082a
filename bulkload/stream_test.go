package bulkload_test

import (
	"context"
	"errors"
	"math"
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

// failToBuild sees that the build fails and leaves nothing in its folder.
func failToBuild(ctx context.Context, t *testing.T, load loader, points stream, options bulkload.Options) error {
	dir := t.TempDir()
	failure := build(ctx, filepath.Join(dir, "index"), load, points, options)
	require.Error(t, failure)
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, entries)
	return failure
}

func TestBadRecordsAreNamed(t *testing.T) {
	points := uniform(seeded(t, 1), 20_000, 2)
	for want, bad := range map[string]storage.Point{
		"coordinate 1 of point 7 is NaN":  {ID: 7, Coords: []float64{math.NaN(), 1}},
		"coordinate 2 of point 7 is -Inf": {ID: 7, Coords: []float64{1, math.Inf(-1)}},
		"point 7 has 3 coordinates":       {ID: 7, Coords: []float64{1, 2, 3}},
		"the payload of point 7":          {ID: 7, Coords: []float64{1, 2}, Payload: make([]byte, storage.MaxPayload+1)},
	} {
		for _, load := range []loader{bulkload.Sort, bulkload.Pack} {
			err := failToBuild(t.Context(), t, load, reusing(append(points, bad)), bulkload.Options{Memory: tight})
			require.ErrorIs(t, err, storage.ErrInvalid)
			require.ErrorContains(t, err, "record 20000")
			require.ErrorContains(t, err, want)
		}
	}
}

func TestTheStreamsErrorEndsTheBuild(t *testing.T) {
	broken := errors.New("broken")
	points := func(yield func(storage.Point, error) bool) {
		require.True(t, yield(storage.Point{Coords: []float64{1}}, nil))
		require.False(t, yield(storage.Point{}, broken))
	}
	require.Equal(t, broken, failToBuild(t.Context(), t, bulkload.Sort, points, bulkload.Options{}))
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, options := range map[string]bulkload.Options{
		"no number of dimensions": {},
		"33 dimensions":           {Dims: 33},
		"-1 dimensions":           {Dims: -1},
		"leaf size -1":            {Dims: 2, LeafSize: -1},
		"1 column names":          {Dims: 2, Columns: []string{"x"}},
		"memory budget":           {Dims: 2, Memory: tight - 1},
		"Sketch(9)":               {Dims: 2, Sketch: 9},
		"curve":                   {Dims: 2, Curve: 9},
		"units":                   {Dims: 2, Scale: curve.Scale{Mode: curve.ScaleUnits, Units: []float64{1}}},
	} {
		err := failToBuild(t.Context(), t, bulkload.Sort, reusing(nil), options)
		require.ErrorIs(t, err, storage.ErrInvalid, want)
		require.ErrorContains(t, err, want)
	}
}

func TestCancellingInAnyPhaseLeavesNothing(t *testing.T) {
	points := uniform(seeded(t, 2), 50_000, 3)
	for _, memory := range []int64{0, tight} {
		for _, phase := range []bulkload.Phase{bulkload.Reading, bulkload.Sorting, bulkload.Writing} {
			ctx, cancel := context.WithCancel(t.Context())
			err := failToBuild(ctx, t, bulkload.Sort, reusing(points), bulkload.Options{Memory: memory, Progress: func(p bulkload.Progress) {
				require.LessOrEqual(t, p.Phase, phase, "the build went on")
				if p.Phase == phase {
					cancel()
				}
			}})
			require.ErrorIs(t, err, context.Canceled)
			cancel()
		}
	}
}

func TestProgressOnlyAdvances(t *testing.T) {
	const n = 30_000
	points := uniform(seeded(t, 3), n, 3)
	for _, memory := range []int64{0, tight} {
		var reports []bulkload.Progress
		mustBuild(t, bulkload.Sort, points, bulkload.Options{Memory: memory, Progress: func(p bulkload.Progress) { reports = append(reports, p) }})
		require.True(t, slices.IsSortedFunc(reports, func(a, b bulkload.Progress) int {
			return int(a.Phase)*2*n + int(a.Done) - int(b.Phase)*2*n - int(b.Done)
		}), reports)
		require.Equal(t, bulkload.Progress{Phase: bulkload.Reading}, reports[0])
		require.Contains(t, reports, bulkload.Progress{Phase: bulkload.Sorting, Total: n})
		require.Equal(t, bulkload.Progress{Phase: bulkload.Writing, Done: n, Total: n}, reports[len(reports)-1])
	}
}

// The budget itself is reserved once, outside the heap. Whatever else grew with
// the input would break it.
func TestTheHeapDoesNotGrowWithTheInput(t *testing.T) {
	rng := seeded(t, 4)
	peak := func(n int) (bytes uint64) {
		points := func(yield func(storage.Point, error) bool) {
			coords := make([]float64, 2)
			for i := 0; i < n && yield(storage.Point{ID: uint64(i), Coords: coords}, nil); i++ {
				coords[0], coords[1] = rng.Float64(), rng.Float64()
			}
		}
		var last bulkload.Progress
		options := bulkload.Options{Memory: 4 << 20, Progress: func(p bulkload.Progress) {
			if p.Phase != last.Phase || p.Done >= last.Done+int64(n/3) {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				bytes, last = max(bytes, stats.HeapAlloc), p
			}
		}}
		require.NoError(t, build(t.Context(), filepath.Join(t.TempDir(), "index"), bulkload.Sort, points, options))
		return bytes
	}
	const few, many = 200_000, 1_000_000
	require.Less(t, peak(many), peak(few)+4*(many-few), "a sixth of the points' own size")
}
