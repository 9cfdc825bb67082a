//go:build linux

package main

import (
	"compress/gzip"
	"encoding/json"
	"math"
	"os"
	"path/filepath"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
)

var geos = cpp.Driver{Name: "jobs_geos", Debian: "libgeos-dev", Library: "geos_c"}

func polygonJobs() group {
	wavy := func(i, n int) float64 { return 0.8 + 0.2*math.Sin(100*math.Pi*float64(i)/float64(n)) }
	spiky := func(i, _ int) float64 { return 0.05 + float64(i%2) }
	return group{
		name: "polygons", title: "The points in polygons, beside GEOS with prepared geometries and an STRtree",
		columns: []string{"Results", "GEOS ms", "hortree ms", "Ratio", "Ratio once prepared"},
		jobs: []job{
			{cities, "56 states and territories", inPolygons(states)},
			{cities, "wavy, 1,000 vertices", inPolygons(roundTheAlps(1000, wavy))},
			{cities, "wavy, 100,000 vertices", inPolygons(roundTheAlps(100_000, wavy))},
			{cities, "spiky, 1,000 vertices", inPolygons(roundTheAlps(1000, spiky))},
			{cities, "spiky, 100,000 vertices", inPolygons(roundTheAlps(100_000, spiky))},
		},
	}
}

func states() (polygons [][]polygon.Part) {
	f := must(os.Open(filepath.Join(*dataFlag, "states.geojson.gz")))
	var collection struct {
		Features []struct {
			Geometry struct {
				Type        string
				Coordinates json.RawMessage
			}
		}
	}
	check(json.NewDecoder(must(gzip.NewReader(f))).Decode(&collection))
	check(f.Close())
	for _, feature := range collection.Features {
		parts := make([]polygon.Part, 1)
		if feature.Geometry.Type == "Polygon" {
			check(json.Unmarshal(feature.Geometry.Coordinates, &parts[0]))
		} else {
			check(json.Unmarshal(feature.Geometry.Coordinates, &parts))
		}
		polygons = append(polygons, parts)
	}
	return polygons
}

// roundTheAlps makes one ring of n vertices, where cities are dense. A radius of
// 1 is two degrees.
func roundTheAlps(n int, radius func(i, n int) float64) func() [][]polygon.Part {
	return func() [][]polygon.Part {
		ring := make(polygon.Ring, n+1)
		for i := range ring {
			sin, cos := math.Sincos(2 * math.Pi * float64(i%n) / float64(n))
			ring[i] = [2]float64{9 + 2*radius(i%n, n)*cos, 46 + 2*radius(i%n, n)*sin}
		}
		return [][]polygon.Part{{{ring}}}
	}
}

// vertices returns polygons in the form that cpp/jobs_geos.cpp reads.
func vertices(polygons [][]polygon.Part) driver.Matrix {
	m := driver.Matrix{Cols: 5}
	for i, parts := range polygons {
		for j, part := range parts {
			for k, ring := range part {
				for _, v := range ring {
					m.Values = append(m.Values, float64(i), float64(j), float64(k), v[0], v[1])
				}
			}
		}
	}
	return m
}

// inPolygons lists the points in each polygon: first with the time to prepare the
// polygons, and then without. Both programs have indexed the points beforehand.
func inPolygons(load func() [][]polygon.Part) func(*lab, *dataset) []float64 {
	return func(l *lab, d *dataset) []float64 {
		polygons, ix := load(), d.index(l)
		prepared := make([]*polygon.Polygon, len(polygons))
		ours := func(prepare bool) runner {
			return timed("hortree", driver.CPU, func(int) (a answer) {
				for i, parts := range polygons {
					if prepare {
						prepared[i] = must(polygon.New(parts, 0, 1))
					}
					a.addInside(ix, prepared[i])
				}
				return a
			})
		}
		peer, file := l.peer(geos, d.saved(l)), l.save(vertices(polygons))
		best := l.race(len(polygons), ours(true), peer.asked(file, 1, 0), ours(false), peer.asked(file, 0, 0))
		best[0].mustEqual(best[1])
		best[2].mustEqual(best[3])
		return []float64{float64(best[0].results), 1e3 * best[1].seconds, 1e3 * best[0].seconds, best[0].seconds / best[1].seconds, best[2].seconds / best[3].seconds}
	}
}

func (a *answer) addInside(ix *rtree.Index, region rtree.Region) {
	for p, err := range ix.Inside(region, nil) {
		check(err)
		a.add(float64(p.ID))
	}
}
