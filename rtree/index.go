package rtree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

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
	file    *storage.File // nil once closed, and while a reader cannot open it again
	failure error         // why there is no current version

	turn   chan struct{} // holds a token while a write or a refresh is under way
	leaves *directory    // belongs to whoever has the turn; nil until needed

	// These are for a reader that moves on, and belong to whoever has the turn too.
	boxes    *query.Editor     // nil until needed
	edits    int               // how many that has made
	accept   *func(Info) error // see Require
	follower *follower         // nil unless it follows
}

// OpenOptions say how to open an index. Nil means the zero value.
type OpenOptions struct {
	// Writable allows [Index.Update] and [Index.Compact]. A file has one writer at
	// a time. On Linux, any number of readers can come and go beside it, in any
	// process. Elsewhere, and on network file systems, a writer and readers exclude
	// each other, whatever the options.
	Writable bool
	// Share lets a writer open the file while this reader has it. Without Share, a
	// reader that finds no writer keeps writers out until it is closed. Either way
	// it stays at the commit that it first saw, until [Index.Refresh].
	Share bool
	// Follow is Share, and refreshes the index 50 times a second. So queries see each
	// commit of another process soon after it is made, and also a file that has been
	// compacted or built anew. Use it for any reader that runs for long.
	Follow bool
	// Wait is how long Open waits for a process that is in the way, such as another
	// writer, before it fails with [ErrLocked]. The default is a second.
	Wait time.Duration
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
// leaf, but no points unless IndexIDs is set. If the file has a writer, or one left
// it without closing it, Open also replays, in memory, the commits in the file's
// log. It sees every commit that has returned, and none that is not on disk yet.
func Open(path string, options *OpenOptions) (*Index, error) {
	return OpenContext(context.Background(), path, options)
}

// OpenContext is like [Open], but stops waiting for another process when ctx ends.
// The index outlives ctx.
func OpenContext(ctx context.Context, path string, options *OpenOptions) (*Index, error) {
	ix := &Index{path: path, options: *cmp.Or(options, &OpenOptions{}), turn: make(chan struct{}, 1)}
	o := &ix.options
	switch o.Memory = cmp.Or(o.Memory, defaultMemory); {
	case o.Memory < 0:
		return nil, fmt.Errorf("%w: a memory budget of %d bytes", ErrInvalid, o.Memory)
	case o.Wait < 0:
		return nil, fmt.Errorf("%w: a wait of %v", ErrInvalid, o.Wait)
	}
	var err error
	if ix.location, err = filepath.Abs(path); err != nil {
		return nil, err
	}
	if ix.file, err = ix.openFile(ctx, path, o.Follow); err != nil {
		return nil, err
	}
	if err := ix.publish(nil); err != nil {
		return nil, errors.Join(err, ix.file.Close())
	}
	if o.Follow && !o.Writable {
		ix.follow()
	}
	return ix, nil
}

func (ix *Index) openFile(ctx context.Context, path string, advances bool) (*storage.File, error) {
	o := &ix.options
	return storage.OpenContext(ctx, path, storage.OpenOptions{Writable: o.Writable, Share: o.Share || o.Follow, Wait: o.Wait, Advances: advances})
}

// publish makes the file's last commit the current version. If that fails there
// is none. c is that commit, or nil to read all from the file. The caller holds
// ix.mu.
func (ix *Index) publish(c *commit) error {
	complete := ix.load
	if c != nil {
		complete = func(next *contents) error {
			next.tree, next.order, next.ids = c.leaves.boxes.Tree(next.snapshot), c.leaves.order, c.ids
			return nil
		}
	}
	return ix.install(ix.newVersion(ix.file, complete))
}

// install makes v the current version, or else err the reason that there is none.
// The caller holds ix.mu.
func (ix *Index) install(v *version, err error) error {
	ix.failure = err
	return errors.Join(err, ix.current.Swap(v).retire())
}

// newVersion takes a snapshot of the file, and has complete fill in the rest.
func (ix *Index) newVersion(file *storage.File, complete func(*contents) error) (*version, error) {
	snapshot, err := file.Snapshot()
	if err != nil {
		return nil, err
	}
	v := &version{contents: contents{snapshot: snapshot}}
	if err := complete(&v.contents); err != nil {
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
		if c.order.UnmarshalBinary(h.Order) != nil || c.order.Dims() != h.Axes() {
			return fmt.Errorf("%s: %w: header: its curve is malformed", ix.path, ErrCorrupt)
		}
	}
	if c.tree, err = query.Load(c.snapshot); err == nil && ix.options.IndexIDs {
		c.ids, err = c.mapIDs()
	}
	return err
}

// Close closes the index. It waits for a commit that is being written or followed,
// but for nothing else: iterations under way run to their end, and the file stays
// locked until the last has. A transaction under way fails with [ErrClosed]. Closing
// again does nothing.
//
// Closing a writable index writes the leaves that its commits have changed (see
// [OpenOptions.Memory]), so that the next opening has no log to replay. If that
// fails, the log stays and no commit is lost.
//
// Closing a reader fails with [ErrLocked] if a writer of release 1 or 2 has changed
// the file under it, as a query that ran just then cannot be trusted.
func (ix *Index) Close() (err error) {
	ix.follower.stop()
	ix.mu.Lock()
	defer ix.mu.Unlock()
	if v := ix.current.Load(); v != nil {
		err = v.snapshot.Intact()
	}
	err = errors.Join(err, ix.current.Swap(nil).retire(), ix.dropFile())
	ix.failure = ErrClosed
	return err
}

// dropFile closes the file, if there is one. The caller holds ix.mu.
func (ix *Index) dropFile() error {
	file := ix.file
	if ix.file = nil; file == nil {
		return nil
	}
	return file.Close()
}
