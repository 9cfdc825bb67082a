package geometry

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A wkbReader walks WKB in its ISO or PostGIS form. Its first error sticks.
type wkbReader struct {
	rest []byte
	err  error

	// These are of the shape whose header was read last.
	bigEndian bool
	axes      int
	measured  bool
	srid      int
}

var zeros [8]byte

func (r *wkbReader) fail(err error) {
	if r.rest = nil; r.err == nil {
		r.err = err
	}
}

func (r *wkbReader) take(n int) []byte {
	if len(r.rest) < n {
		r.fail(errDamaged)
		return zeros[:]
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *wkbReader) word() uint32 {
	if r.bigEndian {
		return binary.BigEndian.Uint32(r.take(4))
	}
	return le.Uint32(r.take(4))
}

// position reads the numbers of one vertex.
func (r *wkbReader) position() (p [4]float64) {
	for i := range r.axes {
		if r.bigEndian {
			p[i] = math.Float64frombits(binary.BigEndian.Uint64(r.take(8)))
		} else {
			p[i] = math.Float64frombits(le.Uint64(r.take(8)))
		}
	}
	return p
}

// count reads a number of items, each of which takes size bytes or more.
func (r *wkbReader) count(size int) int {
	n := r.word()
	if uint64(n) > uint64(len(r.rest)/size) {
		r.fail(errDamaged)
		return 0
	}
	return int(n)
}

const headerBytes = 5

// header starts a shape, and returns its type.
func (r *wkbReader) header() Type {
	const hasZ, hasM, hasSRID = 1 << 31, 1 << 30, 1 << 29
	const lastCode = 17 // a triangle
	mark := r.take(1)[0]
	r.bigEndian = mark == 0
	word := r.word()
	code, variant := word&(hasSRID-1)%1000, word&(hasSRID-1)/1000
	if r.err != nil || mark > 1 || variant > 3 || code == 0 || code > lastCode {
		r.fail(errDamaged)
		return NoType
	}
	if word&hasSRID != 0 {
		r.srid = int(r.word() & math.MaxInt32)
	}
	if r.axes = 2; word&hasZ != 0 || variant&1 != 0 {
		r.axes++
	}
	if r.measured = word&hasM != 0 || variant&2 != 0; r.measured {
		r.axes++
	}
	return min(Type(code), Curve)
}

func (s *Shape) parseWKB(wkb []byte) error {
	r := wkbReader{rest: wkb}
	s.WKB = slices.Grow(s.WKB, len(wkb))
	if r.shape(s, NoType, 0); len(r.rest) > 0 {
		r.fail(errDamaged)
	}
	s.SRID = r.srid
	return r.err
}

// shape adds to s the shape that comes next, which must be of the type wanted, if any.
func (r *wkbReader) shape(s *Shape, want Type, depth int) {
	t := r.header()
	switch s.begin(t); {
	case t == Curve:
		r.fail(errCurve)
	case t == NoType || want != NoType && t != want || depth == table.MaxDepth:
		r.fail(errDamaged)
	case t == Point:
		if p := r.position(); math.IsNaN(p[0]) {
			s.noVertex()
		} else if !s.vertex(p[:r.axes], r.measured) {
			r.fail(errDamaged)
		}
	case t == LineString:
		r.line(s)
	case t == Polygon:
		r.list(s, 4, func() { r.line(s) })
	case t == Collection:
		r.list(s, headerBytes, func() { r.shape(s, NoType, depth+1) })
	default:
		r.list(s, headerBytes, func() { r.shape(s, t.member(), depth+1) })
	}
}

func (r *wkbReader) line(s *Shape) {
	r.list(s, 8*r.axes, func() {
		p := r.position()
		s.vertex(p[:r.axes], r.measured)
	})
}

// list reads a count, and so many items of size bytes or more.
func (r *wkbReader) list(s *Shape, size int, item func()) {
	n := r.count(size)
	s.WKB = le.AppendUint32(s.WKB, uint32(n))
	for ; n > 0 && r.err == nil; n-- {
		item()
	}
}
