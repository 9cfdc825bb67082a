//go:build linux || darwin

package rtree_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

// shelf returns the shapes after n commits. Each takes the oldest ten away and adds ten.
func shelf(n int) (records []rtree.Point) {
	for batch := n; batch < n+6; batch++ {
		records = append(records, opaqueShapes(uint64(10*batch), 10, 4)...)
	}
	return records
}

func shelfCommits(ix *rtree.Index) (int, error) {
	info, err := ix.Info()
	return int(info.NextID/10) - 6, err
}

// shelfWrites are the ways to make the next commit.
var shelfWrites = map[string]func(ctx context.Context, ix *rtree.Index, gone, added []rtree.Point) error{
	"update": func(ctx context.Context, ix *rtree.Index, gone, added []rtree.Point) error {
		return ix.Update(ctx, func(tx *rtree.Tx) error { return errors.Join(deleting(gone...)(tx), inserting(added...)(tx)) })
	},
	"merge": func(ctx context.Context, ix *rtree.Index, gone, added []rtree.Point) error {
		gone[0].Payload = make([]byte, 1<<18) // too much for a commit
		onlyNew := func(stored, added []rtree.Point) ([]rtree.Point, error) { return added[len(stored):], nil }
		return ix.Merge(ctx, rtree.Points(append(gone, added...)), &rtree.MergeOptions{Memory: 1 << 20, Combine: onlyNew})
	},
}

func advanceShelf(ctx context.Context, ix *rtree.Index, way string) error {
	n, err := shelfCommits(ix)
	if err != nil {
		return err
	}
	return shelfWrites[way](ctx, ix, shelf(n)[:10], shelf(n + 1)[50:])
}

func init() {
	roles["shapes in the log"] = keepShelving("update", 0)
	roles["shapes in checkpoints"] = keepShelving("update", 1)
	roles["shapes in new files"] = keepShelving("merge", 0)
	roles["shapes on a full disk"] = shelveOnAFullDisk
}

func keepShelving(way string, memory int64) func(context.Context, string) error {
	return func(ctx context.Context, path string) error {
		ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: true, Memory: memory})
		for err == nil {
			var n int
			if n, err = shelfCommits(ix); err == nil {
				_, err = fmt.Println(n)
			}
			err = errors.Join(err, advanceShelf(ctx, ix, way))
		}
		return err
	}
}

func TestKilledWriterOfShapes(t *testing.T) {
	path, random := buildFile(t, shelf(0), &rtree.BuildOptions{Holds: rtree.HoldsShapes, LeafSize: 8}), rand.New(rand.NewPCG(5, 5))
	for round := range 15 {
		acknowledged := startChild(t, "shapes in "+[]string{"the log", "checkpoints", "new files"}[round%3], path).kill(t, random)
		ix := open(t, path, nil)
		commits, err := shelfCommits(ix)
		require.NoError(t, err)
		require.Contains(t, []int{acknowledged, acknowledged + 1}, commits)
		requireHolds(t, ix, shelf(commits))
		require.NoError(t, errors.Join(ix.Check(t.Context()), ix.Close()))
	}
}

// shelveOnAFullDisk makes each write under a limit on the size of files, and then
// without it.
func shelveOnAFullDisk(ctx context.Context, path string) error {
	var unlimited syscall.Rlimit
	ix, err := rtree.Open(path, writable)
	if err := errors.Join(err, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &unlimited)); err != nil {
		return err
	}
	for _, way := range []string{"update", "update", "merge", "update"} {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 8 * pageSize, Max: unlimited.Max}); err != nil {
			return err
		}
		for _, err := range []error{advanceShelf(ctx, ix, way), ix.Compact(ctx, nil), rtree.Build(ctx, path+".new", rtree.Points(shelf(0)), ofShapes)} {
			if err == nil || errors.Is(err, rtree.ErrCorrupt) {
				return errors.Join(err, errors.New("want a failure to write"))
			}
		}
		if err := errors.Join(ix.Check(ctx), syscall.Setrlimit(syscall.RLIMIT_FSIZE, &unlimited), advanceShelf(ctx, ix, way)); err != nil {
			return err
		}
	}
	return ix.Close()
}

func TestFullDiskWithShapes(t *testing.T) {
	path := buildFile(t, shelf(0), ofShapes)
	output, err := childCommand(t, "shapes on a full disk", path).Output()
	require.NoError(t, err, "%s", output)
	requireFiles(t, filepath.Dir(path), "index.rt")
	ix := open(t, path, nil)
	require.NoError(t, ix.Check(t.Context()))
	requireHolds(t, ix, shelf(4))
}
