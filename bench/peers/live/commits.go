//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// A job is so many changes, in transactions of one size.
type job struct {
	verb         string // insert or move
	batch, total int
}

var jobs = []job{{"insert", 1, 5000}, {"insert", 100, 50_000}, {"insert", 1000, 100_000}, {"insert", 10_000, 200_000}, {"move", 100, 50_000}}

// A race gives both indexes the same starting points and the same jobs.
type race struct {
	ctx    context.Context
	dir    string
	sqlite string // the driver's program
	start  driver.Matrix
}

func (r *race) path(name string) string { return filepath.Join(r.dir, name) }

func (r *race) compileSQLite() (err error) {
	r.sqlite, err = cpp.Driver{Name: "sqlite_updates", Debian: "libsqlite3-dev", Library: "sqlite3"}.Compile(r.ctx)
	return err
}

func (r *race) copy(from, to string) error {
	source, err := os.Open(r.path(from))
	if err != nil {
		return err
	}
	err = storage.WriteFile(r.path(to), func(w io.Writer) error { _, err := io.Copy(w, source); return err })
	return errors.Join(err, source.Close())
}

func compareCommits(ctx context.Context, dir string, dims []int) error {
	r := &race{ctx: ctx, dir: dir}
	if err := r.compileSQLite(); err != nil {
		return err
	}
	results := table.NewLabelled("Durable changes", 3, "d", "Job", "Points a transaction", "hortree, µs a point", "SQLite", "Ratio")
	for _, d := range dims {
		random, n := rand.New(rand.NewPCG(1, uint64(d))), *pointsFlag
		r.start = uniformRows(random, n, d, func(i int) int { return i })
		loaded := fmt.Sprint("start", d, ".db")
		if _, _, err := r.runSQLite(loaded, job{"insert", n, n}, r.start); err != nil {
			return err
		}
		for _, j := range jobs {
			log.Printf("d=%d: %d times %s, %d a transaction", d, j.total, j.verb, j.batch)
			id := func(i int) int { return n + i }
			if j.verb == "move" {
				id = func(int) int { return random.IntN(n) }
			}
			ours, theirs, err := r.run(loaded, j, uniformRows(random, j.total, d, id))
			if err != nil {
				return err
			}
			results.Add(fmt.Sprintf("%d | %s | %d", d, j.verb, j.batch), ours*1e6/float64(j.total), theirs*1e6/float64(j.total), ours/theirs)
		}
	}
	results.Print()
	return nil
}

// run returns the seconds that each index takes for a job.
func (r *race) run(loaded string, j job, rows driver.Matrix) (ours, theirs float64, err error) {
	if err := r.copy(loaded, "job.db"); err != nil {
		return 0, 0, err
	}
	theirs, want, err := r.runSQLite("job.db", j, rows)
	if err != nil {
		return 0, 0, err
	}
	ours, got, err := r.runHortree(j, rows)
	if err == nil && got != want {
		err = fmt.Errorf("hortree has %d points, and SQLite %d", got, want)
	}
	return ours, theirs, err
}

func (r *race) runSQLite(database string, j job, rows driver.Matrix) (seconds float64, points int64, err error) {
	if err := rows.Save(r.path("rows.npy")); err != nil {
		return 0, 0, err
	}
	cmd := exec.CommandContext(r.ctx, r.sqlite, r.path(database), r.path("rows.npy"), j.verb, strconv.Itoa(j.batch))
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err == nil {
		_, err = fmt.Sscan(string(output), &seconds, &points)
	}
	return seconds, points, err
}

func (r *race) runHortree(j job, rows driver.Matrix) (seconds float64, points int64, err error) {
	path := r.path("job.rt")
	if err := build(r.ctx, path, r.start); err != nil {
		return 0, 0, err
	}
	if seconds, err = timeJob(r.ctx, path, j, rows); err != nil {
		return 0, 0, err
	}
	ix, err := rtree.Open(path, nil)
	if err != nil {
		return 0, 0, err
	}
	info, err := ix.Info()
	return seconds, info.Points, errors.Join(err, ix.Check(r.ctx), ix.Close())
}

// timeJob times Open, with its map of ids for moves, the commits and Close.
func timeJob(ctx context.Context, path string, j job, rows driver.Matrix) (seconds float64, err error) {
	change := (*rtree.Tx).Insert
	if j.verb == "move" {
		change = (*rtree.Tx).Put
	}
	runtime.GC()
	began := time.Now()
	ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: true, IndexIDs: j.verb == "move"})
	if err != nil {
		return 0, err
	}
	for first := 0; first < rows.Rows() && err == nil; first += j.batch {
		err = commit(ctx, ix, change, rows, first, first+j.batch)
	}
	err = errors.Join(err, ix.Close())
	return time.Since(began).Seconds(), err
}
