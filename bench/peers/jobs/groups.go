//go:build linux

package main

import (
	"fmt"

	"github.com/hortree/hortree/rtree"
)

var (
	cities, quakes = file("cities"), file("quakes")
	lonestar, skin = file("lonestar"), file("skin")
	autzen, dimuon = file("autzen"), file("dimuon")

	scaledQuakes, scaledAutzen = quakes.scaled(), autzen.scaled()

	uniforms = map[int]*dataset{2: uniform(2), 3: uniform(3), 4: uniform(4), 6: uniform(6), 8: uniform(8)}
)

// groups returns every job, by table.
func groups() []group {
	return append([]group{
		greatCircleJobs(), euclideanJobs(), metricJobs(), windowJobs(), polygonJobs(), conditionJobs(),
		joinJobs(), wholeJobs(), coldJobs(), uniformJobs(), periodJobs(),
	}, shapeGroups()...)
}

func greatCircleJobs() group {
	g := group{
		name: "great-circle", title: "Great-circle distance, beside nanoflann on unit vectors",
		columns: []string{"Results", "Reads", "nanoflann µs", "hortree µs", "Ratio"},
	}
	add := func(d *dataset, name string, from source, k int, metres float64) {
		s := search{from, k, metres, rtree.QueryOptions{Metric: rtree.GreatCircle}}
		g.jobs = append(g.jobs, job{d, name, s.besideNanoflann})
	}
	southPacific, antimeridian := between(-140, -90, -65, -35), between(179, 181, -45, 70)
	for _, c := range []struct {
		data        *dataset
		degrees, km float64
	}{{cities, 0.05, 25}, {quakes, 0.01, 0.5}} {
		add(c.data, "nearest", nearPoints(c.degrees), 1, 0)
		add(c.data, "10 nearest", nearPoints(c.degrees), 10, 0)
		add(c.data, fmt.Sprintf("within %g km", c.km), nearPoints(c.degrees), 0, 1000*c.km)
		add(c.data, "nearest, far from all", southPacific, 1, 0)
		add(c.data, "10 nearest, far from all", southPacific, 10, 0)
		add(c.data, "nearest, near a pole", nearPoles, 1, 0)
		add(c.data, "10 nearest, near a pole", nearPoles, 10, 0)
		if c.data == cities {
			add(cities, "within 2,500 km, near a pole", nearPoles, 0, 2_500_000)
			add(cities, "nearest, at the antimeridian", antimeridian, 1, 0)
			add(cities, "10 nearest, at the antimeridian", antimeridian, 10, 0)
			add(cities, "within 1,000 km, at the antimeridian", antimeridian, 0, 1_000_000)
		}
	}
	return g
}

func euclideanJobs() group {
	g := group{
		name: "euclidean", title: "Euclidean distance, beside nanoflann and tidwall/rtree",
		columns: []string{"Results", "Reads", "nanoflann µs", "hortree µs", "Ratio", "Ratio to tidwall"},
	}
	add := func(d *dataset, name string, from source, k int) {
		g.jobs = append(g.jobs, job{d, name, search{from: from, k: k}.besideNanoflann})
	}
	for _, c := range []struct {
		data  *dataset
		reach float64
	}{{cities, 0.05}, {lonestar, 0.05}, {skin, 2}} {
		add(c.data, "nearest, on a point", onPoints, 1)
		add(c.data, "nearest, off the points", nearPoints(c.reach), 1)
		add(c.data, "10 nearest", onPoints, 10)
		add(c.data, "100 nearest", onPoints, 100)
	}
	for _, d := range []*dataset{scaledQuakes, scaledAutzen, dimuon, quakes, autzen} {
		add(d, "10 nearest", onPoints, 10)
	}
	return g
}

func metricJobs() group {
	g := group{
		name: "metrics", title: "The 10 nearest in other metrics, beside hortree's own Euclidean time",
		columns: []string{"Euclidean µs", "µs", "Ratio"},
	}
	for _, d := range []*dataset{cities, lonestar, skin, scaledAutzen} {
		for _, metric := range []rtree.Metric{rtree.Manhattan, rtree.Chebyshev} {
			s := search{from: onPoints, k: 10, options: rtree.QueryOptions{Metric: metric}}
			g.jobs = append(g.jobs, job{d, metric.String(), s.besideEuclidean})
		}
	}
	return g
}

func windowJobs() group {
	return group{
		name: "windows", title: "Windows, beside Boost and tidwall/rtree",
		columns: []string{"Results", "Reads", "Boost µs", "hortree µs", "Ratio", "Ratio to tidwall"},
		jobs: []job{
			{cities, "all axes", windows(cities)},
			{cities, "a leaf at a time", windowsBy(askLeaves, cities)},
			{lonestar, "all axes", windows(lonestar)},
			{skin, "all axes", windows(skin)},
			{dimuon, "all axes", windows(dimuon)},
			{scaledQuakes, "all axes", windows(scaledQuakes)},
			{scaledAutzen, "all axes", windows(scaledAutzen)},
			{quakes, "all axes", windows(scaledQuakes)},
			{quakes, "place alone", windows(quakes.place())},
			{autzen, "all axes", windows(scaledAutzen)},
			{autzen, "place alone", windows(autzen.place())},
		},
	}
}

func uniformJobs() group {
	g := group{
		name: "uniform", title: "A million uniform points: windows beside Boost, and nearest beside nanoflann",
		columns: []string{"Results", "Reads", "Peer µs", "hortree µs", "Ratio", "Ratio to tidwall"},
	}
	for _, dims := range []int{2, 3, 4, 6, 8} {
		d := uniforms[dims]
		g.jobs = append(g.jobs, job{d, "window", windows(d)}, job{d, "10 nearest", search{from: inUnitCube, k: 10}.besideNanoflann})
	}
	return g
}
