package bench_test

import (
	"context"
	"math"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/rtree"
)

func reads(t testing.TB, data bench.Data, options bench.Options) *bench.Report {
	report, err := bench.Reads(t.Context(), data, &options)
	require.NoError(t, err)
	return report
}

func TestEveryRowIsConsistent(t *testing.T) {
	for _, name := range []string{"uniform", "clustered", "correlated", "stretched", "worst-case"} {
		r := reads(t, bench.Data{Name: name, Dims: 4, Points: 2000}, bench.Options{Seeds: 2, Queries: 10, ShuffleAxes: true})
		require.Len(t, r.Rows, 10*7*2)
		for _, row := range r.Rows {
			require.True(t, row.Floor <= row.Mean && row.Mean <= float64(row.Max) && row.P99 <= row.Max, "%s: %+v", name, row)
			plain := r.Row(row.Workload, row.Order, false)
			require.True(t, row.Mean <= plain.Mean && row.Floor == plain.Floor, "sketches only save reads")
			if butz := r.Row(row.Workload, "butz", row.Sketches); butz.Mean > 0 {
				require.InDelta(t, row.Mean/butz.Mean, row.VsButz.Value, 1e-9)
			}
		}
		for workload, want := range map[string]float64{"window-100": 100, "radius-100": 100, "nearest-10": 10, "empty": 0} {
			require.InDelta(t, want, r.Row(workload, "str", true).Results, 1, "%s: %s", name, workload)
		}
	}
}

// Reads itself checks each workload against a scan, and each order against the others.
func TestBoxes(t *testing.T) {
	options := bench.Options{Seeds: 2, Queries: 10, ShuffleAxes: true}
	small, thin := reads(t, bench.Data{Name: "boxes", Dims: 3, Points: 3000}, options), reads(t, bench.Data{Name: "thin-boxes", Dims: 3, Points: 3000}, options)
	require.True(t, small.Boxes)
	require.InDelta(t, 100, small.Row("window-100", "butz", true).Results, 1)
	require.Greater(t, thin.Row("point", "butz", false).Mean, 2*small.Row("point", "butz", false).Mean)

	nested := reads(t, bench.Data{Dims: 1, Boxes: true, Coords: []float64{0, 4, 1, 3, 2, 2}}, options)
	require.Equal(t, 3, nested.Points)
	require.InDelta(t, 3, nested.Row("point", "str", false).Results, 0)
}

func TestReportsRepeatAndLeaveNoFiles(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	data := bench.Data{Name: "clustered", Dims: 3, Points: 1000}
	all := reads(t, data, bench.Options{Seeds: 2, Queries: 5})
	one := reads(t, data, bench.Options{Seeds: 2, Queries: 5, Orders: []string{"median"}, Workloads: []string{"oblong-100"}})
	require.Equal(t, all.Row("oblong-100", "median", true), one.Rows[3])

	ctx, cancel := context.WithCancel(t.Context())
	_, err := bench.Reads(ctx, data, &bench.Options{Progress: func(int, int) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, left)
}

// The paper's section has 2^(⌊d/2⌋) + 2 cells, and a box of at least 2^(d-1).
func TestWorstCaseIsTheTheoremsSection(t *testing.T) {
	for _, dims := range []int{6, 8, 10} {
		r := reads(t, bench.Data{Name: "worst-case", Dims: dims}, bench.Options{Orders: []string{"hyperorthogonal"}, Workloads: []string{"point"}})
		require.LessOrEqual(t, r.Volumes[0].Worst, 4.0)
		require.GreaterOrEqual(t, r.Volumes[1].Worst, max(4, math.Ldexp(1, dims-1)/(math.Ldexp(1, dims/2)+2)))
	}
}

// On a square grid both packings must find the tiling by squares.
func TestPackingsTileAGrid(t *testing.T) {
	data := bench.Data{Dims: 2}
	for i := range 1024 {
		cell := i * 397 % 1024
		data.Coords = append(data.Coords, float64(cell/32), float64(cell%32))
	}
	r := reads(t, data, bench.Options{LeafSize: 16, Orders: []string{"str", "median"}, Workloads: []string{"point"}})
	for _, v := range r.Volumes[1:] {
		require.InDelta(t, 64*9.0/(31*31), v.Worst, 1e-9, v.Order)
	}
}

func TestBadExperiments(t *testing.T) {
	for _, data := range []bench.Data{
		{Name: "uniform"}, {Name: "spiral", Dims: 2}, {Dims: 2, Coords: []float64{1}}, {Dims: 1, Coords: []float64{math.NaN()}},
		{Name: "worst-case", Dims: 2}, {Name: "stretched", Dims: 2, Axis: 3},
		{Name: "boxes", Dims: 17}, {Dims: 1, Boxes: true, Coords: []float64{1}}, {Dims: 1, Boxes: true, Coords: []float64{1, 0}},
	} {
		_, err := bench.Reads(t.Context(), data, nil)
		require.ErrorIs(t, err, rtree.ErrInvalid, "%+v", data)
	}
	for _, options := range []bench.Options{{Seeds: 1}, {Queries: -1}, {Orders: []string{"peano"}}, {Workloads: []string{"all"}}, {LeafSize: -1}} {
		_, err := bench.Reads(t.Context(), bench.Data{Name: "uniform", Dims: 2}, &options)
		require.ErrorIs(t, err, rtree.ErrInvalid, "%+v", options)
	}
}
