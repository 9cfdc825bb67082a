//go:build linux

// Command gonum times gonum's k-d tree, which has nearest queries only.
package main

import (
	"math"

	"gonum.org/v1/gonum/spatial/kdtree"

	"github.com/hortree/hortree/bench/peers/internal/driver"
)

func main() { driver.Main(measure) }

func measure(in driver.Input) (driver.Result, error) {
	r := driver.Result{Peer: "gonum", Queries: in.Queries.Rows()}
	var tree *kdtree.Tree
	r.BuildSeconds = driver.Clock(driver.CPU).Time(func() {
		points := make(kdtree.Points, in.Points.Rows())
		for i := range points {
			points[i] = in.Points.Row(i)
		}
		tree = kdtree.New(points, false)
	})
	r.NearestTime = 1e6 / float64(r.Queries) * driver.Clock(driver.CPU).Best(func() {
		r.NearestSum = 0
		for i := range r.Queries {
			keeper := kdtree.NewNKeeper(driver.K)
			tree.NearestSet(keeper, kdtree.Point(in.Queries.Row(i)))
			r.NearestSum += math.Sqrt(keeper.Heap[driver.K-1].Dist)
		}
	})
	return r, nil
}
