//go:build linux

package main

import (
	"math"
	"slices"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
)

// A search is a job of single queries by distance.
type search struct {
	from    source
	k       int // 0 asks for everything within the radius
	radius  float64
	options rtree.QueryOptions
}

// ours asks the index, and adds its reads to stats unless that is nil.
func (s search) ours(ix *rtree.Index, at driver.Matrix, stats *rtree.Stats) runner {
	s.options.Stats = stats
	return timed("hortree", driver.CPU, func(rows int) answer { return s.ask(ix, at, rows) })
}

func (s *search) ask(ix *rtree.Index, at driver.Matrix, rows int) (a answer) {
	for i := range rows {
		if s.k == 0 {
			for n, err := range ix.Within(at.Row(i), s.radius, &s.options) {
				check(err)
				a.add(n.Distance)
			}
			continue
		}
		for n, err := range ix.Nearest(at.Row(i), s.k, &s.options) {
			check(err)
			a.add(n.Distance)
		}
	}
	return a
}

// besideNanoflann measures the search beside nanoflann, and for Euclidean
// distance in the plane beside tidwall/rtree too.
func (s search) besideNanoflann(l *lab, d *dataset) []float64 {
	at, stats := s.from(l, d), new(rtree.Stats)
	runners := []runner{
		s.ours(d.index(l), at, nil),
		l.peer(nanoflann, d.saved(l), s.options.Metric.String()).asked(l.save(at), s.k, s.radius),
	}
	if at.Cols == 2 && s.options.Metric == rtree.Euclidean {
		tree := d.tidwallTree(l)
		runners = append(runners, timed("tidwall", driver.CPU, func(rows int) answer { return tidwallNearest(tree, at, s.k, rows) }))
	}
	return l.compare(s.ours(d.index(l), at, stats), stats, runners)
}

// besideEuclidean measures the search beside the same one under Euclidean
// distance, and holds its first answers to brute force.
func (s search) besideEuclidean(l *lab, d *dataset) []float64 {
	const checked = 20
	at, ix := s.from(l, d), d.index(l)
	ours, euclidean := s.ours(ix, at, nil), search{k: s.k}.ours(ix, at, nil)
	ours(checked).mustEqual(s.bruteForce(d.points(l), at, checked))
	rows := affordable(queries, ours, euclidean)
	best, each := l.race(rows, ours, euclidean), 1e6/float64(rows)
	return []float64{each * best[1].seconds, each * best[0].seconds, best[0].seconds / best[1].seconds}
}

// bruteForce answers the first rows under Manhattan or Chebyshev distance.
func (s search) bruteForce(points, at driver.Matrix, rows int) (a answer) {
	for i := range rows {
		nearest := slices.Repeat([]float64{math.Inf(1)}, s.k)
		for p := range slices.Chunk(points.Values, points.Cols) {
			var distance float64
			for axis, x := range at.Row(i) {
				if gap := math.Abs(x - p[axis]); s.options.Metric == rtree.Manhattan {
					distance += gap
				} else {
					distance = max(distance, gap)
				}
			}
			if distance < nearest[s.k-1] {
				nearest[s.k-1] = distance
				slices.Sort(nearest)
			}
		}
		for _, distance := range nearest {
			a.add(distance)
		}
	}
	return a
}

// windows measures windows that are cubes in view, beside Boost, and in the
// plane beside tidwall/rtree too. The peers index view, which is the form of the
// data that suits those windows best. hortree indexes the data as it came.
func windows(view *dataset) func(*lab, *dataset) []float64 { return windowsBy(askWindows, view) }

// A windowLoop answers the first rows of some windows.
type windowLoop func(ix *rtree.Index, m driver.Matrix, options *rtree.QueryOptions, rows int) answer

func windowsBy(ask windowLoop, view *dataset) func(*lab, *dataset) []float64 {
	return func(l *lab, d *dataset) []float64 {
		theirs, stats := cubes(l, view), new(rtree.Stats)
		ours := theirs
		if view != d {
			ours = lifted(theirs, view, d.points(l).Cols)
		}
		runners := []runner{ask.ours(d.index(l), ours, nil), l.peer(boost, view.saved(l)).asked(l.save(theirs), 0, 0)}
		if theirs.Cols == 2*2 {
			tree := view.tidwallTree(l)
			runners = append(runners, timed("tidwall", driver.CPU, func(rows int) answer { return tidwallWindows(tree, theirs, rows) }))
		}
		return l.compare(ask.ours(d.index(l), ours, &rtree.QueryOptions{Stats: stats}), stats, runners)
	}
}

func (ask windowLoop) ours(ix *rtree.Index, m driver.Matrix, options *rtree.QueryOptions) runner {
	return timed("hortree", driver.CPU, func(rows int) answer { return ask(ix, m, options, rows) })
}

func askWindows(ix *rtree.Index, m driver.Matrix, options *rtree.QueryOptions, rows int) answer {
	var results, ids uint64
	for i := range rows {
		row := m.Row(i)
		for p, err := range ix.Window(rtree.Box{Min: row[:m.Cols/2], Max: row[m.Cols/2:]}, options) {
			check(err)
			results, ids = results+1, ids+p.ID
		}
	}
	return answer{results: int(results), sum: float64(ids)}
}

func askLeaves(ix *rtree.Index, m driver.Matrix, options *rtree.QueryOptions, rows int) answer {
	var results, ids uint64
	for i := range rows {
		row := m.Row(i)
		for found, err := range ix.WindowByLeaf(rtree.Box{Min: row[:m.Cols/2], Max: row[m.Cols/2:]}, options) {
			check(err)
			results += uint64(len(found.IDs))
			for _, id := range found.IDs {
				ids += id
			}
		}
	}
	return answer{results: int(results), sum: float64(ids)}
}

// compare races hortree, which comes first, against its peers, and checks their
// answers. It returns the results and reads of a query, the first peer's time and
// ours, and our time over each peer's. counting is hortree's runner again, but
// adding to stats.
func (l *lab) compare(counting runner, stats *rtree.Stats, runners []runner) []float64 {
	rows := affordable(queries, runners...)
	counting(rows)
	best, n := l.race(rows, runners...), float64(rows)
	ours := best[0]
	figures := []float64{float64(ours.results) / n, float64(stats.BlockReads) / n, 1e6 * best[1].seconds / n, 1e6 * ours.seconds / n}
	for _, theirs := range best[1:] {
		ours.mustEqual(theirs)
		figures = append(figures, ours.seconds/theirs.seconds)
	}
	return figures
}
