package storage

import (
	"errors"
	"io/fs"
	"time"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// publish gives a synced temporary file its name, atomically and durably. It
// fails with [ErrLocked] rather than replace an index that is open for writing,
// whose later commits would be lost.
//
// Finding that out takes permission to read the old file. Without it publish fails,
// unless blind is set.
func publish(temp *osfile.Temp, blind bool) error {
	if temp.Replaces() && osfile.RenamesOpenFiles {
		switch old, err := openLocked(temp.Path(), false); {
		case err == nil:
			defer old.Close() //nolint:errcheck // it was only locked
		case errors.Is(err, fs.ErrNotExist), blind && errors.Is(err, fs.ErrPermission):
		default:
			return err
		}
	}
	return rename(temp, func() error { return nil })
}

// rename gives the file its name. Where an open file cannot be replaced, it keeps
// trying for as long as one waits for a lock. It calls check before each try, and
// gives up if that fails.
func rename(temp *osfile.Temp, check func() error) error {
	for deadline := time.Now().Add(lockTimeout); ; time.Sleep(10 * time.Millisecond) {
		if err := check(); err != nil {
			return err
		}
		switch err := temp.Publish(); {
		case err == nil:
			return temp.SyncName()
		case !osfile.InUse(err):
			return err
		case time.Now().After(deadline):
			return locked(temp.Path())
		}
	}
}
