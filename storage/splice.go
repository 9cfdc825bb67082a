package storage

import (
	"cmp"
	"fmt"
)

// A Splice edits some consecutive leaves, and divides the points that they then
// have among new leaves, which take their place. It must edit at least one existing
// leaf, unless there are none.
//
// Deprecated: It is only for the packages of this module. Use a transaction of package rtree.
type Splice struct {
	Previous uint32 // the leaf before them, or NoLeaf
	Edits    []Edit // one for each old leaf, in order
	Parts    []Part // one for each new leaf, in order
}

// A Part is one new leaf of a [Splice]. It takes the next Count points.
type Part struct {
	Leaf  uint32 // its id: that of an edited leaf, a free one, or the lowest never used
	Count int
}

// An Edit removes points from a leaf and adds others. Positions count from 0 in
// the leaf as it was, and ascend.
type Edit struct {
	Leaf    uint32 // NoLeaf stands for an empty leaf that is not in the list
	Removed []int
	Added   []Addition
}

// An Addition puts a point before a position of a leaf. The position after the
// leaf's last point stands for its end.
type Addition struct {
	Before int
	Point  *Point // it must pass [Header.ValidateRecord]
}

var errBadSplice = fmt.Errorf("%w: the splice does not fit its leaves", ErrInvalid)

// Splice makes the splice, and returns the summaries of the new leaves, whose
// slices must not be modified. If moved is not nil, it is called with the id and
// the two leaves of each point that changes its leaf: from is [NoLeaf] for an added
// point, and to for a removed one. After an error the change cannot be committed.
// See [Snapshot.Recover].
//
// Deprecated: It is only for the packages of this module. Use a transaction of package rtree.
func (c *Change) Splice(s *Splice, moved func(id uint64, from, to uint32)) ([]Summary, error) {
	c.stretches = c.stretches[:0]
	after, points := uint32(NoLeaf), 0
	for i := 0; i < len(s.Edits) && c.err == nil; i++ {
		e, old := &s.Edits[i], &oldLeaf{}
		if e.Leaf != NoLeaf {
			*old, after = c.take(e.Leaf)
		}
		c.edit(e, old, moved)
		points += len(old.IDs) - len(e.Removed) + len(e.Added)
	}
	if c.err = cmp.Or(c.err, s.validate(&c.root, points)); c.err != nil {
		return nil, c.err
	}
	leafAt := func(i int) uint32 {
		if i < len(s.Parts) {
			return s.Parts[i].Leaf
		}
		return after
	}
	rest, summaries := c.stretches, make([]Summary, len(s.Parts))
	for i, part := range s.Parts {
		record := c.allocate(part.Count)
		rest = c.encode(part, rest, moved)
		summaries[i] = c.store(part.Leaf, record, leafAt(i+1))
	}
	c.link(s.Previous, leafAt(0))
	if c.unlogged = !c.loggable() || len(c.splices)+s.payloadBytes() > maxLog; !c.unlogged {
		c.splices = s.append(c.splices)
	}
	return summaries, c.err
}

func (s *Splice) payloadBytes() (size int) {
	for _, e := range s.Edits {
		for _, a := range e.Added {
			size += len(a.Point.Payload)
		}
	}
	return size
}

// validate checks that the parts can hold exactly so many points.
func (s *Splice) validate(r *root, points int) error {
	slots := r.slots
	for _, part := range s.Parts {
		if part.Leaf > slots || part.Count < 1 || part.Count > r.LeafSize {
			return errBadSplice
		}
		slots, points = max(slots, part.Leaf+1), points-part.Count
	}
	if points != 0 || s.Previous+1 > r.slots {
		return errBadSplice
	}
	return nil
}

// take frees leaf id, and returns it and the leaf that followed it.
func (c *Change) take(id uint32) (old oldLeaf, next uint32) {
	var summary Summary
	next = summary.view(id, c.record(id))
	if summary.Count == 0 || summary.Count > uint32(c.root.LeafSize) {
		c.err = cmp.Or(c.err, c.from.corrupt(leafKind.key(id), errMalformed))
	}
	if c.err == nil {
		old, c.err = c.read(&summary.Ref)
		c.root.largeBytes -= old.payloads.largeBytes()
		c.free(id)
	}
	return old, next
}

// edit appends the points that a leaf has after e to c.stretches.
func (c *Change) edit(e *Edit, old *oldLeaf, moved func(id uint64, from, to uint32)) {
	removed, added := e.Removed, e.Added
	for at := 0; at < len(old.IDs) || len(removed)+len(added) > 0; {
		end := len(old.IDs) // of the points that stay as they are
		if len(removed) > 0 {
			end = min(end, removed[0])
		}
		if len(added) > 0 {
			end = min(end, added[0].Before)
		}
		switch {
		case end > at:
			c.stretches, at = append(c.stretches, stretch{old: old, start: at, end: end}), end
		case len(added) > 0 && added[0].Before == at:
			c.stretches, added = append(c.stretches, stretch{added: added[0].Point, end: 1}), added[1:]
		case len(removed) > 0 && removed[0] == at && at < len(old.IDs):
			(&stretch{old: old, start: at, end: at + 1}).report(moved, NoLeaf)
			removed, at = removed[1:], at+1
		default:
			c.err = cmp.Or(c.err, errBadSplice)
			return
		}
	}
}

// encode sets c.block to the part, and returns what it leaves of the stretches.
func (c *Change) encode(part Part, stretches []stretch, moved func(id uint64, from, to uint32)) []stretch {
	b := &c.block
	leaf, payloads := b.start(c.Header(), part.Count), &c.payloads
	payloads.reset()
	for at := 0; at < part.Count; {
		s := stretches[0]
		s.end = min(s.end, s.start+part.Count-at)
		if stretches[0].start = s.end; s.end == stretches[0].end {
			stretches = stretches[1:]
		}
		s.copyTo(&leaf, at)
		s.report(moved, part.Leaf)
		if s.hasPayloads() {
			payloads.reserve(part.Count)
			c.err = cmp.Or(c.err, s.copyPayloads(payloads, at, &c.root))
		}
		at += s.end - s.start
	}
	b.finish(c.Header(), payloads.points, payloads.isStub)
	return stretches
}
