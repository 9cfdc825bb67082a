package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime/debug"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// settle makes transaction txid durable before the first that builds on it, which
// reuses the pages of the one before. The last writer may have died before it synced
// the meta page. Or that sync failed, after which Linux keeps the page but no longer
// means to write it; so it is written again. The file's name may be as new.
func (h *handle) settle(path string, txid uint64) error {
	if h.settled {
		return nil
	}
	page, at := make([]byte, pages.Size), int64(txid%2)*pages.Size
	if _, err := h.file.ReadAt(page, at); err != nil {
		return err
	}
	if _, err := h.file.WriteAt(page, at); err != nil {
		return err
	}
	if err := osfile.SyncData(h.file); err != nil {
		return err
	}
	if err := h.syncName(); err != nil {
		return err
	}
	err := h.host.post(path, notice{txid, allCommits})
	h.settled = err == nil
	return err
}

// syncName makes the file's name durable, if it still has that and this process may
// open its folder.
func (h *handle) syncName() error {
	path, err := filepath.EvalSymlinks(h.location)
	if err == nil {
		err = osfile.SyncFolder(filepath.Dir(path))
	}
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// transact makes the bbolt transaction that follows txid, and shows it to the guests.
// idle says that no snapshot is open.
func (f *File) transact(txid uint64, idle bool, edit func(*bbolt.Bucket) error) error {
	h := f.handle
	err := h.update(idle, edit)
	switch {
	case err == nil:
		if err := h.host.post(f.path, notice{txid: txid + 1}); err != nil {
			return f.doubt(err)
		}
		return nil
	case errors.Is(err, bolterrors.ErrMaxSizeReached):
		return ErrBusy
	}
	err = fmt.Errorf("%s: commit: %w", f.path, err)
	// If only the last sync failed, bbolt has rolled back a transaction that may
	// stand. It would reuse pages that snapshots read, or that a crash leads back to.
	head, unread := readHead(f.path, h.file)
	if now, _ := head.Latest(); unread != nil || now != txid {
		return f.doubt(err)
	}
	return err
}

func (h *handle) update(idle bool, edit func(*bbolt.Bucket) error) (err error) {
	mayMove, err := h.host.guard(h.db, idle)
	if err != nil {
		return err
	}
	if h.db.MaxSize = h.maxSize; mayMove {
		h.db.MaxSize = 0
	}
	// bbolt reports damage by panicking, and rolls back as the panic passes.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%w: %v", ErrCorrupt, r)
		}
	}()
	return h.db.Update(func(tx *bbolt.Tx) error { return edit(tx.Bucket([]byte(pages.Bucket))) })
}

// lacksRoom reports whether a transaction could not be mapped or written, as on a
// full disk. That leaves no doubt about what is stored, as a failed sync does.
func lacksRoom(err error) bool {
	failed, ok := errors.AsType[*fs.PathError](err)
	return ok && failed.Op == "write" || errors.Is(err, ErrBusy)
}
