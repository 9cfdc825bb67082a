//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"

	"github.com/hortree/hortree/bench/peers/internal/driver"
)

const (
	// slowQueries is how many of the queries the slow peers are asked.
	slowQueries   = "Q=1000"
	sqliteMaxDims = 5
)

// An outcome is every figure of one workload.
type outcome struct {
	results map[string]driver.Result // by driver
	rtq     driver.Result            // its build is from .npy
	// rtq's builds from plain CSV and from the user's own file.
	textSeconds, sourceSeconds float64
}

// keepBest lowers best to x. A best of 0 has not been set.
func keepBest(best *float64, x float64) { *best = min(cmp.Or(*best, x), x) }

func (l *lab) measure(w *workload) (*outcome, error) {
	if err := l.save(w); err != nil {
		return nil, err
	}
	o := &outcome{results: map[string]driver.Result{}}
	// The programs take turns, so that a slow spell of the machine hits all.
	for range *roundsFlag {
		for _, name := range []string{hortree, boost, purego} {
			r, err := l.drive(name)
			if err != nil {
				return nil, err
			}
			o.add(name, r)
			if err := agree(name, r, o.results[hortree]); err != nil {
				return nil, err
			}
		}
		if err := l.measureRTQ(w, o); err != nil {
			return nil, err
		}
	}
	if *quickFlag || w.source != "" {
		return o, nil
	}
	return o, l.measureSlowPeers(w, o)
}

func (o *outcome) add(name string, r driver.Result) {
	if best, ok := o.results[name]; ok {
		keepBest(&r.BuildSeconds, best.BuildSeconds)
		keepBest(&r.WindowTime, best.WindowTime)
		keepBest(&r.NearestTime, best.NearestTime)
		for i := range r.Writable {
			keepBest(&r.Writable[i], best.Writable[i])
			keepBest(&r.Alone[i], best.Alone[i])
			keepBest(&r.Paired[i], best.Paired[i])
		}
	}
	o.results[name] = r
}

// agree holds a driver's answers to hortree's, for the same queries.
func agree(name string, got, want driver.Result) error {
	if got.Windows > 0 && (got.WindowHits != want.WindowHits || got.WindowIDSum != want.WindowIDSum) {
		return fmt.Errorf("%s's windows hold %d points whose ids sum to %d, but hortree's hold %d and sum to %d",
			name, got.WindowHits, got.WindowIDSum, want.WindowHits, want.WindowIDSum)
	}
	if math.Abs(got.NearestSum-want.NearestSum) <= 1e-8+1e-12*want.NearestSum {
		return nil
	}
	if name == sqlite { // it ranks points by their float32 boxes
		log.Printf("SQLite's neighbours are inexact: its distances sum to %g, not %g", got.NearestSum, want.NearestSum)
		return nil
	}
	return fmt.Errorf("%s's distances sum to %v, but hortree's to %v", name, got.NearestSum, want.NearestSum)
}

func (l *lab) measureRTQ(w *workload, o *outcome) error {
	index := l.path("index")
	for _, b := range []struct {
		input string
		best  *float64
	}{{w.source, &o.sourceSeconds}, {l.path(textFile), &o.textSeconds}, {l.path(pointsFile), &o.rtq.BuildSeconds}} {
		if b.input == "" {
			continue
		}
		if err := os.Remove(index); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		run, err := l.rtq.Run(l.ctx, "build", index, b.input)
		if err != nil {
			return err
		}
		keepBest(b.best, run.Seconds)
	}
	stat, err := os.Stat(index)
	if err != nil {
		return err
	}
	o.rtq.FileBytes = stat.Size()
	for _, q := range []struct {
		command, file string
		results       uint64
		best          *float64
	}{
		{"window", rtqWindowsFile, o.results[hortree].WindowHits, &o.rtq.WindowTime},
		{"nearest", rtqQueriesFile, uint64(w.Queries.Rows() * driver.K), &o.rtq.NearestTime},
	} {
		run, err := l.rtq.Run(l.ctx, q.command, index, "--queries", l.path(q.file), "--workers", "1", "--format", "none", "--stats")
		if err != nil {
			return err
		}
		if run.Stats.Results != rtqPasses*q.results {
			return fmt.Errorf("rtq %s gave %d results, not %d", q.command, run.Stats.Results, rtqPasses*q.results)
		}
		keepBest(q.best, 1e6*run.Stats.Seconds/run.Stats.Queries)
	}
	return nil
}

func (l *lab) measureSlowPeers(w *workload, o *outcome) error {
	want, err := l.drive(hortree, slowQueries, "REPS=1")
	if err != nil {
		return err
	}
	for _, name := range []string{gonum, spatialindex, sqlite} {
		if name == sqlite && w.Points.Cols > sqliteMaxDims {
			continue
		}
		if o.results[name], err = l.drive(name, slowQueries); err != nil {
			return err
		}
		if err := agree(name, o.results[name], want); err != nil {
			return err
		}
	}
	return nil
}
