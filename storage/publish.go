package storage

import (
	"cmp"
	"errors"
	"io/fs"
	"os"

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
		var old *os.File
		lock := func() (err error) {
			old, err = openLocked(temp.Path(), false)
			return err
		}
		switch err := briefly(lock); {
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
	var refused error
	err := briefly(func() error {
		if refused = check(); refused != nil {
			return nil
		}
		err := temp.Publish()
		if osfile.InUse(err) {
			return locked(temp.Path(), someOpening)
		}
		return err
	})
	if err := cmp.Or(refused, err); err != nil {
		return err
	}
	return temp.SyncName()
}
