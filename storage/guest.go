package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"runtime/debug"
	"sync/atomic"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// A guest is a reader's side of sharing a file: see share.go. It maps the file
// itself, and has no use for bbolt.
type guest struct {
	file     *os.File
	advances bool // and so maps room for the file to grow into
	mapping  []byte
	first    uint64   // the transaction at which it came in
	last     sighting // the one that it has acted on
	// trusted is the fingerprint of the last head that no intruder had touched.
	trusted atomic.Uint64
}

// A sighting is what one look at a shared file shows.
type sighting struct {
	notice
	hosted bool
	head   pages.Head
}

// look reads the notice first. If there is none, whoever wrote the head has gone.
func (g *guest) look(path string) (s sighting, err error) {
	if s.notice, s.hosted, err = readNotice(g.file); err != nil {
		return s, fmt.Errorf("%s: %w", path, err)
	}
	s.head, err = readHead(path, g.file)
	return s, err
}

// synced returns the last commit that a reader may see.
func (s *sighting) synced() (_ notice, err error) {
	n := s.notice
	if n == (notice{}) {
		n.commits = allCommits
		n.txid, err = s.head.Latest()
	}
	return n, err
}

// looks is how often a guest tries to see the same thing twice. A writer has to sync
// between two changes, so it is rare to need a second try.
const looks = 100

// pin finds the last synced commit and pins its transaction, unless that is the one
// which the guest has already.
func (g *guest) pin(path string, has *Snapshot) (seen sighting, at notice, err error) {
	for range looks {
		if seen, err = g.look(path); err != nil {
			return seen, at, err
		}
		if at, err = seen.synced(); err != nil {
			return seen, at, corrupt(path, err)
		} else if has != nil && at.txid == has.txid {
			return seen, at, nil
		} else if has != nil && at.txid < has.txid {
			return seen, at, errReplaced
		}
		if held, err := pins(at.txid, at.txid).TryLock(g.file, false); !held {
			return seen, at, errors.Join(locked(path, someOpening), err)
		}
		again, err := g.look(path)
		if err == nil && again.txid == seen.txid && again.hosted == seen.hosted && again.head == seen.head {
			return seen, at, nil
		}
		if err := errors.Join(err, g.unpin(at.txid)); err != nil {
			return seen, at, err
		}
	}
	return seen, at, locked(path, otherWriter)
}

func (g *guest) unpin(txid uint64) error { return pins(txid, txid).Unlock(g.file) }

// admit completes the opening of the file, once its first transaction is pinned.
func (g *guest) admit(path string, seen *sighting, txid uint64) error {
	if !seen.hosted {
		free, err := osfile.TryLock(g.file, false)
		if err := errors.Join(err, osfile.Unlock(g.file)); err != nil {
			return &fs.PathError{Op: "lock", Path: path, Err: err}
		} else if !free {
			return locked(path, lockingWriter)
		}
	}
	size, err := g.file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if g.advances {
		size = max(size, int64(mapSize(g.file, size)))
	}
	if g.mapping, err = osfile.Map(g.file, int(min(max(size, int64(len(seen.head))), math.MaxInt))); err != nil {
		return &fs.PathError{Op: "open", Path: path, Err: err}
	}
	g.first = txid
	g.trusted.Store(seen.head.Fingerprint())
	return nil
}

func (g *guest) close() (err error) {
	if g.mapping != nil {
		err = osfile.Unmap(g.mapping)
	}
	// A child process that is being started shares the locks, unless they are undone.
	return errors.Join(err, pins(0, noticeStart-firstPin-1).Unlock(g.file), g.file.Close())
}

var errReplaced = errors.New("the file has been replaced, and must be opened again")

// Advance moves a read-only file on to its last synced commit, for the snapshots that
// are taken afterwards, and reports whether there was anything new. That takes time
// in proportion to the change. After an error, as when another file has taken its
// place, the path must be opened again.
func (f *File) Advance() (moved bool, err error) {
	h := f.handle
	if same, err := osfile.IsAt(h.file, h.location); err == nil && !same {
		return false, fmt.Errorf("%s: %w", f.path, errReplaced)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	if h.guest == nil {
		return false, nil
	}
	return f.catchUp()
}

// catchUp makes the last synced commit a guest's latest snapshot.
func (f *File) catchUp() (moved bool, err error) {
	g, old := f.handle.guest, f.latest
	seen, at, err := g.pin(f.path, old)
	if err != nil || old != nil && seen == g.last {
		return false, err
	}
	var s *Snapshot
	if old != nil && at.txid == old.txid {
		s = old.clone()
	} else if s, err = f.pinnedSnapshot(&seen, at.txid); err != nil {
		return false, err
	}
	if err := s.replay(at.commits); err != nil {
		return false, errors.Join(err, s.Close())
	}
	moved = old == nil || s.txid != old.txid || s.log.commits != old.log.commits
	if moved && at.commits == allCommits && s.stored.logSize > 0 {
		// Its writer may have died before the last sync. Where nothing can be
		// synced, as on a read-only disk, nothing needs to be.
		_ = osfile.SyncData(g.file)
	}
	f.unload()
	f.latest, g.last = s, seen
	return moved, nil
}

// pinnedSnapshot returns the checkpoint that was just pinned, and takes over the pin.
func (f *File) pinnedSnapshot(seen *sighting, txid uint64) (_ *Snapshot, err error) {
	g, old, used := f.handle.guest, f.latest, seen.head.Used(txid)
	var size int64
	if old == nil {
		if err = g.admit(f.path, seen, txid); seen.hosted && seen.txid == 0 {
			_ = f.handle.syncName() // the host may have only just put the file there
		}
	} else if err = old.Intact(); err == nil && (used > int64(len(g.mapping)) || g.mappedFingerprint() < seen.head.Fingerprint()) {
		// The mapping is too short, or of a file that an overlay has since copied up.
		err = errReplaced
	}
	if err == nil {
		size, err = g.file.Seek(0, io.SeekEnd)
	}
	if err != nil {
		return nil, errors.Join(err, g.unpin(txid))
	}
	size = min(size, used, int64(len(g.mapping)))
	s, err := f.handle.snapshotOf(f.path, seen.head[:], g.mapping[:size:size], txid, func() error { return g.unpin(txid) })
	if err == nil {
		s.adopt(old, false)
	}
	return s, err
}

// Intact returns an [ErrLocked] if a writer of release 1 or 2 has committed to the file
// since a reader that shares it opened it. Such a writer knows nothing of that reader,
// and may overwrite what s reads. The check takes a few nanoseconds.
func (s *Snapshot) Intact() error {
	if g := s.handle.guest; g != nil {
		return g.intact(s.path)
	}
	return nil
}

func (g *guest) intact(path string) error {
	if g.mappedFingerprint() == g.trusted.Load() {
		return nil
	}
	// No host writes here after an intruder, as it finds this guest lagging. So it is
	// enough to know who made the last transaction.
	for range looks {
		head, err := readHead(path, g.file)
		if err != nil {
			return err
		}
		txid, _ := head.Latest()
		if txid <= g.first || signed(txid, head.Sequence(g.file)) {
			g.trusted.Store(head.Fingerprint())
			return nil
		}
		if again, _ := readHead(path, g.file); again == head { // or the sequence was read too late
			break
		}
	}
	return locked(path, intruder)
}

// mappedFingerprint is 0 if the file has been cut too short to have one.
func (g *guest) mappedFingerprint() uint64 {
	defer func(panicOnFault bool) {
		debug.SetPanicOnFault(panicOnFault)
		_ = recover()
	}(debug.SetPanicOnFault(true))
	return (*pages.Head)(g.mapping).Fingerprint()
}
