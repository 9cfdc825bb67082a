package storage

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// A writer is an open file of test leaves. Each of its commits gives the first
// point of one leaf the number of that commit as its id.
type writer struct {
	*File
	t       testing.TB
	commits uint64
}

const checkpoints, logging = 0, math.MaxInt64 // as memory budgets

func newWriter(t testing.TB, leaves int) *writer {
	file, err := Open(writeFile(t, leaves, nil), true)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, errors.Join(file.Close(), checkFile(file.path))) })
	return &writer{File: file, t: t, commits: 1}
}

func (w *writer) open() *Snapshot {
	s, err := w.Snapshot()
	require.NoError(w.t, err)
	return s
}

func firstPointSplice(leaf uint32, id uint64) *Splice {
	p := testPoints(int(leaf))[0]
	p.ID = id
	return &Splice{Previous: leaf - 1, Edits: []Edit{{Leaf: leaf, Removed: []int{0}, Added: []Addition{{Point: &p}}}}, Parts: []Part{{leaf, 3}}}
}

func (w *writer) commit(leaf uint32, memory int64) {
	s := w.open()
	c := s.Change()
	w.commits++
	_, err := c.Splice(firstPointSplice(leaf, w.commits), nil)
	require.NoError(w.t, errors.Join(err, w.Log(c, memory), s.Close()))
}

// crash returns the file as it is now.
func (w *writer) crash() []byte {
	content, err := os.ReadFile(w.path)
	require.NoError(w.t, err)
	return content[:len(w.latest.file)]
}

// lastCommit returns the highest number of a commit that a file has.
func lastCommit(t testing.TB, path string, content []byte) (last uint64, err error) {
	_ = os.Remove(path) // overwriting would wait for the disk
	require.NoError(t, os.WriteFile(path, content, 0o600))
	file, err := Open(path, false)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	s, err := file.Snapshot()
	if err != nil {
		return 0, err
	}
	for summary, err := range s.Summaries() {
		require.NoError(t, err)
		last = max(last, summary.First.ID)
	}
	return last, errors.Join(s.Close(), checkFile(path))
}

// logged returns a file with three commits in its log, and where their records
// and the mark after them start.
func logged(t testing.TB) (w *writer, records []int) {
	w = newWriter(t, 4)
	w.commit(0, logging) // which starts the log
	for leaf := range uint32(3) {
		records = append(records, w.latest.log.nextRecord(w.latest.log.used))
		w.commit(leaf+1, logging)
	}
	return w, append(records, w.latest.log.nextRecord(w.latest.log.used))
}

func TestEveryByteOfALogIsChecked(t *testing.T) {
	w, records := logged(t)
	content, path := w.crash(), filepath.Join(t.TempDir(), "index")
	for i, start := range records {
		for at := start; at <= start+logHeadSize+int(le.Uint32(content[start+16:])); at++ {
			content[at] ^= 1 << (at % 8)
			last, err := lastCommit(t, path, content)
			if content[at] ^= 1 << (at % 8); i < 3 {
				require.ErrorIs(t, err, ErrCorrupt, "byte %d of record %d", at-start, i)
			} else {
				require.NoError(t, err)
				require.Equal(t, w.commits, last, "the mark is no commit")
			}
		}
	}
}

// A power cut can leave any part of the record that was being written, and none
// of the mark after it.
func TestTornRecordIsNoCommit(t *testing.T) {
	w, records := logged(t)
	before, path := w.crash(), filepath.Join(t.TempDir(), "index")
	w.commit(0, logging)
	start, end := records[3], w.latest.log.offset+w.latest.log.used
	after := slices.Concat(w.crash()[:end], before[end:])
	for cut := start; cut <= end; cut++ {
		for _, content := range [][]byte{slices.Concat(after[:cut], before[cut:]), slices.Concat(before[:cut], after[cut:])} {
			want := w.commits - 1
			if slices.Equal(content, after) {
				want++
			}
			last, err := lastCommit(t, path, content)
			require.NoError(t, err)
			require.Equal(t, want, last)
		}
	}
}

// A power cut in a checkpoint can leave any of its pages, but not its meta page.
func TestTornCheckpointLeavesTheLog(t *testing.T) {
	w, _ := logged(t)
	w.commit(0, checkpoints) // so that there are free pages to overwrite
	w.commit(1, logging)
	before, path := w.crash(), filepath.Join(t.TempDir(), "index")
	s := w.open()
	require.NoError(t, errors.Join(w.Commit(s.Change()), s.Close()))
	last, err := lastCommit(t, path, slices.Concat(before[:2*pages.Size], w.crash()[2*pages.Size:]))
	require.NoError(t, err)
	require.Equal(t, w.commits, last)
}

func TestFailedSyncEndsTheCommits(t *testing.T) {
	null, err := os.OpenFile(os.DevNull, os.O_WRONLY, 0)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, null.Close()) })
	if _, err := null.WriteAt([]byte{0}, 0); err != nil || osfile.SyncData(null) == nil {
		t.Skip("needs a null device that takes writes and refuses to sync")
	}
	w, _ := logged(t)
	s, file := w.open(), w.handle.file
	c := s.Change()
	_, err = c.Splice(firstPointSplice(0, w.commits+1), nil)
	require.NoError(t, errors.Join(err, s.Close()))

	w.handle.file = null
	err = w.appendToLog(c, c.appliedTo(w.latest))
	w.handle.file = file
	require.ErrorContains(t, err, "may have taken effect")
	require.Equal(t, err, w.Log(c, logging))
	require.Equal(t, err, w.Commit(c))
	require.NoError(t, w.open().Close(), "it can still be read")
	last, err := lastCommit(t, filepath.Join(t.TempDir(), "index"), w.crash())
	require.NoError(t, err)
	require.Equal(t, w.commits, last)
}

func TestVerifiedValuesOutliveCommits(t *testing.T) {
	const leaves = 3000
	w := newWriter(t, leaves)
	for round := range uint32(12) {
		s, known := w.open(), 0
		reader := s.Reader()
		for summary, err := range s.Summaries() {
			require.NoError(t, err)
			if peeked := reader.PeekLeaf(&summary.Ref); peeked != nil {
				if known++; s.recent.get(summary.ID) == nil {
					stored, err := s.verify(leafKind, &summary.Ref, len(peeked))
					require.NoError(t, err)
					require.Same(t, &stored[0], &peeked[0], "a value that has moved is forgotten")
				}
			}
			_, err = reader.Leaf(&summary.Ref)
			require.NoError(t, err)
		}
		require.True(t, round == 0 || known > leaves*9/10, "round %d: %d are still verified", round, known)
		w.commit(round*250, []int64{logging, logging, checkpoints}[round%3])
		require.NoError(t, s.Close())
	}
}

func TestCheckpointsUnderAnOldSnapshotGrowLinearly(t *testing.T) {
	w := newWriter(t, 10)
	parked, growth := w.open(), []int(nil)
	for range 4 {
		before := len(w.latest.file)
		for range 40 {
			w.commit(0, checkpoints)
		}
		growth = append(growth, len(w.latest.file)-before)
	}
	require.Less(t, growth[3], growth[0]*11/10, "%v", growth)
	size, err := w.latest.tree.FreelistSize()
	require.NoError(t, errors.Join(err, parked.Close()))
	require.Zero(t, size)

	// After a crash, such a file opens, and closing it brings the freelist back.
	path := filepath.Join(t.TempDir(), "index")
	last, err := lastCommit(t, path, w.crash())
	require.NoError(t, err)
	require.Equal(t, w.commits, last)
	for _, version := range []int{2, 1} {
		file, err := Open(path, true)
		require.NoError(t, errors.Join(err, file.load()))
		size, err := file.latest.tree.FreelistSize()
		require.Equal(t, []any{version, version == 1}, []any{file.latest.FormatVersion(), size > 0})
		require.NoError(t, errors.Join(err, file.Close(), checkFile(path)))
	}
}

func TestFileThatBboltHasCompacted(t *testing.T) {
	w, _ := logged(t)
	dir := t.TempDir()
	built, err := os.ReadFile(writeFile(t, 900, nil))
	require.NoError(t, err)
	for want, content := range map[uint64][]byte{1: built, w.commits: w.crash()} {
		for _, transactionSize := range []int64{0, 100, 65536} {
			source, target := filepath.Join(dir, "source"), filepath.Join(t.TempDir(), "target")
			require.NoError(t, os.WriteFile(source, content, 0o600))
			from, err := bbolt.Open(source, 0o600, &bbolt.Options{ReadOnly: true})
			require.NoError(t, err)
			to, err := bbolt.Open(target, 0o600, &bbolt.Options{PageSize: pages.Size, NoSync: true})
			require.NoError(t, err)
			require.NoError(t, errors.Join(bbolt.Compact(to, from, transactionSize), from.Close(), to.Close()))
			compacted, err := os.ReadFile(target)
			require.NoError(t, err)
			last, err := lastCommit(t, target, compacted)
			require.NoError(t, err)
			require.Equal(t, want, last)

			file, err := Open(target, true)
			require.NoError(t, err)
			(&writer{File: file, t: t}).commit(1, logging)
			require.NoError(t, errors.Join(file.Close(), checkFile(target)))
		}
	}
}

// If the disk loses a checkpoint's pages but not its meta page, that may lead to
// an older header with all its values intact.
func TestStaleHeaderIsRefused(t *testing.T) {
	w := newWriter(t, 4)
	for range 2 {
		s := w.open()
		require.NoError(t, errors.Join(w.Commit(s.Change()), s.Close()))
	}
	content := w.crash()
	stale := w.latest.stored
	stale.commit -= 2
	header, err := w.latest.tree.Get(uint64(headerKind.key(0)))
	require.NoError(t, err)
	copy(content[address(header)-address(w.latest.file):], stale.encode())
	_, err = lastCommit(t, filepath.Join(t.TempDir(), "index"), content)
	require.ErrorIs(t, err, ErrCorrupt)
	require.ErrorContains(t, err, "written by commit 1, but the file is at commit 3")
}

func FuzzLogRecord(f *testing.F) {
	s := newWriter(f, 4).open()
	f.Cleanup(func() { require.NoError(f, s.Close()) })
	body := firstPointSplice(2, 9).append(firstPointSplice(0, 8).append(make([]byte, 8)))
	for at := range body {
		f.Add(body[:at])
		for _, b := range []byte{0, 5, 0xff} {
			f.Add(slices.Concat(body[:at], []byte{b}, body[at+1:]))
		}
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		c := s.Change()
		err := c.redo(body)
		if err == nil {
			err = c.appliedTo(s).verifySummaries()
		}
		if err != nil {
			require.ErrorIs(t, err, ErrCorrupt)
			require.NotErrorIs(t, err, ErrInvalid)
		}
	})
}
