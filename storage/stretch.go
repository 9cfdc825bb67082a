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
	return s.added != nil && len(s.added.Payload) > 0 || s.added == nil && s.old.payloads.ends != nil
}

// copyPayloads gives the first of the points the payloads of the stretch.
func (s *stretch) copyPayloads(points []Point) {
	if s.added != nil {
		points[0].Payload = s.added.Payload
		return
	}
	for i := s.start; i < s.end; i++ {
		points[i-s.start].Payload = s.old.payloads.At(i)
	}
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
