//go:build linux

// Command hortree times this project's index through package rtree, with
// default options.
package main

import (
	"context"
	"errors"
	"iter"
	"log"
	"math"
	"os"
	"path/filepath"
	"sync"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
)

var cpu, wall driver.Clock = driver.CPU, driver.Wall

func main() { driver.Main(measure) }

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func rows(m driver.Matrix, from, to int) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		for i := from; i < to && yield(rtree.Point{ID: uint64(i), Coords: m.Row(i)}, nil); i++ {
		}
	}
}

func measure(in driver.Input) (r driver.Result, err error) {
	dir, err := os.MkdirTemp("", "hortree")
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "index")
	r.Peer = "hortree"
	if batch := driver.Env("BATCH", 0); batch > 0 {
		measureInserts(&r, path, in.Points, batch)
		return r, nil
	}
	r.BuildSeconds = wall.Time(func() { check(rtree.Build(context.Background(), path, rows(in.Points, 0, in.Points.Rows()), nil)) })
	r.Windows, r.Queries = in.Windows.Rows(), in.Queries.Rows()

	var readOnly [2]float64
	for _, writable := range []bool{false, true} {
		ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: writable})
		check(err)
		workloads := [2]func(*driver.Result){
			func(r *driver.Result) { r.WindowHits, r.WindowIDSum = windows(ix, in.Windows) },
			func(r *driver.Result) { r.NearestSum = nearest(ix, in.Queries) },
		}
		for i, workload := range workloads {
			workload(&r) // warms up
			seconds := cpu.Best(func() { workload(&r) })
			if writable {
				r.Writable[i] = seconds / readOnly[i]
			} else {
				readOnly[i], r.Speedup[i] = seconds, speedup(workload, seconds)
			}
		}
		check(ix.Close())
	}
	r.WindowTime, r.NearestTime = readOnly[0]*1e6/float64(r.Windows), readOnly[1]*1e6/float64(r.Queries)
	return r, nil
}

// speedup compares two goroutines with one, in runs of about a tenth of a second.
func speedup(workload func(*driver.Result), seconds float64) float64 {
	run := func(goroutines int) float64 {
		return wall.Best(func() {
			var group sync.WaitGroup
			for range goroutines {
				group.Go(func() {
					for range int(math.Ceil(0.1 / seconds)) {
						workload(new(driver.Result))
					}
				})
			}
			group.Wait()
		})
	}
	return 2 * run(1) / run(2)
}

func windows(ix *rtree.Index, m driver.Matrix) (hits, idSum uint64) {
	for i := range m.Rows() {
		row := m.Row(i)
		for p, err := range ix.Window(rtree.Box{Min: row[:m.Cols/2], Max: row[m.Cols/2:]}, nil) {
			check(err)
			hits, idSum = hits+1, idSum+p.ID
		}
	}
	return hits, idSum
}

func nearest(ix *rtree.Index, m driver.Matrix) (sum float64) {
	for i := range m.Rows() {
		var farthest float64
		for n, err := range ix.Nearest(m.Row(i), driver.K, nil) {
			check(err)
			farthest = n.Distance
		}
		sum += farthest
	}
	return sum
}

// measureInserts builds from the first half of the points, and times durable
// transactions that add INSERTS of the rest.
func measureInserts(r *driver.Result, path string, points driver.Matrix, batch int) {
	ctx, half := context.Background(), points.Rows()/2
	check(rtree.Build(ctx, path, rows(points, 0, half), nil))
	ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: true})
	check(err)
	end := half + min(driver.Env("INSERTS", half), half)
	r.InsertTime = 1e6 / float64(end-half) * wall.Time(func() {
		for from := half; from < end; from += batch {
			check(ix.Update(ctx, func(tx *rtree.Tx) error {
				for p := range rows(points, from, min(from+batch, end)) {
					check(tx.Insert(p))
				}
				return nil
			}))
		}
	})
	info, err := ix.Info()
	check(errors.Join(err, ix.Close()))
	r.Inserted, r.FileBytes = info.Points-int64(half), info.FileBytes
}
