//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
	"github.com/hortree/hortree/bench/peers/internal/table"
)

// coldRuns is how many times each sweep is timed, the best counting.
const coldRuns = 5

// measureCold runs commands on the index, of n points, after evicting it from
// the page cache.
func (l *lab) measureCold(n int) ([]*table.Table, error) {
	sweeps, err := l.coldSweeps(n)
	if err != nil {
		return nil, err
	}
	small, err := l.coldQueries()
	return []*table.Table{sweeps, small}, err
}

func (l *lab) coldSweeps(n int) (*table.Table, error) {
	t := table.New(fmt.Sprintf("Sweeps of %gM points, with the file evicted", float64(n)/1e6),
		"Command", "MB fetched", "MB/s", "Share of a plain read's speed")
	var plain float64
	for _, s := range []struct {
		name string
		args []string
	}{
		{"plain read of the file", nil},
		{"window of everything", l.everything()},
		{"window of a fifth", l.window("0.2,0.2,0.2", "0.785,0.785,0.785")},
		{"check", []string{"check", l.index}},
		{"export to .npy", []string{"export", l.index, "--format", "npy"}},
		{"export to Parquet", []string{"export", l.index, "--format", "parquet"}},
		{"export to CSV", []string{"export", l.index, "--format", "csv"}},
	} {
		best := rtq.Run{Seconds: math.Inf(1)}
		for range coldRuns {
			run, err := l.cold(s.args...)
			if err != nil {
				return nil, err
			}
			if run.Seconds < best.Seconds {
				best = run
			}
		}
		speed := best.Fetched / 1e6 / best.Seconds
		if s.args == nil {
			plain = speed
		}
		t.Add(s.name, best.Fetched/1e6, speed, speed/plain)
	}
	return t, nil
}

// coldQueries counts what nearest queries fetch, beyond what opening does.
func (l *lab) coldQueries() (*table.Table, error) {
	// With this many, the leaves that rtq samples for its advice on the scale add little.
	const queries = 1000
	file := filepath.Join(l.dir, "queries.npy")
	if err := generate(file, queries); err != nil {
		return nil, err
	}
	opening, err := l.cold(l.window("2,2,2", "3,3,3")...)
	if err != nil {
		return nil, err
	}
	nearest, err := l.cold("nearest", l.index, "--queries", file, "--workers", "1", "--format", "none", "--stats")
	if err != nil {
		return nil, err
	}
	t := table.New("Small queries, with the file evicted", "Work", "ms", "Block reads", "KiB fetched")
	t.Add("opening", 1000*opening.Seconds, 0, opening.Fetched/1024)
	t.Add("each 10 nearest", 1000*nearest.Stats.Seconds/queries, nearest.Stats.BlockReads/queries, (nearest.Fetched-opening.Fetched)/1024/queries)
	return t, nil
}

// cold evicts the index and runs rtq, or with no arguments reads the whole file.
func (l *lab) cold(args ...string) (run rtq.Run, err error) {
	f, err := os.Open(l.index)
	if err != nil {
		return run, err
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	if err := unix.Fadvise(int(f.Fd()), 0, 0, unix.FADV_DONTNEED); err != nil {
		return run, err
	}
	if len(args) > 0 {
		return l.rtq.Run(l.ctx, args...)
	}
	buffer := make([]byte, mebibyte)
	run.Seconds = driver.Clock(driver.Wall).Time(func() {
		for err == nil {
			var n int
			n, err = f.Read(buffer)
			run.Fetched += float64(n)
		}
	})
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return run, err
}
