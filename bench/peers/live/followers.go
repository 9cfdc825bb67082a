//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/hortree/hortree/bench/peers/internal/cpp"
	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
	"github.com/hortree/hortree/rtree"
)

const followers, rounds, followedName = 10, 5, "followed"

var followedJobs = []job{{"insert", 1, 1000}, {"insert", 100, 10_000}, {"insert", 1000, 20_000}}

// A contender is an index's two programs, which take the same arguments for each.
type contender struct {
	name             string
	writer, follower []string
	start            string // the file with the starting points
}

// compareFollowed times commits with and without followers. The writer has the first
// core to itself, and the followers share the others. To show what that sharing
// alone costs, a third run has ten processes there that only query another index.
func compareFollowed(ctx context.Context, dir string) error {
	const dims = 2
	r, random, n := &race{ctx: ctx, dir: dir}, rand.New(rand.NewPCG(3, dims)), *pointsFlag
	self, errSelf := os.Executable()
	reader, errReader := cpp.Driver{Name: "sqlite_follower", Debian: "libsqlite3-dev", Library: "sqlite3"}.Compile(ctx)
	if err := errors.Join(errSelf, errReader, r.compileSQLite()); err != nil {
		return err
	}
	r.start = uniformRows(random, n, dims, func(i int) int { return i })
	_, _, err := r.runSQLite("followed.db", job{"insert", n, n}, r.start)
	if err := errors.Join(err, build(ctx, r.path("followed.rt"), r.start)); err != nil {
		return err
	}
	contenders := []contender{
		{"hortree", []string{self, "write"}, []string{self, "follow"}, "followed.rt"},
		{"SQLite", []string{r.sqlite}, []string{reader}, "followed.db"},
	}
	results := table.NewLabelled("Commits with ten followers, in µs a point", 2, "Points a transaction", "Index",
		"Alone", "Followed", "Ratio", "With the other cores merely busy", "Followed over that")
	for _, j := range followedJobs {
		if err := uniformRows(random, j.total, dims, func(i int) int { return n + i }).Save(r.path("rows.npy")); err != nil {
			return err
		}
		for _, c := range contenders {
			log.Printf("%s: %d a transaction", c.name, j.batch)
			companies := [][]string{nil, append(c.follower, r.path(followedName)), {self, "query", r.path("followed.rt")}}
			times := make([][]float64, len(companies))
			for turn := range rounds * len(companies) {
				i := turn % len(companies)
				seconds, err := r.followed(&c, j, companies[i])
				if err != nil {
					return err
				}
				times[i] = append(times[i], seconds*1e6/float64(j.total))
			}
			alone, followed, busy := median(times[0]), median(times[1]), median(times[2])
			results.Add(fmt.Sprint(j.batch, " | ", c.name), alone, followed, followed/alone, busy, followed/busy)
		}
	}
	results.Print()
	return nil
}

func median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }

// followed returns the seconds that a job takes beside ten runs of a command, if any.
func (r *race) followed(c *contender, j job, company []string) (seconds float64, err error) {
	onCores := func(cores string, command []string) *exec.Cmd {
		cmd := exec.CommandContext(r.ctx, "taskset", append([]string{"-c", cores}, command...)...)
		cmd.Stderr = os.Stderr
		return cmd
	}
	path := r.path(followedName)
	_, _ = os.Remove(path+"-wal"), os.Remove(path+"-shm") // which SQLite may have left
	if err := r.copy(c.start, followedName); err != nil {
		return 0, err
	}
	for i := 0; i < followers && company != nil; i++ {
		stop, failed := start(onCores(fmt.Sprint("1-", runtime.NumCPU()-1), company))
		if failed != nil {
			return 0, failed
		}
		defer func() { err = errors.Join(err, stop()) }()
	}
	output, err := onCores("0", append(c.writer, path, r.path("rows.npy"), j.verb, strconv.Itoa(j.batch))).Output()
	if err == nil {
		_, err = fmt.Sscan(string(output), &seconds)
	}
	return seconds, err
}

// start starts a follower, and waits until it is ready.
func start(cmd *exec.Cmd) (stop func() error, err error) {
	input, errInput := cmd.StdinPipe()
	output, errOutput := cmd.StdoutPipe()
	if err := errors.Join(errInput, errOutput, cmd.Start()); err != nil {
		return nil, err
	}
	stop = func() error { return errors.Join(input.Close(), cmd.Wait()) }
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		return nil, errors.Join(err, stop())
	}
	return stop, nil
}

// play is this program as the counterpart of one of SQLite's drivers.
func play(ctx context.Context, args []string) error {
	switch {
	case len(args) == 2 && args[0] == "follow":
		return query(args[1], 20*time.Millisecond)
	case len(args) == 2 && args[0] == "query":
		return query(args[1], 0)
	case len(args) != 5 || args[0] != "write":
		return fmt.Errorf("unexpected argument %q", args[0])
	}
	rows, errRows := driver.Load(args[2])
	batch, errBatch := strconv.Atoi(args[4])
	if err := errors.Join(errRows, errBatch); err != nil {
		return err
	}
	seconds, err := timeJob(ctx, args[1], job{verb: args[3], batch: batch}, rows)
	fmt.Println(seconds)
	return err
}

// query follows an index and counts small windows, until its standard input ends.
func query(path string, pause time.Duration) error {
	ix, err := rtree.Open(path, &rtree.OpenOptions{Follow: true})
	if err != nil {
		return err
	}
	fmt.Println("ready")
	ended := make(chan error)
	go func() {
		_, err := io.Copy(io.Discard, os.Stdin)
		ended <- err
	}()
	for err == nil {
		select {
		case err = <-ended:
			return errors.Join(err, ix.Close())
		case <-time.After(pause):
			x, y := rand.Float64(), rand.Float64()
			_, err = ix.Count(rtree.Box{Min: []float64{x, y}, Max: []float64{x + 0.01, y + 0.01}}, nil)
		}
	}
	return errors.Join(err, ix.Close())
}
