//go:build linux

// Command hortree times this project's index through package rtree, with
// default options.
package main

import (
	"context"
	"errors"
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

func measure(in driver.Input) (r driver.Result, err error) {
	dir, err := os.MkdirTemp("", "hortree")
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	path := filepath.Join(dir, "index")
	r.Peer = "hortree"
	r.BuildSeconds = wall.Time(func() { check(rtree.Build(context.Background(), path, in.Points.Points(0, in.Points.Rows()), nil)) })
	r.Windows, r.Queries = in.Windows.Rows(), in.Queries.Rows()

	workloads := [2]struct {
		run     func(*rtree.Index, *driver.Result)
		queries int
		time    *float64
	}{
		{func(ix *rtree.Index, r *driver.Result) { r.WindowHits, r.WindowIDSum = windows(ix, in.Windows) }, r.Windows, &r.WindowTime},
		{func(ix *rtree.Index, r *driver.Result) { r.NearestSum = nearest(ix, in.Queries) }, r.Queries, &r.NearestTime},
	}
	for _, writable := range []bool{false, true} {
		ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: writable})
		check(err)
		for i, w := range workloads {
			w.run(ix, &r) // warms up
			pass := func() { w.run(ix, new(driver.Result)) }
			seconds, each := cpu.Best(pass), 1e6/float64(w.queries)
			if writable {
				r.Writable[i] = each * seconds
				continue
			}
			passes := int(math.Ceil(0.05 / seconds))
			*w.time, r.Alone[i], r.Paired[i] = each*seconds, each*concurrently(1, passes, pass), each*concurrently(2, passes, pass)
		}
		check(ix.Close())
	}
	return r, nil
}

// concurrently has each goroutine make some passes, and returns the wall time
// over the number of passes made.
func concurrently(goroutines, passes int, pass func()) float64 {
	return wall.Best(func() {
		var group sync.WaitGroup
		for range goroutines {
			group.Go(func() {
				for range passes {
					pass()
				}
			})
		}
		group.Wait()
	}) / float64(goroutines*passes)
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
