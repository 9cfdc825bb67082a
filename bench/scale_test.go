package bench_test

import (
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/rtree"
)

const day, year = 86400, 365 * 86400

var (
	quakeColumns = []string{"lon", "lat", "depth_km", "unix_time", "mag"}
	all          = math.Inf(1)
)

// A quakeJob is one way to query a catalogue of earthquakes.
type quakeJob struct {
	name    string
	reach   []float64 // of a window on each axis; nil for the 10 nearest by place
	byPlace bool
	best    float64 // the fewest reads on the real catalogue among six other scales that were tried
}

var quakeJobs = []quakeJob{
	{"small place", []float64{0.005, 0.005, all, all, all}, true, 5.7},
	{"place and month", []float64{0.05, 0.05, all, 15 * day, all}, false, 8.8},
	{"all five axes", []float64{0.2, 0.2, 2, year, 0.3}, false, 33},
	{"one day", []float64{all, all, all, day / 2, all}, false, 2},
	{"10 nearest by place", nil, true, 2},
}

// queries returns n of the job's queries, centred on points of the set.
func (j quakeJob) queries(set *dataset.Set, seed uint64, n int) []rtree.SampleQuery {
	rng, queries := rand.New(rand.NewPCG(seed, 1)), make([]rtree.SampleQuery, n)
	for i := range queries {
		q, at := &queries[i], set.Point(rng.IntN(set.Len()))
		if j.reach == nil {
			q.At, q.K, q.Options = at, 10, &rtree.QueryOptions{Weights: []float64{1, 1, 0, 0, 0}}
		}
		for axis, reach := range j.reach {
			q.Box.Min, q.Box.Max = append(q.Box.Min, at[axis]-reach), append(q.Box.Max, at[axis]+reach)
		}
	}
	return queries
}

// reads returns the mean block reads of 300 of the job's queries.
func (j quakeJob) reads(t *testing.T, set *dataset.Set, ix *rtree.Index) float64 {
	const n = 300
	var stats rtree.Stats
	for _, q := range j.queries(set, 1, n) {
		if q.At == nil {
			for _, err := range ix.Window(q.Box, &rtree.QueryOptions{Stats: &stats}) {
				require.NoError(t, err)
			}
			continue
		}
		q.Options.Stats = &stats
		for _, err := range ix.Nearest(q.At, q.K, q.Options) {
			require.NoError(t, err)
		}
	}
	return float64(stats.BlockReads) / n
}

func buildQuakes(t *testing.T, set *dataset.Set, scale rtree.Scale) *rtree.Index {
	path := filepath.Join(t.TempDir(), "index")
	require.NoError(t, rtree.Build(t.Context(), path, set.Stream(set.IDs()), &rtree.BuildOptions{Columns: quakeColumns, Scale: scale}))
	ix, err := rtree.Open(path, nil)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, ix.Close()) })
	return ix
}

// madeUpQuakes returns swarms of events, each in a small area and fading in time.
func madeUpQuakes(n int) *dataset.Set {
	rng, set := rand.New(rand.NewPCG(3, 3)), &dataset.Set{Dims: 5}
	for set.Len() < n {
		lon := 20 + 8*rng.Float64()
		lat, start := 35+0.5*(lon-20)+0.5*rng.NormFloat64(), 40*year*rng.Float64()
		for range int(min(20/(rng.Float64()+1e-9), 20000)) {
			set.Coords = append(set.Coords, lon+0.04*rng.NormFloat64(), lat+0.04*rng.NormFloat64(),
				20*rng.Float64(), start+math.Pow(10*year, rng.Float64()/3+2.0/3), 0.6*rng.ExpFloat64())
		}
	}
	return set
}

// With -v this prints the table of docs/block-reads.md.
func TestScalesOnQuakes(t *testing.T) {
	if testing.Short() {
		t.Skip("large, and so not for -short")
	}
	for _, name := range []string{"quakes", "made up"} {
		t.Run(name, func(t *testing.T) {
			public := name == "quakes"
			set, placeGain, otherLoss := madeUpQuakes(200_000), 5.0, 4.0
			if public {
				set, placeGain, otherLoss = load(t, name), 10, 3.5
			}
			spread, auto := buildQuakes(t, set, rtree.Scale{Mode: rtree.ScaleSpread}), buildQuakes(t, set, rtree.Scale{})
			for _, job := range quakeJobs {
				advice, err := auto.SuggestScale(t.Context(), job.queries(set, 2, 64))
				require.NoError(t, err)
				bySpread, byAuto := job.reads(t, set, spread), job.reads(t, set, auto)
				advised := job.reads(t, set, buildQuakes(t, set, advice.Scale))
				t.Logf("%s: spread %.1f, auto %.1f, suggested %.1f (predicted %.1f) with %v",
					job.name, bySpread, byAuto, advised, advice.PredictedReads, advice.Scale)

				if job.byPlace {
					assert.LessOrEqual(t, byAuto, bySpread/placeGain, job.name)
				} else {
					assert.LessOrEqual(t, byAuto, otherLoss*bySpread, job.name)
				}
				assert.Less(t, advised, min(bySpread, byAuto), job.name)
				assert.InDelta(t, 0, math.Log2(advice.PredictedReads/advised), 1, job.name)
				if public {
					assert.LessOrEqual(t, advised, 1.5*job.best, job.name)
				}
			}
		})
	}
}
