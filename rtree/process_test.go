package rtree_test

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// roles are what the test binary can do as a child process, to the index at path.
var roles = map[string]func(ctx context.Context, path string) error{
	"commit":     committer{}.run,
	"checkpoint": committer{memory: 1}.run,
	"compact":    committer{compact: true}.run,
	"recover":    keepRecovering,
	"build":      keepBuilding,
	"hold":       hold,
}

const roleVariable = "HORTREE_TEST_ROLE"

func TestMain(m *testing.M) {
	if role, ok := roles[os.Getenv(roleVariable)]; !ok {
		m.Run()
	} else if err := role(context.Background(), os.Args[1]); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// A child reports on its standard output, so it cannot outlive the test.
type child struct {
	*exec.Cmd
	output *bufio.Reader
}

func childCommand(t *testing.T, role, path string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], path)
	cmd.Env, cmd.Stderr = append(os.Environ(), roleVariable+"="+role), os.Stderr
	return cmd
}

func startChild(t *testing.T, role, path string) child {
	cmd := childCommand(t, role, path)
	output, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	return child{cmd, bufio.NewReader(output)}
}

// next waits for the child's next report, which is a number.
func (c child) next(t *testing.T) (n int) {
	line, err := c.output.ReadString('\n')
	require.NoError(t, err)
	_, err = fmt.Sscan(line, &n)
	require.NoError(t, err, line)
	return n
}

// kill ends the child at a random moment in its next two steps, each of which
// takes about as long as the last. It returns the last report.
func (c child) kill(t *testing.T, random *rand.Rand) int {
	c.next(t)
	start := time.Now()
	last := c.next(t)
	time.Sleep(time.Duration(random.Float64() * 2 * float64(time.Since(start))))
	require.NoError(t, c.Process.Kill())
	for _, err := c.output.Peek(1); !errors.Is(err, io.EOF); _, err = c.output.Peek(1) {
		last = c.next(t)
	}
	require.Error(t, c.Wait())
	return last
}

var childLedger = ledger{batch: 100, batches: 10}

// A committer advances the ledger, and reports the number of commits after each.
type committer struct {
	memory  int64 // 1 makes every commit a checkpoint
	compact bool  // before every commit
}

func (c committer) run(ctx context.Context, path string) error {
	ix, err := rtree.Open(path, &rtree.OpenOptions{Writable: true, Memory: c.memory})
	if err != nil {
		return err
	}
	for {
		info, err := ix.Info()
		if err == nil {
			_, err = fmt.Println(childLedger.commits(info))
		}
		if err == nil && c.compact {
			err = ix.Compact(ctx, nil)
		}
		if err == nil {
			err = ix.Update(ctx, childLedger.advance(ix))
		}
		if err != nil {
			return err
		}
	}
}

func TestKilledWriter(t *testing.T) {
	path, random := buildFile(t, childLedger.state(0), smallLeaves), rand.New(rand.NewPCG(1, 1))
	for round := range 36 {
		acknowledged := startChild(t, []string{"commit", "commit", "checkpoint", "compact"}[round%4], path).kill(t, random)
		ix := open(t, path, nil)
		commits, err := childLedger.read(ix)
		require.NoError(t, err)
		require.Contains(t, []int{acknowledged, acknowledged + 1}, commits)
		require.NoError(t, ix.Check(t.Context()))
		require.NoError(t, ix.Close())
	}
}

// keepRecovering opens and closes the files path.0, path.1 and so on, and reports
// each number. Then it waits to be killed.
func keepRecovering(_ context.Context, path string) error {
	for n := 0; ; n++ {
		ix, err := rtree.Open(fmt.Sprint(path, ".", n), writable)
		if errors.Is(err, fs.ErrNotExist) {
			time.Sleep(time.Minute)
		}
		if err != nil {
			return err
		}
		if err := ix.Close(); err != nil {
			return err
		}
		fmt.Println(n)
	}
}

func TestKilledRecovery(t *testing.T) {
	const commits, files = 8, 5
	path, random := buildFile(t, childLedger.state(0), smallLeaves), rand.New(rand.NewPCG(4, 4))
	ix := open(t, path, writable)
	for range commits {
		update(t, ix, childLedger.advance(ix))
	}
	crashed := crash(t, ix, path)
	for range 12 {
		for n := range files {
			require.NoError(t, os.WriteFile(fmt.Sprint(path, ".", n), crashed, 0o600))
		}
		interrupted := min(startChild(t, "recover", path).kill(t, random)+1, files-1)
		for _, options := range []*rtree.OpenOptions{nil, writable, nil} {
			ix := open(t, fmt.Sprint(path, ".", interrupted), options)
			requireHolds(t, ix, childLedger.state(commits))
			require.NoError(t, errors.Join(ix.Check(t.Context()), ix.Close()))
		}
	}
}

// keepBuilding builds, for each n, a new file path.n and then path itself, and
// reports n.
func keepBuilding(ctx context.Context, path string) (err error) {
	for n := 1; err == nil; n++ {
		points := rtree.Points(childLedger.state(n))
		err = errors.Join(
			rtree.Build(ctx, fmt.Sprint(path, ".", n), points, nil),
			rtree.Build(ctx, path, points, &rtree.BuildOptions{Replace: true}))
		if err == nil {
			_, err = fmt.Println(n)
		}
	}
	return err
}

func TestKilledBuild(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 10 {
		path := filepath.Join(t.TempDir(), "index.rt")
		built := startChild(t, "build", path).kill(t, random)
		ix := open(t, path, nil)
		n, err := childLedger.read(ix)
		require.NoError(t, err)
		require.Contains(t, []int{built, built + 1}, n)
		require.NoError(t, ix.Check(t.Context()))

		unfinished := fmt.Sprint(path, ".", built+1)
		if _, err := os.Stat(unfinished); !errors.Is(err, fs.ErrNotExist) {
			requireAnswers(t, open(t, unfinished, nil), childLedger.state(built+1))
		}
	}
}

func TestLockedByAnotherProcess(t *testing.T) {
	t.Parallel() // it only waits
	path := buildFile(t, childLedger.state(0), nil)
	holder := startChild(t, "hold", path)
	holder.next(t)
	attempts := []func() error{
		func() error { _, err := rtree.Open(path, writable); return err },
		func() error {
			return rtree.Build(t.Context(), path, rtree.Points(uniform(0, 1, 2)), &rtree.BuildOptions{Replace: true})
		},
		func() error { return storage.WriteFile(path, func(io.Writer) error { return nil }) },
	}
	failures := make(chan error)
	for _, attempt := range attempts {
		go func() { failures <- attempt() }()
	}
	for range attempts {
		err := <-failures
		require.ErrorIs(t, err, rtree.ErrLocked)
		require.ErrorContains(t, err, "index.rt: index is in use")
	}
	require.NoError(t, holder.Process.Kill())
	require.Error(t, holder.Wait())
	requireAnswers(t, open(t, path, writable), childLedger.state(0))
}

// hold keeps the index open for writing, after a compaction: the new file must
// be locked as the old one was.
func hold(ctx context.Context, path string) error {
	ix, err := rtree.Open(path, writable)
	if err == nil {
		err = ix.Compact(ctx, nil)
	}
	for ; err == nil; time.Sleep(time.Second) {
		_, err = fmt.Println(0)
	}
	runtime.KeepAlive(ix)
	return err
}

func TestReadersShareAFileAndExcludeAWriter(t *testing.T) {
	t.Parallel() // it only waits
	path := buildFile(t, uniform(0, 10, 2), nil)
	open(t, path, nil)
	open(t, path, nil)
	_, err := rtree.Open(path, writable)
	require.ErrorIs(t, err, rtree.ErrLocked)
}
