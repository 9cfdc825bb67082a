package geometry

import (
	"encoding/binary"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A wkbReader walks WKB in its ISO or PostGIS form. Its first error sticks.
type wkbReader struct {
	rest []byte
	err  error

	// These are of the shape whose header was read last.
	order    binary.ByteOrder
	axes     int
	measured bool
	srid     int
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

func (r *wkbReader) float() float64 { return math.Float64frombits(r.order.Uint64(r.take(8))) }

// count reads a number of items, each of which takes size bytes or more.
func (r *wkbReader) count(size int) int {
	n := r.order.Uint32(r.take(4))
	if uint64(n) > uint64(len(r.rest)/size) {
		r.fail(errDamaged)
		return 0
	}
	return int(n)
}

// finish returns any error, once nothing should be left.
func (r *wkbReader) finish() error {
	if len(r.rest) > 0 {
		r.fail(errDamaged)
	}
	return r.err
}

const headerBytes = 5

// header starts a shape, and returns the code of its type.
func (r *wkbReader) header() int {
	const hasZ, hasM, hasSRID = 1 << 31, 1 << 30, 1 << 29
	mark := r.take(1)[0]
	r.order = [...]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}[mark&1]
	word := r.order.Uint32(r.take(4))
	if word&hasSRID != 0 {
		r.srid = int(r.order.Uint32(r.take(4)) & math.MaxInt32)
	}
	code, variant := word&(hasSRID-1)%1000, word&(hasSRID-1)/1000
	if r.axes = 2; word&hasZ != 0 || variant&1 != 0 {
		r.axes++
	}
	if r.measured = word&hasM != 0 || variant&2 != 0; r.measured {
		r.axes++
	}
	if mark > 1 || variant > 3 || code == 0 || code > collection {
		r.fail(errDamaged)
		return 0
	}
	return int(code)
}

func (s *Shape) parseWKB(wkb []byte) error {
	r := wkbReader{rest: wkb}
	code, points := r.header(), 1
	s.Type, s.Axes, s.Measured, s.SRID = types[code], r.axes, r.measured, r.srid
	if code == multiPoint {
		points = r.count(headerBytes)
	} else if code != point {
		r.count(1)
		return r.err
	}
	for range points {
		if code == multiPoint && (r.header() != point || r.axes != s.Axes) {
			return errDamaged
		}
		start := len(s.Coords)
		for range s.Axes {
			s.Coords = append(s.Coords, r.float())
		}
		if math.IsNaN(s.Coords[start]) { // which is how an empty point is written
			s.Coords = s.Coords[:start]
		}
	}
	return r.finish()
}

// polygons appends the polygons of the shape that comes next.
func (r *wkbReader) polygons(dst Polygons, depth int) Polygons {
	switch code := r.header(); {
	case code == polygon:
		rings := make([][][2]float64, r.count(4))
		for i := range rings {
			rings[i] = make([][2]float64, r.count(8*r.axes))
			for k := range rings[i] {
				rings[i][k] = [2]float64{r.float(), r.float()}
				r.take(8 * (r.axes - 2))
			}
		}
		if len(rings) > 0 {
			dst = append(dst, rings)
		}
	case depth == table.MaxDepth:
		r.fail(errDamaged)
	case code == multiPolygon || code == collection:
		for range r.count(headerBytes) {
			dst = r.polygons(dst, depth+1)
		}
	default:
		r.fail(NotPolygon(types[code]))
	}
	return dst
}
