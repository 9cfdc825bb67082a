//go:build linux

package main

import (
	"math"
	"math/rand/v2"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
)

// queries is the most single queries that a job asks.
const queries = 10_000

// A source draws the query points of a job.
type source func(*lab, *dataset) driver.Matrix

// drawn starts each query at a random point of the data, and lets move change it.
func drawn(l *lab, d *dataset, move func(at []float64, rng *rand.Rand)) driver.Matrix {
	rng, points := rand.New(rand.NewPCG(1, 0)), d.points(l)
	m := driver.Matrix{Cols: points.Cols}
	for i := range queries {
		m.Values = append(m.Values, points.Row(rng.IntN(points.Rows()))...)
		move(m.Row(i), rng)
	}
	return m
}

// onPoints asks at points of the data.
func onPoints(l *lab, d *dataset) driver.Matrix { return drawn(l, d, func([]float64, *rand.Rand) {}) }

// nearPoints asks up to reach from points of the data, on each axis.
func nearPoints(reach float64) source {
	return func(l *lab, d *dataset) driver.Matrix {
		return drawn(l, d, func(at []float64, rng *rand.Rand) {
			for axis := range at {
				at[axis] += reach * (2*rng.Float64() - 1)
			}
		})
	}
}

// inUnitCube asks anywhere from 0 to 1 on each axis.
func inUnitCube(l *lab, d *dataset) driver.Matrix {
	return drawn(l, d, func(at []float64, rng *rand.Rand) {
		for axis := range at {
			at[axis] = rng.Float64()
		}
	})
}

// between asks anywhere in a range of longitudes and latitudes.
func between(west, east, south, north float64) source {
	return func(l *lab, d *dataset) driver.Matrix {
		return drawn(l, d, func(at []float64, rng *rand.Rand) {
			at[0] = math.Remainder(west+(east-west)*rng.Float64(), 360)
			at[1] = south + (north-south)*rng.Float64()
		})
	}
}

// nearPoles asks within five degrees of either pole.
func nearPoles(l *lab, d *dataset) driver.Matrix {
	m := between(-180, 180, 85, 90)(l, d)
	for i := 0; i < m.Rows(); i += 2 {
		m.Row(i)[1] *= -1
	}
	return m
}

// cubes returns windows centred on points of the data. Each is the smallest cube
// that holds 100 points, as its minima and then its maxima.
func cubes(l *lab, d *dataset) driver.Matrix {
	centres := onPoints(l, d)
	m := driver.Matrix{Cols: 2 * centres.Cols}
	for i := range centres.Rows() {
		var reach float64
		for n, err := range d.index(l).Nearest(centres.Row(i), 100, &rtree.QueryOptions{Metric: rtree.Chebyshev}) {
			reach = must(n, err).Distance
		}
		for _, offset := range []float64{-reach, reach} {
			for _, x := range centres.Row(i) {
				m.Values = append(m.Values, x+offset)
			}
		}
	}
	return m
}

// lifted turns windows on view, which is a scaled or shortened form of some
// data, into the same windows on the data's own axes.
func lifted(windows driver.Matrix, view *dataset, dims int) driver.Matrix {
	m := driver.Matrix{Cols: 2 * dims}
	for i := range windows.Rows() {
		for side, open := range []float64{math.Inf(-1), math.Inf(1)} {
			bounds := windows.Row(i)[side*windows.Cols/2:][:windows.Cols/2]
			for axis := range dims {
				switch {
				case axis >= len(bounds):
					m.Values = append(m.Values, open)
				case view.units != nil:
					m.Values = append(m.Values, bounds[axis]*view.units[axis])
				default:
					m.Values = append(m.Values, bounds[axis])
				}
			}
		}
	}
	return m
}
