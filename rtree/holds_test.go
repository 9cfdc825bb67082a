package rtree_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// filler returns so many bytes, which depend on the seed.
func filler(seed uint64, size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(seed), byte(seed >> 8), byte(seed >> 16)}).Read(b) // it cannot fail
	return b
}

// smallBoxes returns n boxes in the unit cube, with ids from first, and small payloads.
func smallBoxes(first uint64, n, axes int) []rtree.Point {
	boxes := named(uniform(first, n, 2*axes))
	for _, b := range boxes {
		for axis := range axes {
			b.Coords[axes+axis] = b.Coords[axis] + b.Coords[axes+axis]/32
		}
	}
	return boxes
}

// opaqueShapes is like smallBoxes, but every so many have a large payload. Storage
// does not look inside it.
func opaqueShapes(first uint64, n int, every uint64) []rtree.Point {
	all := smallBoxes(first, n, 2)
	for i, s := range all {
		if s.ID%every == 0 {
			all[i].Payload = filler(s.ID, storage.LargePayload+1+int(s.ID%7))
		}
	}
	return all
}

var ofShapes = &rtree.BuildOptions{Holds: rtree.HoldsShapes}

func TestRecordsThatAreNoBoxes(t *testing.T) {
	for want, c := range map[string]struct {
		options rtree.BuildOptions
		record  rtree.Point
	}{
		"box 7 has its min 2 above its max 1 on axis 2": {rtree.BuildOptions{Holds: rtree.HoldsBoxes}, point(7, 0, 2, 1, 1)},
		"box 7 runs from 0 to +Inf on axis 1":           {rtree.BuildOptions{Holds: rtree.HoldsBoxes}, point(7, 0, math.Inf(1))},
		"shape 7 runs from NaN to 1 on axis 1":          {*ofShapes, point(7, math.NaN(), 0, 1, 1)},
		"takes 2 minima and then 2 maxima":              {rtree.BuildOptions{Holds: rtree.HoldsBoxes, Dims: 2}, point(7, 0, 1)},
		"a minimum and a maximum for each axis":         {rtree.BuildOptions{Holds: rtree.HoldsBoxes}, point(7, 0, 1, 2)},
		"17 dimensions, but an index of boxes has 1 to": {rtree.BuildOptions{Holds: rtree.HoldsBoxes, Dims: 17}, point(7, 0, 1)},
		"3 dimensions, but an index of shapes has 2":    {rtree.BuildOptions{Holds: rtree.HoldsShapes, Dims: 3}, point(7, 0, 1)},
		"unknown Holds(3)":                              {rtree.BuildOptions{Holds: 3}, point(7, 0, 1)},
		"the payload of box 7 has 65537 bytes": {
			rtree.BuildOptions{Holds: rtree.HoldsBoxes}, rtree.Point{ID: 7, Coords: []float64{0, 1}, Payload: make([]byte, rtree.MaxPayload+1)},
		},
	} {
		dir := t.TempDir()
		err := rtree.Build(t.Context(), filepath.Join(dir, "index.rt"), rtree.Points([]rtree.Point{c.record}), &c.options)
		require.ErrorIs(t, err, rtree.ErrInvalid, want)
		require.ErrorContains(t, err, want)
		requireFiles(t, dir)
	}
	ix := build(t, smallBoxes(0, 5, 1), &rtree.BuildOptions{Holds: rtree.HoldsBoxes})
	require.ErrorIs(t, ix.Update(t.Context(), inserting(point(9, 2, 1))), rtree.ErrInvalid)
	require.ErrorIs(t, ix.Merge(t.Context(), rtree.Points([]rtree.Point{point(9, 2, 1)}), nil), rtree.ErrInvalid)
	require.ErrorIs(t, ix.Update(t.Context(), func(tx *rtree.Tx) error { return tx.Move(1, []float64{2, 1}) }), rtree.ErrInvalid)
	requireHolds(t, ix, smallBoxes(0, 5, 1))
}

func TestBoxesAreOrderedByTheirCentres(t *testing.T) {
	centres := uniform(0, 3000, 3)
	boxes, random := make([]rtree.Point, len(centres)), rand.New(rand.NewPCG(1, 1))
	for i, c := range centres {
		boxes[i] = point(c.ID, make([]float64, 6)...)
		for axis, x := range c.Coords {
			c.Coords[axis] = math.Round(x*1e6) / 1024 // so that the sums are exact
			half := float64(random.IntN(1000))
			boxes[i].Coords[axis], boxes[i].Coords[3+axis] = c.Coords[axis]-half, c.Coords[axis]+half
		}
	}
	order := func(records []rtree.Point, holds rtree.Holds) (ids []uint64) {
		for _, p := range collect(t, build(t, records, &rtree.BuildOptions{Holds: holds}).Window(everywhere(3), nil)) {
			ids = append(ids, p.ID)
		}
		return ids
	}
	require.Equal(t, order(centres, rtree.HoldsPoints), order(boxes, rtree.HoldsBoxes))
}

func TestInfoOfBoxes(t *testing.T) {
	boxes := []rtree.Point{point(1, -1, 5, 3, 6), point(2, 0, -math.MaxFloat64, math.MaxFloat64, 2)}
	ix := build(t, boxes, &rtree.BuildOptions{Holds: rtree.HoldsBoxes, Columns: []string{"x", "y"}})
	got := info(t, ix)
	low, high := []float64{-1, -math.MaxFloat64}, []float64{math.MaxFloat64, 6}
	require.Equal(t, []any{"boxes", 2, 3, low, high, 2}, []any{got.Holds.String(), got.Dims, got.FormatVersion, got.Min, got.Max, len(got.Scale.Units)})
	for leaf, err := range ix.Leaves() {
		require.NoError(t, err)
		require.Equal(t, rtree.Leaf{Points: 2, Min: low, Max: high}, leaf)
	}
	empty := info(t, build(t, nil, ofShapes))
	require.Equal(t, []any{rtree.HoldsShapes, 2, []float64(nil)}, []any{empty.Holds, empty.Dims, empty.Min})
}

func TestShapesAreNotDeletedOrMovedByTheirBoxes(t *testing.T) {
	ix := build(t, opaqueShapes(0, 30, 10), ofShapes)
	update(t, ix, func(tx *rtree.Tx) error {
		_, err := tx.DeleteWindow(cube(2, -1, 2))
		require.ErrorIs(t, err, rtree.ErrInvalid)
		require.ErrorIs(t, tx.Move(1, []float64{0, 0, 1, 1}), rtree.ErrInvalid)
		deleted, err := tx.DeleteWindow(everywhere(2))
		require.EqualValues(t, 30, deleted)
		return err
	})
	require.Zero(t, info(t, ix).PayloadBytes)
}

// requireAligned asserts what Reader.Payload promises of shapes.
func requireAligned(t *testing.T, path string) {
	file, err := storage.Open(path, false)
	require.NoError(t, err)
	s, err := file.Snapshot()
	require.NoError(t, err)
	reader := s.Reader()
	for summary, err := range s.Summaries() {
		require.NoError(t, err)
		all, err := reader.Payloads(&summary.Ref)
		require.NoError(t, err)
		for i := range int(summary.Count) {
			payload, err := reader.Payload(&summary.Ref, i)
			require.NoError(t, err)
			require.True(t, bytes.Equal(all.At(i), payload))
			if len(payload) > 0 {
				require.Zero(t, uintptr(unsafe.Pointer(&payload[0]))%8)
				require.GreaterOrEqual(t, cap(payload)-len(payload), storage.Slack)
			}
		}
	}
	require.NoError(t, s.Close())
	require.NoError(t, file.Close())
}

func TestCommitsLeaveLargePayloadsAlone(t *testing.T) {
	const size = 1 << 20
	large := func(first uint64, n int) []rtree.Point {
		all := smallBoxes(first, n, 2)
		for i := range all {
			all[i].Payload = filler(all[i].ID, size)
		}
		return all
	}
	stored := large(0, 8)
	path := buildFile(t, stored, &rtree.BuildOptions{Holds: rtree.HoldsShapes, LeafSize: 4})
	ix := open(t, path, &rtree.OpenOptions{Writable: true, Memory: 1}) // so that each commit is a checkpoint
	for i, step := range []struct {
		fn    func(*rtree.Tx) error
		added int
	}{
		{inserting(smallBoxes(100, 9, 2)...), 0},
		{inserting(large(200, 1)...), size},
		{deleting(stored[3]), 0},
		{inserting(large(300, 1)...), size},
		{deleting(stored[4:]...), 0},
	} {
		before := readFile(t, path)
		update(t, ix, step.fn)
		after, written := readFile(t, path), 0
		before = append(before, make([]byte, len(after)-len(before))...)
		for at := 0; at < len(after); at += pageSize {
			if !bytes.Equal(before[at:at+pageSize], after[at:at+pageSize]) {
				written += pageSize
			}
		}
		require.Less(t, written, step.added+size/4, "step %d", i)
	}
	// The pages of those that go are used again.
	grown := info(t, ix).FileBytes
	for round := range uint64(10) {
		update(t, ix, inserting(large(400+round, 1)...))
		update(t, ix, deleting(large(400+round, 1)...))
	}
	require.Equal(t, grown, info(t, ix).FileBytes)
}

func TestShapesGiveTheSameFileWhateverTheBudget(t *testing.T) {
	records := opaqueShapes(0, 12000, 1000)
	spilled := buildFile(t, records, &rtree.BuildOptions{Holds: rtree.HoldsShapes, Memory: 1 << 20})
	require.True(t, bytes.Equal(readFile(t, buildFile(t, records, ofShapes)), readFile(t, spilled)))
	requireHolds(t, open(t, spilled, nil), records)
}

func TestPackedShapes(t *testing.T) {
	records, path := opaqueShapes(0, 9000, 500), filepath.Join(t.TempDir(), "index.rt")
	draft, err := storage.Create(path, false)
	require.NoError(t, err)
	defer draft.Discard()
	require.NoError(t, bulkload.Pack(t.Context(), draft, rtree.Points(records), bulkload.Options{Holds: rtree.HoldsShapes}))
	require.NoError(t, draft.Publish())
	ix := open(t, path, nil)
	require.NoError(t, ix.Check(t.Context()))
	requireHolds(t, ix, records)
}

func TestScaleAdviceForBoxesAndShapes(t *testing.T) {
	var samples []rtree.SampleQuery
	for _, p := range uniform(0, 20, 1) {
		samples = append(samples, rtree.SampleQuery{Box: rtree.Box{Min: []float64{p.Coords[0], 0}, Max: []float64{p.Coords[0] + 0.001, 0.9}}})
	}
	for _, holds := range []rtree.Holds{rtree.HoldsBoxes, rtree.HoldsShapes} {
		ix := build(t, smallBoxes(0, 20000, 2), &rtree.BuildOptions{Holds: holds, LeafSize: 20})
		advice, err := ix.SuggestScale(t.Context(), append(samples, rtree.SampleQuery{At: []float64{0.5, 0.5}, K: 1}))
		require.NoError(t, err)
		require.Greater(t, advice.Scale.Units[1], 10*advice.Scale.Units[0])
		require.NoError(t, ix.Compact(t.Context(), &rtree.CompactOptions{Scale: &advice.Scale}))
		again, err := ix.SuggestScale(t.Context(), samples)
		require.NoError(t, err)
		require.Less(t, again.Reads, 0.8*advice.Reads)
		outgrown, err := ix.Outgrown()
		require.NoError(t, err)
		require.False(t, outgrown)
	}
}

func TestRequiredMetadataMakesFormat3(t *testing.T) {
	read := 0
	points := func(yield func(rtree.Point, error) bool) {
		for ; read < 10 && yield(point(uint64(read), 1), nil); read++ {
			continue
		}
	}
	path := filepath.Join(t.TempDir(), "index.rt")
	require.NoError(t, rtree.Build(t.Context(), path, points, &rtree.BuildOptions{Describe: func() (rtree.Description, error) {
		return rtree.Description{Metadata: []byte{byte(read)}, Required: true}, nil
	}}))
	ix := open(t, path, writable)
	require.NoError(t, ix.Compact(t.Context(), nil))
	got := info(t, ix)
	require.Equal(t, []any{[]byte{10}, true, 3}, []any{got.Metadata, got.MetadataRequired, got.FormatVersion})

	update(t, ix, func(tx *rtree.Tx) error {
		require.ErrorIs(t, tx.Describe(rtree.Description{Metadata: make([]byte, 2<<20)}), rtree.ErrInvalid)
		return tx.Describe(rtree.Description{Metadata: []byte{10}})
	})
	require.NoError(t, ix.Close())
	require.Equal(t, 1, info(t, open(t, path, nil)).FormatVersion, "a file has format 3 only while it needs it")
}

// Which axes an automatic scale favours must not change when the curve is fitted again.
func TestMadeUpNamesGiveNoHintToTheScale(t *testing.T) {
	points := uniform(0, 600, 2)
	for _, p := range points {
		p.Coords[1] *= 1e6
	}
	for metadata, want := range map[string]rtree.Scale{`{"unnamed":true}`: {Mode: rtree.ScaleSpread}, `{}`: {Mode: rtree.ScaleSame}} {
		ix := build(t, points[:100], &rtree.BuildOptions{Columns: []string{"x", "y"}, Metadata: []byte(metadata)})
		require.Equal(t, want.Mode, info(t, ix).Scale.Mode)
		update(t, ix, inserting(points[100:]...))
		require.Equal(t, want.Mode, info(t, ix).Scale.Mode)
		require.NoError(t, ix.Compact(t.Context(), nil))
		require.Equal(t, want.Mode, info(t, ix).Scale.Mode)
	}
}

func TestDamagedLargePayload(t *testing.T) {
	records := opaqueShapes(0, 20, 10)
	path := buildFile(t, records, ofShapes)
	content := readFile(t, path)
	content[strings.Index(string(content), string(records[10].Payload))+9000] ^= 1
	require.NoError(t, os.WriteFile(path, content, 0o600))
	ix := open(t, path, writable)
	_, err := gather(ix.Get([]uint64{10}, &rtree.QueryOptions{Payloads: true}))
	require.ErrorContains(t, err, "large payload 1: wrong checksum")
	requireSame(t, records[:1], collect(t, ix.Get([]uint64{0}, &rtree.QueryOptions{Payloads: true})))
	require.ErrorIs(t, ix.Check(t.Context()), rtree.ErrCorrupt)
	require.ErrorIs(t, ix.Compact(t.Context(), nil), rtree.ErrCorrupt)
	update(t, ix, deleting(records[10])) // which mends the index
	requireHolds(t, ix, slices.Delete(records, 10, 11))
}
