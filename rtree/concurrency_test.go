package rtree_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/hortree/hortree/rtree"
)

func TestWriteInsideALoop(t *testing.T) {
	points := named(uniform(0, 60, 2))
	ix, options := build(t, points, smallLeaves), &rtree.QueryOptions{Payloads: true}
	var seen []rtree.Point
	for p, err := range ix.Window(everywhere(2), options) {
		require.NoError(t, err)
		update(t, ix, deleting(p))
		seen = append(seen, p.Clone())
	}
	requireSame(t, points, seen)
	requireHolds(t, ix, nil)

	update(t, ix, inserting(points...))
	seen = nil
	for n, err := range ix.Nearest([]float64{0, 0}, rtree.Unlimited, options) {
		require.NoError(t, err)
		update(t, ix, inserting(point(n.ID+100, n.Coords[0]+0.01, n.Coords[1])))
		seen = append(seen, n.Point.Clone())
	}
	requireSame(t, points, seen)
}

func TestIteratorKeepsItsSnapshot(t *testing.T) {
	points := named(uniform(0, 500, 2))
	path := buildFile(t, points, smallLeaves)
	ix := open(t, path, writable)
	update(t, ix, deleting(points[0]))
	next, stop := iter.Pull2(ix.Window(everywhere(2), &rtree.QueryOptions{Payloads: true}))
	defer stop()
	var seen []rtree.Point
	take := func(n int) {
		for range n {
			p, err, ok := next()
			require.True(t, ok)
			require.NoError(t, err)
			seen = append(seen, p.Clone())
		}
	}
	take(1)
	// The freed pages would be reused by now, were it not for the iterator.
	for i := range 5 {
		update(t, ix, deleting(points[1+i*90:][:90]...))
	}
	take(98)
	small := info(t, ix).FileBytes
	update(t, ix, inserting(uniform(1000, 20000, 2)...))
	require.Greater(t, info(t, ix).FileBytes, 3*small)
	take(100)
	if err := ix.Compact(t.Context(), nil); runtime.GOOS == "windows" {
		require.ErrorIs(t, err, rtree.ErrBusy)
	} else {
		require.NoError(t, err)
	}
	take(100)
	require.NoError(t, ix.Close())
	take(200)
	_, _, more := next()
	require.False(t, more)
	requireSame(t, points[1:], seen)
	require.EqualValues(t, 20049, info(t, open(t, path, writable)).Points)
}

func TestAbandonedLoops(t *testing.T) {
	points := uniform(0, 100, 2)
	path := buildFile(t, points, smallLeaves)
	ix := open(t, path, writable)
	for _, loop := range []func(body func() bool){
		func(body func() bool) { ix.Window(everywhere(2), nil)(func(rtree.Point, error) bool { return body() }) },
		func(body func() bool) {
			ix.Nearest([]float64{0, 0}, 9, nil)(func(rtree.Neighbor, error) bool { return body() })
		},
		func(body func() bool) { ix.Leaves()(func(rtree.Leaf, error) bool { return body() }) },
	} {
		calls := 0
		loop(func() bool { calls++; return false })
		require.Equal(t, 1, calls)
		require.PanicsWithValue(t, "mine", func() { loop(func() bool { panic("mine") }) })
		require.Panics(t, func() {
			var nowhere *bool
			loop(func() bool { return *nowhere })
		}, "the caller's own memory fault is not taken for damage")
		requireAnswers(t, ix, points)
	}
	require.NoError(t, ix.Close())
	open(t, path, writable) // the lock is free, so no loop holds the file
}

func TestKeptResults(t *testing.T) {
	points := named(uniform(1, 4, 2))
	ix := build(t, points, nil)
	var clones, kept []rtree.Point
	for p, err := range ix.Window(everywhere(2), &rtree.QueryOptions{Payloads: true}) {
		require.NoError(t, err)
		clones, kept = append(clones, p.Clone()), append(kept, p)
	}
	var leaves []rtree.Leaf
	for leaf, err := range ix.Leaves() {
		require.NoError(t, err)
		leaves = append(leaves, leaf)
	}
	described := info(t, ix)
	update(t, ix, deleting(points...))
	require.NoError(t, ix.Close())
	requireSame(t, points, clones)
	require.NotEmpty(t, fmt.Sprint(kept, leaves, described), "whatever they hold now, reading them does not fault")
}

func TestWriteInsideAWrite(t *testing.T) {
	points := uniform(0, 10, 2)
	ix, other := build(t, points, nil), build(t, points, nil)
	update(t, ix, func(tx *rtree.Tx) error {
		require.ErrorIs(t, ix.Update(t.Context(), deleting(points[1])), rtree.ErrBusy)
		require.ErrorIs(t, ix.Compact(t.Context(), nil), rtree.ErrBusy)
		require.NoError(t, other.Update(t.Context(), deleting(points[0])))

		// Another goroutine waits its turn, for as long as its context lasts.
		ctx, cancel := context.WithCancel(t.Context())
		var waiter errgroup.Group
		waiter.Go(func() error { return ix.Update(ctx, deleting(points[1])) })
		runtime.Gosched()
		cancel()
		require.ErrorIs(t, waiter.Wait(), context.Canceled)
		return tx.Delete(points[0])
	})
	requireHolds(t, ix, points[1:])
	requireHolds(t, other, points[1:])
}

func TestCloseInsideAWrite(t *testing.T) {
	points := uniform(0, 100, 2)
	path := buildFile(t, points, smallLeaves)
	ix := open(t, path, writable)
	require.ErrorIs(t, ix.Update(t.Context(), func(tx *rtree.Tx) error {
		require.NoError(t, ix.Close())
		return tx.Delete(points[0])
	}), rtree.ErrClosed)
	ix = open(t, path, writable)
	require.ErrorIs(t, ix.Compact(t.Context(), &rtree.CompactOptions{Progress: func(rtree.Progress) { require.NoError(t, ix.Close()) }}), rtree.ErrClosed)
	requireAnswers(t, open(t, path, writable), points)
}

func TestParallelReaders(t *testing.T) {
	points := named(uniform(0, 3000, 3))
	path := buildFile(t, points, smallLeaves)
	answers := func(ix *rtree.Index) (string, error) {
		options := &rtree.QueryOptions{Payloads: true}
		window, errWindow := gather(ix.Window(cube(3, 0.2, 0.7), options))
		nearest, errNearest := gather(ix.Nearest(points[0].Coords, 300, options))
		count, errCount := ix.CountWithin(points[1].Coords, 0.3, nil)
		return fmt.Sprint(window, nearest, count), errors.Join(errWindow, errNearest, errCount, ix.Check(t.Context()))
	}
	want, err := answers(open(t, path, nil))
	require.NoError(t, err)
	cold, got := open(t, path, nil), make([]string, 8)
	var readers errgroup.Group
	for i := range got {
		readers.Go(func() (err error) { got[i], err = answers(cold); return err })
	}
	require.NoError(t, readers.Wait())
	require.Equal(t, slices.Repeat([]string{want}, 8), got)
}

// A ledger is a history of commits, each of which drops the oldest batch of
// points and adds a new one. So any state shows which commit left it.
type ledger struct{ batch, batches int }

func (l ledger) points(batch int) []rtree.Point {
	return named(uniform(uint64(batch*l.batch), l.batch, 2))
}

func (l ledger) state(commits int) (points []rtree.Point) {
	for i := range l.batches {
		points = append(points, l.points(commits+i)...)
	}
	return points
}

func (l ledger) commits(info rtree.Info) int { return int(info.NextID)/l.batch - l.batches }

// advance makes the next commit. The caller's turn has come, so the index is
// as the transaction sees it.
func (l ledger) advance(ix *rtree.Index) func(*rtree.Tx) error {
	return func(tx *rtree.Tx) error {
		info, err := ix.Info()
		if err != nil {
			return err
		}
		n := l.commits(info)
		return errors.Join(deleting(l.points(n)...)(tx), inserting(l.points(n+l.batches)...)(tx))
	}
}

// read returns how many commits a query saw, or an error if it saw part of one.
func (l ledger) read(ix *rtree.Index) (commits int, err error) {
	got, err := contents(ix, 2)
	if err != nil {
		return 0, err
	}
	for _, p := range got {
		commits = max(commits, int(p.ID)/l.batch+1-l.batches)
	}
	if !slices.Equal(identities(l.state(commits)), identities(got)) {
		return 0, fmt.Errorf("%d points that are not those after %d commits", len(got), commits)
	}
	return commits, nil
}

// readByID returns an error unless the view has, by id, the points of its commit.
func (l ledger) readByID(view *rtree.Index) error {
	commits, err := l.read(view)
	if err != nil {
		return err
	}
	for _, want := range l.state(commits) {
		got, err := gather(view.Get([]uint64{want.ID}, &rtree.QueryOptions{Payloads: true}))
		if err != nil || len(got) != 1 || identity(got[0]) != identity(want) {
			return errors.Join(err, fmt.Errorf("id %d gives %v after %d commits", want.ID, got, commits))
		}
	}
	return nil
}

func TestReadersBesideWriters(t *testing.T) {
	l := ledger{batch: 20, batches: 10}
	path := buildFile(t, l.state(0), smallLeaves)
	// With so little memory, some commits are logged and others are checkpoints.
	ix := open(t, path, &rtree.OpenOptions{Writable: true, IndexIDs: true, Memory: 32 << 10})
	var (
		everyone     errgroup.Group
		acknowledged atomic.Int64
	)
	repeat := func(step func() error) {
		everyone.Go(func() (err error) {
			for err == nil {
				err = step()
				runtime.Gosched()
			}
			if errors.Is(err, rtree.ErrClosed) {
				return nil
			}
			return errors.Join(err, ix.Close())
		})
	}
	for range 3 {
		repeat(func() error {
			least := int(acknowledged.Load())
			commits, err := l.read(ix)
			if err == nil && commits < least {
				err = fmt.Errorf("saw %d commits after %d were acknowledged", commits, least)
			}
			return err
		})
	}
	repeat(func() error { return ix.Check(t.Context()) })
	repeat(func() error { return ix.View(l.readByID) })
	repeat(func() error {
		_, err := ix.WriteTo(io.Discard)
		return err
	})
	for range 2 {
		repeat(func() error {
			if err := ix.Update(t.Context(), l.advance(ix)); err != nil {
				return err
			}
			switch n := acknowledged.Add(1); {
			case n == 100:
				return ix.Close()
			case n%30 == 0:
				return ix.Compact(t.Context(), nil)
			}
			return nil
		})
	}
	require.NoError(t, everyone.Wait())
	require.GreaterOrEqual(t, acknowledged.Load(), int64(100))
	requireAnswers(t, open(t, path, writable), l.state(int(acknowledged.Load())))
}
