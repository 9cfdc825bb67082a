// Package osfile holds what storage needs from each operating system: files
// that appear atomically, locks, and advice about mapped memory.
package osfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// HugePage is the size of the large pieces in which Linux can cache a file.
const HugePage = 2 << 20

// A Temp is a file that will become path, or vanish. Where the system allows,
// it has no name until then, so not even a killed process leaves it behind.
type Temp struct {
	*os.File
	path    string
	replace bool   // whether a file at path may be replaced
	name    string // its own name, while it has one
}

// CreateTemp creates a Temp that will become path. Unless replace is set, it
// fails with [fs.ErrExist] if something is there already. Only a regular file
// can be replaced, and if path is a link, that is the file it points to. The
// Temp takes over who may use that file, as far as this process may arrange it.
func CreateTemp(path string, replace bool) (*Temp, error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return create(path, replace, 0o666)
	case err != nil: // say so now, and not once the file is written
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	case !replace || !old.Mode().IsRegular():
		return nil, &fs.PathError{Op: "create", Path: path, Err: fs.ErrExist}
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	t, err := create(path, replace, 0o600) // private until it has the old file's access
	if err == nil {
		copyAccess(t.File, path, old)
	}
	return t, err
}

func create(path string, replace bool, mode fs.FileMode) (*Temp, error) {
	t := &Temp{path: path, replace: replace}
	if t.File = createUnnamed(path, mode); t.File != nil {
		return t, nil
	}
	t.name = t.freshName()
	var err error
	if t.File, err = os.OpenFile(t.name, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	return t, nil
}

// Path returns where the file will appear, after following links.
func (t *Temp) Path() string { return t.path }

// Replaces reports whether the file may take the place of another.
func (t *Temp) Replaces() bool { return t.replace }

func (t *Temp) freshName() string {
	return filepath.Join(filepath.Dir(t.path), ".hortree-"+rand.Text()[:12]+".tmp")
}

// WriteAt also starts the bytes on their way to the disk, so that little is
// left to do for the final sync.
func (t *Temp) WriteAt(b []byte, offset int64) (int, error) {
	n, err := t.File.WriteAt(b, offset)
	startWriteback(t.File, offset, int64(n))
	return n, err
}

// Publish gives the file, which must have been synced, its path. Unless it
// may replace a file, it fails with [fs.ErrExist] if the path is taken. The file
// stays open only if [RenamesOpenFiles]. [Temp.SyncName] makes the name durable.
func (t *Temp) Publish() error {
	if !RenamesOpenFiles {
		_ = t.Close() // it is synced, and may be closed already
	}
	if t.name == "" {
		if !t.replace {
			return linkUnnamed(t.File, t.path)
		}
		name := t.freshName()
		if err := linkUnnamed(t.File, name); err != nil {
			return err
		}
		t.name = name
	}
	if !t.replace {
		// A link cannot overwrite. Where there are none, looking first must do.
		if os.Link(t.name, t.path) == nil {
			t.removeName()
			return nil
		}
		if _, err := os.Lstat(t.path); err == nil {
			return &fs.PathError{Op: "create", Path: t.path, Err: fs.ErrExist}
		}
	}
	if err := os.Rename(t.name, t.path); err != nil {
		return err
	}
	t.name = ""
	return nil
}

// Discard closes the file and, unless it was published, removes it.
func (t *Temp) Discard() {
	_ = t.Close() // its content is either synced or unwanted
	t.removeName()
}

func (t *Temp) removeName() {
	if t.name != "" {
		_ = os.Remove(t.name) // nothing more can be done about it
		t.name = ""
	}
}
