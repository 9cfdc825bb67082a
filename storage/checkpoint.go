package storage

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/pages"
)

// checkpoint writes the recent leaves of next, which is the latest snapshot or
// its successor, in one bbolt transaction. That drops the log, and starts a new
// one unless logSize is 0.
func (f *File) checkpoint(next *Snapshot, logSize int) error {
	h, txid := f.handle, f.latest.txid
	values, err := f.prepare(next, logSize)
	if err != nil {
		return err
	}
	if err := h.settle(f.path, txid); err != nil {
		return fmt.Errorf("%s: commit: %w", f.path, err)
	}
	idle := !f.inUse() // then bbolt may be free to move its mapping
	if idle {
		f.unload()
	}
	// If one meta page is damaged, bbolt follows the other. An empty transaction
	// makes that lead to the new log too, or all its commits would be lost.
	last, open := txid+1, values[logKey] != nil
	if open {
		last++
	}
	if err := f.transact(txid, idle, func(bucket *bbolt.Bucket) error {
		return errors.Join(putValues(bucket, values), bucket.SetSequence(last))
	}); err != nil {
		return err
	}
	if open {
		switch err := f.transact(txid+1, idle, func(*bbolt.Bucket) error { return nil }); {
		case h.doubt != nil:
			return err
		case lacksRoom(err): // the commit can do without it, if the log stays empty
			open = false
		case err != nil:
			return f.doubt(err)
		}
	}

	// The commit stands. If it cannot be read, the next snapshot will say so.
	s, err := h.snapshot(f.path)
	if err == nil {
		s.adopt(f.latest, open)
	}
	f.unload()
	f.latest = s
	return nil
}

// prepare returns the values to write, empty for those to delete. It checks the
// pages that bbolt is about to trust, and sets how the file may grow.
func (f *File) prepare(next *Snapshot, logSize int) (values map[key][]byte, err error) {
	defer next.Recover(&err, debug.SetPanicOnFault(true))
	h := f.handle
	if _, _, err := screen(f.path, h.file); err != nil {
		return nil, err
	}
	if h.db.NoFreelistSync, err = f.omitsFreelist(); err != nil {
		return nil, err
	} else if h.db.NoFreelistSync {
		logSize = max(logSize, minLog) // format 1 has a freelist
	}
	r := next.root
	r.commit, r.logSize, r.salt = next.txid+1, logSize, 0
	if values, err = next.recentValues(&r); err != nil {
		return nil, err
	}
	if values[logKey] = nil; logSize > 0 {
		values[logKey], r.salt = make([]byte, logSize), rand.Uint64()|1
	}
	values[headerKind.key(0)] = r.encode()

	keys, written := make([]uint64, 0, len(values)), 0
	for k, value := range values {
		keys, written = append(keys, uint64(k)), written+len(value)+pages.Size
	}
	slices.Sort(keys)
	rewritten, err := next.tree.VerifyKeys(keys)
	if err != nil {
		return nil, corrupt(f.path, err)
	}
	// Nodes that split may take twice their pages. The old log is only freed.
	h.limitGrowth(len(next.file), written+2*(rewritten-next.stored.logSize))
	return values, nil
}

// recentValues returns the values in which s differs from its checkpoint, and
// brings r's checksum of the summaries up to date.
func (s *Snapshot) recentValues(r *root) (map[key][]byte, error) {
	values := map[key][]byte{}
	for id, leaf := range s.recent.all() {
		if n := id / recordsPerChunk(r.Dims); values[summaryKind.key(n)] == nil {
			chunk, growth, err := s.currentChunk(n)
			if err != nil {
				return nil, err
			}
			values[summaryKind.key(n)], r.summarySum = chunk, r.summarySum+growth
		}
		if leaf.onlyLinked() {
			continue
		}
		record, err := s.storedRecord(id)
		if err != nil {
			return nil, err
		}
		var old Summary
		old.view(id, record)
		for k := sketchKind; k < kinds; k++ {
			if len(leaf.values[k]) > 0 || s.root.valueSize(k, &old.Ref) > 0 {
				values[k.key(id)] = leaf.values[k]
			}
		}
	}
	return values, s.addRecentLarge(values)
}

// omitsFreelist reports whether the next checkpoint should go without a list of
// the free pages. While an old snapshot is open, here or in a guest, no page is
// reused. Each copy of the list then lengthens the next, and the file would grow
// exponentially. Once the copies take a sixteenth of it, the list is left out
// until the file is closed.
func (f *File) omitsFreelist() (bool, error) {
	h, tree := f.handle, f.latest.tree
	held := f.oldSnapshotsOpen() || h.host.lagging(f.latest.txid)
	size, err := tree.FreelistSize()
	switch {
	case err != nil:
		return false, corrupt(f.path, err)
	case f.closing || size == 0:
		return !f.closing, nil
	case !held:
		h.freelistCopies = 0
	}
	if h.freelistCopies += size; !held || h.freelistCopies < len(f.latest.file)/16 {
		return false, nil
	}
	// Without a list, bbolt walks every page, unchecked, when a commit fails.
	if err := tree.VerifyNodes(); err != nil {
		return false, corrupt(f.path, err)
	}
	return true, nil
}

func putValues(bucket *bbolt.Bucket, values map[key][]byte) error {
	bucket.FillPercent = 1
	for _, k := range slices.Sorted(maps.Keys(values)) {
		if err := writeValue(bucket, k, values[k]); err != nil {
			return err
		}
	}
	return nil
}

// adopt readies the first snapshot of a checkpoint that was just written. It
// finds the new log, and takes over what was verified in the snapshot before, if
// that is still open, and has not moved. It can do without either.
func (s *Snapshot) adopt(before *Snapshot, openLog bool) {
	var fault error
	defer s.Recover(&fault, debug.SetPanicOnFault(true))
	if before != nil {
		s.inheritVerified(before)
	}
	if log, err := s.storedLog(); err == nil {
		s.log = logState{offset: int(address(log) - address(s.file)), open: openLog}
	}
}
