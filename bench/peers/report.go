//go:build linux

package main

import (
	"fmt"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
)

// A report has a row for each workload in each of its tables.
type report struct{ window, nearest, slow, build, threads, inserts *table.Table }

func newReport() *report {
	batches := []string{"Data"}
	for _, batch := range insertBatches {
		batches = append(batches, fmt.Sprintf("%d: µs", batch), "times faster")
	}
	return &report{
		window: table.New("Windows: time as a share of Boost's",
			"Data", "Results", "Boost µs", "Library", "rtq", "purego"),
		nearest: table.New("10 nearest: time as a share of the faster peer's",
			"Data", "Boost µs", "nanoflann µs", "Library", "rtq", "purego"),
		slow: table.New("How many times faster the library is",
			"Data", "SQLite window", "SQLite nearest", "libspatialindex window", "libspatialindex nearest", "gonum nearest"),
		build: table.New("Building: time as a share of Boost's, and the file over the raw points and ids",
			"Data", "Boost ms", "Library", "purego", "rtq, .npy", "rtq, CSV", "rtq, file as given", "Size"),
		threads: table.New("Queries a second on two goroutines over one, and time on a writable index over a read-only one",
			"Data", "Two: window", "Two: nearest", "Writable: window", "Writable: nearest"),
		inserts: table.New("Durable inserts, by the points in a transaction: time for each point, and against SQLite", batches...),
	}
}

func (r *report) add(w *workload, o *outcome) {
	ours, plain, peer := o.results[hortree], o.results[purego], o.results[boost]
	over := func(base float64, xs ...float64) []float64 {
		for i := range xs {
			xs[i] /= base
		}
		return xs
	}
	r.window.Add(w.name, append([]float64{float64(ours.WindowHits) / float64(ours.Windows), peer.WindowTime},
		over(peer.WindowTime, ours.WindowTime, o.rtq.WindowTime, plain.WindowTime)...)...)
	kdTime := o.results[nanoflann].NearestTime
	r.nearest.Add(w.name, append([]float64{peer.NearestTime, kdTime},
		over(min(peer.NearestTime, kdTime), ours.NearestTime, o.rtq.NearestTime, plain.NearestTime)...)...)
	slower := func(r driver.Result) []float64 {
		return []float64{r.WindowTime / ours.WindowTime, r.NearestTime / ours.NearestTime}
	}
	r.slow.Add(w.name, append(append(slower(o.results[sqlite]), slower(o.results[spatialindex])...), slower(o.results[gonum])[1])...)

	builds := over(peer.BuildSeconds, ours.BuildSeconds, plain.BuildSeconds, o.rtq.BuildSeconds, o.textSeconds, o.sourceSeconds)
	size := float64(o.rtq.FileBytes) / float64(8*(w.Points.Cols+1)*w.Points.Rows())
	r.build.Add(w.name, append(append([]float64{1000 * peer.BuildSeconds}, builds...), size)...)
	r.threads.Add(w.name, ours.Alone[0]/ours.Paired[0], ours.Alone[1]/ours.Paired[1],
		ours.Writable[0]/ours.WindowTime, ours.Writable[1]/ours.NearestTime)

	var inserts []float64
	for i, time := range o.inserts[hortree] {
		inserts = append(inserts, time, o.inserts[sqlite][i]/time)
	}
	if inserts != nil {
		r.inserts.Add(w.name, inserts...)
	}
}

func (r *report) print() {
	tables := []*table.Table{r.window, r.nearest, r.build, r.threads}
	if !*quickFlag {
		tables = append(tables, r.slow, r.inserts)
	}
	for _, t := range tables {
		t.Print()
	}
}
