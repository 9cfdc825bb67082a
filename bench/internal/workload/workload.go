// Package workload makes queries that suit a set of points, and runs them on an
// index while checking their answers.
package workload

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/rtree"
)

// A Workload is a kind of query.
type Workload struct {
	Name string
	// draw makes a query around a point of the data.
	draw func(m *maker, at []float64) Query
}

// All lists the workloads. A number in a name is the results that a query aims
// for; ties and small sets can make them more or fewer.
var All = []Workload{
	{"point", func(_ *maker, at []float64) Query { return Query{box: rtree.Box{Min: at, Max: at}} }},
	{"window-10", func(m *maker, at []float64) Query { return m.window(at, 10, m.Weights) }},
	{"window-100", func(m *maker, at []float64) Query { return m.window(at, 100, m.Weights) }},
	{"window-1000", func(m *maker, at []float64) Query { return m.window(at, 1000, m.Weights) }},
	{"oblong-100", func(m *maker, at []float64) Query { return m.window(at, 100, m.oblong()) }},
	{"slab-100", func(m *maker, at []float64) Query { return m.window(at, 100, m.slab()) }},
	{"empty", func(m *maker, at []float64) Query { return m.empty(m.beside(at)) }},
	{"radius-100", func(m *maker, at []float64) Query { return m.ball(at, 100) }},
	{"nearest-1", func(m *maker, at []float64) Query { return Query{at: m.beside(at), k: 1, weights: m.Weights} }},
	{"nearest-10", func(m *maker, at []float64) Query { return Query{at: at, k: 10, weights: m.Weights} }},
}

// A Source is what queries are made from.
type Source struct {
	Set *dataset.Set
	// Index holds the set. It sizes the queries and gives their expected answers.
	Index *rtree.Index
	// Weights say what counts as a cube or a ball, as in [rtree.QueryOptions].
	Weights []float64
}

// Queries returns n queries around random points. The answer to the first is
// checked against a scan of all points.
func (w Workload) Queries(ctx context.Context, source Source, rng *rand.Rand, n int) ([]Query, error) {
	m := &maker{Source: source, rng: rng}
	queries := make([]Query, n)
	for i := range queries {
		q := w.draw(m, m.target())
		if m.err != nil {
			return nil, m.err
		}
		var err error
		if q.want, err = q.ask(m.Index, nil); err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		queries[i] = q
	}
	return queries, queries[0].scan(m.Set)
}

// A maker draws queries. It keeps the first error of its index.
type maker struct {
	Source
	rng *rand.Rand
	err error
}

func (m *maker) target() []float64 {
	if targets := m.Set.Targets; targets != nil {
		return m.Set.Point(targets[m.rng.IntN(len(targets))])
	}
	return m.Set.Point(m.rng.IntN(m.Set.Len()))
}

// reach returns the distance midway between the k-th nearest point and the
// next. For k = 0 that is half the distance to the nearest.
func (m *maker) reach(at []float64, k int, metric rtree.Metric, weights []float64) float64 {
	var inner, outer float64
	for n, err := range m.Index.Nearest(at, k+1, &rtree.QueryOptions{Metric: metric, Weights: weights}) {
		if err != nil {
			m.err = err
		}
		inner, outer = outer, n.Distance
	}
	if m.Set.Len() <= k {
		return outer * 2
	}
	return inner/2 + outer/2
}

// window returns the window around at that holds k points and is a cube under
// the weights. It is unbounded on the axes of weight 0.
func (m *maker) window(at []float64, k int, weights []float64) Query {
	return cube(at, m.reach(at, k, rtree.Chebyshev, weights), weights)
}

// empty returns a cube around at that reaches nine tenths of the way to the
// nearest point.
func (m *maker) empty(at []float64) Query {
	return cube(at, 1.8*m.reach(at, 0, rtree.Chebyshev, m.Weights), m.Weights)
}

func cube(at []float64, reach float64, weights []float64) Query {
	box := rtree.Box{Min: make([]float64, len(at)), Max: make([]float64, len(at))}
	for axis, x := range at {
		half := math.Inf(1)
		if weights[axis] > 0 {
			half = reach / weights[axis]
		}
		box.Min[axis], box.Max[axis] = x-half, x+half
	}
	return Query{box: box}
}

func (m *maker) ball(at []float64, k int) Query {
	return Query{at: at, radius: m.reach(at, k, rtree.Euclidean, m.Weights), weights: m.Weights}
}

// oblong returns weights that make each side from 1 to 16 times as long.
func (m *maker) oblong() []float64 {
	weights := slices.Clone(m.Weights)
	for axis := range weights {
		weights[axis] *= math.Exp2(-4 * m.rng.Float64())
	}
	return weights
}

// slab returns weights that leave a random half of the axes unbounded.
func (m *maker) slab() []float64 {
	weights := slices.Clone(m.Weights)
	for _, axis := range m.rng.Perm(len(weights))[:len(weights)/2] {
		weights[axis] = 0
	}
	return weights
}

// beside returns a random place in the cube around at that holds ten points. So
// it is among the data, where a search has work to do, but on none of it.
func (m *maker) beside(at []float64) []float64 {
	var reach float64
	for k := 10; reach == 0 && m.err == nil; k *= 8 { // more, if those are all copies of at
		if reach = m.reach(at, k, rtree.Chebyshev, m.Weights); reach == 0 && k >= m.Set.Len() {
			reach = 1
		}
	}
	place := make([]float64, len(at))
	for axis, x := range at {
		half := min(reach/m.Weights[axis], math.MaxFloat64)
		place[axis] = max(-math.MaxFloat64, min(x+(2*m.rng.Float64()-1)*half, math.MaxFloat64))
	}
	return place
}
