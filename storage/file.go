package storage

import (
	"errors"
	"fmt"
)

var errBigEndian = fmt.Errorf("%w: index files need a little-endian processor", errors.ErrUnsupported)

// A File is an open index file. Its methods are for one goroutine at a time;
// its snapshots are for many.
type File struct {
	path    string
	handle  *handle
	latest  *Snapshot // the File's own, of the last commit; nil until it is needed
	closing bool
}

// Open opens an existing index. Any number of processes may read a file, or one
// may write it; Open waits a second for its turn, then fails with [ErrLocked].
func Open(path string, writable bool) (*File, error) {
	if !littleEndian() {
		return nil, errBigEndian
	}
	h, err := openPath(path, false)
	if err != nil {
		return nil, err
	}
	if writable {
		// Opening for writing makes bbolt load the freelist unchecked.
		if err := errors.Join(h.verifyBranches(path), h.release()); err != nil {
			return nil, err
		}
		if h, err = openPath(path, true); err != nil {
			return nil, err
		}
	}
	return &File{path: path, handle: h}, nil
}

// Snapshot returns the file as of its latest commit. The first call reads the
// header and, if a writer left the file without closing it, replays the log in
// memory.
func (f *File) Snapshot() (*Snapshot, error) {
	if err := f.load(); err != nil {
		return nil, err
	}
	f.latest.users.Add(1)
	return new(*f.latest), nil
}

// load reads the last commit from the file, unless f has it.
func (f *File) load() error {
	if f.latest != nil {
		return nil
	}
	s, err := f.handle.snapshot(f.path)
	if err != nil {
		return err
	}
	if err := s.replay(); err != nil {
		return errors.Join(err, s.Close())
	}
	f.latest = s
	return nil
}

func (f *File) unload() {
	if f.latest != nil {
		_ = f.latest.Close() // it only ends a read transaction, as f still uses the handle
		f.latest = nil
	}
}

// inUse reports whether a snapshot is open, besides the File's own.
func (f *File) inUse() bool {
	return f.oldSnapshotsOpen() || f.latest != nil && f.latest.users.Load() > 1
}

// oldSnapshotsOpen reports whether a snapshot of an earlier checkpoint is open.
func (f *File) oldSnapshotsOpen() bool {
	own := int32(1)
	if f.latest != nil {
		own++
	}
	return f.handle.users.Load() > own
}

// Close releases the file, as soon as its last snapshot is closed too. It does
// not wait for that.
//
// If the file is writable and has a log, Close first makes a checkpoint, which
// returns it to format 1. Should that fail, or have to wait for the snapshots,
// the log stays and no commit is lost.
func (f *File) Close() (err error) {
	f.closing = true
	if s := f.latest; s != nil && s.stored.logSize > 0 && !f.handle.db.IsReadOnly() && f.handle.doubt == nil {
		if err = s.checkSize(); err == nil {
			err = f.checkpoint(s, 0)
		}
		if errors.Is(err, ErrBusy) {
			err = nil
		}
	}
	f.unload()
	return errors.Join(err, f.handle.release())
}
