package rtree_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

var sharing = &rtree.OpenOptions{Share: true}

func TestReadersBesideAWriter(t *testing.T) {
	l := liveLedger
	path := buildFile(t, l.state(0), smallLeaves)
	early := open(t, path, sharing)
	writer := open(t, path, writable)
	for range 3 {
		update(t, writer, l.advance(writer))
	}
	before := readFile(t, path)
	plain := open(t, path, nil)
	require.NoError(t, plain.Check(t.Context()))
	require.Equal(t, before, readFile(t, path))
	requireFiles(t, filepath.Dir(path), "index.rt")
	require.ErrorIs(t, plain.Update(t.Context(), l.advance(plain)), rtree.ErrReadOnly)

	update(t, writer, l.advance(writer))
	requireAnswers(t, early, l.state(0))
	requireAnswers(t, plain, l.state(3))
	require.NoError(t, plain.View(func(view *rtree.Index) error {
		for _, ix := range []*rtree.Index{early, plain, view, writer} {
			require.NoError(t, ix.Refresh())
		}
		requireAnswers(t, view, l.state(3))
		return nil
	}))
	requireAnswers(t, early, l.state(4))
	requireAnswers(t, plain, l.state(4))
	require.NoError(t, plain.Close())
	require.ErrorIs(t, plain.Refresh(), rtree.ErrClosed)
}

func TestFollowerNeedsNoAsking(t *testing.T) {
	l := liveLedger
	path := buildFile(t, l.state(0), smallLeaves)
	follower, commits := open(t, path, &rtree.OpenOptions{Follow: true}), 0
	arrives := func() {
		commits++
		require.Eventually(t, func() bool {
			n, err := l.read(follower)
			return err == nil && n == commits
		}, time.Minute, 5*time.Millisecond)
	}
	for range 2 {
		writer := open(t, path, writable)
		for i := range 4 {
			if update(t, writer, l.advance(writer)); i == 2 {
				require.NoError(t, writer.Compact(t.Context(), nil))
			}
			arrives()
		}
		require.NoError(t, writer.Close())
		require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(l.state(commits+1)), &rtree.BuildOptions{Replace: true}))
		arrives()
	}
}

// Leaves split, merge and go, at the ends of the curve too, and the index is laid out afresh.
func TestRefreshAfterRandomChanges(t *testing.T) {
	random, points, next := rand.New(rand.NewPCG(6, 6)), named(uniform(0, 700, 2)), uint64(700)
	path := buildFile(t, points, &rtree.BuildOptions{LeafSize: 4})
	reader := open(t, path, &rtree.OpenOptions{Share: true, IndexIDs: true})
	writer := open(t, path, &rtree.OpenOptions{Writable: true, Memory: 40 << 10})
	for round := range 300 {
		if random.IntN(2) == 0 {
			low, shrink := float64(random.IntN(12))/8-0.25, 1+random.Float64()*20
			added := named(uniform(next, 1+random.IntN(16), 2))
			for _, p := range added {
				p.Coords[0], p.Coords[1] = low+p.Coords[0]/shrink, low+p.Coords[1]/shrink
			}
			update(t, writer, inserting(added...))
			points, next = append(points, added...), next+uint64(len(added))
		} else {
			ordered, err := contents(writer, 2)
			require.NoError(t, err)
			gone := ordered[min(max(random.IntN(len(ordered)+200)-100, 0), len(ordered)-12):][:1+random.IntN(12)]
			update(t, writer, deleting(gone...))
			points = slices.DeleteFunc(points, func(p rtree.Point) bool {
				return slices.ContainsFunc(gone, func(g rtree.Point) bool { return g.ID == p.ID })
			})
		}
		if round == 280 {
			added := uniform(next, len(points), 2)
			update(t, writer, inserting(added...))
			points, next = append(points, added...), next+uint64(len(added))
		}
		if random.IntN(5) == 0 {
			require.NoError(t, errors.Join(reader.Refresh(), reader.Check(t.Context())))
			ids := make([]uint64, next)
			for i := range ids {
				ids[i] = uint64(i)
			}
			requireSame(t, points, collect(t, reader.Get(ids, &rtree.QueryOptions{Payloads: true})))
		}
	}
}

func TestRefreshCostsInProportionToTheChange(t *testing.T) {
	allocated := func(points int, memory int64) uint64 {
		path := buildFile(t, uniform(0, points, 2), smallLeaves)
		reader := open(t, path, &rtree.OpenOptions{Share: true, IndexIDs: true})
		writer := open(t, path, &rtree.OpenOptions{Writable: true, Memory: memory})
		var before, after runtime.MemStats
		for i := range 8 { // the first few make the file grow, and the reader's tree editable
			update(t, writer, inserting(uniform(uint64(points+i), 1, 2)...))
			runtime.ReadMemStats(&before)
			require.NoError(t, reader.Refresh())
			runtime.ReadMemStats(&after)
		}
		require.EqualValues(t, points+8, info(t, reader).Points)
		return after.TotalAlloc - before.TotalAlloc
	}
	for name, memory := range map[string]int64{"logged": 0, "checkpoint": 1} {
		small, large := allocated(2000, memory), allocated(100_000, memory)
		require.Less(t, large, 3*small, name)
	}
}

func TestRefreshFailsRatherThanAnswerFromThePast(t *testing.T) {
	points := uniform(0, 100, 2)
	path := buildFile(t, points, nil)
	reader := open(t, path, sharing)
	require.NoError(t, os.Remove(path))
	require.NoError(t, reader.Refresh())
	requireAnswers(t, reader, points)

	require.NoError(t, storage.WriteFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "x,y\n1,2\n")
		return err
	}))
	require.ErrorIs(t, reader.Refresh(), rtree.ErrNotIndex)
	_, err := reader.Info()
	require.ErrorIs(t, err, rtree.ErrNotIndex)

	points = uniform(0, 50, 3)
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(points), &rtree.BuildOptions{Replace: true}))
	require.NoError(t, reader.Refresh())
	requireAnswers(t, reader, points)

	flat := errors.New("too few axes")
	require.NoError(t, reader.Require(func(info rtree.Info) error { return map[int]error{2: flat}[info.Dims] }))
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(uniform(0, 50, 2)), &rtree.BuildOptions{Replace: true}))
	require.ErrorIs(t, reader.Refresh(), flat)
	_, err = reader.Info()
	require.ErrorIs(t, err, flat)
}

func TestWriterWaitsItsTurn(t *testing.T) {
	path := buildFile(t, uniform(0, 10, 2), nil)
	for says, options := range map[string]*rtree.OpenOptions{"close that writer": writable, "have it share": nil} {
		first := open(t, path, options)
		_, err := rtree.Open(path, &rtree.OpenOptions{Writable: true, Wait: time.Millisecond})
		require.ErrorIs(t, err, rtree.ErrLocked)
		require.ErrorContains(t, err, says)

		patient := &rtree.OpenOptions{Writable: true, Wait: time.Hour}
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		defer cancel()
		_, err = rtree.OpenContext(ctx, path, patient)
		require.ErrorIs(t, err, context.DeadlineExceeded)

		time.AfterFunc(20*time.Millisecond, func() { _ = first.Close() })
		require.NoError(t, open(t, path, patient).Close())
	}
	_, err := rtree.Open(path, &rtree.OpenOptions{Wait: -1})
	require.ErrorIs(t, err, rtree.ErrInvalid)
}

// Rtree does not look inside a shape's payload, so any bytes will do.
func TestRefreshOfShapesAndMetadata(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	shape := func(id uint64) rtree.Point {
		x, y := random.Float64(), random.Float64()
		payload := bytes.Repeat([]byte{byte(random.Uint32())}, 8<<random.IntN(15))
		return rtree.Point{ID: id, Coords: []float64{x, y, x + 0.1, y + 0.1}, Payload: payload}
	}
	shapes, ids := make([]rtree.Point, 100), make([]uint64, 100)
	for i := range shapes {
		shapes[i], ids[i] = shape(uint64(i)), uint64(i)
	}
	path := buildFile(t, shapes, &rtree.BuildOptions{Holds: rtree.HoldsShapes, LeafSize: 4})
	reader := open(t, path, &rtree.OpenOptions{Follow: true, IndexIDs: true})
	writer := open(t, path, &rtree.OpenOptions{Writable: true, Memory: 1 << 20})
	for round := range 60 {
		id, metadata := random.IntN(len(shapes)), []byte{byte(round / 25)}
		shapes[id] = shape(uint64(id))
		update(t, writer, func(tx *rtree.Tx) error {
			return errors.Join(tx.Put(shapes[id]), tx.Describe(rtree.Description{Metadata: metadata}))
		})
		require.NoError(t, reader.Refresh())
		require.Equal(t, shapes, collect(t, reader.Get(ids, &rtree.QueryOptions{Payloads: true})))
		require.Equal(t, info(t, writer), info(t, reader))
	}
	require.NoError(t, reader.Check(t.Context()))
}
