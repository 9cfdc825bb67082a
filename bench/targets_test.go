package bench_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/bench/internal/workload"
	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// load returns one of the real sets, or skips the test if it is absent.
func load(t testing.TB, name string) *dataset.Set {
	path := filepath.Join("..", "..", "shared", "data", name+".csv.gz")
	if _, err := os.Stat(path); err != nil {
		t.Skipf("%s is absent", path)
	}
	r, err := input.Open(t.Context(), []string{path}, nil)
	require.NoError(t, err)
	set := &dataset.Set{Dims: len(r.Schema().Coords)}
	for r.Next() {
		set.Coords = append(set.Coords, r.Record().Coords...)
	}
	require.NoError(t, r.Err())
	require.NoError(t, r.Close())
	return set
}

func uniform(dims, n int) *dataset.Set { return dataset.Uniform(rand.New(rand.NewPCG(1, 1)), dims, n) }

func TestSketchesSaveWhatTheyShould(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	for name, target := range map[string]struct {
		dims            int // of uniform points
		window, nearest float64
	}{"autzen": {0, 0.75, 0.45}, "dimuon": {0, 0.75, 0.45}, "uniform 8": {8, 0.45, 0.15}, "uniform 16": {16, 0.10, 0.02}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			set := uniform(target.dims, 300_000)
			if target.dims == 0 {
				set = load(t, name)
			}
			r := reads(t, bench.Data{Dims: set.Dims, Coords: set.Coords}, bench.Options{
				Orders: []string{"hyperorthogonal"}, Workloads: []string{"window-100", "nearest-10"},
				Scale: curve.Scale{Mode: curve.ScaleSame}, Seeds: 2, Queries: 400 / max(target.dims, 1),
			})
			for workload, most := range map[string]float64{"window-100": target.window, "nearest-10": target.nearest} {
				ratio := r.Row(workload, "hyperorthogonal", true).Mean / r.Row(workload, "butz", false).Mean
				t.Logf("%s: %.3f", workload, ratio)
				require.LessOrEqual(t, ratio, most, workload)
			}
		})
	}
}

// BenchmarkReadsAfterInserts reports the block reads of an index that got half
// or all of its points in transactions of 10,000, over those of a fresh build.
func BenchmarkReadsAfterInserts(b *testing.B) {
	for _, name := range []string{"uniform", "cities", "lonestar", "quakes", "autzen", "dimuon"} {
		b.Run(name, func(b *testing.B) {
			set := uniform(4, 500_000)
			if name != "uniform" {
				set = load(b, name)
			}
			fresh := grow(b, set, set.Len())
			for history, built := range map[string]int{"doubled": set.Len() / 2, "from-empty": 0} {
				b.Run(history, func(b *testing.B) {
					for b.Loop() {
						reportReads(b, set, grow(b, set, built), fresh)
					}
				})
			}
		})
	}
}

// grow builds an index of the first points, and inserts the others in order.
func grow(b *testing.B, set *dataset.Set, built int) *rtree.Index {
	path := filepath.Join(b.TempDir(), "index")
	require.NoError(b, rtree.Build(b.Context(), path, set.Stream(set.IDs()[:built]), &rtree.BuildOptions{Dims: set.Dims}))
	ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: true})
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, ix.Close()) })
	for batch := range slices.Chunk(set.IDs()[built:], 10_000) {
		require.NoError(b, ix.Update(b.Context(), func(tx *rtree.Tx) error {
			for _, id := range batch {
				require.NoError(b, tx.Insert(rtree.Point{ID: uint64(id), Coords: set.Point(id)}))
			}
			return nil
		}))
	}
	return ix
}

func reportReads(b *testing.B, set *dataset.Set, grown, fresh *rtree.Index) {
	info, err := fresh.Info()
	require.NoError(b, err)
	source := workload.Source{Set: set, Index: fresh, Weights: dataset.Weights(info.Scale.Units)}
	for _, w := range workload.All {
		if w.Name != "window-100" && w.Name != "nearest-10" {
			continue
		}
		queries, err := w.Queries(b.Context(), source, rand.New(rand.NewPCG(2, 2)), 1000)
		require.NoError(b, err)
		var totals [2]float64
		for _, q := range queries {
			for i, ix := range []*rtree.Index{grown, fresh} {
				stats, err := q.Run(ix)
				require.NoError(b, err)
				totals[i] += float64(stats.BlockReads)
			}
		}
		b.ReportMetric(totals[0]/totals[1], w.Name+"/fresh")
	}
}
