//go:build linux

package main

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

const shapeQueries = 100_000

// shapeGroups returns the jobs on stored lines and polygons.
func shapeGroups() []group {
	communes, roads := shapeFile("communes"), shapeFile("roads")
	searches := group{
		name: "shapes", title: "Stored shapes, beside GEOS with prepared geometries and an STRtree",
		columns: []string{"Results", "GEOS µs", "hortree µs", "Ratio", "Ratio to Boost's edges"},
	}
	files := group{
		name: "shape-files", title: "Files of shapes, and the time from starting rtq to its answer",
		columns: []string{"File MB", "File over WKB", "Heap after Open, % of file", "GEOS loads, ms", "rtq answers, ms", "Ratio"},
	}
	relations := group{
		name: "shape-relations", title: "All four relations of every valid shape, which must agree with GEOS's",
		columns: []string{"Valid shapes", "Relations that hold", "GEOS s", "hortree s", "Ratio"},
	}
	for _, s := range []*shapeSet{shapeFile("provinces"), communes, shapeFile("timezones"), shapeFile("buildings"), roads} {
		if s != roads {
			searches.jobs = append(searches.jobs, s.job("holds a point", intersecting((*shapeSet).inBoxes)))
		}
		searches.jobs = append(searches.jobs, s.job("window", intersecting((*shapeSet).windows)))
		files.jobs = append(files.jobs, s.job("default options", shapeFileCosts))
		relations.jobs = append(relations.jobs, s.job("to each other", related(geosRelatesPairs)), s.job("to windows", related(geosRelatesWindows)))
	}
	searches.jobs = append(searches.jobs,
		roads.job("nearest, among the roads", nearestShape((*shapeSet).inBoxes)),
		roads.job("nearest, anywhere in their box", nearestShape((*shapeSet).anywhere)))
	growth := group{
		name: "shape-builds", title: "Building ten times as much, from coordinates in memory",
		columns: []string{"Small s", "Large s", "Ratio", "Ratio of processor time"},
		jobs: []job{
			{&dataset{name: "rings of 50 vertices"}, "5,000 and 50,000 shapes", buildGrowth([2]int{5_000, 50_000}, [2]int{50, 50})},
			{&dataset{name: "rings of 50 vertices"}, "50,000 and 500,000 shapes", buildGrowth([2]int{50_000, 500_000}, [2]int{50, 50})},
			{&dataset{name: "four rings"}, "500,000 and 5 million vertices each", buildGrowth([2]int{4, 4}, [2]int{500_000, 5_000_000})},
		},
	}
	return []group{searches, files, relations, growth}
}

// intersecting finds the shapes that meet points or windows.
func intersecting(draw func(*shapeSet, int) driver.Matrix) func(*lab, *shapeSet) []float64 {
	return func(l *lab, s *shapeSet) []float64 {
		queries := draw(s, shapeQueries)
		ours := timed("hortree", driver.CPU, func(rows int) answer { return findIntersecting(s.ix, queries, rows) })
		geos := s.peer(l).asked(l.save(queries), geosIntersects, 0)
		geos(shapeQueries / 10) // GEOS prepares a shape when it first meets it
		rows := affordable(shapeQueries, ours, geos)
		best := l.race(rows, ours, geos)
		best[0].mustEqual(best[1])
		return shapeFigures(rows, best)
	}
}

func findIntersecting(ix *rtree.Index, queries driver.Matrix, rows int) (a answer) {
	ask := shape.NewAsker(must(ix.Info()), nil)
	for row := range slices.Chunk(queries.Values[:rows*queries.Cols], queries.Cols) {
		for found, err := range ix.Search(ask.Box(rtree.Box{Min: row[:2], Max: row[len(row)-2:]}), nil) {
			check(err)
			a.add(float64(found.ID))
		}
	}
	return a
}

func shapeFigures(rows int, best []answer) []float64 {
	n := float64(rows)
	figures := []float64{float64(best[0].results) / n, 1e6 * best[1].seconds / n, 1e6 * best[0].seconds / n}
	for _, peer := range best[1:] {
		figures = append(figures, best[0].seconds/peer.seconds)
	}
	return figures
}

func nearestShape(draw func(*shapeSet, int) driver.Matrix) func(*lab, *shapeSet) []float64 {
	return func(l *lab, s *shapeSet) []float64 {
		queries := draw(s, shapeQueries)
		file := l.save(queries)
		ours := timed("hortree", driver.CPU, func(rows int) answer { return findNearestShapes(s.ix, queries, rows) })
		geos, boost := s.peer(l).asked(file, geosNearest, 0), l.peer(boostEdges, l.save(s.edges())).asked(file, 1, 0)
		rows := affordable(shapeQueries, ours, geos, boost)
		best := l.race(rows, ours, geos, boost)
		best[0].mustEqual(best[1])
		best[0].mustEqual(best[2])
		return shapeFigures(rows, best)
	}
}

func findNearestShapes(ix *rtree.Index, queries driver.Matrix, rows int) (a answer) {
	ask := shape.NewAsker(must(ix.Info()), nil)
	for place := range slices.Chunk(queries.Values[:2*rows], 2) {
		q := ask.NearPlace(place...)
		q.Limit = 1
		for found, err := range ix.Search(q, nil) {
			check(err)
			a.add(found.Distance)
		}
	}
	return a
}

// related relates each valid shape to itself and those before it, or to windows.
// GEOS finds all four relations at once, and hortree makes a search for each.
func related(geosJob int) func(*lab, *shapeSet) []float64 {
	return func(l *lab, s *shapeSet) []float64 {
		windows := s.windows(1000)
		file, rows := l.save(windows), windows.Rows()
		if geosJob == geosRelatesPairs {
			rows = len(s.shapes)
		}
		s.peer(l).asked(file, geosListsInvalid, 0)(0)
		invalid := map[int]bool{}
		for _, id := range strings.Fields(string(must(os.ReadFile(s.invalid)))) {
			invalid[must(strconv.Atoi(id))] = true
		}
		theirs := s.peer(l).asked(file, geosJob, 0)(rows)
		ours := timed("hortree", driver.CPU, func(int) (a answer) {
			ask := shape.NewAsker(must(s.ix.Info()), nil)
			for ask.Predicate = range rtree.Interiors + 1 {
				for i := range rows {
					if geosJob == geosRelatesWindows {
						a.addRelated(s.ix, ask.Box(rtree.Box{Min: windows.Values[4*i:][:2], Max: windows.Values[4*i+2:][:2]}), i, ask.Predicate, len(s.shapes), invalid)
					} else if !invalid[i] {
						a.addRelated(s.ix, ask.Shape(s.shapes[i]), i, ask.Predicate, i, invalid)
					}
				}
			}
			return a
		})(rows)
		ours.mustEqual(theirs)
		return []float64{float64(len(s.shapes) - len(invalid)), float64(ours.results), theirs.seconds, ours.seconds, ours.seconds / theirs.seconds}
	}
}

// addRelated adds the valid results of query i, up to the last id, as GEOS's driver does.
func (a *answer) addRelated(ix *rtree.Index, q rtree.Query, i int, predicate rtree.Predicate, last int, invalid map[int]bool) {
	for found, err := range ix.Search(q, nil) {
		if check(err); int(found.ID) <= last && !invalid[int(found.ID)] {
			a.add(float64((i*31 + int(found.ID)*17 + int(predicate)*101) % 997))
		}
	}
}

func shapeFileCosts(l *lab, s *shapeSet) []float64 {
	size, wkb := float64(must(os.Stat(s.path)).Size()), 0
	for _, one := range s.shapes {
		wkb += len(one.AppendWKB(nil))
	}
	heap := func() float64 {
		var m runtime.MemStats
		runtime.GC()
		runtime.GC() // which empties the pools too
		runtime.ReadMemStats(&m)
		return float64(m.HeapAlloc)
	}
	before := heap()
	ix := must(rtree.Open(s.path, nil))
	grown := heap() - before
	check(ix.Close())

	if l.rtq == "" {
		l.rtq = must(rtq.Build(l.ctx, l.dir))
	}
	table, at, answered := l.path(".rtq"), s.inBoxes(1).Values, math.Inf(1)
	must(l.rtq.Run(l.ctx, "build", table, s.text))
	for range 5 * *roundsFlag {
		answered = min(answered, must(l.rtq.Run(l.ctx, "window", table, "--at", fmt.Sprintf("lon=%v,lat=%v", at[0], at[1]))).Seconds)
	}
	s.peer(l)
	return []float64{size / 1e6, size / float64(wkb), 100 * grown / size, 1e3 * s.loadSeconds, 1e3 * answered, answered / s.loadSeconds}
}

// buildGrowth builds two sets of wavy rings, with so many shapes and so many vertices in each.
func buildGrowth(shapes, vertices [2]int) func(*lab, *dataset) []float64 {
	return func(l *lab, _ *dataset) []float64 {
		builder := func(clock driver.Clock, shapes, vertices int) runner {
			unit := roundTheAlps(vertices, func(i, _ int) float64 { return 1 + math.Sin(float64(i))/float64(vertices) })()[0][0][0]
			ring := slices.Clone(unit)
			return timed("hortree", clock, func(int) answer {
				check(os.Remove(buildShapes(l, shapes, func(i int) shape.Shape {
					x, y := math.Mod(float64(i)*0.7548776662, 1), math.Mod(float64(i)*0.5698402910, 1)
					for j, v := range unit {
						ring[j] = [2]float64{100*x + v[0]/100, 50*y + v[1]/100}
					}
					return must(shape.Polygon(ring))
				})))
				return answer{}
			})
		}
		best := l.race(0, builder(driver.Wall, shapes[0], vertices[0]), builder(driver.Wall, shapes[1], vertices[1]),
			builder(driver.CPU, shapes[0], vertices[0]), builder(driver.CPU, shapes[1], vertices[1]))
		return []float64{best[0].seconds, best[1].seconds, best[1].seconds / best[0].seconds, best[3].seconds / best[2].seconds}
	}
}
