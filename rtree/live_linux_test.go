package rtree_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

var (
	kills    = flag.Int("kills", 40, "how many processes TestLiveIndexAmongProcesses kills")
	liveSeed = flag.Uint64("live-seed", 1, "its seed")
)

// A commit of liveLedger changes a few of many leaves, so followers edit their trees.
var liveLedger = ledger{batch: 4, batches: 150}

func init() {
	for name, step := range map[string]func(*actor) error{"live-write": (*actor).write, "live-read": (*actor).read, "live-follow": (*actor).follow} {
		roles[name] = func(ctx context.Context, path string) error { return act(ctx, path, step) }
	}
}

// An actor is a child process that repeats one step on a live index. It prints a
// letter for each thing that it has done, and only ends by itself if that was wrong.
type actor struct {
	ctx          context.Context
	path         string
	random       *rand.Rand
	acknowledged *os.File // has the number of the last commit that returned
}

func act(ctx context.Context, path string, step func(*actor) error) error {
	seed, err := strconv.ParseUint(os.Args[2], 10, 64)
	if err != nil {
		return err
	}
	a := &actor{ctx: ctx, path: path, random: rand.New(rand.NewPCG(seed, 0))}
	if a.acknowledged, err = os.OpenFile(path+".acknowledged", os.O_RDWR, 0); err != nil {
		return err
	}
	if os.Geteuid() == 0 && os.Getenv(roleVariable) != "live-write" {
		err = syscall.Setuid(65534) // a reader needs no right to write
	}
	for err == nil {
		err = step(a)
	}
	return err
}

func (a *actor) did(letter byte, err error) error {
	if err == nil {
		_, err = os.Stdout.Write([]byte{letter})
	}
	return err
}

func (a *actor) least() int {
	var b [8]byte
	_, _ = a.acknowledged.ReadAt(b[:], 0) // it starts empty
	return int(binary.LittleEndian.Uint64(b[:]))
}

func (a *actor) open(options rtree.OpenOptions) (*rtree.Index, error) {
	options.Wait = time.Minute
	return rtree.Open(a.path, &options)
}

// verify returns the commit that ix claims, if it has exactly that commit's points.
func (a *actor) verify(ix *rtree.Index, least int) (commits int, err error) {
	err = ix.View(func(view *rtree.Index) error {
		info, err := view.Info()
		if err == nil {
			commits, err = liveLedger.read(view)
		}
		switch {
		case err != nil:
			return err
		case commits != liveLedger.commits(info) || commits < least:
			return fmt.Errorf("it has commit %d, claims %d, and should have %d", commits, liveLedger.commits(info), least)
		case a.random.IntN(8) == 0:
			return errors.Join(view.Check(a.ctx), liveLedger.readByID(view))
		case a.random.IntN(8) == 0:
			_, err = view.WriteTo(io.Discard)
		}
		return err
	})
	return commits, a.did('.', err)
}

// write is one opening for writing. With so little memory, every few commits are a
// checkpoint.
func (a *actor) write() error {
	least := a.least()
	ix, err := a.open(rtree.OpenOptions{Writable: true, Memory: 8 << 10 << a.random.IntN(4)})
	if err != nil {
		return err
	}
	commits, err := a.verify(ix, least)
	for n := a.random.IntN(40); n > 0 && err == nil; n-- {
		if a.random.IntN(50) == 0 {
			err = a.did('C', ix.Compact(a.ctx, nil))
		} else if err = ix.Update(a.ctx, liveLedger.advance(ix)); err == nil {
			commits++
			_, err = a.acknowledged.WriteAt(binary.LittleEndian.AppendUint64(nil, uint64(commits)), 0)
			err = a.did('w', err)
		}
	}
	if err = errors.Join(err, ix.Close()); err != nil || a.random.IntN(8) > 0 {
		return err
	}
	return a.did('B', rtree.Build(a.ctx, a.path, rtree.Points(liveLedger.state(commits)), &rtree.BuildOptions{LeafSize: 8, Replace: true}))
}

// read is one opening by a reader, whose answers must not change while it waits.
func (a *actor) read() error {
	least := a.least()
	ix, err := a.open(rtree.OpenOptions{Share: a.random.IntN(4) > 0})
	if err != nil {
		return err
	}
	commits, err := a.verify(ix, least)
	if time.Sleep(time.Duration(a.random.IntN(30)) * time.Millisecond); err == nil {
		var later int
		if later, err = a.verify(ix, commits); err == nil && later != commits {
			err = fmt.Errorf("it went from commit %d to %d", commits, later)
		}
	}
	return errors.Join(err, ix.Close())
}

// follow never goes back, and after a refresh has every commit that had returned.
func (a *actor) follow() error {
	least := a.least()
	ix, err := a.open(rtree.OpenOptions{Follow: true, IndexIDs: a.random.IntN(2) == 0})
	for err == nil {
		least, err = a.verify(ix, least)
		if time.Sleep(time.Duration(a.random.IntN(10)) * time.Millisecond); err == nil && a.random.IntN(2) == 0 {
			least, err = max(least, a.least()), ix.Refresh()
		}
	}
	return err
}

// A cast is the processes of a test, with one writer among them.
type cast struct {
	t       *testing.T
	path    string
	random  *rand.Rand
	roles   []string
	playing []*exec.Cmd
	done    map[string]int // by role and letter
}

func (c *cast) start(i int) {
	cmd := childCommand(c.t, c.roles[i], c.path)
	cmd.Args, cmd.Stdout = append(cmd.Args, fmt.Sprint(c.random.Uint64())), new(bytes.Buffer)
	require.NoError(c.t, cmd.Start())
	c.playing[i] = cmd
}

func (c *cast) kill(i int) {
	cmd := c.playing[i]
	_ = cmd.Process.Kill() // its status tells if it had ended
	require.Error(c.t, cmd.Wait())
	output := cmd.Stdout.(*bytes.Buffer).String()
	require.True(c.t, cmd.ProcessState.Sys().(syscall.WaitStatus).Signal() == syscall.SIGKILL && !strings.Contains(output, "\n"),
		"%s: %s", c.roles[i], strings.TrimLeft(output, ".wBC"))
	for _, letter := range output {
		c.done[c.roles[i]+" "+string(letter)]++
	}
}

func TestLiveIndexAmongProcesses(t *testing.T) {
	t.Log("seed", *liveSeed)
	path := buildFile(t, liveLedger.state(0), smallLeaves)
	require.NoError(t, errors.Join(os.WriteFile(path+".acknowledged", nil, 0o600), os.Chmod(path, 0o644),
		os.Chmod(filepath.Dir(path), 0o755), os.Chmod(filepath.Dir(filepath.Dir(path)), 0o755)))
	c := &cast{t: t, path: path, random: rand.New(rand.NewPCG(*liveSeed, 1)), done: map[string]int{}}
	c.roles = []string{"live-write", "live-read", "live-read", "live-follow", "live-follow"}
	c.playing = make([]*exec.Cmd, len(c.roles))
	for i := range c.roles {
		c.start(i)
	}
	pause := func(most int) { time.Sleep(time.Duration(c.random.IntN(most*1000)) * time.Microsecond) }
	stops := 0
	for killed := 0; killed < *kills || c.done["live-write w"] == 0 || c.done["live-follow ."] == 0 || c.done["live-read ."] == 0; pause(40) {
		i := max(0, c.random.IntN(len(c.roles)+1)-1) // the writer twice as often
		if c.random.IntN(3) > 0 {
			c.kill(i)
			c.start(i)
			killed++
			continue
		}
		require.NoError(t, c.playing[i].Process.Signal(syscall.SIGSTOP))
		if pause(100); stops%40 == 39 { // long enough for a new writer to give up waiting
			time.Sleep(1200 * time.Millisecond)
		}
		require.NoError(t, c.playing[i].Process.Signal(syscall.SIGCONT))
		stops++
	}
	for i := range c.roles {
		c.kill(i)
	}
	t.Logf("%d stops; answers checked (.), commits (w), compactions (C) and builds (B): %v", stops, c.done)

	ix := open(t, path, writable)
	commits, err := liveLedger.read(ix)
	require.NoError(t, errors.Join(err, ix.Check(t.Context())))
	require.GreaterOrEqual(t, commits, c.done["live-write w"])
}
