package rtree_test

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

var smallLeaves = &rtree.BuildOptions{LeafSize: 8}

func TestPayloadLimit(t *testing.T) {
	points := uniform(0, 40, 2)
	for i := range points {
		points[i].Payload = slices.Repeat([]byte{byte(i)}, rtree.MaxPayload-i%3)
	}
	// The points outweigh this budget, so they pass through a spill.
	ix := build(t, points[:30], &rtree.BuildOptions{LeafSize: 8, Memory: 1 << 20})
	update(t, ix, inserting(points[30:]...))
	requireHolds(t, ix, points)
	require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Memory: 1 << 20}))
	requireHolds(t, ix, points)
	for _, p := range collect(t, ix.Window(everywhere(2), nil)) {
		require.Nil(t, p.Payload, "payloads are read only on request")
	}

	tooLong := rtree.Point{ID: 77, Coords: []float64{1, 1}, Payload: make([]byte, rtree.MaxPayload+1)}
	for _, err := range []error{
		ix.Update(t.Context(), inserting(tooLong)),
		rtree.Build(t.Context(), filepath.Join(t.TempDir(), "index.rt"), rtree.Points([]rtree.Point{tooLong}), nil),
	} {
		require.ErrorIs(t, err, rtree.ErrInvalid)
		require.ErrorContains(t, err, "point 77 has 65537 bytes, and the limit is 65536")
	}
	requireAnswers(t, ix, points)
}

func TestTransactionsAreAllOrNothing(t *testing.T) {
	points, more := uniform(0, 100, 2), uniform(100, 30, 2)
	ix := build(t, points, smallLeaves)
	edit := func(tx *rtree.Tx) {
		require.NoError(t, inserting(more...)(tx))
		require.NoError(t, deleting(points[:50]...)(tx))
		requireHolds(t, ix, points)
	}
	require.Equal(t, errAbandoned, ix.Update(t.Context(), func(tx *rtree.Tx) error { edit(tx); return errAbandoned }))
	require.PanicsWithValue(t, "mine", func() { _ = ix.Update(t.Context(), func(tx *rtree.Tx) error { edit(tx); panic("mine") }) })
	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, ix.Update(ctx, func(tx *rtree.Tx) error { edit(tx); cancel(); return nil }), context.Canceled)
	require.ErrorIs(t, ix.Update(ctx, inserting(more...)), context.Canceled)
	require.ErrorIs(t, ix.Check(ctx), context.Canceled)
	requireAnswers(t, ix, points)

	var kept *rtree.Tx
	update(t, ix, func(tx *rtree.Tx) error {
		edit(tx)
		require.ErrorIs(t, tx.Insert(point(1)), rtree.ErrInvalid)
		require.ErrorIs(t, tx.Delete(points[0]), rtree.ErrNotFound)
		kept = tx
		return nil
	})
	require.ErrorIs(t, kept.Insert(points[0]), rtree.ErrClosed)
	require.ErrorIs(t, kept.Delete(points[99]), rtree.ErrClosed)
	requireAnswers(t, ix, slices.Concat(points[50:], more))
}

func TestCancelledScanDoomsTheTransaction(t *testing.T) {
	points := uniform(0, 100, 2)
	ix := build(t, points, smallLeaves)
	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, ix.Update(ctx, func(tx *rtree.Tx) error {
		cancel()
		_, err := tx.DeleteIDs(12345)
		require.ErrorIs(t, err, context.Canceled)
		return nil
	}), context.Canceled)
}

func TestInsertCopiesItsPoint(t *testing.T) {
	ix := build(t, nil, &rtree.BuildOptions{Dims: 1})
	update(t, ix, func(tx *rtree.Tx) error {
		p := rtree.Point{ID: 1, Coords: []float64{1}, Payload: []byte("a")}
		defer func() { p.Coords[0], p.Payload[0] = 2, 'b' }()
		return tx.Insert(p)
	})
	requireHolds(t, ix, []rtree.Point{{ID: 1, Coords: []float64{1}, Payload: []byte("a")}})
}

func TestCancelledBuildAndCompaction(t *testing.T) {
	points := uniform(0, 20000, 2)
	for _, phase := range []bulkload.Phase{rtree.Reading, rtree.Sorting, rtree.Writing} {
		cancelling := func() (context.Context, func(rtree.Progress)) {
			ctx, cancel := context.WithCancel(t.Context())
			return ctx, func(p rtree.Progress) {
				if p.Phase == phase {
					cancel()
				}
			}
		}
		path := buildFile(t, points, nil)
		before := readFile(t, path)
		ctx, progress := cancelling()
		options := &rtree.BuildOptions{Replace: true, Memory: 1 << 20, Progress: progress}
		require.ErrorIs(t, rtree.Build(ctx, path, rtree.Points(points[1:]), options), context.Canceled)
		ix := open(t, path, writable)
		ctx, progress = cancelling()
		require.ErrorIs(t, ix.Compact(ctx, &rtree.CompactOptions{Memory: 1 << 20, Progress: progress}), context.Canceled)
		require.True(t, slices.Equal(before, crash(t, ix, path)), "the file is as it was")
		requireFiles(t, filepath.Dir(path), "index.rt")
		update(t, ix, deleting(points[0]))
	}
}

func TestCompactionGivesBackSpace(t *testing.T) {
	points := named(uniform(0, 5000, 2))
	path := buildFile(t, points, nil)
	ix := open(t, path, writable)
	update(t, ix, deleting(points[500:]...))
	before := info(t, ix)
	require.NoError(t, ix.Compact(t.Context(), nil))
	require.Less(t, info(t, ix).FileBytes, before.FileBytes/4)
	require.EqualValues(t, 5000, info(t, ix).NextID)
	update(t, ix, deleting(points[0]))
	require.NoError(t, ix.Close())
	requireAnswers(t, open(t, path, nil), points[1:500])
}

func TestCompactionFindsItsFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs links, modes and the moving of open files")
	}
	points := uniform(0, 50, 2)
	path, links := buildFile(t, points, nil), t.TempDir()
	require.NoError(t, os.Chmod(path, 0o600))
	require.NoError(t, os.Symlink(path, filepath.Join(links, "link.rt")))
	t.Chdir(links)
	ix := open(t, "link.rt", writable)
	t.Chdir(t.TempDir())
	require.NoError(t, ix.Compact(t.Context(), nil))
	update(t, ix, deleting(points[0]))
	stat, err := os.Stat(path)
	require.NoError(t, err)
	require.EqualValues(t, 0o600, stat.Mode().Perm())

	// Another file has taken its name, and must not be replaced.
	require.NoError(t, os.Rename(path, path+".moved"))
	require.NoError(t, os.WriteFile(path, []byte("another"), 0o600))
	require.ErrorIs(t, ix.Compact(t.Context(), nil), fs.ErrNotExist)
	require.Equal(t, "another", string(readFile(t, path)))
	require.NoError(t, ix.Close())
	requireAnswers(t, open(t, path+".moved", nil), points[1:])
}

func TestBuildOverAnIndex(t *testing.T) {
	old, fresh := uniform(0, 10, 2), uniform(10, 20, 3)
	path := buildFile(t, old, nil)
	require.ErrorIs(t, rtree.Build(t.Context(), path, rtree.Points(fresh), nil), fs.ErrExist)
	replace := &rtree.BuildOptions{Replace: true}
	require.ErrorIs(t, rtree.Build(t.Context(), filepath.Dir(path), rtree.Points(fresh), replace), fs.ErrExist)
	reader := open(t, path, nil)
	if runtime.GOOS == "windows" {
		require.ErrorIs(t, rtree.Build(t.Context(), path, rtree.Points(fresh), replace), rtree.ErrLocked)
		require.NoError(t, reader.Close())
	} else {
		defer requireAnswers(t, reader, old)
	}
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(fresh), replace))
	requireAnswers(t, open(t, path, writable), fresh)
}

func TestReadOnlyAndClosed(t *testing.T) {
	points := uniform(0, 10, 2)
	path := buildFile(t, points, nil)
	ix := open(t, path, nil)
	require.ErrorIs(t, ix.Update(t.Context(), inserting(points...)), rtree.ErrReadOnly)
	require.ErrorIs(t, ix.Compact(t.Context(), nil), rtree.ErrReadOnly)
	require.NoError(t, ix.Close())

	ix = open(t, path, writable)
	require.NoError(t, ix.Close())
	_, errWindow := contents(ix, 2)
	_, errNearest := gather(ix.Nearest(points[0].Coords, 1, nil))
	_, errInfo := ix.Info()
	for _, err := range []error{errWindow, errNearest, errInfo, ix.Check(t.Context()), ix.Update(t.Context(), inserting()), ix.Compact(t.Context(), nil)} {
		require.ErrorIs(t, err, rtree.ErrClosed)
	}
}

func TestPackedIndexTakesUpdatesOnceCompacted(t *testing.T) {
	points, path := uniform(0, 100, 2), filepath.Join(t.TempDir(), "index.rt")
	draft, err := storage.Create(path, false)
	require.NoError(t, err)
	require.NoError(t, bulkload.Pack(t.Context(), draft, rtree.Points(points), bulkload.Options{LeafSize: 8}))
	require.NoError(t, draft.Publish())
	draft.Discard()
	ix := open(t, path, writable)
	requireAnswers(t, ix, points)
	require.False(t, info(t, ix).Ordered)
	require.ErrorIs(t, ix.Update(t.Context(), deleting(points[0])), rtree.ErrReadOnly)
	require.NoError(t, ix.Compact(t.Context(), nil))
	update(t, ix, deleting(points[0]))
	requireAnswers(t, ix, points[1:])
}
