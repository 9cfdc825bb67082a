package rtree_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// TestModel runs random histories on an index and on a plain slice. For a long
// run, pass -rapid.checks=2000 -rapid.seed=0.
func TestModel(t *testing.T) {
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": "60", "rapid.nofailfile": "true"}
	flag.Visit(func(f *flag.Flag) { delete(defaults, f.Name) })
	for name, value := range defaults {
		require.NoError(t, flag.Set(name, value))
	}
	path, spare := filepath.Join(t.TempDir(), "model.rt"), filepath.Join(t.TempDir(), "copy.rt")
	rapid.Check(t, func(t *rapid.T) {
		m := &model{path: path, spare: spare}
		defer m.close(t)
		m.build(t)
		t.Repeat(map[string]func(*rapid.T){
			"update": m.update, "update again": m.update, "update once more": m.update,
			"window": m.window, "neighbors": m.neighbors, "maintain": m.maintain,
			"get": m.get, "questions": m.questions, "copy": m.copy, "park": m.park,
		})
	})
}

// A model is an index, and what it should hold.
type model struct {
	path    string
	spare   string // a path for copies
	ix      *rtree.Index
	options rtree.BuildOptions
	globe   bool // whether the last axis stays within the range of latitudes

	points []rtree.Point
	nextID uint64

	parked       *rtree.Index // a view of an earlier commit, or nil
	parkedPoints []rtree.Point
	unpark       func()
}

var errAbandoned = errors.New("abandoned")

// shapes draw one coordinate. Between them they make ties, cell borders, new
// extents and every magnitude.
var shapes = []func(*rand.Rand) float64{
	func(r *rand.Rand) float64 { return r.Float64() },
	func(r *rand.Rand) float64 { return float64(r.IntN(17)) / 10 },
	func(r *rand.Rand) float64 { return float64(r.IntN(2)) },
	func(*rand.Rand) float64 { return 1 },
	func(r *rand.Rand) float64 { return float64(r.IntN(25)-12) * 15 },
	func(r *rand.Rand) float64 { return 200 * r.NormFloat64() },
	func(r *rand.Rand) float64 { return 1.7e9 + float64(r.IntN(1000))*0x1p-22 },
	func(r *rand.Rand) float64 { return math.Ldexp(r.Float64()-0.5, r.IntN(2090)-1070) },
	func(r *rand.Rand) float64 {
		edges := []float64{0, math.SmallestNonzeroFloat64, 1e-200, 1, 1e200, math.MaxFloat64}
		return math.Copysign(edges[r.IntN(len(edges))], r.Float64()-0.5)
	},
}

func drawRandom(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

func (m *model) drawPoints(t *rapid.T, n int) []rtree.Point {
	r, shape := drawRandom(t), shapes[rapid.IntRange(0, len(shapes)-1).Draw(t, "shape")]
	ids := rapid.SampledFrom([]uint64{1 << 20, 50, 1, math.MaxUint64}).Draw(t, "ids")
	points := make([]rtree.Point, n)
	for i := range points {
		points[i] = point(r.Uint64N(ids), make([]float64, m.options.Dims)...)
		for axis := range points[i].Coords {
			points[i].Coords[axis] = shape(r)
		}
		if last := &points[i].Coords[m.options.Dims-1]; m.globe {
			*last = min(max(*last, -90), 90)
		}
	}
	if m.options.Metadata == nil {
		return points
	}
	return named(points)
}

func (m *model) drawBatch(t *rapid.T) []rtree.Point {
	return m.drawPoints(t, rapid.SampledFrom([]int{1, 0, 2, 5, 17, 60, 300}).Draw(t, "points"))
}

// drawPlace favours the stored points, where comparisons tie.
func (m *model) drawPlace(t *rapid.T) rtree.Point {
	if len(m.points) > 0 && rapid.IntRange(0, 3).Draw(t, "stored") < 3 {
		return m.points[drawRandom(t).IntN(len(m.points))]
	}
	return m.drawPoints(t, 1)[0]
}

func (m *model) drawBox(t *rapid.T) rtree.Box {
	box, r := everywhere(m.options.Dims), drawRandom(t)
	box.Wrap = rapid.Bool().Draw(t, "wrap")
	p, q := m.drawPlace(t).Coords, m.drawPlace(t).Coords
	for range rapid.IntRange(0, m.options.Dims+1).Draw(t, "bounded axes") {
		axis := r.IntN(m.options.Dims)
		box.Min[axis], box.Max[axis] = p[axis], q[axis]
		if !box.Wrap && p[axis] > q[axis] {
			box.Min[axis], box.Max[axis] = q[axis], p[axis]
		}
	}
	return box
}

func (m *model) close(t *rapid.T) {
	m.leaveView(t)
	if m.ix != nil {
		require.NoError(t, m.ix.Close())
	}
}

// drawOpening varies whether ids are indexed, and how often commits are checkpoints.
func drawOpening(t *rapid.T, writable bool) *rtree.OpenOptions {
	memory := rapid.SampledFrom([]int64{0, 20 << 10, 0, 1}).Draw(t, "memory")
	return &rtree.OpenOptions{Writable: writable, IndexIDs: rapid.Bool().Draw(t, "index ids"), Memory: memory}
}

func (m *model) open(t *rapid.T, writable bool) {
	m.close(t)
	var err error
	m.ix, err = rtree.Open(m.path, drawOpening(t, writable))
	require.NoError(t, err)
	require.Equal(t, 1, info(t, m.ix).FormatVersion)
	m.verify(t)
}

func (m *model) build(t *rapid.T) {
	m.close(t)
	o := rtree.BuildOptions{
		Dims:     rapid.SampledFrom([]int{2, 3, 1, 4, 5, 8, 17, 32}).Draw(t, "dims"),
		LeafSize: rapid.SampledFrom([]int{2, 3, 1, 4, 7, 16, 65, 0}).Draw(t, "leaf size"),
		Curve:    rapid.SampledFrom(curve.Kinds()).Draw(t, "curve"),
		Sketch:   rapid.SampledFrom([]rtree.Sketch{rtree.SketchOn, rtree.SketchOff, rtree.SketchAuto}).Draw(t, "sketch"),
		Scale:    curve.Scale{Mode: curve.ScaleMode(rapid.IntRange(0, 3).Draw(t, "scale"))},
		Memory:   1 << 20,
		Replace:  true,
	}
	if o.Scale.Mode == curve.ScaleUnits {
		o.Scale.Units = rapid.SliceOfN(rapid.Float64Range(1e-6, 1e6), o.Dims, o.Dims).Draw(t, "units")
	}
	if rapid.Bool().Draw(t, "payloads") {
		o.Metadata, o.Columns = []byte("named"), slices.Repeat([]string{"axis"}, o.Dims)
	}
	m.options, m.globe, m.points, m.nextID = o, o.Dims > 1 && rapid.Bool().Draw(t, "globe"), nil, 0
	m.add(m.drawBatch(t))
	require.NoError(t, rtree.Build(t.Context(), m.path, rtree.Points(m.points), &o))
	m.open(t, true)
}

func (m *model) add(points []rtree.Point) {
	m.points = append(m.points, points...)
	for _, p := range points {
		m.nextID = max(m.nextID, p.ID+1)
	}
}

// remove deletes the points that match, and returns how many there were.
func (m *model) remove(match func(rtree.Point) bool) int64 {
	before := len(m.points)
	m.points = slices.DeleteFunc(m.points, match)
	return int64(before - len(m.points))
}

func (m *model) verify(t *rapid.T) {
	require.NoError(t, m.ix.Check(t.Context()))
	requireHolds(t, m.ix, m.points)
	requireEveryID(t, m.ix, m.points)
	got, o := info(t, m.ix), m.options
	require.Equal(t, []any{m.nextID, o.Curve, o.Columns, o.Metadata}, []any{got.NextID, got.Curve, got.Columns, got.Metadata})
	require.True(t, o.Scale.Mode == curve.ScaleAuto || o.Scale.Mode == got.Scale.Mode)
	require.True(t, o.Sketch == rtree.SketchAuto || got.Sketches == (o.Sketch == rtree.SketchOn))
	require.True(t, o.LeafSize == 0 || o.LeafSize == got.LeafSize)
	thin := 0
	for leaf, err := range m.ix.Leaves() {
		require.NoError(t, err)
		if 2*leaf.Points < got.LeafSize {
			thin++
		}
	}
	require.LessOrEqual(t, thin, 3, "only one leaf before the frame, in it and after it may be under half full")
}

func (m *model) update(t *rapid.T) {
	before, nextID := slices.Clone(m.points), m.nextID
	ending := rapid.SampledFrom([]error{nil, nil, nil, nil, nil, errAbandoned}).Draw(t, "ending")
	err := m.ix.Update(t.Context(), func(tx *rtree.Tx) error {
		for range rapid.IntRange(1, 5).Draw(t, "edits") {
			m.edit(t, tx)
		}
		return ending
	})
	require.Equal(t, ending, err)
	if ending != nil {
		m.points, m.nextID = before, nextID
	}
	m.verify(t)
}

func (m *model) edit(t *rapid.T, tx *rtree.Tx) {
	switch rapid.SampledFrom([]string{"insert", "delete", "insert", "twin", "window", "ids", "put"}).Draw(t, "edit") {
	case "insert":
		points := m.drawBatch(t)
		require.NoError(t, inserting(points...)(tx))
		m.add(points)
	case "put":
		for _, p := range m.drawBatch(t) {
			if p.ID%2 == 0 && len(m.points) > 0 {
				p.ID = m.points[int(p.ID/2%uint64(len(m.points)))].ID
			}
			if m.options.Metadata != nil {
				p = named([]rtree.Point{p})[0]
			}
			require.NoError(t, tx.Put(p))
			m.remove(func(q rtree.Point) bool { return q.ID == p.ID })
			m.add([]rtree.Point{p})
		}
	case "twin":
		points := slices.Repeat([]rtree.Point{m.drawPlace(t)}, rapid.IntRange(1, 20).Draw(t, "copies"))
		require.NoError(t, inserting(points...)(tx))
		m.add(points)
	case "delete":
		r := drawRandom(t)
		m.delete(t, tx, m.drawPlace(t))
		for range min(len(m.points), rapid.IntRange(0, 100).Draw(t, "more")) {
			m.delete(t, tx, m.points[r.IntN(len(m.points))])
		}
	case "window":
		box := m.drawBox(t)
		deleted, err := tx.DeleteWindow(box)
		require.NoError(t, err)
		require.Equal(t, m.remove(func(p rtree.Point) bool { return inBox(box, p) }), deleted)
	case "ids":
		ids := []uint64{m.drawPlace(t).ID, m.drawPlace(t).ID, m.drawPlace(t).ID}
		deleted, err := tx.DeleteIDs(ids...)
		require.NoError(t, err)
		require.Equal(t, m.remove(func(p rtree.Point) bool { return slices.Contains(ids, p.ID) }), deleted)
	}
}

func (m *model) delete(t *rapid.T, tx *rtree.Tx, p rtree.Point) {
	i := slices.IndexFunc(m.points, func(q rtree.Point) bool { return q.ID == p.ID && slices.Equal(q.Coords, p.Coords) })
	if i < 0 {
		require.ErrorIs(t, tx.Delete(p), rtree.ErrNotFound)
		return
	}
	require.NoError(t, tx.Delete(p))
	m.points = slices.Delete(m.points, i, i+1)
}

func (m *model) maintain(t *rapid.T) {
	switch rapid.SampledFrom([]string{"reopen", "compact", "reopen", "build"}).Draw(t, "step") {
	case "reopen":
		m.open(t, false)
		m.open(t, true)
	case "compact":
		if runtime.GOOS == "windows" {
			m.leaveView(t) // it cannot compact beside one
		}
		require.NoError(t, m.ix.Compact(t.Context(), &rtree.CompactOptions{Memory: 1 << 20}))
		m.verify(t)
		got := info(t, m.ix)
		full := (len(m.points) + got.LeafSize - 1) / got.LeafSize
		require.Contains(t, []int{full, full + 1, full + 2}, got.Leaves, "outliers before and after the frame have their own")
	case "build":
		m.build(t)
	}
	files, err := os.ReadDir(filepath.Dir(m.path))
	require.NoError(t, err)
	require.Len(t, files, 1)
}

// copy opens a backup, or the file as a crash would leave it now.
func (m *model) copy(t *rapid.T) {
	var content bytes.Buffer
	if rapid.Bool().Draw(t, "backup") {
		size, err := m.ix.WriteTo(&content)
		require.NoError(t, err)
		require.EqualValues(t, content.Len(), size)
	} else {
		crashed, err := os.ReadFile(m.path)
		require.NoError(t, err)
		content.Write(crashed)
	}
	require.NoError(t, os.WriteFile(m.spare, content.Bytes(), 0o600))
	other := &model{path: m.spare, options: m.options, points: m.points, nextID: m.nextID}
	defer other.close(t)
	var err error
	other.ix, err = rtree.Open(m.spare, drawOpening(t, true))
	require.NoError(t, err)
	other.verify(t)
	other.open(t, false)
}

// park leaves a view open while the history goes on.
func (m *model) park(t *rapid.T) {
	m.leaveView(t)
	next, stop := iter.Pull(func(yield func(*rtree.Index) bool) {
		require.NoError(t, m.ix.View(func(view *rtree.Index) error { yield(view); return nil }))
	})
	m.parked, _ = next()
	m.parkedPoints, m.unpark = slices.Clone(m.points), stop
}

func (m *model) leaveView(t *rapid.T) {
	if view := m.parked; view != nil {
		m.parked = nil
		defer m.unpark()
		require.NoError(t, view.Check(context.Background()))
		requireHolds(t, view, m.parkedPoints)
		requireEveryID(t, view, m.parkedPoints)
	}
}

func (m *model) get(t *rapid.T) {
	ids := []uint64{m.drawPlace(t).ID, m.drawPlace(t).ID, m.drawPlace(t).ID}
	requireGet(t, m.ix, m.points, ids, drawOptions(t))
}

func (m *model) questions(t *rapid.T) { requireQuestions(t, m.ix, m.points, drawRandom(t)) }

func drawOptions(t *rapid.T) *rtree.QueryOptions {
	options := &rtree.QueryOptions{Payloads: rapid.Bool().Draw(t, "with payloads")}
	if rapid.Bool().Draw(t, "filter") {
		options.Filter = func(p rtree.Point) bool { return (p.ID+uint64(len(p.Payload)))%3 != 1 && p.Coords[0] != 0.5 }
	}
	return options
}

func (m *model) window(t *rapid.T) {
	for range 3 {
		requireWindow(t, m.ix, m.points, m.drawBox(t), drawOptions(t))
	}
}

func (m *model) neighbors(t *rapid.T) {
	for _, metric := range []rtree.Metric{rtree.Euclidean, rtree.Manhattan, rtree.Chebyshev, rtree.GreatCircle} {
		options, dims := drawOptions(t), m.options.Dims
		switch options.Metric = metric; {
		case metric == rtree.GreatCircle && !m.globe:
			continue
		case metric == rtree.GreatCircle:
			options.LonAxis, options.LatAxis = rapid.IntRange(0, dims-2).Draw(t, "longitude"), dims-1
		case rapid.Bool().Draw(t, "weighted"):
			options.Weights = rapid.SliceOfN(rapid.SampledFrom([]float64{1, 0, 0.3, 7, 1e-9, 1e12}), dims, dims).Draw(t, "weights")
		}
		requireNeighbors(t, m.ix, m.points, m.drawPlace(t).Coords, rapid.IntRange(0, 70).Draw(t, "k"), options)
	}
}
