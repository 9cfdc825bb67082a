package storage

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync/atomic"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// A Snapshot is the file as of one commit. It is safe for concurrent use until
// it is closed. While it is open, the pages it sees are not reused.
type Snapshot struct {
	*base
	verified addressTable
	recent   overlay // what the commits in the log have changed
	root     root    // with those commits, apart from its checksum of the summaries
	log      logState
}

// A base is the file as of one checkpoint, which is to say as bbolt sees it. The
// snapshots of that checkpoint and of the logged commits after it share one.
type base struct {
	path   string
	handle *handle
	unpin  func() error // lets its pages be reused
	txid   uint64
	file   []byte
	tree   *pages.Tree
	stored root
	users  atomic.Int32
}

// snapshot returns bbolt's last checkpoint, without the commits in its log.
func (h *handle) snapshot(path string) (*Snapshot, error) {
	size, _, err := screen(path, h.file)
	if err != nil {
		return nil, err
	}
	tx, err := h.db.Begin(false)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	file := mapped(h.db.Info().Data, max(0, min(size, tx.Size())))
	return h.snapshotOf(path, file, file, uint64(tx.ID()), tx.Rollback)
}

// snapshotOf returns the checkpoint of a transaction whose pages stay as they are
// until unpin is called. head starts with meta pages that record it.
func (h *handle) snapshotOf(path string, head, file []byte, txid uint64, unpin func() error) (*Snapshot, error) {
	h.users.Add(1)
	s := &Snapshot{base: &base{path: path, handle: h, unpin: unpin, txid: txid, file: file}}
	s.users.Store(1)
	if err := s.readRoot(head); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// clone returns a snapshot of the same commit, which must be closed too.
func (s *Snapshot) clone() *Snapshot {
	s.users.Add(1)
	return new(*s)
}

func (s *Snapshot) readRoot(head []byte) (err error) {
	defer s.Recover(&err, debug.SetPanicOnFault(true))
	if s.tree, err = pages.OpenAt(head, s.file, s.txid); errors.Is(err, pages.ErrForeign) {
		return foreign(s.path, "it is another bbolt database, or its first node is damaged")
	} else if err != nil {
		return corrupt(s.path, err)
	}
	if s.stored, err = s.rootIn(s.tree); err != nil {
		return err
	}
	s.root, s.verified = s.stored, newAddressTable(&s.stored)
	// A checkpoint that starts a log is followed by an empty transaction.
	if r := &s.stored; r.commit == s.txid || r.logSize > 0 && r.commit == s.txid-1 {
		return nil
	}
	return s.verifyCopy()
}

// verifyCopy judges a header that another transaction wrote than the file's last.
// Either a tool such as `bbolt compact` has copied the values into a new file, or
// the header is stale. If damage has led to it, the freelist has its page; if the
// disk has lost a write, the transaction before has a newer one.
func (s *Snapshot) verifyCopy() error {
	stale := s.tree.VerifyBranches() != nil
	if tree, err := pages.Open(s.file, s.txid-1); err == nil {
		r, err := s.rootIn(tree)
		stale = stale || err == nil && s.stored.commit < r.commit && r.commit < s.txid
	}
	if stale {
		return s.corrupt(headerKind.key(0), fmt.Errorf("written by commit %d, but the file is at commit %d", s.stored.commit, s.txid))
	}
	return nil
}

func (s *Snapshot) rootIn(tree *pages.Tree) (r root, err error) {
	k := headerKind.key(0)
	value, err := tree.Get(uint64(k))
	if err == nil {
		r, err = decodeRoot(value)
	}
	switch {
	case errors.Is(err, ErrVersion):
		return r, fmt.Errorf("%s: %w", s.path, err)
	case err != nil:
		return r, s.corrupt(k, err)
	case int64(r.slots)*int64(recordSize(r.Dims)) > int64(len(s.file)):
		return r, s.corrupt(k, errMalformed)
	}
	return r, nil
}

// checkSize verifies that the file has not been cut short, as a commit would then
// be written where nobody can find it. It does not use Stat, after which Linux
// gives the next write a finer time, and so slows its sync.
func (s *Snapshot) checkSize() error {
	size, err := s.handle.file.Seek(0, io.SeekEnd)
	if err == nil && size < int64(len(s.file)) {
		err = corrupt(s.path, fmt.Errorf("truncated to %d of its %d bytes", size, len(s.file)))
	}
	return err
}

// Header returns the header, which must not be modified.
func (s *Snapshot) Header() *Header { return &s.root.Header }

// FormatVersion returns the format that the file had at this commit: 3 if it had
// boxes, shapes or required metadata, or else 2 if it had a log, and otherwise 1.
func (s *Snapshot) FormatVersion() int { return s.stored.version() }

// MaxLeaves returns a number above the id of every leaf, and so at least their count.
func (s *Snapshot) MaxLeaves() int { return int(s.root.slots) }

// FileSize returns the size of the file now, in bytes. It leaves out the padding
// that Windows adds for as long as a file is open for writing.
func (s *Snapshot) FileSize() (int64, error) {
	if osfile.PadsMappedFiles && s.handle.writable {
		return int64(len(s.file)), nil
	}
	return s.handle.file.Seek(0, io.SeekEnd)
}

// Close ends the snapshot, after which no leaf, sketch or payload that was read
// from it may be used. It must be called once.
func (s *Snapshot) Close() error {
	if s.users.Add(-1) > 0 {
		return nil
	}
	return errors.Join(s.unpin(), s.handle.release())
}

// Recover turns a fault in the mapped file into an [ErrCorrupt] in *err. Such
// a fault means that the disk failed or the file was cut short while open. Any
// other panic goes on. A goroutine that reads leaves protects itself with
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
	if err := s.Intact(); err != nil {
		return err // the file may well be sound
	}
	return corrupt(s.path, fmt.Errorf("%v: %w", k, cause))
}
