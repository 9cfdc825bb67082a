//go:build linux

// Command live times durable inserts and moves by id beside SQLite's R*Tree, alone and
// with followers in other processes, and queries between commits and in a follower.
// It prints the tables on updates of docs/performance.md. Run it from the folder
// bench/peers, on at least two cores.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"math/rand/v2"
	"os"
	"os/signal"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/rtree"
)

var (
	dimsFlag   = flag.String("dims", "2,3", "the `numbers` of dimensions, each at most 5")
	pointsFlag = flag.Int("points", 500_000, "how many points an index starts with")
	partFlag   = flag.String("part", "commits,followers,queries,following", "which `tables` to make")
)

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
	if flag.NArg() > 0 {
		return play(ctx, flag.Args())
	}
	var dims []int
	for field := range strings.SplitSeq(*dimsFlag, ",") {
		d, err := strconv.Atoi(field)
		if err != nil {
			return err
		}
		dims = append(dims, d)
	}
	dir, err := os.MkdirTemp("", "live")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if strings.Contains(*partFlag, "commits") {
		err = compareCommits(ctx, dir, dims)
	}
	if strings.Contains(*partFlag, "queries") && err == nil {
		err = timeQueries(ctx, dir, dims)
	}
	if strings.Contains(*partFlag, "followers") && err == nil {
		err = compareFollowed(ctx, dir)
	}
	if strings.Contains(*partFlag, "following") && err == nil {
		err = timeFollowing(ctx, dir, dims)
	}
	return err
}

// uniformRows returns n rows, each an id and then a point in the unit cube.
func uniformRows(random *rand.Rand, n, dims int, id func(row int) int) driver.Matrix {
	rows := driver.Matrix{Cols: 1 + dims, Values: make([]float64, n*(1+dims))}
	for i := range n {
		row := rows.Row(i)
		for j := range row {
			row[j] = random.Float64()
		}
		row[0] = float64(id(i))
	}
	return rows
}

func pointOf(row []float64) rtree.Point { return rtree.Point{ID: uint64(row[0]), Coords: row[1:]} }

func build(ctx context.Context, path string, rows driver.Matrix) error {
	return rtree.Build(ctx, path, func(yield func(rtree.Point, error) bool) {
		for i := 0; i < rows.Rows() && yield(pointOf(rows.Row(i)), nil); i++ {
		}
	}, &rtree.BuildOptions{Replace: true})
}

// commit makes one transaction of the rows from first to end.
func commit(ctx context.Context, ix *rtree.Index, change func(*rtree.Tx, rtree.Point) error, rows driver.Matrix, first, end int) error {
	return ix.Update(ctx, func(tx *rtree.Tx) (err error) {
		for i := first; i < min(end, rows.Rows()) && err == nil; i++ {
			err = change(tx, pointOf(rows.Row(i)))
		}
		return err
	})
}
