package storage

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/osfile"
)

// A host is a writer's side of sharing a file: see share.go. Where the system cannot
// share the file it is nil, and its methods do nothing.
type host struct {
	file   *os.File
	posted notice
	// guards are read transactions, which keep bbolt from reusing pinned pages. Each
	// serves for its own transaction and the one before, as bbolt also holds back
	// what the oldest open transaction freed.
	guards []*bbolt.Tx
}

// newHost invites guests to a file that the caller has just locked.
func newHost(path string, file *os.File) (*host, error) {
	if !osfile.CanShare(file) {
		return nil, nil
	}
	h := &host{file: file}
	return h, h.post(path, notice{})
}

// post tells the guests that a commit is synced.
func (h *host) post(path string, n notice) error {
	if h == nil {
		return nil
	}
	switch held, err := n.bytes().TryLock(h.file, true); {
	case err != nil:
		return fmt.Errorf("%s: %w", path, err)
	case !held:
		return locked(path, someOpening)
	}
	h.posted = n
	return nil
}

// pinned reports whether a guest may have pinned a transaction from first to last.
func (h *host) pinned(first, last uint64) bool {
	held, err := pins(first, last).Holder(h.file)
	return err != nil || held.Length > 0
}

// lagging reports whether a guest is still at a transaction before txid.
func (h *host) lagging(txid uint64) bool { return h != nil && txid > 0 && h.pinned(0, txid-1) }

// guard readies db for its next write. It lets go of the pages that no guest needs
// any more, and holds those of the last transaction, which one may yet pin. If bbolt
// is to move its mapping, it reports whether it could do without any guard instead.
func (h *host) guard(db *bbolt.DB, moving bool) (mayMove bool, err error) {
	if h == nil {
		return moving, nil
	}
	last := h.posted.txid
	h.dismiss(func(txid uint64) bool { return txid == last || !h.pinned(max(txid, 1)-1, txid) })
	if moving && len(h.guards) == 0 && !h.lagging(last) {
		return true, nil
	}
	tx, err := db.Begin(false)
	if err == nil {
		h.guards = append(h.guards, tx)
	}
	return false, err
}

func (h *host) dismiss(unneeded func(txid uint64) bool) {
	h.guards = slices.DeleteFunc(h.guards, func(tx *bbolt.Tx) bool { return unneeded(uint64(tx.ID())) && tx.Rollback() == nil })
}

// leave ends the guards and takes down the notice, before bbolt unlocks the file.
func (h *host) leave() error {
	if h == nil {
		return nil
	}
	h.dismiss(func(uint64) bool { return true })
	return h.posted.bytes().Unlock(h.file)
}

// maxMoved is the size of the largest file that a writer copies to get away from a
// guest. That takes a few seconds.
var maxMoved int64 = 1 << 30

// clearOfGuests makes a file that was just opened safe to write. bbolt takes every
// page for free that the last transaction does not use, so no guest may be at an
// earlier one. Those that follow soon move on. Any others are left the old file, if
// it is small, and f goes on in a copy.
func (f *File) clearOfGuests(ctx context.Context, deadline time.Time) error {
	h := f.handle
	head, err := readHead(f.path, h.file)
	if err != nil {
		return err
	}
	txid, err := head.Latest()
	if err != nil {
		return corrupt(f.path, err)
	}
	check := func() error {
		if h.host.lagging(txid) {
			return locked(f.path, laggingReader)
		}
		return nil
	}
	if err := whileLocked(ctx, time.Now().Add(lockTimeout), check); !errors.Is(err, ErrLocked) {
		return err
	}
	if h.openedSize <= maxMoved {
		// If there is no room for a copy, or no right to make one, waiting may still do.
		if err := f.moveToCopy(); f.handle != h {
			return err
		}
	}
	return whileLocked(ctx, deadline, check)
}

func (f *File) moveToCopy() error {
	temp, err := osfile.CreateTemp(f.handle.location, true)
	if err != nil {
		return err
	}
	d := &Draft{path: temp.Path(), temp: temp}
	defer d.Discard()
	if !temp.PassesFor(f.handle.file) {
		return os.ErrPermission
	}
	if err := f.load(); err != nil {
		return err
	}
	if _, err := f.latest.WriteTo(temp); err != nil {
		return err
	}
	if err := temp.Sync(); err != nil {
		return err
	}
	return f.Replace(d)
}
