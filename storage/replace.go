package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// Replace atomically puts the finished draft, created for the same path, in
// the place of f, which must be writable. Open snapshots keep the old content.
// Windows cannot replace a file in use: there it fails with [ErrBusy] unless
// every snapshot is closed, and with [ErrLocked] if another opening gets in while
// the file is closed to be replaced.
//
// If it fails, a new snapshot shows which content f has.
func (f *File) Replace(d *Draft) error {
	if d.builder != nil {
		return errUnfinished
	}
	if err := f.refuseReader(); err != nil {
		return err
	}
	if !osfile.RenamesOpenFiles {
		return f.replaceClosed(d)
	}
	if !isAt(f.handle.file, d.path) {
		return fmt.Errorf("%s: %w: the file was moved or replaced while open", f.path, fs.ErrNotExist)
	}
	// The new file is locked before it can be seen, so no other writer gets in.
	h, err := openBolt(f.path, d.temp.File, true)
	if err != nil {
		return err
	}
	if err := d.temp.Publish(); err != nil {
		return errors.Join(err, h.release())
	}
	old, temp := f.handle, d.temp
	f.unload()
	f.handle, d.temp = h, nil
	if err = temp.SyncName(); err != nil {
		// A crash could bring back the old file, without the commits made to this one.
		err = f.doubt(fmt.Errorf("%s: %w", f.path, err))
	}
	return errors.Join(err, old.release())
}

func (f *File) replaceClosed(d *Draft) error {
	if f.inUse() {
		return ErrBusy
	}
	before, err := metaPages(d.path)
	if err != nil {
		return err
	}
	f.unload()
	if err := f.handle.close(); err != nil {
		return err
	}
	// The lock is gone, so another writer may make commits that the draft lacks.
	// Its first is a checkpoint, which shows in the meta pages.
	published := rename(d.temp, func() error {
		now, err := metaPages(d.path)
		if err == nil && now != before {
			err = locked(f.path, otherWriter)
		}
		return err
	})
	return errors.Join(published, briefly(func() error {
		h, err := openPath(d.path, true)
		if err == nil {
			f.handle = h
		}
		return err
	}))
}

func metaPages(path string) (head pages.Head, err error) {
	file, err := os.Open(path)
	if err != nil {
		return head, err
	}
	head, err = readHead(path, file)
	return head, errors.Join(err, file.Close())
}
