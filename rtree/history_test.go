package rtree_test

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

var histories = flag.Int("histories", 12, "how many random histories TestHistories runs")

// TestHistories makes every kind of write to points, boxes and shapes, and to a plain slice.
func TestHistories(t *testing.T) {
	for seed := range *histories {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			h := &history{T: t, random: rand.New(rand.NewPCG(uint64(seed), 7)), holds: rtree.Holds(seed % 3), axes: 2}
			if h.holds != rtree.HoldsShapes {
				h.axes = h.oneOf(1, 2, 3, 16)
			}
			h.ids = h.oneOf(5, 200, 1<<30)
			h.records = h.batch()
			h.path = buildFile(t, h.records, &rtree.BuildOptions{Holds: h.holds, Dims: h.axes, LeafSize: h.oneOf(1, 3, 8, 0)})
			h.reopen()
			for range 14 {
				[]func(){h.update, h.update, h.update, h.update, h.merge, h.copy, h.reopen, h.compact}[h.random.IntN(8)]()
				h.verify(h.ix)
			}
		})
	}
}

type history struct {
	*testing.T
	random    *rand.Rand
	holds     rtree.Holds
	axes, ids int
	path      string
	ix        *rtree.Index

	records  []rtree.Point
	metadata []byte
}

func (h *history) oneOf(choices ...int) int { return choices[h.random.IntN(len(choices))] }

// record returns a new one, or one that differs from a stored one only in its payload.
func (h *history) record() rtree.Point {
	p, grid := point(uint64(h.random.IntN(h.ids))), h.oneOf(3, 1000)
	for range h.axes {
		p.Coords = append(p.Coords, float64(h.random.IntN(grid)))
	}
	for axis := 0; h.holds != rtree.HoldsPoints && axis < h.axes; axis++ {
		p.Coords = append(p.Coords, p.Coords[axis]+float64(h.oneOf(0, 1, 2, 500)))
	}
	if len(h.records) > 0 && h.random.IntN(5) == 0 {
		p = h.stored().Clone()
	}
	size := h.oneOf(0, 1, 12, 13, 40)
	if h.random.IntN(25) == 0 {
		size = storage.LargePayload + h.oneOf(0, 1, 4055)
	}
	p.Payload = filler(h.random.Uint64(), size)
	return p
}

func (h *history) stored() rtree.Point {
	if len(h.records) == 0 {
		return h.record()
	}
	return h.records[h.random.IntN(len(h.records))]
}

func (h *history) batch() (records []rtree.Point) {
	for range h.oneOf(0, 1, 5, 40, 150) {
		records = append(records, h.record())
	}
	return records
}

// take removes the records that match, and returns them.
func (h *history) take(match func(rtree.Point) bool) (taken []rtree.Point) {
	h.records = slices.DeleteFunc(h.records, func(p rtree.Point) bool {
		if match(p) {
			taken = append(taken, p)
		}
		return match(p)
	})
	return taken
}

func (h *history) takeID(id uint64) []rtree.Point {
	return h.take(func(p rtree.Point) bool { return p.ID == id })
}

func (h *history) update() {
	require.NoError(h, h.ix.Update(h.Context(), func(tx *rtree.Tx) error {
		for range h.oneOf(1, 4, 20) {
			[]func(*rtree.Tx){h.insert, h.insert, h.deleteWindow, h.deleteExact, h.deleteExact, h.byID, h.byID, h.byID}[h.random.IntN(8)](tx)
		}
		if h.random.IntN(8) == 0 {
			h.metadata = filler(h.random.Uint64(), 3)
			return tx.Describe(rtree.Description{Metadata: h.metadata})
		}
		return nil
	}))
}

func (h *history) insert(tx *rtree.Tx) {
	added := h.batch()
	require.NoError(h, inserting(added...)(tx))
	h.records = append(h.records, added...)
}

func (h *history) deleteWindow(tx *rtree.Tx) {
	box, axis := everywhere(h.axes), h.random.IntN(h.axes)
	box.Min[axis] = h.stored().Coords[axis]
	box.Max[axis] = box.Min[axis] + float64(h.oneOf(0, 50, 700))
	pick, remove := func(p rtree.Point) bool { return len(p.Payload)%2 == 1 }, tx.DeleteFunc
	if h.holds != rtree.HoldsShapes && h.random.IntN(2) == 0 {
		pick = func(rtree.Point) bool { return true }
		remove = func(box rtree.Box, _ func(rtree.Point) bool) (int64, error) { return tx.DeleteWindow(box) }
	}
	deleted, err := remove(box, pick)
	require.NoError(h, err)
	require.Len(h, h.take(func(p rtree.Point) bool {
		return p.Coords[axis] <= box.Max[axis] && p.Coords[len(p.Coords)-h.axes+axis] >= box.Min[axis] && pick(p)
	}), int(deleted))
}

func (h *history) deleteExact(tx *rtree.Tx) {
	for range h.oneOf(1, 20) {
		p := []func() rtree.Point{h.stored, h.record}[h.random.IntN(2)]()
		i := slices.IndexFunc(h.records, func(q rtree.Point) bool { return q.ID == p.ID && identity(q) == identity(p) })
		if i < 0 {
			require.ErrorIs(h, tx.DeleteExact(p), rtree.ErrNotFound)
			continue
		}
		require.NoError(h, tx.DeleteExact(p))
		h.records = slices.Delete(h.records, i, i+1)
	}
}

func (h *history) byID(tx *rtree.Tx) {
	for range h.oneOf(1, 1, 15) {
		p := h.record()
		had := h.takeID(p.ID)
		got, err := tx.Get(p.ID, p.ID)
		require.NoError(h, err)
		requireSame(h, slices.Concat(had, had), got)
		switch step := h.random.IntN(4); {
		case step == 0:
			deleted, err := tx.DeleteIDs(p.ID, p.ID)
			require.NoError(h, err)
			require.Len(h, had, int(deleted))
		case step == 1 || h.holds == rtree.HoldsShapes:
			require.NoError(h, tx.Put(p))
			h.records = append(h.records, p)
		case len(had) == 0:
			require.ErrorIs(h, tx.Move(p.ID, p.Coords), rtree.ErrNotFound)
		default:
			require.NoError(h, tx.Move(p.ID, p.Coords))
			for _, q := range had {
				h.records = append(h.records, rtree.Point{ID: p.ID, Coords: p.Coords, Payload: q.Payload})
			}
		}
	}
}

// keepOdd is a way to combine points that does not depend on how they are grouped.
func keepOdd(stored, added []rtree.Point) ([]rtree.Point, error) {
	return slices.DeleteFunc(append(stored, added...), func(p rtree.Point) bool { return len(p.Payload)%2 == 0 }), nil
}

func (h *history) merge() {
	added, options := h.batch(), &rtree.MergeOptions{Memory: int64(h.oneOf(0, 1<<20))}
	for i := range min(len(added), h.oneOf(0, 3)) { // more than the least budget reads ahead
		added[i].Payload = filler(uint64(i), rtree.MaxPayload-i)
	}
	if h.records = append(h.records, added...); h.random.IntN(2) == 0 {
		options.Combine = keepOdd
		h.take(func(p rtree.Point) bool {
			return len(p.Payload)%2 == 0 && slices.ContainsFunc(added, func(q rtree.Point) bool { return q.ID == p.ID })
		})
	}
	if h.random.IntN(2) == 0 {
		h.metadata = filler(h.random.Uint64(), 3)
		options.Describe = func() (rtree.Description, error) { return rtree.Description{Metadata: h.metadata}, nil }
	}
	require.NoError(h, h.ix.Merge(h.Context(), rtree.Points(added), options))
}

func (h *history) compact() { require.NoError(h, h.ix.Compact(h.Context(), nil)) }

func (h *history) reopen() {
	if h.ix != nil {
		require.NoError(h, h.ix.Close())
	}
	h.ix = open(h, h.path, &rtree.OpenOptions{Writable: true, IndexIDs: h.random.IntN(2) == 0, Memory: int64(h.oneOf(0, 0, 1))})
}

// copy opens a backup, and the file as a crash would leave it.
func (h *history) copy() {
	var backup bytes.Buffer
	_, err := h.ix.WriteTo(&backup)
	require.NoError(h, err)
	for _, content := range [][]byte{backup.Bytes(), crash(h, h.ix, h.path)} {
		path := filepath.Join(h.TempDir(), "copy.rt")
		require.NoError(h, os.WriteFile(path, content, 0o600))
		other := open(h, path, nil)
		h.verify(other)
		want, got := info(h, other), info(h, h.ix) // summed afresh, and kept up to date
		require.Equal(h, []any{want.Leaves, want.SketchBytes, want.PayloadBytes}, []any{got.Leaves, got.SketchBytes, got.PayloadBytes})
		if h.holds == rtree.HoldsShapes {
			requireAligned(h.T, path)
		}
	}
}

func (h *history) verify(ix *rtree.Index) {
	require.NoError(h, ix.Check(h.Context()))
	requireHolds(h, ix, h.records)
	require.Equal(h, h.metadata, info(h, ix).Metadata)
}
