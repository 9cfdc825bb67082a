//go:build linux

package main

import (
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

// Every join finds the 10 nearest, for as many queries as there are points.
const joinK = 10

func joinJobs() group {
	return group{
		name: "joins", title: "Joins, for each query: one thread beside nanoflann, and the gain from all cores",
		columns: []string{"nanoflann µs", "hortree µs", "Ratio", "Gain from all cores"},
		jobs: []job{
			{lonestar, "shuffled", join(shuffled)},
			{lonestar, "in the file's order", join(inOrder)},
			{lonestar, "self-join", selfJoin},
			{uniforms[3], "shuffled", join(shuffled)},
			{uniforms[3], "self-join", selfJoin},
		},
	}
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

func join(from source) func(*lab, *dataset) []float64 {
	return func(l *lab, d *dataset) []float64 {
		at, ix := from(l, d), d.index(l)
		theirs := l.peer(nanoflann, d.saved(l), "euclidean").asked(l.save(at), joinK, 0)
		return l.raceJoin(at.Rows(), theirs, func(o *rtree.JoinOptions) answer {
			return total(ix.Join(l.ctx, at.Points(0, at.Rows()), joinK, math.Inf(1), o))
		})
	}
}

// selfJoin has nanoflann find one more, since it finds each point itself too.
func selfJoin(l *lab, d *dataset) []float64 {
	withSelf, ix := l.peer(nanoflann, d.saved(l), "euclidean").asked(d.saved(l), joinK+1, 0), d.index(l)
	theirs := func(rows int) answer {
		a := withSelf(rows)
		a.results -= rows
		return a
	}
	return l.raceJoin(d.points(l).Rows(), theirs, func(o *rtree.JoinOptions) answer {
		return total(ix.SelfJoin(l.ctx, joinK, math.Inf(1), o))
	})
}

func (l *lab) raceJoin(rows int, theirs runner, ours func(*rtree.JoinOptions) answer) []float64 {
	best := l.race(rows, theirs,
		timed("hortree", driver.CPU, func(int) answer { return ours(&rtree.JoinOptions{Workers: 1}) }),
		timed("all cores", driver.Wall, func(int) answer { return ours(nil) }))
	peer, one, all, each := best[0], best[1], best[2], 1e6/float64(rows)
	one.mustEqual(peer)
	all.mustEqual(peer)
	return []float64{each * peer.seconds, each * one.seconds, one.seconds / peer.seconds, one.seconds / all.seconds}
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
