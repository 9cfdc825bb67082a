package rtree

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// An Index is an open index file. All its methods are safe for concurrent use.
type Index struct {
	path     string // as given, for messages
	location string // absolute, as the working directory may change
	writable bool
	current  atomic.Pointer[version]
	versions atomic.Int32 // how many have a snapshot open

	// mu guards file and failure. It is never held while a caller's code runs.
	mu      sync.Mutex
	file    *storage.File // nil once closed
	failure error         // why there is no current version

	turn   chan struct{} // holds a token while a write is under way
	leaves *directory    // belongs to whoever has the turn; nil until needed
}

// OpenOptions say how to open an index. Nil means the zero value.
type OpenOptions struct {
	// Writable allows [Index.Update] and [Index.Compact]. A writable index
	// excludes every other opening of its file; read-only ones share it.
	Writable bool
	// IndexIDs keeps a table in memory that says which leaf holds each id.
	IndexIDs bool
}

// Open opens the index at path, which it never creates. It reads the summaries
// of the leaves, but no leaf. If the file is in use it waits up to a second,
// and then fails with [ErrLocked].
func Open(path string, options *OpenOptions) (*Index, error) {
	ix := &Index{path: path, writable: options != nil && options.Writable, turn: make(chan struct{}, 1)}
	var err error
	if ix.location, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if ix.file, err = storage.Open(path, ix.writable); err != nil {
		return nil, err
	}
	if err := ix.publish(query.Load); err != nil {
		return nil, errors.Join(err, ix.file.Close())
	}
	return ix, nil
}

// publish makes the file's last commit the current version, with the tree that
// treeOf gives for it. If that fails there is none. The caller holds ix.mu.
func (ix *Index) publish(treeOf func(*storage.Snapshot) (*query.Tree, error)) error {
	v, err := ix.newVersion(treeOf)
	ix.failure = err
	return errors.Join(err, ix.current.Swap(v).retire())
}

func (ix *Index) newVersion(treeOf func(*storage.Snapshot) (*query.Tree, error)) (v *version, err error) {
	v = &version{}
	if v.snapshot, err = ix.file.Snapshot(); err != nil {
		return nil, err
	}
	if stored := v.snapshot.Header().Order; len(stored) > 0 {
		v.order = new(curve.Order)
		if err = v.order.UnmarshalBinary(stored); err != nil || v.order.Dims() != v.snapshot.Header().Dims {
			err = errors.Join(fmt.Errorf("%s: %w: header: its curve is malformed", ix.path, ErrCorrupt), err)
		}
	}
	if err == nil {
		v.tree, err = treeOf(v.snapshot)
	}
	if err != nil {
		return nil, errors.Join(err, v.snapshot.Close())
	}
	ix.versions.Add(1)
	v.release = func() error {
		defer ix.versions.Add(-1)
		return v.snapshot.Close()
	}
	return v, nil
}

// Close closes the index. It waits for a commit that is being written, but for
// nothing else: iterations under way run to their end, and the file stays locked
// until the last has. A transaction under way fails with [ErrClosed]. Closing
// again does nothing.
func (ix *Index) Close() error {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	file := ix.file
	ix.file, ix.failure = nil, ErrClosed
	err := ix.current.Swap(nil).retire()
	if file == nil {
		return err
	}
	return errors.Join(err, file.Close())
}
