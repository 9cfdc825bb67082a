package storage

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/hortree/hortree/storage/internal/pages"
)

// A Change collects edits to a snapshot, in memory, for [File.Commit]. The
// snapshot must stay open while edits are made, but not for the commit. The
// caller keeps the leaves linked in one list.
type Change struct {
	base   *Snapshot
	reader Reader
	root   root
	values map[key][]byte // empty to delete
	err    error          // the first edit that failed; Commit returns it
}

// Change starts a change to s.
func (s *Snapshot) Change() *Change {
	c := &Change{base: s, reader: s.Reader(), root: s.root, values: map[key][]byte{}}
	for i := range c.reader.ahead {
		c.reader.ahead[i].keep = true // the commit reads the same pages
	}
	return c
}

// Header returns the header to be committed. Its Dims, LeafSize and Sketches
// must stay as they are.
func (c *Change) Header() *Header { return &c.root.Header }

// Read appends a leaf's points to rows. ref is the snapshot's, or else the last
// that Put gave for that leaf. See [Snapshot.Recover].
func (c *Change) Read(rows *Rows, ref *Ref) error {
	value := c.values[leafKind.key(ref.ID)]
	if value == nil {
		return rows.read(&c.reader, ref)
	}
	var payloads Payloads
	if ref.payloadSize > 0 {
		payloads = viewPayloads(c.values[payloadKind.key(ref.ID)], int(ref.Count))
	}
	rows.append(viewLeaf(value, int(ref.Count)), payloads)
	return nil
}

// Put stores the points as leaf id, which is either in use, or free, or the
// lowest never used. A leaf that was in use keeps its link.
func (c *Change) Put(id uint32, points []Point) Summary {
	var b Block
	b.Encode(c.Header(), points)
	summary := b.summary(id)
	record := c.record(id)
	c.deleteValues(id, record)
	summary.put(record)
	for k := sketchKind; k < kinds; k++ {
		if len(b.values[k]) > 0 {
			c.values[k.key(id)] = b.values[k]
		}
	}
	return summary
}

// Delete frees leaf id.
func (c *Change) Delete(id uint32) {
	record := c.record(id)
	c.deleteValues(id, record)
	clear(record)
}

func (c *Change) deleteValues(id uint32, record []byte) {
	var old Summary
	if old.view(id, record); old.Count == 0 {
		return
	}
	c.values[leafKind.key(id)] = nil
	if c.root.Sketches {
		c.values[sketchKind.key(id)] = nil
	}
	if old.payloadSize > 0 {
		c.values[payloadKind.key(id)] = nil
	}
}

// Link makes leaf next follow leaf id. Either may be [NoLeaf].
func (c *Change) Link(id, next uint32) {
	if id == NoLeaf {
		c.root.first = next
	} else {
		setNext(c.record(id), next)
	}
}

// record returns the summary of leaf id, in the change's own copy of its chunk.
func (c *Change) record(id uint32) []byte {
	size, per := recordSize(c.root.Dims), recordsPerChunk(c.root.Dims)
	if id == NoLeaf {
		c.err = errTooManyLeaves
	}
	k := summaryKind.key(id / per)
	chunk, copied := c.values[k]
	if !copied {
		chunk = resize(nil, blockSize)[:0]
		if id/per < c.base.root.chunks() {
			old, err := c.base.chunk(id / per)
			c.err = errors.Join(c.err, err)
			c.root.summarySum -= k.checksum(old)
			chunk = append(chunk, old...)
		}
	}
	end := int(id%per+1) * size
	c.values[k] = chunk[:max(len(chunk), end)]
	c.root.slots = max(c.root.slots, id+1)
	return chunk[end-size : end]
}

// Commit applies the change, atomically and durably, in time proportional to
// its size. f must be writable, and unchanged since the change's snapshot.
//
// If the file has to outgrow its mapping, Commit fails with [ErrBusy] unless
// every snapshot is closed; the same change can then be committed again. Any
// other failure leaves the file as it was too, unless it is that of the last
// sync: then the change may stand, and f takes no more.
func (f *File) Commit(c *Change) error {
	if err := cmp.Or(c.err, f.handle.doubt); err != nil {
		return err
	}
	next := c.root
	next.commit++
	keys := slices.Sorted(maps.Keys(c.values))
	for _, k := range keys {
		if k.kind() == summaryKind {
			next.summarySum += k.checksum(c.values[k])
		}
	}
	if err := f.prepare(c, keys); err != nil {
		return err
	}
	err := f.write(next.encode(), keys, c.values)
	if errors.Is(err, bolterrors.ErrMaxSizeReached) {
		return ErrBusy
	}
	if err == nil {
		return nil
	}
	err = fmt.Errorf("%s: commit: %w", f.path, err)
	// If only the last sync failed, bbolt has rolled back a commit that stands,
	// and would reuse pages that open snapshots still read.
	if !f.isAtCommit(c.root.commit) {
		f.handle.doubt = fmt.Errorf("%w; it may have taken effect, and the file must be reopened", err)
		return f.handle.doubt
	}
	return err
}

func (f *File) isAtCommit(commit uint64) bool {
	now, err := f.Snapshot()
	return err == nil && now.Close() == nil && now.root.commit == commit
}

// prepare checks the pages that bbolt is about to trust, and sets how the file
// may grow.
func (f *File) prepare(c *Change, keys []key) (err error) {
	h := f.handle
	h.db.MaxSize = 0
	if h.users.Load() > 1 {
		h.db.MaxSize = max(1, h.mapSize) // fail where bbolt would wait for the snapshots
	}
	now, err := f.Snapshot()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, now.Close()) }()
	defer now.Recover(&err, debug.SetPanicOnFault(true))
	if h != c.base.handle || now.root.commit != c.root.commit {
		return fmt.Errorf("%s: %w: the file has changed since the snapshot; reopen it", f.path, ErrInvalid)
	}
	// A small file grows in small steps.
	h.db.AllocSize = min(max(len(now.file)/pages.Size/16, 1)*pages.Size, 16<<20)

	touched := []uint64{uint64(headerKind.key(0))}
	for _, k := range keys {
		touched = append(touched, uint64(k))
	}
	if err := now.tree.VerifyKeys(touched); err != nil {
		return corrupt(f.path, err)
	}
	return nil
}

func (f *File) write(header []byte, keys []key, values map[key][]byte) (err error) {
	// bbolt reports damage by panicking, and rolls back as the panic passes.
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%w: %v", ErrCorrupt, r)
		}
	}()
	return f.handle.db.Update(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(pages.Bucket))
		bucket.FillPercent = 1
		err := bucket.Put(headerKind.key(0).bytes(), header)
		for _, k := range keys {
			if err != nil {
				break
			}
			if value := values[k]; len(value) > 0 {
				err = bucket.Put(k.bytes(), value)
			} else {
				err = bucket.Delete(k.bytes())
			}
		}
		return err
	})
}
