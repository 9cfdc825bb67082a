package rtree_test

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

func TestViewStaysAtItsCommit(t *testing.T) {
	points := named(uniform(0, 200, 2))
	path := buildFile(t, points, smallLeaves)
	ix := open(t, path, byID)
	var (
		kept *rtree.Index
		next func() (rtree.Point, error, bool)
		stop func()
	)
	require.Equal(t, errAbandoned, ix.View(func(view *rtree.Index) error {
		update(t, ix, putting(uniform(100, 150, 2)...))
		require.ErrorIs(t, view.Update(t.Context(), deleting(points[0])), rtree.ErrReadOnly)
		require.NoError(t, ix.Close())
		requireAnswers(t, view, points)
		requireEveryID(t, view, points)
		kept = view
		next, stop = iter.Pull2(view.Window(everywhere(2), nil))
		_, err, _ := next()
		require.NoError(t, err)
		return errAbandoned
	}))
	_, err := kept.Info()
	require.ErrorIs(t, err, rtree.ErrClosed)
	for range len(points) - 1 {
		_, err, ok := next()
		require.True(t, ok && err == nil, "an iteration that outlives its view runs to its end")
	}
	stop()
	requireAnswers(t, open(t, path, writable), slices.Concat(points[:100], uniform(100, 150, 2)))
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

// place writes content to a new file, and returns its path.
func place(t testing.TB, content []byte) string {
	path := filepath.Join(t.TempDir(), "index.rt")
	require.NoError(t, os.WriteFile(path, content, 0o600))
	return path
}

func TestBackupWhileWritesGoOn(t *testing.T) {
	points := uniform(0, 300, 2)
	for i := range points {
		points[i].Payload = slices.Repeat([]byte{byte(i)}, 10_000) // so that it takes several writes
	}
	ix := open(t, buildFile(t, points, smallLeaves), &rtree.OpenOptions{Writable: true, Memory: 200_000})
	update(t, ix, deleting(points[0]))
	update(t, ix, deleting(points[1]))
	var backup bytes.Buffer
	gone := 2
	size, err := ix.WriteTo(writerFunc(func(b []byte) (int, error) {
		for end := gone + 4; gone < end; gone++ {
			update(t, ix, deleting(points[gone]))
		}
		return backup.Write(b)
	}))
	require.NoError(t, err)
	require.Greater(t, gone, 6)
	require.EqualValues(t, backup.Len(), size)
	restored := open(t, place(t, backup.Bytes()), writable)
	require.Equal(t, 1, info(t, restored).FormatVersion)
	requireAnswers(t, restored, points[2:])
	update(t, restored, deleting(points[2]))

	full := errors.New("full")
	size, err = ix.WriteTo(writerFunc(func([]byte) (int, error) { return 5, full }))
	require.Equal(t, []any{int64(5), full}, []any{size, err})
}

// Other processes read from a copy, which the writer replaces now and then.
func TestRefreshingACopyBesideItsReader(t *testing.T) {
	points := uniform(0, 100, 2)
	ix, path := build(t, points, nil), filepath.Join(t.TempDir(), "copy.rt")
	refresh := func() error {
		return storage.WriteFile(path, func(w io.Writer) error {
			_, err := ix.WriteTo(w)
			return err
		})
	}
	require.NoError(t, refresh())
	reader := open(t, path, nil)
	update(t, ix, deleting(points[0]))
	if err := refresh(); runtime.GOOS == "windows" {
		require.ErrorIs(t, err, rtree.ErrLocked)
	} else {
		require.NoError(t, err)
	}
	requireAnswers(t, reader, points)
	require.NoError(t, errors.Join(reader.Close(), refresh()))
	requireAnswers(t, open(t, path, nil), points[1:])
}
