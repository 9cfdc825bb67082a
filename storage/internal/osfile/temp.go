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
	path string
	name string // its own name, while it has one
}

// CreateTemp creates a Temp in the folder of path.
func CreateTemp(path string) (*Temp, error) {
	t := &Temp{path: path}
	if t.File = createUnnamed(path); t.File != nil {
		return t, nil
	}
	t.name = t.freshName()
	var err error
	if t.File, err = os.OpenFile(t.name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	return t, nil
}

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

// Publish gives the file, which must have been synced, its path. Without
// replace it fails with [fs.ErrExist] if the path is taken. The file stays open
// only if [RenamesOpenFiles]. [SyncDir] makes the name durable.
func (t *Temp) Publish(replace bool) error {
	if !RenamesOpenFiles {
		_ = t.Close() // it is synced, and may be closed already
	}
	if t.name == "" {
		if !replace {
			return linkUnnamed(t.File, t.path)
		}
		name := t.freshName()
		if err := linkUnnamed(t.File, name); err != nil {
			return err
		}
		t.name = name
	}
	if !replace {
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
