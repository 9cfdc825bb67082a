package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// lockTimeout is how long to wait for another process to finish with a file.
const lockTimeout = time.Second

// A handle is one opening of a bbolt file, closed when its last user leaves.
type handle struct {
	db    *bbolt.DB
	file  *os.File
	users atomic.Int32 // the File, and the bases of its snapshots

	// These are for a writable file.
	location       string // its absolute path
	openedSize     int64
	mapped         int64 // how far it can grow before bbolt must remap, at least
	freelistCopies int   // the bytes of them that old snapshots may be holding
	doubt          error // set once a commit has failed after it became visible
}

func (h *handle) release() error {
	if h.users.Add(-1) > 0 {
		return nil
	}
	return h.close()
}

func (h *handle) close() error {
	err := h.db.Close()
	if !h.db.IsReadOnly() {
		osfile.Unpad(h.location, func(file *os.File) (int64, error) {
			size, used, err := screen(h.location, file)
			return min(size, max(used, h.openedSize)), err
		})
	}
	return err
}

func (h *handle) verifyBranches(path string) (err error) {
	s, err := h.snapshot(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if err := s.tree.VerifyBranches(); err != nil {
		return corrupt(path, err)
	}
	return nil
}

// openLocked opens and locks the file that is at path once the lock is held:
// while we wait, the holder may put a new file in its place.
func openLocked(path string, writable bool) (*os.File, error) {
	flag := os.O_RDONLY
	if writable {
		flag = os.O_RDWR
	}
	for deadline := time.Now().Add(lockTimeout); ; time.Sleep(10 * time.Millisecond) {
		lastTry := time.Now().After(deadline)
		before, err := os.Stat(path)
		if err != nil {
			return nil, &fs.PathError{Op: "open", Path: path, Err: errors.Unwrap(err)}
		}
		if !before.Mode().IsRegular() {
			return nil, corrupt(path, errors.New("not a regular file"))
		}
		file, err := os.OpenFile(path, flag, 0)
		if err != nil {
			return nil, err
		}
		held, err := osfile.TryLock(file, writable)
		if held && isAt(file, path) {
			return file, nil
		}
		if err := errors.Join(err, file.Close()); err != nil {
			return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
		}
		if lastTry {
			return nil, locked(path)
		}
	}
}

func locked(path string) error {
	return fmt.Errorf("%s: %w by another process or handle", path, ErrLocked)
}

func isAt(file *os.File, path string) bool {
	open, errOpen := file.Stat()
	named, errNamed := os.Stat(path)
	return errOpen == nil && errNamed == nil && os.SameFile(open, named)
}

func openPath(path string, writable bool) (*handle, error) {
	file, err := openLocked(path, writable)
	if err != nil {
		return nil, err
	}
	return openBolt(path, file, writable)
}

// screen returns the file's size and how much of that is in use, unless its start
// would harm bbolt, or be harmed by it: bbolt initialises an empty file.
func screen(path string, file *os.File) (size, used int64, err error) {
	stat, err := file.Stat()
	if err != nil {
		return 0, 0, err
	}
	if stat.Size() < 4*pages.Size {
		return 0, 0, corrupt(path, fmt.Errorf("%w, or truncated: it has %d bytes", pages.ErrForeign, stat.Size()))
	}
	var head [2 * pages.Size]byte
	if _, err := file.ReadAt(head[:], 0); err != nil {
		return 0, 0, err
	}
	if used, err = pages.CheckMeta(head[:]); err != nil {
		return 0, 0, corrupt(path, err)
	}
	return stat.Size(), min(used, stat.Size()), nil
}

// openBolt takes over file, and closes it if it fails.
func openBolt(path string, file *os.File, writable bool) (*handle, error) {
	size, used, err := screen(path, file)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	h := &handle{file: file, openedSize: size}
	h.users.Store(1)
	initial := 0
	if writable {
		h.location, _ = filepath.Abs(path) // without it, the file stays padded
		initial = mapSize(file, used)
		h.mapped = roundedMapping(max(size, int64(initial)))
	}
	h.db, err = bbolt.Open(path, 0, &bbolt.Options{
		ReadOnly:        !writable,
		Timeout:         lockTimeout,
		PageSize:        pages.Size,
		InitialMmapSize: initial,
		NoFreelistSync:  true, // or opening might write one; each checkpoint decides for itself
		FreelistType:    bbolt.FreelistMapType,
		NoStatistics:    true,
		OpenFile:        func(string, int, os.FileMode) (*os.File, error) { return file, nil },
	})
	switch {
	case err == nil:
		return h, nil
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, locked(path)
	}
	return nil, &fs.PathError{Op: "open", Path: path, Err: err}
}
