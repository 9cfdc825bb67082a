package rtree_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func init() { roles["confine"] = writeConfined }

const spareVariable = "HORTREE_TEST_SPARE_MIB"

// writeConfined commits beside a view, with only so much address space to spare.
func writeConfined(ctx context.Context, path string) error {
	statm, err := os.ReadFile("/proc/self/statm")
	var pagesInUse uint64
	_, errScan := fmt.Sscan(string(statm), &pagesInUse)
	spare, errSpare := strconv.ParseUint(os.Getenv(spareVariable), 10, 64)
	if err := errors.Join(err, errScan, errSpare); err != nil {
		return err
	}
	limit := pagesInUse*uint64(os.Getpagesize()) + spare<<20
	if err := syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: limit, Max: limit}); err != nil {
		return err
	}
	ix, err := rtree.Open(path, writable)
	if err != nil {
		return err
	}
	err = ix.View(func(*rtree.Index) error { return ix.Update(ctx, childLedger.advance(ix)) })
	return errors.Join(err, ix.Compact(ctx, nil), ix.Close())
}

// bbolt rounds a mapping up, to whole GiB from 1 GiB on.
func TestLimitedAddressSpace(t *testing.T) {
	path, spares := buildFile(t, childLedger.state(0), nil), []int{600, 1100, 1500, 2000, 2100, 4500, 64<<10 + 500}
	for _, spare := range spares {
		cmd := childCommand(t, "confine", path)
		cmd.Env = append(cmd.Env, fmt.Sprint(spareVariable, "=", spare))
		output, err := cmd.Output()
		require.NoError(t, err, "with %d MiB to spare: %s", spare, output)
	}
	requireAnswers(t, open(t, path, nil), childLedger.state(len(spares)))
}
