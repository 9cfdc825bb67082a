//go:build linux

package main

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"os"

	"golang.org/x/sys/unix"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
	"github.com/hortree/hortree/rtree"
)

var postcodes = file("postcodes")

// joinK is the number of neighbours in the jobs that do not say.
const joinK = 10

// Every join has as many queries as there are points.
func joinJobs() group {
	g := group{
		name: "joins", title: "Joins, for each query: one thread beside nanoflann and beside a loop of single queries, and the gain from all cores",
		columns: []string{"nanoflann µs", "hortree µs", "Ratio", "Ratio to a loop", "Gain from all cores"},
	}
	for _, c := range []struct {
		data   *dataset
		metric rtree.Metric
	}{{lonestar, rtree.Euclidean}, {cities, rtree.Euclidean}, {postcodes, rtree.Euclidean}, {cities, rtree.GreatCircle}} {
		by, options := "", rtree.QueryOptions{Metric: c.metric}
		if c.metric == rtree.GreatCircle {
			by = ", great-circle"
		}
		g.jobs = append(g.jobs,
			job{c.data, "nearest, shuffled" + by, search{shuffled, 1, 0, options}.join},
			job{c.data, "10 nearest, shuffled" + by, search{shuffled, joinK, 0, options}.join},
			job{c.data, "10 nearest, self-join" + by, search{inOrder, joinK, 0, options}.selfJoin})
	}
	g.jobs = append(g.jobs,
		job{lonestar, "10 nearest, in the file's order", search{from: inOrder, k: joinK}.join},
		job{lonestar, "10 nearest, of 10,000 queries", search{from: nearPoints(0.05), k: joinK}.join},
		job{cities, "100 nearest, shuffled", search{from: shuffled, k: 100}.join},
		job{cities, "within 0.1, shuffled", search{from: shuffled, radius: 0.1000001}.join}, // nanoflann leaves out the rim
		job{skin, "10 nearest, shuffled", search{from: shuffled, k: joinK}.join},
		job{dimuon, "10 nearest, shuffled", search{from: shuffled, k: joinK}.join},
		job{uniforms[3], "10 nearest, shuffled", search{from: shuffled, k: joinK}.join},
		job{uniforms[3], "10 nearest, self-join", search{from: inOrder, k: joinK}.selfJoin})
	return g
}

func inOrder(l *lab, d *dataset) driver.Matrix { return d.points(l) }

func shuffled(l *lab, d *dataset) driver.Matrix {
	points := d.points(l)
	m := driver.Matrix{Cols: points.Cols}
	for _, i := range rand.New(rand.NewPCG(1, 0)).Perm(points.Rows()) {
		m.Values = append(m.Values, points.Row(i)...)
	}
	return m
}

func total(matches iter.Seq2[rtree.Match, error]) (a answer) {
	for m, err := range matches {
		check(err)
		for i := range m.Neighbors {
			a.add(m.Neighbors[i].Distance)
		}
	}
	return a
}

func (s search) join(l *lab, d *dataset) []float64 {
	at, ix := s.from(l, d), d.index(l)
	theirs := l.peer(nanoflann, d.saved(l), s.options.Metric.String()).asked(l.save(at), s.k, s.radius)
	return s.raceJoin(l, at.Rows(), theirs, s.ours(ix, at, nil), func(o *rtree.JoinOptions) answer {
		return total(ix.Join(l.ctx, at.Points(0, at.Rows()), cmp.Or(s.k, rtree.Unlimited), cmp.Or(s.radius, math.Inf(1)), o))
	})
}

// selfJoin has nanoflann and the loop find one more, since they find each point itself too.
func (s search) selfJoin(l *lab, d *dataset) []float64 {
	at, ix, more := s.from(l, d), d.index(l), s
	more.k++
	withSelf := l.peer(nanoflann, d.saved(l), s.options.Metric.String()).asked(d.saved(l), more.k, 0)
	theirs := func(rows int) answer {
		a := withSelf(rows)
		a.results -= rows
		return a
	}
	return s.raceJoin(l, at.Rows(), theirs, more.ours(ix, at, nil), func(o *rtree.JoinOptions) answer {
		return total(ix.SelfJoin(l.ctx, s.k, math.Inf(1), o))
	})
}

func (s search) raceJoin(l *lab, rows int, theirs, loop runner, ours func(*rtree.JoinOptions) answer) []float64 {
	best := l.race(rows, theirs, loop,
		timed("join", driver.CPU, func(int) answer { return ours(&rtree.JoinOptions{QueryOptions: s.options, Workers: 1}) }),
		timed("all cores", driver.Wall, func(int) answer { return ours(&rtree.JoinOptions{QueryOptions: s.options}) }))
	peer, single, one, all, each := best[0], best[1], best[2], best[3], 1e6/float64(rows)
	one.mustEqual(peer)
	all.mustEqual(peer)
	return []float64{each * peer.seconds, each * one.seconds, one.seconds / peer.seconds, one.seconds / single.seconds, one.seconds / all.seconds}
}

func wholeJobs() group {
	return group{
		name: "whole", title: "From two .npy files to the 10 nearest, on all cores, beside SciPy's cKDTree",
		columns: []string{"SciPy s", "Library s", "Ratio", "rtq, not printing", "rtq, printing CSV"},
		jobs:    []job{{lonestar, "shuffled", whole}, {uniforms[3], "shuffled", whole}},
	}
}

// whole includes reading both files and building the index, which hortree also
// writes to the disk and syncs.
func whole(l *lab, d *dataset) []float64 {
	points, queries, index := d.saved(l), l.save(shuffled(l, d)), l.path(".rtq")
	library := timed("hortree", driver.Wall, func(int) answer {
		m, at := must(driver.Load(points)), must(driver.Load(queries))
		check(rtree.Build(l.ctx, index, m.Points(0, m.Rows()), nil))
		ix := must(rtree.Open(index, nil))
		a := total(ix.Join(l.ctx, at.Points(0, at.Rows()), joinK, math.Inf(1), nil))
		check(errors.Join(ix.Close(), os.Remove(index)))
		return a
	})
	if l.rtq == "" {
		l.rtq = must(rtq.Build(l.ctx, l.dir))
	}
	command := func(format string) runner {
		return func(int) answer {
			build := must(l.rtq.Run(l.ctx, "build", index, points))
			search := must(l.rtq.Run(l.ctx, "nearest", index, "--queries", queries, "-k", "10", "--format", format, "--stats"))
			check(os.Remove(index))
			return answer{seconds: build.Seconds + search.Seconds, results: int(search.Stats.Results)}
		}
	}
	best := l.race(0, l.scipy(points, queries, joinK, rtree.Euclidean, 0), library, command("none"), command("csv"))
	peer, ours := best[0], best[1]
	ours.mustEqual(peer)
	figures := []float64{peer.seconds, ours.seconds, ours.seconds / peer.seconds}
	for _, a := range best[2:] {
		a.mustEqual(answer{results: peer.results})
		figures = append(figures, a.seconds/peer.seconds)
	}
	return figures
}

func coldJobs() group {
	return group{
		name: "cold", title: "What a join fetches from the disk when none of the file is cached",
		columns: []string{"File MB", "Fetched MB", "Fetched over file"},
		jobs:    []job{{lonestar, "self-join", coldSelfJoin}, {uniforms[3], "self-join", coldSelfJoin}},
	}
}

func coldSelfJoin(l *lab, d *dataset) []float64 {
	fetched := func() float64 {
		var usage unix.Rusage
		check(unix.Getrusage(unix.RUSAGE_SELF, &usage))
		return 512 * float64(usage.Inblock)
	}
	f := must(os.Open(d.build(l))) // a new file, since one that is mapped stays cached
	size := float64(must(f.Stat()).Size())
	check(errors.Join(unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED), f.Close()))
	before := fetched()
	ix := must(rtree.Open(f.Name(), nil))
	total(ix.SelfJoin(l.ctx, joinK, math.Inf(1), nil))
	check(ix.Close())
	bytes := fetched() - before
	return []float64{size / 1e6, bytes / 1e6, bytes / size}
}
