package rtree

import (
	"context"
	"math/bits"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A readCounter counts the leaves that a transaction reads, as it asks before each
// whether it is cancelled.
type readCounter struct {
	context.Context //nolint:containedctx // it is one
	reads           int
}

func (c *readCounter) Err() error {
	c.reads++
	return nil
}

func openWith(t *testing.T, points []Point, leafSize int) *Index {
	path := filepath.Join(t.TempDir(), "index.rt")
	require.NoError(t, Build(t.Context(), path, Points(points), &BuildOptions{LeafSize: leafSize}))
	ix, err := Open(path, &OpenOptions{Writable: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, ix.Close()) })
	return ix
}

func onALine(n int) (points []Point) {
	for i := range n {
		points = append(points, Point{ID: uint64(i), Coords: []float64{float64(i), 0}})
	}
	return points
}

func TestLongTransactionsReadLinearly(t *testing.T) {
	const steps = 6000
	twin, other := Point{ID: 7, Coords: []float64{1, 1}}, Point{ID: 1 << 40, Coords: []float64{2, 2}}
	for name, c := range map[string]struct {
		stored []Point
		step   func(tx *Tx, i int) error
	}{
		"deleting equal points": {slices.Repeat([]Point{twin}, steps), func(tx *Tx, _ int) error { return tx.Delete(twin) }},
		"deleting equal points that were added": {slices.Repeat([]Point{twin}, steps/2), func(tx *Tx, _ int) error {
			_ = tx.Insert(twin) // or Delete fails
			return tx.Delete(twin)
		}},
		"inserting and deleting one id": {onALine(steps), func(tx *Tx, _ int) error {
			_ = tx.Insert(other)
			_, err := tx.DeleteIDs(other.ID)
			return err
		}},
		"deleting an id that many had": {slices.Repeat([]Point{twin}, steps), func(tx *Tx, _ int) error {
			_, err := tx.DeleteIDs(twin.ID)
			return err
		}},
		"moving every point": {onALine(steps), func(tx *Tx, i int) error { return tx.Move(uint64(i), other.Coords) }},
	} {
		ix, ctx := openWith(t, c.stored, 20), &readCounter{Context: t.Context()}
		require.NoError(t, ix.Update(ctx, func(tx *Tx) (err error) {
			for i := 0; i < steps && err == nil; i++ {
				err = c.step(tx, i)
			}
			return err
		}), name)
		require.NoError(t, ix.Check(t.Context()))
		require.Less(t, ctx.reads, 5*steps, name)
	}
}

func TestAdditionsThatAreDeletedAreNotMetAgain(t *testing.T) {
	require.NoError(t, openWith(t, onALine(10), 0).Update(t.Context(), func(tx *Tx) error {
		p := Point{ID: 99, Coords: []float64{0.5, 0.5}}
		for range 1000 {
			require.NoError(t, tx.Insert(p))
			require.NoError(t, tx.Delete(p))
		}
		require.Zero(t, tx.added.byID.Len())
		return nil
	}))
}

// tested returns how many boxes and points a window would test.
func (b *bundle) tested(box Box) int {
	if b.low[0] > b.high[0] || box.Relate(b.low, b.high) == Outside {
		return 1
	} else if b.halves == nil {
		return 1 + len(b.members)
	}
	return 1 + b.halves[0].tested(box) + b.halves[1].tested(box)
}

func TestWindowsTestFewAdditions(t *testing.T) {
	const steps = 20_000
	require.NoError(t, openWith(t, onALine(10), 0).Update(t.Context(), func(tx *Tx) error {
		tested, deleted := 0, int64(0)
		for i := range steps {
			// The window follows the points, and takes every other.
			box := Box{Min: []float64{-100, 1}, Max: []float64{float64(i - 100), 1}}
			require.NoError(t, tx.Insert(Point{Coords: []float64{float64(i), float64(1 + i%2)}}))
			tested += len(tx.added.points) - tx.added.bundled
			for _, b := range tx.added.bundles {
				tested += b.tested(box)
			}
			n, err := tx.DeleteWindow(box)
			require.NoError(t, err)
			deleted += n
		}
		require.EqualValues(t, steps/2-50, deleted)
		require.Less(t, tested/steps, 2*bundleSize+4*bits.Len(steps))
		return nil
	}))
}

func TestAWriterAddsLittleToAReadersHeap(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	const leaves = 40_000
	ix := openWith(t, onALine(leaves), 1)
	before := heap()
	require.NoError(t, ix.Update(t.Context(), func(*Tx) error { return nil }))
	require.NotNil(t, ix.leaves)
	require.Less(t, heap()-before, int64(20*leaves))
}
