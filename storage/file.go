package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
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

// headroom is the address space mapped beyond a writable file. bbolt cannot
// move its mapping while a snapshot is open, so this is how far the file can
// grow under running queries.
var headroom int64 = 64 << 30

var errBigEndian = fmt.Errorf("%w: index files need a little-endian processor", errors.ErrUnsupported)

// A File is an open index file. Its methods are for one goroutine at a time;
// its snapshots are for many.
type File struct {
	path   string
	handle *handle
}

// A handle is one opening of a bbolt file, closed when its last user leaves.
type handle struct {
	db      *bbolt.DB
	file    *os.File
	mapSize int          // how far the file can grow before bbolt must remap
	users   atomic.Int32 // the File and its snapshots
	doubt   error        // set once a commit has failed after it became visible
}

func (h *handle) release() error {
	if h.users.Add(-1) > 0 {
		return nil
	}
	return h.db.Close()
}

// Open opens an existing index. Any number of processes may read a file, or one
// may write it; Open waits a second for its turn, then fails with [ErrLocked].
func Open(path string, writable bool) (*File, error) {
	if !littleEndian() {
		return nil, errBigEndian
	}
	h, err := openPath(path, false)
	if err != nil {
		return nil, err
	}
	if writable {
		// Opening for writing makes bbolt load the freelist unchecked.
		if err := errors.Join(h.verifyBranches(path), h.release()); err != nil {
			return nil, err
		}
		if h, err = openPath(path, true); err != nil {
			return nil, err
		}
	}
	return &File{path: path, handle: h}, nil
}

// Close releases the file, as soon as its last snapshot is closed too. It does
// not wait for that.
func (f *File) Close() error { return f.handle.release() }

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

// screen returns the file's size, unless its start would harm bbolt, or be
// harmed by it: bbolt initialises an empty file.
func screen(path string, file *os.File) (size int64, err error) {
	stat, err := file.Stat()
	if err != nil {
		return 0, err
	}
	if stat.Size() < 4*pages.Size {
		return 0, corrupt(path, fmt.Errorf("%w, or truncated: it has %d bytes", pages.ErrForeign, stat.Size()))
	}
	var head [2 * pages.Size]byte
	if _, err := file.ReadAt(head[:], 0); err != nil {
		return 0, err
	}
	if err := pages.CheckMeta(head[:]); err != nil {
		return 0, corrupt(path, err)
	}
	return stat.Size(), nil
}

// mapSize returns how much of a writable file to map: with less headroom where
// address space is limited, and 0 if there can be none.
func mapSize(file *os.File, fileSize int64) int {
	for spare := headroom; spare >= 1<<20; spare /= 64 {
		if size := 2*fileSize + spare; size <= math.MaxInt && osfile.CanMap(file, int(size)) {
			return int(size)
		}
	}
	return 0
}

// openBolt takes over file, and closes it if it fails.
func openBolt(path string, file *os.File, writable bool) (*handle, error) {
	fileSize, err := screen(path, file)
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	h := &handle{file: file}
	h.users.Store(1)
	if writable {
		h.mapSize = mapSize(file, fileSize)
	}
	h.db, err = bbolt.Open(path, 0, &bbolt.Options{
		ReadOnly:        !writable,
		Timeout:         lockTimeout,
		PageSize:        pages.Size,
		InitialMmapSize: h.mapSize,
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
