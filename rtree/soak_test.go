package rtree_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/hortree/hortree/rtree"
)

// This file is about writers that run for a long time.

var long = flag.Bool("long", false, "make all the commits in the tests of growth, and not a share of them")

func sized(full, share int) int {
	if *long {
		return full
	}
	return share
}

func TestCommitsInsideALoopGrowTheFileLinearly(t *testing.T) {
	ix, deleted, size := build(t, uniform(0, sized(6000, 1500), 2), nil), int64(0), int64(0)
	for p, err := range ix.Window(everywhere(2), nil) {
		require.NoError(t, errors.Join(err, ix.Update(t.Context(), deleting(p))))
		deleted, size = deleted+1, info(t, ix).FileBytes
		require.Less(t, size, 1<<20+deleted*8<<10)
	}
	t.Logf("%.1f MB after %d commits", float64(size)/1e6, deleted)
	requireAnswers(t, ix, nil)
}

// 20,000 points come and go in one corner of 200,000, 100 a commit.
func TestChurnLeavesTheHeapFlat(t *testing.T) {
	const passing = 200 // batches
	ix, commits := open(t, buildFile(t, uniform(0, 200_000, 2), nil), byID), sized(10_000, 1000)
	batch := func(i int) []rtree.Point {
		points := uniform(uint64(1e6+100*i), 100, 2)
		for _, p := range points {
			p.Coords[0], p.Coords[1] = p.Coords[0]/10, p.Coords[1]/10
		}
		return points
	}
	var heaps []int64
	for i := range commits + 1 {
		require.NoError(t, ix.Update(t.Context(), func(tx *rtree.Tx) error {
			if i < passing {
				return inserting(batch(i)...)(tx)
			}
			return errors.Join(inserting(batch(i)...)(tx), deleting(batch(i-passing)...)(tx))
		}))
		if i > 0 && i%(commits/4) == 0 {
			heaps = append(heaps, liveHeap())
		}
	}
	t.Logf("the heap after each quarter: %v", heaps)
	// The changed leaves come and go with the checkpoints, and take up to 1.5 MB.
	require.Less(t, heaps[3]-heaps[0], int64(2<<20))
}

func TestChangedLeavesKeepToTheirBudget(t *testing.T) {
	const budget = 1 << 20
	points := uniform(0, 2000, 2)
	for i := range points {
		points[i].Payload = make([]byte, 4000)
	}
	ix := open(t, buildFile(t, points, smallLeaves), &rtree.OpenOptions{Writable: true, Memory: budget})
	require.NoError(t, ix.Update(t.Context(), deleting(points[0])))
	before, most := liveHeap(), int64(0)
	for batch := range slices.Chunk(points[1:200], 5) { // a full log would leave 6 MB of them
		require.NoError(t, ix.Update(t.Context(), deleting(batch...)))
		most = max(most, liveHeap()-before)
	}
	require.InDelta(t, budget*3/4, most, budget/2)
	requireHolds(t, ix, points[200:])

	_, err := rtree.Open("any", &rtree.OpenOptions{Memory: -1})
	require.ErrorIs(t, err, rtree.ErrInvalid)
}

// BenchmarkSoak moves random points of 200,000 a million times, 100 a commit,
// beside a goroutine that asks for neighbours. An iteration is parked through the
// middle three fifths. It prints the file's size, the live heap and the latency of
// the commits after each tenth.
func BenchmarkSoak(b *testing.B) {
	const points, batch, commitsPerRow, rows = 200_000, 100, 1000, 10
	for b.Loop() {
		ix, random := open(b, buildFile(b, uniform(0, points, 2), nil), byID), rand.New(rand.NewPCG(1, 1))
		ctx, cancel := context.WithCancel(b.Context())
		var readers errgroup.Group
		readers.Go(func() error { return keepAsking(ctx, ix) })
		next, unpark := iter.Pull2(ix.Window(everywhere(2), nil))
		fmt.Println("| Moves | Parked | File, MB | Heap, MB | Commit: median, ms | 99th percentile | Longest |")
		for row := range rows {
			parked := 2 <= row && row < rows-2
			switch row {
			case 2:
				_, err, _ := next()
				require.NoError(b, err)
			case rows - 2:
				unpark()
			}
			ms := make([]float64, commitsPerRow)
			for i := range ms {
				moves := make([]rtree.Point, batch)
				for j := range moves {
					moves[j] = point(random.Uint64N(points), random.Float64(), random.Float64())
				}
				start := time.Now()
				require.NoError(b, ix.Update(ctx, putting(moves...)))
				ms[i] = time.Since(start).Seconds() * 1e3
			}
			slices.Sort(ms)
			fmt.Printf("| %d | %v | %.0f | %.1f | %.1f | %.1f | %.0f |\n", (row+1)*commitsPerRow*batch, parked,
				float64(info(b, ix).FileBytes)/1e6, float64(liveHeap())/1e6, ms[len(ms)/2], ms[len(ms)*99/100], ms[len(ms)-1])
		}
		cancel()
		require.NoError(b, errors.Join(readers.Wait(), ix.Check(b.Context())))
		require.EqualValues(b, points, info(b, ix).Points)
	}
}

func keepAsking(ctx context.Context, ix *rtree.Index) (err error) {
	for random := rand.New(rand.NewPCG(2, 2)); ctx.Err() == nil && err == nil; runtime.Gosched() {
		_, err = gather(ix.Nearest([]float64{random.Float64(), random.Float64()}, 10, nil))
	}
	return err
}
