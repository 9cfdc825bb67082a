package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// lockTimeout is how long to wait for another process, unless the caller says.
const lockTimeout = time.Second

// An obstacle says who is in the way, and what to do about it.
type obstacle string

const (
	someOpening   obstacle = ": close it, or wait longer"
	otherWriter   obstacle = ", which is writing to it: close that writer, or wait longer"
	lockingReader obstacle = ", which is reading it and keeps writers out: close that reader, have it share the index, or wait longer"
	lockingWriter obstacle = ", which is writing to it and cannot share it, being of an earlier release or on a system that does not allow it:" +
		" close that writer, or wait longer"
	laggingReader obstacle = ", which is still reading it as an earlier writer left it: close that reader, let it move on, or wait longer"
	intruder      obstacle = ", of an earlier release, which has written to it without regard for this reader: open it again when that writer has closed it"
)

func locked(path string, by obstacle) error {
	return fmt.Errorf("%s: %w by another process or handle%s", path, ErrLocked, by)
}

// whileLocked repeats try for as long as it fails with [ErrLocked], until the
// deadline has passed.
func whileLocked(ctx context.Context, deadline time.Time, try func() error) error {
	for {
		lastTry := !time.Now().Before(deadline)
		if err := try(); lastTry || !errors.Is(err, ErrLocked) {
			return err
		}
		select {
		case <-time.After(5 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// briefly is whileLocked, for [lockTimeout].
func briefly(try func() error) error {
	return whileLocked(context.Background(), time.Now().Add(lockTimeout), try)
}

func openRegular(path string, writable bool) (*os.File, error) {
	stat, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, &fs.PathError{Op: "open", Path: path, Err: errors.Unwrap(err)}
	case !stat.Mode().IsRegular():
		return nil, foreign(path, "not a regular file")
	case writable:
		return os.OpenFile(path, os.O_RDWR, 0)
	}
	return os.Open(path)
}

// openLocked opens the file at path, and locks the whole of it without waiting.
func openLocked(path string, writable bool) (*os.File, error) {
	file, err := openRegular(path, writable)
	if err != nil {
		return nil, err
	}
	held, err := osfile.TryLock(file, writable)
	if held && isAt(file, path) { // the last holder may have put a new file there
		return file, nil
	}
	by := otherWriter
	if writable && !held {
		if onlyReaders, _ := osfile.TryLock(file, false); onlyReaders {
			by = lockingReader
		}
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
	}
	return nil, locked(path, by)
}

func isAt(file *os.File, path string) bool {
	same, _ := osfile.IsAt(file, path)
	return same
}
