package storage

import (
	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// A Reader fetches values from a snapshot for one goroutine. A value's first
// use looks it up and verifies its checksum; later uses cost a few nanoseconds,
// also in later snapshots, until a checkpoint moves it. When leaves are read in
// order, the Reader has the system fetch ahead of them, and drops what lies far
// behind from resident memory.
//
// Each Ref must come from the Reader's snapshot. See [Snapshot.Recover].
type Reader struct {
	snapshot *Snapshot
	ahead    [largeKind + 1 - sketchKind]readahead
}

// Reader returns a new Reader of s.
func (s *Snapshot) Reader() Reader { return Reader{snapshot: s} }

// Leaf returns a leaf's points.
func (r *Reader) Leaf(ref *Ref) (Leaf, error) {
	value, err := r.value(leafKind, ref, leafBytes(r.snapshot.root.Dims, int(ref.Count)))
	if err != nil {
		return Leaf{}, err
	}
	return viewLeaf(value, int(ref.Count)), nil
}

// Sketch returns a leaf's sketch, if [Header.Sketches] is set. Byte
// axis/2*ref.Count+i has the [Grid] cell of point i on that axis: in its low
// four bits if the axis is even, else in its high four.
func (r *Reader) Sketch(ref *Ref) ([]byte, error) {
	return r.value(sketchKind, ref, sketchBytes(r.snapshot.root.Dims, int(ref.Count)))
}

// Payloads returns the payloads of a leaf's points. In an index of shapes that
// means verifying all its large ones, which [Reader.Payload] avoids.
//
// Deprecated: It is only for the packages of this module. Use [Reader.Payload].
func (r *Reader) Payloads(ref *Ref) (Payloads, error) {
	payloads, err := r.entries(ref)
	if err == nil && payloads.align > 0 {
		err = r.fetchLarge(&payloads, ref.ID, r.snapshot.recent.get(ref.ID), false)
	}
	return payloads, err
}

// entries is like Payloads, but leaves stubs in the place of the large ones.
func (r *Reader) entries(ref *Ref) (Payloads, error) {
	if ref.payloadSize == 0 {
		return Payloads{}, nil
	}
	value, err := r.value(payloadKind, ref, int(ref.payloadSize))
	return r.snapshot.root.viewPayloads(value, int(ref.Count)), err
}

// Payload returns a view of the payload of a leaf's point i, valid until the
// snapshot is closed. It must not be modified or appended to. In an index of
// shapes it is 8-aligned and has [Slack], unless it is empty.
func (r *Reader) Payload(ref *Ref, i int) (_ []byte, err error) {
	if ref.payloadSize == 0 {
		return nil, nil
	}
	// Only a first use counts as a read, or a few of them would pass for a sweep.
	value := r.peek(payloadKind, ref, int(ref.payloadSize))
	if value == nil {
		if value, err = r.value(payloadKind, ref, int(ref.payloadSize)); err != nil {
			return nil, err
		}
	}
	entry, isStub := entryAt(value, int(ref.Count), i, r.snapshot.root.payloadAlign())
	if isStub {
		return r.large(ref.ID, r.snapshot.recent.get(ref.ID), parseStub(entry))
	}
	return entry, nil
}

// PeekLeaf returns a leaf's bytes if they have been verified, and otherwise nil.
// It touches none of them: it is for prefetching.
func (r *Reader) PeekLeaf(ref *Ref) []byte {
	return r.peek(leafKind, ref, leafBytes(r.snapshot.root.Dims, int(ref.Count)))
}

// PeekSketch is like PeekLeaf, for the leaf's sketch.
func (r *Reader) PeekSketch(ref *Ref) []byte {
	return r.peek(sketchKind, ref, sketchBytes(r.snapshot.root.Dims, int(ref.Count)))
}

func (r *Reader) peek(k kind, ref *Ref, size int) []byte {
	s := r.snapshot
	if l := s.recent.get(ref.ID); l != nil && l.values[leafKind] != nil {
		return l.values[k]
	}
	if start := s.verified.get(k, ref.ID); start != nil {
		return valueAt(start, size)
	}
	return nil
}

func (r *Reader) value(k kind, ref *Ref, size int) (value []byte, err error) {
	s := r.snapshot
	if value = r.peek(k, ref, size); value == nil {
		if value, err = s.verify(k, ref, size); err != nil {
			return nil, err
		}
		s.verified.set(k, ref.ID, &value[0])
	}
	if k == payloadKind && s.root.Holds == HoldsShapes { // one such value is no sweep, however long
		size = min(size, sweepStart/4)
	}
	r.ahead[k-sketchKind].note(s, ref.ID, value[:size])
	return value, nil
}

// prefetch asks for all of a value that spans many pages, which the system would
// otherwise read one by one.
func (s *Snapshot) prefetch(value []byte) {
	const many = 8 * pages.Size
	offset := address(value) - address(s.file)
	if len(value) < many || offset >= uintptr(len(s.file)) {
		return
	}
	for at := int(offset) &^ (adviceUnit - 1); at < int(offset)+len(value); at += adviceUnit {
		osfile.Prefetch(s.file[at:min(at+adviceUnit, len(s.file))])
	}
}

func (s *Snapshot) verify(k kind, ref *Ref, size int) ([]byte, error) {
	key := k.key(ref.ID)
	value, err := s.value(key, size)
	s.prefetch(value)
	switch {
	case err != nil:
		return nil, err
	case key.checksum(value) != ref.sums[k-sketchKind]:
		return nil, s.corrupt(key, errChecksum)
	case k == payloadKind && !s.root.validPayloads(value, int(ref.Count)):
		return nil, s.corrupt(key, errMalformed)
	}
	return value, nil
}
