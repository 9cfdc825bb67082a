//go:build linux

package main

import (
	"slices"

	"github.com/hortree/hortree/rtree"
)

func periodJobs() group {
	g := group{
		name: "periods", title: "The 10 nearest when every axis wraps round, beside the same without",
		columns: []string{"Without periods µs", "With µs", "Ratio"},
	}
	for _, d := range []*dataset{uniforms[2], uniforms[3]} {
		for _, metric := range []rtree.Metric{rtree.Euclidean, rtree.Manhattan, rtree.Chebyshev} {
			s := search{from: inUnitCube, k: 10, options: rtree.QueryOptions{Metric: metric}}
			g.jobs = append(g.jobs, job{d, metric.String(), s.withPeriods})
		}
	}
	return g
}

// withPeriods measures the search with and without a period of 1 on each axis,
// and holds the periodic answers to SciPy's.
func (s search) withPeriods(l *lab, d *dataset) []float64 {
	at, periodic := s.from(l, d), s
	periodic.options.Periods = slices.Repeat([]float64{1}, at.Cols)
	best := l.race(queries, s.ours(d.index(l), at, nil), periodic.ours(d.index(l), at, nil))
	best[1].mustEqual(l.scipy(d.saved(l), l.save(at), s.k, s.options.Metric, 1)(queries))
	return []float64{1e6 * best[0].seconds / queries, 1e6 * best[1].seconds / queries, best[1].seconds / best[0].seconds}
}

func conditionJobs() group {
	return group{
		name: "conditions", title: "The 10 nearest by great-circle that meet a condition: as a Region, and as a Filter",
		columns: []string{"Region: reads", "µs", "Filter: reads", "µs"},
		jobs:    []job{{quakes, "magnitude 5 or more", strongerThan(5)}, {quakes, "magnitude 3 or more", strongerThan(3)}},
	}
}

func strongerThan(magnitude float64) func(*lab, *dataset) []float64 {
	return func(l *lab, d *dataset) (figures []float64) {
		at, ix := onPoints(l, d), d.index(l)
		strong := rtree.Everywhere(at.Cols)
		strong.Min[slices.Index(d.columns, "mag")] = magnitude
		searches := []search{
			{k: 10, options: rtree.QueryOptions{Metric: rtree.GreatCircle, Region: strong}},
			{k: 10, options: rtree.QueryOptions{Metric: rtree.GreatCircle, Filter: func(p rtree.Point) bool { return strong.Contains(p.Coords) }}},
		}
		const rows = 300
		best := l.race(rows, searches[0].ours(ix, at, nil), searches[1].ours(ix, at, nil))
		best[0].mustEqual(best[1])
		for i, s := range searches {
			var stats rtree.Stats
			s.ours(ix, at, &stats)(rows)
			figures = append(figures, float64(stats.BlockReads)/rows, 1e6*best[i].seconds/rows)
		}
		return figures
	}
}
