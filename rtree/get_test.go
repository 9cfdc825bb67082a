package rtree_test

import (
	"context"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

var byID = &rtree.OpenOptions{Writable: true, IndexIDs: true}

func putting(points ...rtree.Point) func(*rtree.Tx) error {
	return func(tx *rtree.Tx) (err error) {
		for i := 0; i < len(points) && err == nil; i++ {
			err = tx.Put(points[i])
		}
		return err
	}
}

// requireGet holds Get to brute force.
func requireGet(t require.TestingT, ix *rtree.Index, points []rtree.Point, ids []uint64, options *rtree.QueryOptions) {
	got := collect(t, ix.Get(ids, options))
	for _, id := range ids {
		want := admitted(points, options, func(p rtree.Point) bool { return p.ID == id })
		require.GreaterOrEqual(t, len(got), len(want))
		requireSame(t, want, got[:len(want)])
		got = got[len(want):]
	}
	require.Empty(t, got)
}

// requireEveryID asserts that each of the points is found by its id.
func requireEveryID(t require.TestingT, ix *rtree.Index, points []rtree.Point) {
	var ids []uint64
	for _, p := range points {
		ids = append(ids, p.ID)
	}
	slices.Sort(ids)
	requireSame(t, points, collect(t, ix.Get(slices.Compact(ids), &rtree.QueryOptions{Payloads: true})))
}

func TestGetReadsNoLeafTwice(t *testing.T) {
	points := named(uniform(0, 5000, 2))
	path, ids := buildFile(t, points, smallLeaves), []uint64{4000, 7, 123456, 7, 2500}
	scanned, indexed := open(t, path, nil), open(t, path, &rtree.OpenOptions{IndexIDs: true})
	for ix, reads := range map[*rtree.Index]int{scanned: info(t, scanned).Leaves, indexed: 3} {
		var stats rtree.Stats
		requireGet(t, ix, points, ids, &rtree.QueryOptions{Payloads: true, Stats: &stats})
		require.Equal(t, rtree.Stats{BlockReads: int64(reads), UsefulReads: 3}, stats)
		require.Empty(t, collect(t, ix.Get(nil, nil)))
	}
}

func TestGetKeepsToARegion(t *testing.T) {
	ix := build(t, []rtree.Point{point(1, 0, 0), point(1, 5, 5), point(2, 9, 9)}, nil)
	got := collect(t, ix.Get([]uint64{2, 1}, &rtree.QueryOptions{Region: cube(2, 4, 6)}))
	require.Equal(t, []rtree.Point{point(1, 5, 5)}, got)
	_, err := gather(ix.Get([]uint64{1}, &rtree.QueryOptions{Region: cube(3, 4, 6)}))
	require.ErrorIs(t, err, rtree.ErrInvalid)
}

func TestPutHidesWhatItReplaces(t *testing.T) {
	for _, options := range []*rtree.OpenOptions{writable, byID} {
		ix := open(t, buildFile(t, []rtree.Point{point(1, 0, 0), point(1, 5, 5), point(2, 9, 9)}, nil), options)
		update(t, ix, func(tx *rtree.Tx) error {
			require.NoError(t, putting(point(1, 1, 1), point(3, 3, 3), point(1, 2, 2))(tx))
			require.ErrorIs(t, tx.Put(point(2, 1)), rtree.ErrInvalid)
			require.ErrorIs(t, tx.Delete(point(1, 0, 0)), rtree.ErrNotFound)
			deleted, err := tx.DeleteWindow(cube(2, 5, 5))
			require.Zero(t, deleted)
			return err
		})
		requireHolds(t, ix, []rtree.Point{point(1, 2, 2), point(2, 9, 9), point(3, 3, 3)})
	}
}

// A readCounter counts the leaves that a transaction reads, as it asks before each
// whether its context has ended.
type readCounter struct {
	context.Context
	reads int
}

func (c *readCounter) Err() error {
	c.reads++
	return nil
}

func TestChangesByIDScanAtMostOnce(t *testing.T) {
	const changed, perChange = 20, 4 // reads for finding, placing and writing
	var ids []uint64
	moves := uniform(0, changed, 2)
	for i := range moves {
		moves[i].ID = uint64(200 * i)
		ids = append(ids, moves[i].ID+1)
	}
	for _, options := range []*rtree.OpenOptions{writable, byID} {
		ix := open(t, buildFile(t, uniform(0, 5000, 2), smallLeaves), options)
		for _, change := range []func(*rtree.Tx) error{putting(moves...), func(tx *rtree.Tx) error {
			_, err := tx.DeleteIDs(ids...)
			return err
		}} {
			ctx, scan := &readCounter{Context: t.Context()}, info(t, ix).Leaves
			if options.IndexIDs {
				scan = 0
			}
			require.NoError(t, ix.Update(ctx, change))
			require.GreaterOrEqual(t, ctx.reads, scan+changed/2)
			require.LessOrEqual(t, ctx.reads, scan+perChange*changed+5)
		}
		require.EqualValues(t, 5000-changed, info(t, ix).Points)
	}
}

// liveHeap returns the bytes of heap that are reachable.
func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // pools keep their content through one
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestIndexedIDsTakeLittleMemory(t *testing.T) {
	const n = 70_000 // just after the buckets have split, where they are smallest
	path := buildFile(t, uniform(0, n, 2), nil)
	heapOf := func(options *rtree.OpenOptions) int64 {
		before := liveHeap()
		open(t, path, options)
		return liveHeap() - before
	}
	extra := heapOf(&rtree.OpenOptions{IndexIDs: true}) - heapOf(nil)
	t.Logf("%.1f bytes a point", float64(extra)/n)
	require.Less(t, extra, int64(16*n))
}
