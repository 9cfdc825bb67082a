package storage

import (
	"errors"
	"fmt"
)

// A File is an open index file. Its methods are for one goroutine at a time;
// its snapshots are for many.
type File struct {
	path    string
	handle  *handle
	latest  *Snapshot // the File's own, of the last commit; nil until it is needed
	closing bool
}

// Snapshot returns the file as of its latest commit, or for a reader the latest
// when it opened the file or last advanced. The first call reads the header and,
// if the file has a log, replays that in memory.
func (f *File) Snapshot() (*Snapshot, error) {
	if err := f.load(); err != nil {
		return nil, err
	}
	return f.latest.clone(), nil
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
	if err = s.replay(allCommits); err == nil && s.stored.logSize > 0 {
		err = s.verifySummaries() // before Close can make a checkpoint of them
	}
	if err != nil {
		return errors.Join(err, s.Close())
	}
	f.latest = s
	return nil
}

func (f *File) unload() {
	if f.latest != nil {
		_ = f.latest.Close() // it only lets go of pages, as f still uses the handle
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
	if s := f.latest; s != nil && s.stored.logSize > 0 && f.handle.writable && f.handle.doubt == nil {
		if err = s.checkSize(); err == nil {
			err = f.checkpoint(s, 0)
		}
		if errors.Is(err, ErrBusy) {
			err = nil
		} else if err != nil && !errors.Is(err, ErrCorrupt) {
			err = fmt.Errorf("closing, which loses no commit: %w", err)
		}
	}
	return errors.Join(err, f.release())
}

func (f *File) release() error {
	f.unload()
	return f.handle.release()
}
