package storage

// A Reader fetches values from a snapshot for one goroutine. A value's first
// use looks it up and verifies its checksum; later uses cost a few nanoseconds,
// also in later snapshots, until a checkpoint moves it. When leaves are read in
// order, the Reader has the system fetch ahead of them, and drops what lies far
// behind from resident memory.
//
// Each Ref must come from the Reader's snapshot. See [Snapshot.Recover].
type Reader struct {
	snapshot *Snapshot
	ahead    [kinds - sketchKind]readahead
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

// Payloads returns the payloads of a leaf's points.
func (r *Reader) Payloads(ref *Ref) (Payloads, error) {
	if ref.payloadSize == 0 {
		return Payloads{}, nil
	}
	value, err := r.value(payloadKind, ref, int(ref.payloadSize))
	if err != nil {
		return Payloads{}, err
	}
	return viewPayloads(value, int(ref.Count)), nil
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
	r.ahead[k-sketchKind].note(s, ref.ID, value)
	return value, nil
}

func (s *Snapshot) verify(k kind, ref *Ref, size int) ([]byte, error) {
	key := k.key(ref.ID)
	value, err := s.value(key, size)
	switch {
	case err != nil:
		return nil, err
	case key.checksum(value) != ref.sums[k-sketchKind]:
		return nil, s.corrupt(key, errChecksum)
	case k == payloadKind && !validPayloads(value, int(ref.Count)):
		return nil, s.corrupt(key, errMalformed)
	}
	return value, nil
}
