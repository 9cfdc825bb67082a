// Package packing has the two classic ways to pack an R-tree without a curve.
// Each returns the ids of a set's points in an order that is to be cut into
// full leaves.
package packing

import (
	"context"
	"math"

	"github.com/hortree/hortree/bench/internal/dataset"
)

// STR is the Sort-Tile-Recursive packing of Leutenegger, Lopez and Edgington.
// It cuts the points into equal slabs along the first axis, as many as the d-th
// root of the number of leaves, and packs each slab on the remaining axes.
func STR(ctx context.Context, set *dataset.Set, leafSize int) ([]int, error) {
	var tile func(r run, axis int)
	tile = func(r run, axis int) {
		leaves := ceilDiv(len(r.ids), leafSize)
		if leaves <= 1 || axis == set.Dims || ctx.Err() != nil {
			return
		}
		// The allowance keeps rounding from making an exact root one larger.
		slabs := int(math.Ceil(math.Pow(float64(leaves), 1/float64(set.Dims-axis)) - 1e-9))
		r.load(set, axis)
		r.chop(ceilDiv(leaves, slabs)*leafSize, func(slab run) { tile(slab, axis+1) })
	}
	all := newRun(set)
	tile(all, 0)
	return all.ids, ctx.Err()
}

// Median packs from the top down, like a k-d tree. It splits the points on the
// axis of widest variance, after multiplying by the weights, at the multiple
// of leafSize that gives both sides half of the leaves.
func Median(ctx context.Context, set *dataset.Set, leafSize int, weights []float64) ([]int, error) {
	var halve func(r run)
	halve = func(r run) {
		leaves := ceilDiv(len(r.ids), leafSize)
		if leaves <= 1 || ctx.Err() != nil {
			return
		}
		r.load(set, widestAxis(set, r.ids, weights))
		r.chop(ceilDiv(leaves, 2)*leafSize, halve)
	}
	all := newRun(set)
	halve(all)
	return all.ids, ctx.Err()
}

func widestAxis(set *dataset.Set, ids []int, weights []float64) int {
	// Sums are taken about one of the points, so that an offset does not drown them.
	origin := set.Point(ids[0])
	sums, squares := make([]float64, set.Dims), make([]float64, set.Dims)
	for _, id := range ids {
		for axis, x := range set.Point(id) {
			x = (x - origin[axis]) * weights[axis]
			sums[axis] += x
			squares[axis] += x * x
		}
	}
	widest, most := 0, 0.0
	for axis, sum := range sums {
		variance := squares[axis] - sum*sum/float64(len(ids))
		if math.IsNaN(variance) { // it overflowed
			return axis
		}
		if variance > most {
			widest, most = axis, variance
		}
	}
	return widest
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
