package storage

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"go.etcd.io/bbolt"

	"github.com/hortree/hortree/storage/internal/pages"
)

// A Snapshot is the file as of one commit. It is safe for concurrent use until
// it is closed. While it is open, the pages it sees are not reused.
type Snapshot struct {
	path   string
	handle *handle
	tx     *bbolt.Tx // held only to pin the pages
	file   []byte
	tree   *pages.Tree
	root   root

	// verified holds the address of each value whose checksum has passed. A
	// commit may move any value, so a new snapshot starts with none.
	verified []atomic.Pointer[addressPage]
}

const addressesPerPage = 512

type addressPage [addressesPerPage][kinds - sketchKind]atomic.Pointer[byte]

// Snapshot returns the latest commit. It reads only the header.
func (f *File) Snapshot() (*Snapshot, error) { return f.handle.snapshot(f.path) }

func (h *handle) snapshot(path string) (*Snapshot, error) {
	size, err := screen(path, h.file)
	if err != nil {
		return nil, err
	}
	tx, err := h.db.Begin(false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	h.users.Add(1)
	s := &Snapshot{path: path, handle: h, tx: tx}
	s.file = mapped(h.db.Info().Data, max(0, min(size, tx.Size())))
	if err := s.readRoot(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Snapshot) readRoot() (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if s.tree, err = pages.Open(s.file, uint64(s.tx.ID())); err != nil {
		return corrupt(s.path, err)
	}
	if s.root, err = s.storedRoot(); err != nil {
		return err
	}
	s.verified = make([]atomic.Pointer[addressPage], s.root.slots/addressesPerPage+1)
	return nil
}

func (s *Snapshot) storedRoot() (r root, err error) {
	k := headerKind.key(0)
	value, err := s.tree.Get(uint64(k))
	if err == nil {
		r, err = decodeRoot(value)
	}
	switch {
	case errors.Is(err, ErrVersion):
		return r, fmt.Errorf("%s: %w", s.path, err)
	case err != nil:
		return r, s.corrupt(k, err)
	case r.commit != uint64(s.tx.ID()):
		return r, s.corrupt(k, fmt.Errorf("written by commit %d, but the file is at commit %d", r.commit, s.tx.ID()))
	case int64(r.slots)*int64(recordSize(r.Dims)) > int64(len(s.file)):
		return r, s.corrupt(k, errMalformed)
	}
	return r, nil
}

// Header returns the header, which must not be modified.
func (s *Snapshot) Header() *Header { return &s.root.Header }

// MaxLeaves returns a number that the leaves do not exceed.
func (s *Snapshot) MaxLeaves() int { return int(s.root.slots) }

// FileSize returns the size of the file now, in bytes.
func (s *Snapshot) FileSize() (int64, error) {
	stat, err := s.handle.file.Stat()
	if err != nil {
		return 0, err
	}
	return stat.Size(), nil
}

// Close ends the snapshot, and every view of it. It must be called once.
func (s *Snapshot) Close() error { return errors.Join(s.tx.Rollback(), s.handle.release()) }

// Recover turns a fault in the mapped file into an [ErrCorrupt] in *err. Such
// a fault means that the disk failed or the file was cut short while open. Any
// other panic goes on. A goroutine that reads views protects itself with
//
//	defer s.Recover(&err, debug.SetPanicOnFault(true))
func (s *Snapshot) Recover(err *error, panicOnFault bool) {
	debug.SetPanicOnFault(panicOnFault)
	r := recover()
	if r == nil {
		return
	}
	fault, ok := r.(interface{ Addr() uintptr })
	if !ok || fault.Addr()-address(s.file) >= uintptr(len(s.file)) {
		panic(r)
	}
	*err = corrupt(s.path, fmt.Errorf("byte %d cannot be read", fault.Addr()-address(s.file)))
}

// value returns the value of k, aligned and with slack, if it has the size.
func (s *Snapshot) value(k key, size int) ([]byte, error) {
	value, err := s.tree.Get(uint64(k))
	if err != nil {
		return nil, s.corrupt(k, err)
	}
	if len(value) != size {
		return nil, s.corrupt(k, fmt.Errorf("%d bytes instead of %d", len(value), size))
	}
	return usable(value), nil
}

func (s *Snapshot) corrupt(k key, cause error) error {
	return corrupt(s.path, fmt.Errorf("%v: %w", k, cause))
}
