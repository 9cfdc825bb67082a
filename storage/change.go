package storage

import (
	"bytes"
	"cmp"
	"slices"
)

// A Change collects edits to a snapshot, in memory, for [File.Commit] or
// [File.Log]. The snapshot must stay open while edits are made, but not for the
// commit.
//
// [Change.Splice] is the only edit that a log can record, and it keeps the leaves
// linked in one list. With Put, Delete and Link, that is left to the caller.
type Change struct {
	from   *Snapshot
	reader Reader
	root   root
	leaves map[uint32]*recentLeaf
	err    error // the first edit that failed; the commit returns it

	splices  []byte // as the log records them
	unlogged bool   // whether splices lacks some of the edits

	// These are only buffers.
	block     Block
	stretches []stretch
	payloads  draftLeaf
}

// Change starts a change to s.
func (s *Snapshot) Change() *Change {
	c := &Change{from: s, reader: s.Reader(), root: s.root, leaves: map[uint32]*recentLeaf{}}
	for i := range c.reader.ahead {
		c.reader.ahead[i].keep = true // the commit reads the same pages
	}
	return c
}

// Header returns the header to be committed. Its Holds, Dims, LeafSize and Sketches
// must stay as they are.
func (c *Change) Header() *Header { return &c.root.Header }

// Summary returns the summary of leaf id with the edits so far, whose slices must not
// be modified. Its Count is 0 if there is no such leaf. If it cannot be read, the
// change cannot be committed. See [Snapshot.Recover].
func (c *Change) Summary(id uint32) (summary Summary) {
	summary.view(id, c.record(id))
	return summary
}

// Read appends a leaf's points to rows. If this change has written the leaf, ref
// must come from the summary that it returned last, and otherwise from the
// snapshot. See [Snapshot.Recover].
func (c *Change) Read(rows *Rows, ref *Ref) error {
	old, err := c.read(ref)
	if err == nil {
		err = c.reader.fetchLarge(&old.payloads, ref.ID, old.recent, true)
	}
	if err == nil {
		rows.append(old.Leaf, old.payloads)
	}
	return err
}

// Leaf is like Read, but returns a view of the leaf, and reads no large payload.
func (c *Change) Leaf(ref *Ref) (Leaf, error) {
	old, err := c.read(ref)
	return old.Leaf, err
}

func (c *Change) read(ref *Ref) (old oldLeaf, err error) {
	old.id = ref.ID
	if l := cmp.Or(c.leaves[ref.ID], c.from.recent.get(ref.ID)); l != nil && l.values[leafKind] != nil {
		old.Leaf, old.recent = viewLeaf(l.values[leafKind], int(ref.Count)), l
		old.payloads = c.root.viewPayloads(l.values[payloadKind], int(ref.Count))
		return old, nil
	}
	// Damage since an earlier verification must not get a new checksum.
	c.from.verified.forget(leafKind.key(ref.ID))
	c.from.verified.forget(payloadKind.key(ref.ID))
	if old.Leaf, err = c.reader.Leaf(ref); err == nil {
		old.payloads, err = c.reader.entries(ref)
	}
	return old, err
}

// Put stores the points as leaf id, which is either in use, or free, or the
// lowest never used. A leaf that was in use keeps its link.
//
// Deprecated: It is only for the packages of this module. Use a transaction of package rtree.
func (c *Change) Put(id uint32, points []Point) Summary {
	c.unlogged = true
	c.forgetLarge(id)
	record, d := c.allocate(len(points)), &c.payloads
	d.reset()
	d.reserve(len(points))
	for i, p := range points {
		d.points[i] = p
		c.err = cmp.Or(c.err, d.add(i, p.Payload, &c.root))
	}
	c.block.EncodeStubs(c.Header(), d.points, d.isStub)
	return c.store(id, record, nextOf(c.record(id)))
}

// Delete frees leaf id.
//
// Deprecated: It is only for the packages of this module. Use a transaction of package rtree.
func (c *Change) Delete(id uint32) {
	c.unlogged = true
	c.forgetLarge(id)
	c.free(id)
}

// forgetLarge takes the large payloads of leaf id, if there is one, off the total.
func (c *Change) forgetLarge(id uint32) {
	if summary := c.Summary(id); c.root.largeBytes > 0 && summary.Count > 0 {
		old, err := c.read(&summary.Ref)
		c.root.largeBytes, c.err = c.root.largeBytes-old.payloads.largeBytes(), cmp.Or(c.err, err)
	}
}

// Link makes leaf next follow leaf id. Either may be [NoLeaf].
//
// Deprecated: It is only for the packages of this module. Use a transaction of package rtree.
func (c *Change) Link(id, next uint32) {
	c.unlogged = true
	c.link(id, next)
}

// allocate gives c.block new memory for a leaf of n points, and returns room for
// its summary. That follows the leaf and the sketch, and so serves as their slack.
func (c *Change) allocate(n int) (record []byte) {
	dims := c.root.Dims
	leafEnd := leafBytes(dims, n)
	sketchEnd := leafEnd + sketchBytes(dims, n)
	memory := resize(nil, sketchEnd+max(recordSize(dims), Slack))
	c.block.values = [kinds][]byte{leafKind: memory[:leafEnd], sketchKind: memory[leafEnd:sketchEnd]}
	return memory[sketchEnd:][:recordSize(dims)]
}

// store makes c.block, with c.payloads, leaf id, followed by leaf next.
func (c *Change) store(id uint32, record []byte, next uint32) Summary {
	summary := c.block.summary(id)
	summary.put(record)
	setNext(record, next)
	c.set(id, &recentLeaf{record: record, values: c.block.values, large: c.payloads.large})
	payloads := c.root.viewPayloads(c.block.values[payloadKind], c.block.count)
	c.root.largeBytes += payloads.largeBytes()
	summary.view(id, record)
	return summary
}

func (c *Change) free(id uint32) {
	c.set(id, &recentLeaf{record: resize(nil, recordSize(c.root.Dims))})
}

func (c *Change) link(id, next uint32) {
	if id == NoLeaf {
		c.root.first = next
	} else if record := c.record(id); nextOf(record) != next {
		l := copyOf(cmp.Or(c.leaves[id], c.from.recent.get(id)))
		l.record = append(resize(nil, len(record))[:0], record...)
		setNext(l.record, next)
		c.set(id, l)
	}
}

func (c *Change) set(id uint32, l *recentLeaf) {
	if id == NoLeaf {
		c.err = errTooManyLeaves
		return
	}
	c.leaves[id], c.root.slots = l, max(c.root.slots, id+1)
}

// record returns the summary of leaf id as it is now, which must not be modified.
func (c *Change) record(id uint32) []byte {
	if l := c.leaves[id]; l != nil {
		return l.record
	}
	record, err := c.from.record(id)
	c.err = cmp.Or(c.err, err)
	return record
}

// loggable reports whether the change is all in its splices and its next id.
func (c *Change) loggable() bool {
	now, before := &c.root, &c.from.root
	return !c.unlogged && now.Fitted == before.Fitted && now.features() == before.features() &&
		bytes.Equal(now.Order, before.Order) && bytes.Equal(now.Metadata, before.Metadata) && slices.Equal(now.Columns, before.Columns)
}

// appliedTo returns s, which has the content of the change's snapshot, with the
// change. The result takes no use of its own, and so must not be closed too.
func (c *Change) appliedTo(s *Snapshot) *Snapshot {
	next := *s
	next.root, next.recent = c.root, s.recent.with(c.leaves)
	return &next
}
