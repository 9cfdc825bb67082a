//go:build amd64 || arm64

package storage

import (
	"errors"
	"fmt"
	"hash/maphash"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

// A career takes a file through every kind of write, whatever fails on the way.
type career struct {
	path string
	file *File

	mu       sync.Mutex
	number   uint64   // of the last commit that was tried
	possible []uint64 // the last commit that returned, and later ones that may stand
	failures []error
	closing  bool
}

func (c *career) run() {
	logged, checkpoint := func() error { return c.commit(logging) }, func() error { return c.commit(checkpoints) }
	for _, step := range []func() error{logged, logged, checkpoint, logged, checkpoint, c.close, logged, c.compact, logged, logged, c.close} {
		var err error
		if c.file == nil {
			c.locked(func() { c.closing = false })
			c.file, err = Open(c.path, true)
		}
		if err == nil {
			err = step()
		}
		if err != nil && c.file != nil && c.file.handle.doubt != nil {
			err = errors.Join(err, c.close())
		}
		if err != nil {
			c.locked(func() { c.failures = append(c.failures, err) })
		}
	}
}

func (c *career) locked(do func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	do()
}

func (c *career) commit(memory int64) error {
	s, err := c.file.Snapshot()
	if err != nil {
		return err
	}
	c.locked(func() {
		c.number++
		c.possible = append(c.possible, c.number)
	})
	change := s.Change()
	if _, err = change.Splice(firstPointSplice(uint32(c.number%4), c.number), nil); err == nil {
		err = c.file.Log(change, memory)
	}
	c.locked(func() {
		if err == nil {
			c.possible = []uint64{c.number}
		} else if !strings.Contains(err.Error(), "may have taken effect") {
			c.possible = c.possible[:len(c.possible)-1]
		}
	})
	return errors.Join(err, s.Close())
}

func (c *career) close() error {
	c.locked(func() { c.closing = true })
	defer func() { c.file = nil }()
	return c.file.Close()
}

func (c *career) compact() (err error) {
	draft, err := Create(c.path, true)
	if err != nil {
		return err
	}
	defer draft.Discard()
	s, err := c.file.Snapshot()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	var b Block
	for summary, err := range s.Summaries() {
		if err == nil {
			points := testPoints(int(summary.ID))
			points[0].ID = summary.First.ID
			b.Encode(&testHeader, points)
			err = draft.Append(&b)
		}
		if err != nil {
			return err
		}
	}
	if err := draft.Finish(&testHeader); err != nil {
		return err
	}
	return c.file.Replace(draft)
}

// runCareer calls before ahead of each write and sync, and at the end with nil. It
// makes the call fail if that says so, and a sync store its pages all the same if
// stores is set.
func runCareer(t *testing.T, stores bool, before func(*career, *disk, *call) (fail bool)) *career {
	c := &career{path: writeFile(t, 4, nil), number: 1, possible: []uint64{1}}
	d := newDisk(t, c.path)
	intercept(t, c.run, func(next *call) (goOn bool, result unix.Errno) {
		c.locked(func() {
			if before(c, d, next) {
				result = unix.EIO
			}
		})
		if next.syncs() {
			d.sync(next, result == 0 || stores)
		} else if next.number == unix.SYS_PWRITE64 && result == 0 {
			d.write(next)
		}
		return result == 0 && !next.syncs(), result
	})
	c.locked(func() { before(c, d, nil) })
	return c
}

func TestEachWriteAndSyncFailsAndThenThePowerIsCut(t *testing.T) {
	scratch, seed, known := filepath.Join(t.TempDir(), "index"), maphash.MakeSeed(), map[uint64]uint64{}
	requireSurvives := func(c *career, d *disk, when string) {
		for i, content := range d.crashes() {
			hash := maphash.Bytes(seed, content)
			if known[hash] == 0 {
				last, err := lastCommit(t, scratch, content)
				require.NoError(t, err, "%s, outcome %d", when, i)
				known[hash] = last
			}
			require.Contains(t, c.possible, known[hash], "%s, outcome %d", when, i)
		}
	}
	var isSync []bool
	sound := runCareer(t, true, func(c *career, d *disk, next *call) bool {
		requireSurvives(c, d, fmt.Sprint("a crash at call ", len(isSync)))
		if next != nil {
			isSync = append(isSync, next.syncs())
		}
		return false
	})
	require.Empty(t, sound.failures)
	require.Greater(t, len(isSync), 50)

	for failing, syncs := range isSync {
		for _, stores := range slices.Compact([]bool{false, syncs}) {
			calls := -1
			c := runCareer(t, stores, func(c *career, d *disk, next *call) bool {
				// Two more checkpoints leave no trace of the failure.
				if calls++; next == nil || next.syncs() && failing < calls && calls < failing+30 {
					requireSurvives(c, d, fmt.Sprintf("a failure at call %d, and a crash at call %d", failing, calls))
				}
				return calls == failing
			})
			require.LessOrEqual(t, len(c.failures), 1, "call %d: the writer must recover", failing)
			require.False(t, syncs && len(c.failures) == 0, "call %d: a failed sync must be reported", failing)
		}
	}
}

// The writer stands still at each of its calls in turn, while others read.
func TestGuestsSeeWhatIsSyncedAndNoMore(t *testing.T) {
	var (
		follower *File
		scratch  = filepath.Join(t.TempDir(), "index")
		options  = OpenOptions{Share: true, Advances: true}
		seen     = map[uint64]bool{}
	)
	c := runCareer(t, true, func(c *career, d *disk, _ *call) bool {
		durable, err := lastCommit(t, scratch, d.named.stored)
		require.NoError(t, err)
		newcomer, err := OpenContext(t.Context(), c.path, options)
		require.NoError(t, err)
		guests := []*File{newcomer}
		if follower != nil {
			if _, err := follower.Advance(); !errors.Is(err, errReplaced) {
				require.NoError(t, err)
				guests = append(guests, follower)
			} else {
				require.NoError(t, follower.Close())
			}
		}
		for _, guest := range guests {
			last := lastIn(t, guest)
			require.GreaterOrEqual(t, last, c.possible[0])
			require.LessOrEqual(t, last, durable)
			seen[last] = true
		}
		// Nobody follows between calls, so a writer that comes back would have to wait.
		if follower = guests[len(guests)-1]; follower != newcomer {
			require.NoError(t, newcomer.Close())
		}
		if c.closing {
			require.NoError(t, follower.Close())
			follower = nil
		}
		return false
	})
	require.Empty(t, c.failures)
	require.Len(t, seen, int(c.number))
}
