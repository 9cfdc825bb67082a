package rtree

import (
	"cmp"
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
	path     string      // as given, for messages
	location string      // absolute, as the working directory may change
	options  OpenOptions // with the defaults filled in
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
	// IndexIDs keeps a table in memory that says which leaf holds each id, so that
	// [Index.Get], [Tx.Put] and [Tx.DeleteIDs] need not read every leaf. Open then
	// reads every leaf once. The table takes 9 to 16 bytes a point, and 8 more
	// while it is being made.
	IndexIDs bool
	// Memory is the most bytes of changed leaves that a writer keeps between commits;
	// the default is 64 MiB. A commit writes only its edits, to a log within the
	// file, and keeps the leaves that it changed in memory. If they would exceed
	// this, or the log is full, the commit is a checkpoint instead: it writes them
	// all to the file and empties the log.
	Memory int64
}

const defaultMemory = 64 << 20

// Open opens the index at path, which it never creates. It reads the box of each
// leaf, but no points unless IndexIDs is set. If a writer left the file without
// closing it, Open also replays, in memory, the commits in the file's log. If the
// file is in use it waits up to a second, and then fails with [ErrLocked].
func Open(path string, options *OpenOptions) (*Index, error) {
	ix := &Index{path: path, options: *cmp.Or(options, &OpenOptions{}), turn: make(chan struct{}, 1)}
	if ix.options.Memory = cmp.Or(ix.options.Memory, defaultMemory); ix.options.Memory < 0 {
		return nil, fmt.Errorf("%w: a memory budget of %d bytes", ErrInvalid, ix.options.Memory)
	}
	var err error
	if ix.location, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if ix.file, err = storage.Open(path, ix.options.Writable); err != nil {
		return nil, err
	}
	if err := ix.publish(nil); err != nil {
		return nil, errors.Join(err, ix.file.Close())
	}
	return ix, nil
}

// publish makes the file's last commit the current version. If that fails there
// is none. c is that commit, or nil to read all from the file. The caller holds
// ix.mu.
func (ix *Index) publish(c *commit) error {
	v, err := ix.newVersion(c)
	ix.failure = err
	return errors.Join(err, ix.current.Swap(v).retire())
}

func (ix *Index) newVersion(c *commit) (*version, error) {
	snapshot, err := ix.file.Snapshot()
	if err != nil {
		return nil, err
	}
	v := &version{contents: contents{snapshot: snapshot}}
	if c != nil {
		v.tree, v.order, v.ids = c.leaves.boxes.Tree(snapshot), c.leaves.order, c.ids
	} else if err := ix.load(&v.contents); err != nil {
		return nil, errors.Join(err, snapshot.Close())
	}
	ix.versions.Add(1)
	v.release = func() error {
		defer ix.versions.Add(-1)
		return snapshot.Close()
	}
	return v, nil
}

// load completes c from its snapshot.
func (ix *Index) load(c *contents) (err error) {
	if h := c.snapshot.Header(); len(h.Order) > 0 {
		c.order = new(curve.Order)
		if c.order.UnmarshalBinary(h.Order) != nil || c.order.Dims() != h.Dims {
			return fmt.Errorf("%s: %w: header: its curve is malformed", ix.path, ErrCorrupt)
		}
	}
	if c.tree, err = query.Load(c.snapshot); err == nil && ix.options.IndexIDs {
		c.ids, err = c.mapIDs()
	}
	return err
}

// Close closes the index. It waits for a commit that is being written, but for
// nothing else: iterations under way run to their end, and the file stays locked
// until the last has. A transaction under way fails with [ErrClosed]. Closing
// again does nothing.
//
// Closing a writable index writes the leaves that its commits have changed (see
// [OpenOptions.Memory]), so that the next opening has no log to replay. If that
// fails, the log stays and no commit is lost.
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
