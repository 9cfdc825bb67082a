package storage

import (
	"errors"
	"fmt"
	"io"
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

// A handle is one opening of a file, closed when its last user leaves.
type handle struct {
	file     *os.File
	location string       // its absolute path
	db       *bbolt.DB    // which has locked and mapped it, unless there is a guest
	guest    *guest       // nil unless it is read without that lock
	users    atomic.Int32 // the File, and the bases of its snapshots

	// These are for a writable file.
	writable       bool
	host           *host
	openedSize     int64
	mapped         int64 // how far it can grow before bbolt must remap, at least
	maxSize        int   // how far it may grow in this checkpoint, unless bbolt may remap
	freelistCopies int   // the bytes of them that old snapshots may be holding
	settled        bool  // whether what it had when it was opened is known to be durable
	doubt          error // set once a commit has failed after it became visible
}

func newHandle(path string, file *os.File) *handle {
	h := &handle{file: file, location: path}
	if location, err := filepath.Abs(path); err == nil {
		h.location = location
	}
	h.users.Store(1)
	return h
}

func (h *handle) release() error {
	if h.users.Add(-1) > 0 {
		return nil
	}
	return h.close()
}

func (h *handle) close() error {
	if h.guest != nil {
		return h.guest.close()
	}
	err := errors.Join(h.host.leave(), h.db.Close())
	if h.writable {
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

// openPath opens and locks the file at path, without waiting.
func openPath(path string, writable bool) (*handle, error) {
	file, err := openLocked(path, writable)
	if err != nil {
		return nil, err
	}
	return openBolt(path, file, writable)
}

// readHead returns the file's meta pages, unless its start would harm bbolt, or be
// harmed by it: bbolt initialises an empty file.
func readHead(path string, file *os.File) (head pages.Head, err error) {
	var start [len(head) + 2*pages.Size]byte // the least that bbolt writes
	n, err := file.ReadAt(start[:], 0)
	switch head = pages.Head(start[:]); {
	case err != nil && !errors.Is(err, io.EOF):
		return head, err
	case n == 0:
		return head, foreign(path, "the file is empty")
	case !head.Marked():
		return head, foreign(path, "the file does not start as one")
	case n < len(start):
		return head, corrupt(path, fmt.Errorf("truncated to %d bytes", n))
	}
	return head, nil
}

// screen returns the file's size and how much of that is in use, if bbolt can safely
// look at it.
func screen(path string, file *os.File) (size, used int64, err error) {
	head, err := readHead(path, file)
	if err != nil {
		return 0, 0, err
	}
	if used, err = pages.CheckMeta(head[:]); err != nil {
		return 0, 0, corrupt(path, err)
	}
	size, err = file.Seek(0, io.SeekEnd)
	return size, min(used, size), err
}

// openBolt takes over file, and closes it if it fails.
func openBolt(path string, file *os.File, writable bool) (*handle, error) {
	h, initial := newHandle(path, file), 0
	size, used, err := screen(path, file)
	if err == nil && writable {
		h.host, err = newHost(path, file)
		h.writable, h.openedSize, initial = true, size, mapSize(file, used)
		h.mapped = roundedMapping(max(size, int64(initial)))
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	h.db, err = bbolt.Open(path, 0, &bbolt.Options{
		ReadOnly:        !writable,
		Timeout:         time.Nanosecond, // one try; 0 would wait for good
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
		return nil, locked(path, someOpening)
	}
	return nil, &fs.PathError{Op: "open", Path: path, Err: err}
}
