package storage

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
)

// A Splice edits some consecutive leaves, and divides the points that they then
// have among new leaves, which take their place.
type Splice struct {
	Previous uint32 // the leaf before them, or NoLeaf
	Edits    []Edit // one for each old leaf, in order
	Parts    []Part // one for each new leaf, in order
}

// A Part is a new leaf, which takes the next Count points.
type Part struct {
	Leaf  uint32 // the id of an old one, a free one, or the lowest never used
	Count int
}

// An Edit removes points from a leaf and adds others. Positions count from 0 in
// the leaf as it was, and ascend.
type Edit struct {
	Leaf    uint32 // NoLeaf stands for an empty leaf that is not in the list
	Removed []int
	Added   []Addition
}

// An Addition puts a point before a position of a leaf, or at its end.
type Addition struct {
	Before int
	Point  *Point
}

var errBadSplice = fmt.Errorf("%w: the splice does not fit its leaves", ErrInvalid)

// Splice makes the splice, and returns the summaries of the new leaves, whose
// slices must not be modified. If moved is not nil, it is told of each point
// that changes its leaf; [NoLeaf] is where a new one comes from and a removed one
// goes. After an error the change cannot be committed. See [Snapshot.Recover].
func (c *Change) Splice(s *Splice, moved func(id uint64, from, to uint32)) ([]Summary, error) {
	c.rows.Reset()
	c.points, c.origins = c.points[:0], c.origins[:0]
	after := uint32(NoLeaf)
	for i := 0; i < len(s.Edits) && c.err == nil; i++ {
		var old Summary
		if e := &s.Edits[i]; e.Leaf != NoLeaf {
			after = old.view(e.Leaf, c.record(e.Leaf))
		}
		c.edit(&s.Edits[i], &old.Ref, moved)
	}
	leafAt := func(i int) uint32 {
		if i < len(s.Parts) {
			return s.Parts[i].Leaf
		}
		return after
	}
	points, origins, summaries := c.points, c.origins, make([]Summary, 0, len(s.Parts))
	for i, part := range s.Parts {
		if part.Leaf > c.root.slots || part.Count < 1 || part.Count > min(len(points), c.root.LeafSize) {
			break
		}
		summaries = append(summaries, c.put(part.Leaf, points[:part.Count], leafAt(i+1)))
		for j := 0; moved != nil && j < part.Count; j++ {
			if origins[j] != part.Leaf {
				moved(points[j].ID, origins[j], part.Leaf)
			}
		}
		points, origins = points[part.Count:], origins[part.Count:]
	}
	if len(points) > 0 || len(summaries) < len(s.Parts) || s.Previous+1 > c.root.slots {
		c.err = cmp.Or(c.err, errBadSplice)
	}
	if c.err != nil {
		return nil, c.err
	}
	c.link(s.Previous, leafAt(0))
	if c.unlogged = !c.loggable() || len(c.splices) > maxLog; !c.unlogged {
		c.splices = s.append(c.splices)
	}
	return summaries, c.err
}

// edit frees the leaf, and appends the points that it has after e to c.points.
func (c *Change) edit(e *Edit, leaf *Ref, moved func(id uint64, from, to uint32)) {
	start := len(c.rows.Points)
	if e.Leaf != NoLeaf {
		if leaf.Count == 0 || leaf.Count > uint32(c.root.LeafSize) {
			c.err = cmp.Or(c.err, c.from.corrupt(leafKind.key(e.Leaf), errMalformed))
			return
		}
		c.err = cmp.Or(c.err, c.Read(&c.rows, leaf))
		c.free(e.Leaf)
	}
	old, removed, added := c.rows.Points[start:], e.Removed, e.Added
	for at := 0; at < len(old) || len(removed)+len(added) > 0; {
		end := len(old) // of the points that stay as they are
		if len(removed) > 0 {
			end = min(end, removed[0])
		}
		if len(added) > 0 {
			end = min(end, added[0].Before)
		}
		switch {
		case end > at:
			c.keep(e.Leaf, old[at:end]...)
			at = end
		case len(added) > 0 && added[0].Before == at:
			c.keep(NoLeaf, *added[0].Point)
			added = added[1:]
		case len(removed) > 0 && removed[0] == at && at < len(old):
			if moved != nil {
				moved(old[at].ID, e.Leaf, NoLeaf)
			}
			removed, at = removed[1:], at+1
		default:
			c.err = cmp.Or(c.err, errBadSplice)
			return
		}
	}
	if len(c.points) == 0 { // nothing refers to them
		c.rows.Reset()
	}
}

func (c *Change) keep(origin uint32, points ...Point) {
	c.points = append(c.points, points...)
	for range points {
		c.origins = append(c.origins, origin)
	}
}

// append encodes s for the log. Numbers are uvarints, and each list and payload
// starts with its length. A leaf is its id plus 1, which makes NoLeaf 0.
//
//	splice    previous leaf | list of parts | list of edits
//	part      leaf | count
//	edit      leaf | list of removed positions | list of additions
//	addition  position | point's id | coordinates, f64 each | payload
func (s *Splice) append(b []byte) []byte {
	number := func(n int) { b = binary.AppendUvarint(b, uint64(n)) }
	leaf := func(id uint32) { b = binary.AppendUvarint(b, uint64(id+1)) }
	leaf(s.Previous)
	number(len(s.Parts))
	for _, part := range s.Parts {
		leaf(part.Leaf)
		number(part.Count)
	}
	number(len(s.Edits))
	for _, e := range s.Edits {
		leaf(e.Leaf)
		number(len(e.Removed))
		for _, position := range e.Removed {
			number(position)
		}
		number(len(e.Added))
		for _, a := range e.Added {
			number(a.Before)
			b = binary.AppendUvarint(b, a.Point.ID)
			for _, x := range a.Point.Coords {
				b = le.AppendUint64(b, math.Float64bits(x))
			}
			number(len(a.Point.Payload))
			b = append(b, a.Point.Payload...)
		}
	}
	return b
}

// A spliceDecoder reads what [Splice.append] wrote. Once it has failed, all its
// numbers are 0.
type spliceDecoder struct {
	rest   []byte
	dims   int
	failed bool
}

func (d *spliceDecoder) number(most uint64) uint64 {
	n, size := binary.Uvarint(d.rest)
	if d.failed = d.failed || size <= 0 || n > most; d.failed {
		return 0
	}
	d.rest = d.rest[size:]
	return n
}

func (d *spliceDecoder) leaf() uint32  { return uint32(d.number(NoLeaf)) - 1 }
func (d *spliceDecoder) length() int   { return int(d.number(uint64(len(d.rest)))) }
func (d *spliceDecoder) position() int { return int(d.number(MaxLeafSize)) }

func (d *spliceDecoder) bytes(n int) (b []byte) {
	if d.failed = d.failed || n > len(d.rest); !d.failed {
		b, d.rest = d.rest[:n], d.rest[n:]
	}
	return b
}

// list reads a length, and so many elements.
func list[T any](d *spliceDecoder, element func() T) (elements []T) {
	for n := d.length(); n > 0 && !d.failed; n-- {
		elements = append(elements, element())
	}
	return elements
}

func (d *spliceDecoder) splice() Splice {
	return Splice{Previous: d.leaf(), Parts: list(d, d.part), Edits: list(d, d.edit)}
}

func (d *spliceDecoder) part() Part { return Part{Leaf: d.leaf(), Count: d.position()} }

func (d *spliceDecoder) edit() Edit {
	return Edit{Leaf: d.leaf(), Removed: list(d, d.position), Added: list(d, d.addition)}
}

func (d *spliceDecoder) addition() Addition {
	a := Addition{Before: d.position(), Point: &Point{ID: d.number(math.MaxUint64), Coords: make([]float64, d.dims)}}
	for axis, b := 0, d.bytes(8*d.dims); len(b) > 0; axis, b = axis+1, b[8:] {
		a.Point.Coords[axis] = math.Float64frombits(le.Uint64(b))
	}
	a.Point.Payload = d.bytes(d.length())
	d.failed = d.failed || a.Point.Validate(d.dims) != nil
	return a
}
