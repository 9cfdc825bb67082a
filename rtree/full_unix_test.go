//go:build linux || darwin

package rtree_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func init() { roles["fill"] = fillDisk }

// fillDisk writes under a limit on the size of files, which stands in for a full
// disk, and then makes one commit without it.
func fillDisk(ctx context.Context, path string) error {
	var unlimited syscall.Rlimit
	ix, err := rtree.Open(path, writable)
	if err := errors.Join(err, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &unlimited)); err != nil {
		return err
	}
	full := &syscall.Rlimit{Cur: 8 * pageSize, Max: unlimited.Max}
	big := uniform(1e6, 30000, 2)
	writes := map[string]func() error{
		"commit":       func() error { return ix.Update(ctx, childLedger.advance(ix)) },
		"large commit": func() error { return ix.Update(ctx, inserting(big...)) },
		"compaction":   func() error { return ix.Compact(ctx, nil) },
		"build":        func() error { return rtree.Build(ctx, path+".new", rtree.Points(big), nil) },
		"spill": func() error {
			return rtree.Build(ctx, path+".new", rtree.Points(big), &rtree.BuildOptions{Memory: 1 << 20})
		},
	}
	for commits := range 3 {
		// At first the file cannot grow. Later it need not, but writes to most of it fail.
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, full); err != nil {
			return err
		}
		for name, write := range writes {
			if err := write(); err == nil || errors.Is(err, rtree.ErrCorrupt) {
				return fmt.Errorf("a %s on a full disk: %w", name, errors.Join(err, errors.New("want a failure to write")))
			}
			n, err := childLedger.read(ix)
			if err := errors.Join(err, ix.Check(ctx)); err != nil || n != commits {
				return fmt.Errorf("after a failed %s, %d commits of %d: %w", name, n, commits, err)
			}
		}
		if err := errors.Join(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &unlimited), writes["commit"]()); err != nil {
			return err
		}
	}
	// Close cannot make its checkpoint, and leaves the last commit in the log.
	if err := errors.Join(writes["commit"](), syscall.Setrlimit(syscall.RLIMIT_FSIZE, full)); err != nil {
		return err
	}
	if ix.Close() == nil {
		return errors.New("a checkpoint on a full disk: want a failure to write")
	}
	return nil
}

func TestFullDisk(t *testing.T) {
	path := buildFile(t, childLedger.state(0), smallLeaves)
	output, err := childCommand(t, "fill", path).Output()
	require.NoError(t, err, "%s", output)
	requireFiles(t, filepath.Dir(path), "index.rt")
	ix := open(t, path, writable)
	require.Equal(t, 2, info(t, ix).FormatVersion)
	requireAnswers(t, ix, childLedger.state(4))
}
