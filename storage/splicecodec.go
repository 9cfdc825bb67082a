package storage

import (
	"encoding/binary"
	"math"
)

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
	header *Header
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
	a := Addition{Before: d.position(), Point: &Point{ID: d.number(math.MaxUint64), Coords: make([]float64, d.header.Dims)}}
	for axis, b := 0, d.bytes(8*d.header.Dims); len(b) > 0; axis, b = axis+1, b[8:] {
		a.Point.Coords[axis] = math.Float64frombits(le.Uint64(b))
	}
	a.Point.Payload = d.bytes(d.length())
	d.failed = d.failed || d.header.ValidateRecord(a.Point) != nil
	return a
}
