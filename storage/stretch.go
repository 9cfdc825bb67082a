package storage

// A stretch is consecutive points on their way into a new leaf: either some of
// an old leaf's, which are copied column by column, or one that is added.
type stretch struct {
	old        *oldLeaf
	added      *Point
	start, end int // positions in old; 0 and 1 for an added point
}

type oldLeaf struct {
	Leaf
	id       uint32
	payloads Payloads
	recent   *recentLeaf // nil if it is as at the checkpoint
}

// copyTo writes the points to a leaf, from the given position on.
func (s *stretch) copyTo(leaf *Leaf, at int) {
	n := len(leaf.IDs)
	if s.added != nil {
		leaf.set(at, s.added)
		return
	}
	copy(leaf.IDs[at:], s.old.IDs[s.start:s.end])
	for axis := range len(leaf.Columns) / n {
		copy(leaf.Columns[axis*n+at:], s.old.Columns[axis*len(s.old.IDs):][s.start:s.end])
	}
}

// hasPayloads reports whether any of the points may have one.
func (s *stretch) hasPayloads() bool {
	return s.added != nil && len(s.added.Payload) > 0 || s.added == nil && len(s.old.payloads.value) > 0
}

// A draftLeaf gathers the payloads of a leaf that a change is encoding.
type draftLeaf struct {
	points []Point // with only their entries; empty if no point has any
	isStub []bool
	large  map[uint32][]byte // as in a recentLeaf
}

func (d *draftLeaf) reset() { d.points, d.isStub, d.large = d.points[:0], d.isStub[:0], nil }

// reserve makes room for the entries of n points.
func (d *draftLeaf) reserve(n int) {
	d.points = append(d.points, make([]Point, n-len(d.points))...)
	d.isStub = append(d.isStub, make([]bool, n-len(d.isStub))...)
}

func (d *draftLeaf) keep(number uint32, payload []byte) {
	if d.large == nil {
		d.large = map[uint32][]byte{}
	}
	d.large[number] = payload
}

// add gives point i a new payload, and that a number from r if it is large.
func (d *draftLeaf) add(i int, payload []byte, r *root) error {
	if d.points[i].Payload = payload; !r.IsLarge(payload) {
		return nil
	}
	stub, err := r.newStub(payload)
	d.points[i].Payload, d.isStub[i] = stub.bytes(), true
	d.keep(stub.number, usableCopy(payload))
	return err
}

// copyPayloads gives the points of d from the given position on the payloads of the
// stretch. It reads no large one.
func (s *stretch) copyPayloads(d *draftLeaf, at int, r *root) error {
	if s.added != nil {
		return d.add(at, s.added.Payload, r)
	}
	for i := s.start; i < s.end; i, at = i+1, at+1 {
		entry, isStub := s.old.payloads.entry(i)
		if d.points[at].Payload, d.isStub[at] = entry, isStub; isStub && s.old.recent != nil {
			if number := parseStub(entry).number; s.old.recent.large[number] != nil {
				d.keep(number, s.old.recent.large[number])
			}
		}
	}
	return nil
}

// report tells moved of the points, unless they are in leaf to already.
func (s *stretch) report(moved func(id uint64, from, to uint32), to uint32) {
	switch {
	case moved == nil:
	case s.added != nil:
		moved(s.added.ID, NoLeaf, to)
	case s.old.id != to:
		for _, id := range s.old.IDs[s.start:s.end] {
			moved(id, s.old.id, to)
		}
	}
}
