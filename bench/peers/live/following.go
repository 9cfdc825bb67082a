//go:build linux

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/hortree/hortree/bench/peers/internal/driver"
	"github.com/hortree/hortree/bench/peers/internal/table"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// timeFollowing measures how soon a follower sees each of many commits, and then its
// queries beside those of two plain readers: of the same file, and of a backup of it.
func timeFollowing(ctx context.Context, dir string, dims []int) error {
	results := table.New("A follower: its delay in ms, and its queries' time over a plain reader's",
		"d", "Median delay", "99th percentile", "Longest", "The nearest", "10 nearest", "The nearest, over a backup's", "10 nearest, over a backup's")
	for _, d := range dims {
		figures, err := following(ctx, filepath.Join(dir, "following.rt"), d)
		if err != nil {
			return err
		}
		results.Add(fmt.Sprint(d), figures...)
	}
	results.Print()
	return nil
}

func following(ctx context.Context, path string, dims int) (figures []float64, err error) {
	random, n := rand.New(rand.NewPCG(4, uint64(dims))), *pointsFlag
	if err := build(ctx, path, uniformRows(random, n, dims, func(i int) int { return i })); err != nil {
		return nil, err
	}
	var opened []*rtree.Index
	open := func(path string, options *rtree.OpenOptions) *rtree.Index {
		ix, failed := rtree.Open(path, options)
		if err = errors.Join(err, failed); failed == nil {
			opened = append(opened, ix)
		}
		return ix
	}
	defer func() {
		for _, ix := range opened {
			err = errors.Join(err, ix.Close())
		}
	}()
	writer, follower := open(path, &rtree.OpenOptions{Writable: true}), open(path, &rtree.OpenOptions{Follow: true})
	if err != nil {
		return nil, err
	}
	rows := uniformRows(random, 100_000, dims, func(i int) int { return n + i })
	delays, err := delaysOf(ctx, writer, follower, rows)
	if err != nil {
		return nil, err
	}
	figures = []float64{median(delays), delays[len(delays)*99/100], delays[len(delays)-1]}

	err = storage.WriteFile(path+".copy", func(w io.Writer) error { _, err := writer.WriteTo(w); return err })
	for _, plain := range []*rtree.Index{open(path, nil), open(path+".copy", nil)} {
		for _, k := range []int{1, driver.K} {
			var ratios []float64
			for turn := 0; turn < 21 && err == nil; turn++ {
				ours, errOurs := timeNearest(follower, rows, k)
				theirs, errTheirs := timeNearest(plain, rows, k)
				ratios, err = append(ratios, ours/theirs), errors.Join(errOurs, errTheirs)
			}
			if err != nil {
				return nil, err
			}
			figures = append(figures, median(ratios))
		}
	}
	return figures, nil
}

// delaysOf commits the rows, a hundred at a time, and returns the sorted ms from the
// return of each commit until the follower, which is asked every ms, has it.
func delaysOf(ctx context.Context, writer, follower *rtree.Index, rows driver.Matrix) (delays []float64, err error) {
	const batch = 100
	returned, seen := make([]time.Time, rows.Rows()/batch), make([]time.Time, rows.Rows()/batch)
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var group sync.WaitGroup
	group.Go(func() {
		for i := 0; i < len(returned) && ctx.Err() == nil; i++ {
			if err := commit(ctx, writer, (*rtree.Tx).Insert, rows, i*batch, (i+1)*batch); err != nil {
				fail(err)
			}
			returned[i] = time.Now()
		}
	})
	for i := 0; i < len(seen) && ctx.Err() == nil; time.Sleep(time.Millisecond) {
		info, err := follower.Info()
		if err != nil {
			fail(err)
		}
		for ; i < len(seen) && pointOf(rows.Row(i*batch)).ID < info.NextID; i++ {
			seen[i] = time.Now()
		}
	}
	group.Wait()
	for i := range seen {
		delays = append(delays, seen[i].Sub(returned[i]).Seconds()*1e3)
	}
	slices.Sort(delays)
	return delays, context.Cause(ctx)
}

func timeNearest(ix *rtree.Index, rows driver.Matrix, k int) (seconds float64, err error) {
	began := time.Now()
	for i := 0; i < 20_000 && err == nil; i++ {
		for _, err = range ix.Nearest(pointOf(rows.Row(i)).Coords, k, nil) {
		}
	}
	return time.Since(began).Seconds(), err
}
