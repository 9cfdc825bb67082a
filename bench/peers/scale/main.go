//go:build linux

// Command scale measures rtq on far more points than its memory budget holds,
// and on a file that is not in the page cache. The points are uniform, in three
// dimensions. It needs about 100 bytes a point in the temporary folder, which
// must be on a disk.
package main

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"os/signal"
	"path/filepath"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/rtq"
	"github.com/hortree/hortree/bench/peers/internal/table"
)

const (
	dims     = 3
	mebibyte = 1 << 20
)

var pointsFlag = flag.Int("points", 100_000_000, "points in the large index; the small one has a tenth")

// A lab is a scratch folder with one input and one index at a time.
type lab struct {
	ctx               context.Context
	rtq               rtq.Command
	dir, input, index string
	builds, queries   *table.Table
}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	dir, err := os.MkdirTemp("", "scale")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	l := &lab{
		ctx: ctx, dir: dir, input: filepath.Join(dir, "points.npy"), index: filepath.Join(dir, "index"),
		builds:  table.New("Building", "Points and budget", "Seconds", "ns a point", "Peak MiB", "File bytes a point"),
		queries: table.New("Whole processes, with the file cached", "Command and points", "ms", "Peak MiB"),
	}
	if l.rtq, err = rtq.Build(ctx, dir); err != nil {
		return err
	}
	if err := l.measure(*pointsFlag/10, 16, 64, 256); err != nil {
		return err
	}
	cold, err := l.measureCold(*pointsFlag / 10)
	if err != nil {
		return err
	}
	if err := l.measure(*pointsFlag, 16, 256); err != nil {
		return err
	}
	for _, t := range append([]*table.Table{l.builds, l.queries}, cold...) {
		t.Print()
	}
	return nil
}

// measure builds n points under each budget, in MiB, and queries the last index.
func (l *lab) measure(n int, budgets ...int) error {
	name := fmt.Sprintf("%gM", float64(n)/1e6)
	log.Println("measuring", name, "points")
	if err := generate(l.input, n); err != nil {
		return err
	}
	for _, budget := range budgets {
		if err := os.RemoveAll(l.index); err != nil {
			return err
		}
		run, err := l.rtq.Run(l.ctx, "build", l.index, l.input, "--memory", fmt.Sprint(budget, "MiB"))
		if err != nil {
			return err
		}
		stat, err := os.Stat(l.index)
		if err != nil {
			return err
		}
		l.builds.Add(fmt.Sprintf("%s, %d MiB", name, budget),
			run.Seconds, 1e9*run.Seconds/float64(n), run.Resident/mebibyte, float64(stat.Size())/float64(n))
	}
	for _, q := range []struct {
		name string
		args []string
	}{
		{"nearest", []string{"nearest", l.index, "--at", "0.5,0.5,0.5"}},
		{"window of everything", l.everything()},
	} {
		best := rtq.Run{Seconds: math.Inf(1)}
		for range 5 {
			run, err := l.rtq.Run(l.ctx, q.args...)
			if err != nil {
				return err
			}
			best.Seconds, best.Resident = min(best.Seconds, run.Seconds), max(best.Resident, run.Resident)
		}
		l.queries.Add(q.name+", "+name, 1000*best.Seconds, best.Resident/mebibyte)
	}
	return nil
}

func (l *lab) everything() []string { return l.window("0,0,0", "1,1,1") }

func (l *lab) window(low, high string) []string {
	return []string{"window", l.index, "--min", low, "--max", high, "--format", "none", "--stats"}
}

// generate writes n points of the unit cube to a .npy file, without holding them.
func generate(path string, n int) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	w, rng := bufio.NewWriterSize(f, mebibyte), rand.New(rand.NewPCG(uint64(n), 0))
	_, err = w.Write(driver.NPYHeader(n, dims))
	for i := 0; i < n*dims && err == nil; i++ {
		_, err = w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(rng.Float64())))
	}
	return errors.Join(err, w.Flush(), f.Sync(), f.Close())
}
