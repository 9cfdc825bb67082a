//go:build linux

package main

import (
	"slices"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
)

// A report is the tables that the command prints.
type report struct{ build, slow, ways, threads *table.Table }

func newReport() *report {
	return &report{
		build: table.New("Building: time over Boost's, and the file's size over that of the raw points and ids",
			"Data", "Boost ms", "Library", "rtq, .npy", "rtq, CSV", "rtq, file as given", "Size"),
		slow: table.New("The library's time over the peer's",
			"Data", "SQLite: window", "Nearest", "libspatialindex: window", "Nearest", "gonum: nearest"),
		ways: table.New("Time over the library's",
			"Data", "rtq: window", "Nearest", "Plain Go: window", "Nearest"),
		threads: table.New("Queries a second on two goroutines over one, and time on a writable index over a read-only one",
			"Data", "Two goroutines: window", "Nearest", "Writable: window", "Nearest"),
	}
}

func (r *report) add(w *workload, o *outcome) {
	ours, packing := o.results[hortree], o.results[boost].BuildSeconds
	size := float64(o.rtq.FileBytes) / float64(8*(w.Points.Cols+1)*w.Points.Rows())
	r.build.Add(w.name, 1000*packing, ours.BuildSeconds/packing, o.rtq.BuildSeconds/packing, o.textSeconds/packing, o.sourceSeconds/packing, size)
	if w.source != "" {
		return
	}
	over := func(a, b driver.Result) []float64 {
		return []float64{a.WindowTime / b.WindowTime, a.NearestTime / b.NearestTime}
	}
	if !*quickFlag {
		r.slow.Add(w.name, slices.Concat(over(ours, o.results[sqlite]), over(ours, o.results[spatialindex]), over(ours, o.results[gonum])[1:])...)
	}
	r.ways.Add(w.name, slices.Concat(over(o.rtq, ours), over(o.results[purego], ours))...)
	r.threads.Add(w.name, ours.Alone[0]/ours.Paired[0], ours.Alone[1]/ours.Paired[1],
		ours.Writable[0]/ours.WindowTime, ours.Writable[1]/ours.NearestTime)
}

func (r *report) print() {
	for _, t := range []*table.Table{r.build, r.slow, r.ways, r.threads} {
		t.Print()
	}
}
