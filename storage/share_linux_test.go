package storage

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/pages"
)

func openGuest(t *testing.T, path string) *File {
	guest, err := OpenContext(t.Context(), path, OpenOptions{Share: true, Advances: true})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, guest.Close()) })
	return guest
}

// lastIn verifies all that a reader sees, and returns the number of its last commit.
func lastIn(t *testing.T, reader *File) (last uint64) {
	s, err := reader.Snapshot()
	require.NoError(t, err)
	checker := s.Checker()
	for summary, err := range s.Summaries() {
		require.NoError(t, err)
		_, err = checker.Check(summary)
		require.NoError(t, err)
		last = max(last, summary.First.ID)
	}
	require.NoError(t, errors.Join(s.CheckPages(), s.Intact(), s.Close()))
	return last
}

func advance(t *testing.T, reader *File) bool {
	moved, err := reader.Advance()
	require.NoError(t, err)
	return moved
}

// churn makes checkpoints, and returns how much the file has grown by them.
func (w *writer) churn(n int) (growth int) {
	before := len(w.latest.file)
	for i := range n {
		w.commit(uint32(i%4), checkpoints)
	}
	return len(w.latest.file) - before
}

func TestGuestThatStaysCostsSpaceOnlyUntilItMovesOn(t *testing.T) {
	w, _ := logged(t)
	guest, at := openGuest(t, w.path), w.commits
	first := w.churn(40)
	w.churn(80)
	require.Less(t, w.churn(40), first*11/10+1)
	require.Equal(t, at, lastIn(t, guest))
	require.Less(t, len(w.handle.host.guards), 5)

	require.True(t, advance(t, guest))
	require.False(t, advance(t, guest))
	var growth int
	for range 40 {
		growth += w.churn(1)
		advance(t, guest)
	}
	require.Zero(t, growth)
	require.Equal(t, w.commits, lastIn(t, guest))
}

// With no snapshot open, a checkpoint holds no transaction, so that bbolt can remap.
func TestGuestOutlastsCheckpointsWithoutSnapshots(t *testing.T) {
	w := newWriter(t, 4)
	commit := func(memory int64) {
		s := w.open()
		c := s.Change()
		w.commits++
		_, err := c.Splice(firstPointSplice(uint32(w.commits%4), w.commits), nil)
		require.NoError(t, errors.Join(err, s.Close(), w.Log(c, memory)))
	}
	for range 3 {
		commit(checkpoints)
	}
	guest, at := openGuest(t, w.path), w.commits
	for range 10 {
		commit(checkpoints)
		require.Equal(t, at, lastIn(t, guest))
	}
}

// lagging returns a closed file, and a guest that has not seen its last checkpoints.
func lagging(t *testing.T) (path string, guest *File) {
	path = writeFile(t, 4, nil)
	guest = openGuest(t, path)
	file, err := Open(path, true)
	require.NoError(t, err)
	(&writer{File: file, t: t, commits: 1}).commit(0, logging)
	require.NoError(t, file.Close())
	return path, guest
}

func TestNewWriterLeavesALaggingGuestTheOldFile(t *testing.T) {
	t.Parallel() // it waits
	path, guest := lagging(t)
	file, err := Open(path, true)
	require.NoError(t, err)
	w := &writer{File: file, t: t, commits: 2}
	w.commit(1, logging)
	w.churn(10)
	require.NoError(t, file.Close())
	require.EqualValues(t, 1, lastIn(t, guest))
	_, err = guest.Advance()
	require.ErrorIs(t, err, errReplaced)
	require.Equal(t, w.commits, lastIn(t, openGuest(t, path)))
}

func TestNewWriterThatCannotMoveWaitsForALaggingGuest(t *testing.T) {
	t.Parallel() // it waits
	path, guest := lagging(t)
	require.NoError(t, os.Link(path, path+".too")) // which a copy would leave behind
	before, err := os.ReadFile(path)
	require.NoError(t, err)
	_, err = Open(path, true)
	require.ErrorIs(t, err, ErrLocked)
	require.ErrorContains(t, err, "still reading it as an earlier writer left it")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err = OpenContext(ctx, path, OpenOptions{Writable: true, Wait: time.Hour})
	require.ErrorIs(t, err, context.Canceled)
	after, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, before, after)

	advance(t, guest)
	file, err := Open(path, true)
	require.NoError(t, err)
	require.NoError(t, file.Close())
	require.False(t, advance(t, guest), "it is the same file")
}

// Plain bbolt locks and writes a file as the writers of releases 1 and 2 do.
func TestWriterThatKnowsNothingOfGuests(t *testing.T) {
	path, guest := lagging(t)
	s, err := guest.Snapshot()
	require.NoError(t, err)
	old, err := bbolt.Open(path, 0, &bbolt.Options{PageSize: pages.Size})
	require.NoError(t, err)
	for _, options := range []OpenOptions{{Wait: 1}, {Wait: 1, Share: true}} {
		_, err = OpenContext(t.Context(), path, options)
		require.ErrorIs(t, err, ErrLocked)
		require.ErrorContains(t, err, "cannot share it")
	}
	require.NoError(t, s.Intact(), "it has not written yet")
	require.NoError(t, old.Update(func(*bbolt.Tx) error { return nil }))
	require.NoError(t, old.Close())
	require.ErrorIs(t, s.Intact(), ErrLocked)
	_, err = guest.Advance()
	require.ErrorIs(t, err, ErrLocked)
	require.NoError(t, s.Close())
	require.EqualValues(t, 2, lastIn(t, openGuest(t, path)))
}

func TestGuestFindsDamageInTheLiveLog(t *testing.T) {
	w, records := logged(t)
	flip := func() {
		b := []byte{w.latest.file[records[2]+logHeadSize] ^ 1}
		_, err := w.handle.file.WriteAt(b, int64(records[2]+logHeadSize))
		require.NoError(t, err)
	}
	flip()
	_, err := OpenContext(t.Context(), w.path, OpenOptions{Share: true})
	require.ErrorIs(t, err, ErrCorrupt)
	flip()
}

// Random splices split, merge, drop and reuse leaves, and the guest looks now and then.
func TestDiffLeadsFromOneListToTheOther(t *testing.T) {
	w, random := newWriter(t, 300), rand.New(rand.NewPCG(5, 5))
	guest := openGuest(t, w.path)
	listOf := func(s *Snapshot) (list []Ref) {
		for summary, err := range s.Summaries() {
			require.NoError(t, err)
			list = append(list, summary.Ref)
		}
		return list
	}
	old, err := guest.Snapshot()
	require.NoError(t, err)
	list, edited := listOf(old), 0
	for range 400 {
		s := w.open()
		c := s.Change()
		_, err := c.Splice(randomSplice(random, listOf(s), uint32(s.MaxLeaves())), nil)
		require.NoError(t, errors.Join(err, w.Log(c, []int64{logging, checkpoints}[random.IntN(10)/9]), s.Close()))
		if edited++; random.IntN(6) > 0 {
			continue
		}
		require.True(t, advance(t, guest))
		now, err := guest.Snapshot()
		require.NoError(t, err)
		steps, err := now.Diff(old)
		require.NoError(t, errors.Join(err, old.Close()))
		require.LessOrEqual(t, len(steps), 8*edited)
		for _, step := range steps {
			switch at := slices.Index(list, step.Old); {
			case step.New.Count == 0:
				list = slices.Delete(list, at, at+1)
			case step.Old.Count > 0:
				list[at] = step.New.Ref
			default:
				at = slices.IndexFunc(list, func(r Ref) bool { return r.ID == step.Previous })
				require.Equal(t, step.Previous == NoLeaf, at < 0)
				list = slices.Insert(list, at+1, step.New.Ref)
			}
		}
		require.Equal(t, listOf(now), list)
		old, edited = now, 0
	}
	require.NoError(t, old.Close())
}

// randomSplice puts up to three new leaves in the place of one or two, mostly among
// the first few, under any ids that are free.
func randomSplice(random *rand.Rand, list []Ref, slots uint32) *Splice {
	start := random.IntN(1 + random.IntN(len(list)-1)/(1+20*random.IntN(2)))
	s := &Splice{Previous: NoLeaf}
	if start > 0 {
		s.Previous = list[start-1].ID
	}
	old := list[start:][:1+random.IntN(2)]
	var free []uint32
	for id := range slots {
		if at := slices.IndexFunc(list, func(r Ref) bool { return r.ID == id }); at < 0 || start <= at && at < start+len(old) {
			free = append(free, id)
		}
	}
	random.Shuffle(len(free), func(i, j int) { free[i], free[j] = free[j], free[i] })
	free = append(free, slots, slots+1)
	for _, ref := range old {
		s.Edits = append(s.Edits, Edit{Leaf: ref.ID, Removed: []int{0, 1, 2}[:ref.Count]})
	}
	for _, id := range free[:random.IntN(4)] {
		p := &Point{ID: random.Uint64(), Coords: []float64{random.Float64(), 0}}
		s.Edits[0].Added, s.Parts = append(s.Edits[0].Added, Addition{Point: p}), append(s.Parts, Part{id, 1})
	}
	return s
}
