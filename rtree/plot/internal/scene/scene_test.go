package scene

import (
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

func gridScene(t *testing.T, side int) (*Scene, []rtree.Point) {
	t.Helper()
	var points []rtree.Point
	for i := range side * side {
		points = append(points, rtree.Point{Coords: []float64{float64(i % side), float64(i / side)}})
	}
	path := filepath.Join(t.TempDir(), "index")
	require.NoError(t, rtree.Build(t.Context(), path, rtree.Points(points), &rtree.BuildOptions{LeafSize: 4}))
	ix, err := rtree.Open(path, nil)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ix.Close()) })
	info, err := ix.Info()
	require.NoError(t, err)
	return &Scene{Index: ix, Info: &info, Columns: make([]input.Column, 2), Axes: [2]int{0, 1}}, points
}

// Every point of the grid is at the corner of a leaf's box.
func TestBoxesDoNotHideResults(t *testing.T) {
	s, points := gridScene(t, 8)
	s.Query = &Query{Read: map[int]bool{}}
	for _, p := range points {
		s.AddResult(p)
	}
	resultPixels := func() (count int) {
		path := filepath.Join(t.TempDir(), "picture.png")
		require.NoError(t, s.Write(t.Context(), path))
		f, err := os.Open(path)
		require.NoError(t, err)
		picture, err := png.Decode(f)
		require.NoError(t, err)
		require.NoError(t, f.Close())
		for y := range picture.Bounds().Dy() {
			for x := range picture.Bounds().Dx() {
				if color.RGBAModel.Convert(picture.At(x, y)) == queryColour {
					count++
				}
			}
		}
		return count
	}
	underFaintBoxes := resultPixels()
	for leaf, err := range s.Index.Leaves() {
		require.NoError(t, err)
		s.Query.Read[leaf.ID] = true
	}
	assert.GreaterOrEqual(t, underFaintBoxes, 9*len(points))
	assert.Equal(t, underFaintBoxes, resultPixels())
}

func TestCircleOnEarthIsAtItsRadius(t *testing.T) {
	s, _ := gridScene(t, 1) // its one point is at 0, 0
	for _, vertex := range circleOnEarth(0, 0, 3e6) {
		for n, err := range s.Index.Nearest(vertex[:], 1, &rtree.QueryOptions{Metric: rtree.GreatCircle}) {
			require.NoError(t, err)
			assert.InDelta(t, 3e6, n.Distance, 1e-3)
		}
	}
	assert.Len(t, s.BallOutlines([]float64{179, 60}, 3e6, &rtree.QueryOptions{Metric: rtree.GreatCircle, LatAxis: 1}), 3)
	assert.Empty(t, circleOnEarth(0, 70, 3e6))
}

func TestPolygonsFollowTheAxesShown(t *testing.T) {
	parts, err := shape.Polygon([][2]float64{{1, 2}, {3, 4}, {5, 6}}, nil)
	require.NoError(t, err)
	assert.Equal(t, [][]XY{{{2, 1}, {4, 3}, {6, 5}}}, (&Scene{Axes: [2]int{0, 2}}).ShapeOutlines(parts, [2]int{2, 0}))
	assert.Empty(t, (&Scene{Axes: [2]int{0, 1}}).ShapeOutlines(parts, [2]int{2, 0}))
}

func TestAFigureIsTracedAndFilled(t *testing.T) {
	layer := image.NewRGBA(image.Rect(0, 0, 20, 20))
	f := figure{rings: [][]XY{rectangle(span{-1e6, 15}, span{2, 15}), rectangle(span{5, 10}, span{5, 10})}, lines: [][]XY{{{0, 18}, {1e6, 18}}}}
	f.trace(layer, 1, queryColour, true)
	f.fill(layer, foundColour)
	for at, want := range map[image.Point]color.RGBA{
		{0, 2}: queryColour, {15, 8}: queryColour, {7, 5}: queryColour, {19, 18}: queryColour,
		{0, 7}: foundColour, {12, 12}: foundColour, {7, 7}: {}, {17, 7}: {}, {7, 17}: {},
	} {
		assert.Equal(t, want, layer.RGBAAt(at.X, at.Y), at)
	}
}
