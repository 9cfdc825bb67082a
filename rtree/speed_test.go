package rtree_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

const (
	benchPoints  = 1_000_000
	benchQueries = 10_000
)

// benchRows returns n uniform rows, each coordinate from 0 to width.
func benchRows(seed uint64, n, dims int, width float64) func(i int) []float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	values := make([]float64, n*dims)
	for i := range values {
		values[i] = width * rng.Float64()
	}
	return func(i int) []float64 { return values[i%n*dims:][:dims] }
}

func benchBuild(b *testing.B, path string, row func(int) []float64, sketch rtree.Sketch) {
	points := func(yield func(rtree.Point, error) bool) {
		for i := 0; i < benchPoints && yield(rtree.Point{ID: uint64(i), Coords: row(i)}, nil); i++ {
		}
	}
	require.NoError(b, rtree.Build(b.Context(), path, points, &rtree.BuildOptions{Sketch: sketch, Replace: true}))
}

func benchEachDims(b *testing.B, run func(b *testing.B, dims int, path string)) {
	for _, dims := range []int{2, 3, 4, 6, 8} {
		b.Run(fmt.Sprintf("d=%d", dims), func(b *testing.B) { run(b, dims, filepath.Join(b.TempDir(), "index")) })
	}
}

func BenchmarkBuild(b *testing.B) {
	benchEachDims(b, func(b *testing.B, dims int, path string) {
		row := benchRows(1, benchPoints, dims, 1)
		for b.Loop() {
			benchBuild(b, path, row, rtree.SketchAuto)
		}
	})
}

// BenchmarkQuery times warm windows of about 100 results and 10 nearest, with
// and without sketches. It is what SketchAuto is chosen from.
func BenchmarkQuery(b *testing.B) {
	benchEachDims(b, func(b *testing.B, dims int, path string) {
		for _, sketch := range []rtree.Sketch{rtree.SketchOff, rtree.SketchOn} {
			b.Run("sketch="+sketch.String(), func(b *testing.B) {
				benchBuild(b, path, benchRows(1, benchPoints, dims, 1), sketch)
				ix, err := rtree.Open(path, nil)
				require.NoError(b, err)
				benchSearches(b, ix, dims)
				require.NoError(b, ix.Close())
			})
		}
	})
}

func benchSearches(b *testing.B, ix *rtree.Index, dims int) {
	side := math.Pow(100.0/benchPoints, 1/float64(dims))
	low, at, high := benchRows(2, benchQueries, dims, 1-side), benchRows(3, benchQueries, dims, 1), make([]float64, dims)
	var stats rtree.Stats
	options := &rtree.QueryOptions{Stats: &stats}
	measure := func(name string, query func(i int) error) {
		b.Run(name, func(b *testing.B) {
			for i := range benchQueries {
				require.NoError(b, query(i))
			}
			stats = rtree.Stats{}
			for i := 0; b.Loop(); i++ {
				if err := query(i); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(stats.BlockReads)/float64(b.N), "reads/op")
		})
	}
	measure("window", func(i int) (err error) {
		for axis, x := range low(i) {
			high[axis] = x + side
		}
		for _, err = range ix.Window(rtree.Box{Min: low(i), Max: high}, options) {
		}
		return err
	})
	measure("nearest", func(i int) (err error) {
		for _, err = range ix.Nearest(at(i), 10, options) {
		}
		return err
	})
}

// BenchmarkInsert times durable transactions that add to half a million points.
func BenchmarkInsert(b *testing.B) {
	for _, batch := range []int{100, 1000, 10_000, 100_000} {
		b.Run(fmt.Sprintf("batch=%d", batch), func(b *testing.B) {
			ix, row := build(b, uniform(0, benchPoints/2, 3), nil), benchRows(2, benchPoints, 3, 1)
			added := 0
			for b.Loop() {
				require.NoError(b, ix.Update(b.Context(), func(tx *rtree.Tx) (err error) {
					for end := added + batch; added < end && err == nil; added++ {
						err = tx.Insert(rtree.Point{ID: uint64(benchPoints + added), Coords: row(added)})
					}
					return err
				}))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(added), "ns/point")
		})
	}
}

// BenchmarkByID times the ways to move points among half a million, 100 a
// transaction. Each reports the time for one point.
func BenchmarkByID(b *testing.B) {
	const n, batch = benchPoints / 2, 100
	byPlace := func(tx *rtree.Tx, from, to rtree.Point) error { return errors.Join(tx.Delete(from), tx.Insert(to)) }
	put := func(tx *rtree.Tx, _, to rtree.Point) error { return tx.Put(to) }
	for _, way := range []struct {
		name    string
		options *rtree.OpenOptions
		move    func(tx *rtree.Tx, from, to rtree.Point) error
	}{
		{"Delete+Insert", writable, byPlace},
		{"Put", writable, put},
		{"Put,IndexIDs", byID, put},
		{"DeleteIDs+Insert,IndexIDs", byID, func(tx *rtree.Tx, _, to rtree.Point) error {
			_, err := tx.DeleteIDs(to.ID)
			return errors.Join(err, tx.Insert(to))
		}},
		{"Put,IndexIDs,Memory=2MiB", &rtree.OpenOptions{Writable: true, IndexIDs: true, Memory: 2 << 20}, put},
	} {
		b.Run(way.name, func(b *testing.B) {
			points, random := uniform(0, n, 2), rand.New(rand.NewPCG(1, 1))
			ix := open(b, buildFile(b, points, nil), way.options)
			for b.Loop() {
				require.NoError(b, ix.Update(b.Context(), func(tx *rtree.Tx) (err error) {
					for i := 0; i < batch && err == nil; i++ {
						p := &points[random.IntN(n)]
						to := point(p.ID, random.Float64(), random.Float64())
						err, *p = way.move(tx, *p, to), to
					}
					return err
				}))
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*batch), "µs/point")
		})
	}
}

// BenchmarkRecovery times opening half a million points as a crash leaves them, with
// 50,000 moves in the log.
func BenchmarkRecovery(b *testing.B) {
	const n, batch, moves = benchPoints / 2, 1000, 50_000
	path := buildFile(b, uniform(0, n, 2), nil)
	ix := open(b, path, byID)
	// A large transaction is a checkpoint, and starts a log with room for more than that.
	require.NoError(b, ix.Update(b.Context(), putting(uniform(0, moves, 2)...)))
	points, random := uniform(n, moves, 2), rand.New(rand.NewPCG(1, 1))
	for i := range points {
		points[i].ID = random.Uint64N(n)
	}
	size := info(b, ix).FileBytes
	for moves := range slices.Chunk(points, batch) {
		require.NoError(b, ix.Update(b.Context(), putting(moves...)))
	}
	require.Equal(b, size, info(b, ix).FileBytes, "a checkpoint would have grown the file")
	path = place(b, crash(b, ix, path))
	for b.Loop() {
		require.NoError(b, open(b, path, nil).Close())
	}
}

// BenchmarkTwoGoroutines reports how many more queries two goroutines answer
// than one. The control gives the second an index and a file of its own, so it
// shows what the machine allows when nothing is shared.
func BenchmarkTwoGoroutines(b *testing.B) {
	points, at := uniform(0, benchPoints, 4), benchRows(3, benchQueries, 4, 1)
	first, second := build(b, points, nil), build(b, points, nil)
	seconds := func(indexes ...*rtree.Index) float64 {
		var group sync.WaitGroup
		start := time.Now()
		for g, ix := range indexes {
			group.Go(func() {
				for i := range benchQueries {
					for _, err := range ix.Nearest(at(i+g*benchQueries/2), 10, nil) {
						if err != nil {
							b.Error(err)
						}
					}
				}
			})
		}
		group.Wait()
		return time.Since(start).Seconds() / float64(len(indexes))
	}
	var shared, control []float64
	for seconds(first, second); b.Loop(); {
		alone := seconds(first)
		shared, control = append(shared, alone/seconds(first, first)), append(control, alone/seconds(first, second))
	}
	for name, ratios := range map[string][]float64{"shared": shared, "control": control} {
		slices.Sort(ratios)
		b.ReportMetric(ratios[len(ratios)/2], name+"-median")
		b.ReportMetric(ratios[len(ratios)/10], name+"-p10")
	}
}
