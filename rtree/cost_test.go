package rtree_test

import (
	"bytes"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// allocated returns the bytes of heap that f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestWarmQueriesDoNotAllocate(t *testing.T) {
	ix := build(t, named(uniform(0, 5000, 3)), &rtree.BuildOptions{LeafSize: 16})
	box, at, results := cube(3, 0.1, 0.9), []float64{0.5, 0.5, 0.5}, int64(0)
	tally := func(err error) {
		if results++; err != nil {
			t.Fatal(err)
		}
	}
	for _, options := range []*rtree.QueryOptions{nil, {Metric: rtree.Manhattan, Payloads: true, Filter: func(p rtree.Point) bool { return p.ID%2 == 0 }}} {
		queries := func() {
			results, _ = ix.Count(box, options)
			within, _ := ix.CountWithin(at, 0.4, options)
			results += within
			for _, err := range ix.Window(box, options) {
				tally(err)
			}
			for _, err := range ix.Nearest(at, 500, options) {
				tally(err)
			}
			for _, err := range ix.Within(at, 0.4, options) {
				tally(err)
			}
		}
		// The best of several, as the race detector makes pools drop buffers.
		least := testing.AllocsPerRun(1, queries)
		for i := 0; i < 200 && least > 0; i++ {
			least = testing.AllocsPerRun(1, queries)
		}
		require.Zero(t, least)
		require.Greater(t, results, int64(3000))
	}
}

func TestCountSkipsLeavesInside(t *testing.T) {
	points := uniform(0, 5000, 2)
	ix, box := build(t, points, &rtree.BuildOptions{LeafSize: 16}), cube(2, 0.1, 0.9)
	update(t, ix, inserting(uniform(5000, 500, 2)...))
	inside := map[int]bool{}
	for leaf, err := range ix.Leaves() {
		require.NoError(t, err)
		if box.Contains(leaf.Min) && box.Contains(leaf.Max) {
			inside[leaf.ID] = true
		}
	}
	require.Greater(t, len(inside), 100)
	var read []int
	count, err := ix.Count(box, &rtree.QueryOptions{OnRead: func(leaf int) { read = append(read, leaf) }})
	require.NoError(t, err)
	require.Len(t, collect(t, ix.Window(box, nil)), int(count))
	require.NotEmpty(t, read)
	require.False(t, slices.ContainsFunc(read, func(leaf int) bool { return inside[leaf] }))
}

func readFile(t testing.TB, path string) []byte {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

const pageSize = 4096

func TestCommitCostsWhatItChanges(t *testing.T) {
	for _, n := range []int{20_000, 400_000} {
		points := uniform(0, n, 2)
		path := buildFile(t, points, nil)
		ix := open(t, path, writable)
		require.NoError(t, ix.Update(t.Context(), deleting(points[0]))) // the first also builds the directory
		for _, step := range []struct {
			changed int
			fn      func(*rtree.Tx) error
		}{{1, inserting(uniform(1e6, 1, 2)...)}, {1, deleting(points[1])}, {10, inserting(uniform(2e6, 10, 2)...)}} {
			before, written := readFile(t, path), 0
			memory := allocated(func() { require.NoError(t, ix.Update(t.Context(), step.fn)) })
			after := readFile(t, path)
			before = append(before, make([]byte, len(after)-len(before))...)
			for at := 0; at < len(after); at += pageSize {
				if !bytes.Equal(before[at:at+pageSize], after[at:at+pageSize]) {
					written++
				}
			}
			t.Logf("%d points, %d changed: %d pages written, %d KiB allocated", n, step.changed, written, memory>>10)
			require.LessOrEqual(t, written, 16+16*step.changed)
			require.LessOrEqual(t, memory, uint64(1+step.changed)*(200<<10))
		}
	}
}

func TestPagesAreReused(t *testing.T) {
	points := uniform(0, 2000, 2)
	ix := build(t, points, nil)
	churn := func() int64 {
		for i := range 30 {
			require.NoError(t, ix.Update(t.Context(), deleting(points[i*50:][:50]...)))
			require.NoError(t, ix.Update(t.Context(), inserting(points[i*50:][:50]...)))
		}
		return info(t, ix).FileBytes
	}
	settled := churn()
	require.Less(t, settled, int64(1<<20), "a small index stays small")
	require.Less(t, churn(), settled*3/2)
}

func TestUpdatesKeepBlockReadsLow(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	// More than the size up to which an index is refitted as it doubles.
	const half = 70_000
	scattered, timed := uniform(0, 2*half, 3), uniform(0, 2*half, 3)
	for i := range timed {
		timed[i].Coords[2] = float64(i) / half
	}
	for name, history := range map[string]struct {
		points []rtree.Point
		built  int
	}{"doubled": {scattered, half}, "appended in time order": {timed, half}, "from empty": {timed, 0}} {
		ix := build(t, history.points[:history.built], &rtree.BuildOptions{Dims: 3})
		for batch := range slices.Chunk(history.points[history.built:], half/7) {
			require.NoError(t, ix.Update(t.Context(), inserting(batch...)))
		}
		require.NoError(t, ix.Check(t.Context()))
		ratio := blockReads(t, ix, history.points, 0.05) / blockReads(t, build(t, history.points, nil), history.points, 0.05)
		t.Logf("%s: %.2f times the block reads of a fresh build", name, ratio)
		require.Less(t, ratio, 1.5, name)
	}
}
