package plot_test

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/plot"
	"github.com/hortree/hortree/rtree/table"
)

func TestWrite(t *testing.T) {
	dir := t.TempDir()
	index, picture := filepath.Join(dir, "index"), filepath.Join(dir, "a.svg")
	points := []rtree.Point{{Coords: []float64{0, 0}}, {Coords: []float64{1, 1}}, {Coords: []float64{5, 5}}}
	require.NoError(t, rtree.Build(t.Context(), index, rtree.Points(points), &rtree.BuildOptions{Columns: []string{"x", "y"}}))
	tab, err := table.Open(index, nil)
	require.NoError(t, err)
	defer func() { require.NoError(t, tab.Close()) }()

	report, err := plot.Write(t.Context(), picture, tab, &plot.Options{Name: "<\x00\uffff", Question: &table.Question{Where: []string{"x<2"}}})
	require.NoError(t, err)
	require.Equal(t, plot.Report{Read: 1, Results: 2}, report)
	text, err := os.ReadFile(picture)
	require.NoError(t, err)
	require.NoError(t, xml.Unmarshal(text, new(struct{})))

	_, err = plot.Write(t.Context(), filepath.Join(dir, "a.gif"), tab, nil)
	require.ErrorIs(t, err, rtree.ErrInvalid)
	_, err = plot.Write(t.Context(), picture, tab, &plot.Options{Axes: []string{"x"}})
	require.ErrorIs(t, err, rtree.ErrInvalid)
}
