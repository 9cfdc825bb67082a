package rtree

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

const (
	// followInterval is how often a follower looks for commits.
	followInterval = 20 * time.Millisecond
	// retryInterval is how long it pauses after a failure, which may have been slow.
	retryInterval = 200 * time.Millisecond
)

// Refresh brings a reader up to date: queries that start afterwards see every commit
// that had returned before the call, in whichever process. That takes time in
// proportion to what has changed. If another file has taken the place of this one,
// as after a compaction, Refresh opens it, which takes as long as [Open]. Without
// [OpenOptions.Follow], it also does so the first time that the file has grown.
//
// If Refresh fails, queries fail with the same error until it next succeeds, rather
// than answer from the past. A file that has only been removed is no failure. On a
// writable index or a view, Refresh does nothing.
func (ix *Index) Refresh() error {
	if ix.options.Writable || ix.turn == nil {
		return ix.unavailable()
	}
	return ix.refresh(context.Background())
}

// Require keeps a reader from moving on to a file that its user would misread, such as
// one that was built anew with other axes. accept is asked about each such file, with an
// Info that has only Dims, Holds, Columns and Metadata. Its error becomes that of the
// refresh. It must not use the index, and it replaces any earlier function.
//
// A commit that changes the metadata of the same file is not asked about.
//
// Require also returns what accept says of the file that is open now.
func (ix *Index) Require(accept func(Info) error) error {
	if !ix.options.Writable && ix.turn != nil {
		ix.turn <- struct{}{}
		defer func() { <-ix.turn }()
		ix.accept = &accept
	}
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return accept(outline(v.snapshot.Header()))
}

func outline(h *storage.Header) Info {
	return Info{Dims: h.Axes(), Holds: h.Holds, Columns: slices.Clone(h.Columns), Metadata: slices.Clone(h.Metadata)}
}

func (ix *Index) refresh(ctx context.Context) error {
	select {
	case ix.turn <- struct{}{}:
		defer func() { <-ix.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := ix.advance(); err == nil || errors.Is(err, ErrClosed) {
		return err
	}
	return ix.reopen(ctx)
}

// advance takes in the new commits of the file that is open.
func (ix *Index) advance() error {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if ix.failure != nil {
		return ix.failure
	}
	if moved, err := ix.file.Advance(); !moved {
		return err
	}
	old := &ix.current.Load().contents
	v, err := ix.newVersion(ix.file, func(next *contents) error { return ix.derive(next, old) })
	if err != nil {
		return err
	}
	return ix.install(v, nil)
}

// reopen starts again from whatever is at the path. Queries go on meanwhile.
func (ix *Index) reopen(ctx context.Context) error {
	var v *version
	file, err := ix.openFile(ctx, ix.location, true)
	if err == nil {
		v, err = ix.newVersion(file, ix.loadIfAccepted)
	}
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if errors.Is(ix.failure, ErrClosed) || ctx.Err() != nil {
		_, v, err = v.retire(), nil, ErrClosed
	}
	_ = ix.dropFile() // nothing was written
	if ix.file, ix.boxes = file, nil; err != nil {
		_ = ix.dropFile()
	}
	return ix.install(v, err)
}

func (ix *Index) loadIfAccepted(c *contents) error {
	if ix.accept != nil {
		if err := (*ix.accept)(outline(c.snapshot.Header())); err != nil {
			return fmt.Errorf("%s: %w", ix.path, err)
		}
	}
	return ix.load(c)
}

// derive completes next from the contents of an earlier commit.
func (ix *Index) derive(next, old *contents) (err error) {
	s := next.snapshot
	if !slices.Equal(s.Header().Order, old.snapshot.Header().Order) { // all is laid out afresh
		ix.boxes = nil
		return ix.load(next)
	}
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	steps, err := s.Diff(old.snapshot)
	if err != nil {
		return err
	}
	next.tree, next.order = ix.editTree(old.tree, steps, s), old.order
	if old.ids != nil {
		err = next.deriveIDs(old, steps)
	}
	return err
}

// repackShare is for how many leaves a reader's tree may have one edit, before it is
// packed afresh to keep its searches fast. That costs less than replaying the edits.
const repackShare = 32

func (ix *Index) editTree(old *query.Tree, steps []storage.Step, s *storage.Snapshot) *query.Tree {
	if ix.boxes == nil {
		ix.boxes, ix.edits = old.Edit(), 0
	}
	for i := range steps {
		switch step := &steps[i]; {
		case step.New.Count == 0:
			ix.boxes.Delete(step.Old.ID)
		case step.Old.Count == 0:
			ix.boxes.Insert(step.Previous, &step.New)
		default:
			ix.boxes.Replace(&step.New)
		}
	}
	tree := ix.boxes.Tree(s)
	if ix.edits += len(steps); ix.edits > s.MaxLeaves()/repackShare {
		tree, ix.boxes = tree.Repack(), nil
	}
	return tree
}

// deriveIDs gives c the map of ids of old, with the changes that the steps make.
func (c *contents) deriveIDs(old *contents, steps []storage.Step) error {
	var moves idMoves
	before, after := old.snapshot.Reader(), c.snapshot.Reader()
	for i := range steps {
		step := &steps[i]
		was, errWas := idsOf(&before, &step.Old)
		is, errIs := idsOf(&after, &step.New.Ref)
		if err := errors.Join(errWas, errIs); err != nil {
			return err
		}
		for len(was)+len(is) > 0 {
			switch {
			case len(is) == 0 || len(was) > 0 && was[0] < is[0]:
				moves.note(was[0], step.Old.ID, storage.NoLeaf)
				was = was[1:]
			case len(was) == 0 || is[0] < was[0]:
				moves.note(is[0], storage.NoLeaf, step.New.ID)
				is = is[1:]
			default:
				was, is = was[1:], is[1:]
			}
		}
	}
	c.ids = old.ids.With(moves.added, moves.removed)
	return nil
}

// idsOf returns the sorted ids of a leaf, which may be none.
func idsOf(reader *storage.Reader, ref *storage.Ref) ([]uint64, error) {
	if ref.Count == 0 {
		return nil, nil
	}
	leaf, err := reader.Leaf(ref)
	ids := slices.Clone(leaf.IDs)
	slices.Sort(ids)
	return ids, err
}

// A follower is the goroutine that refreshes an index. It does so even while nobody
// asks anything, since a reader that stays behind is in the way of the next writer.
type follower struct {
	cancel context.CancelFunc
	done   chan struct{}
}

func (ix *Index) follow() {
	ctx, cancel := context.WithCancel(context.Background())
	f := &follower{cancel: cancel, done: make(chan struct{})}
	ix.follower = f
	go func() {
		defer close(f.done)
		for next := time.Now().Add(followInterval); ; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Until(next)):
			}
			if next = time.Now().Add(followInterval); ix.refresh(ctx) != nil { // queries report the failure
				next = time.Now().Add(retryInterval)
			}
		}
	}()
}

// stop ends f, which may be nil.
func (f *follower) stop() {
	if f != nil {
		f.cancel()
		<-f.done
	}
}
