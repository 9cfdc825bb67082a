package shape

import (
	"fmt"
	"sync"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/globe"
)

// MaxVertices is the most that a stored shape may have. A lone point counts as two,
// and a ring that was left open has one more than it was given.
const MaxVertices = 20_000_000

// Record returns s as a record for an index of shapes, with a copy of the caller's
// own payload. Its Coords are the shape's box, and its Payload is the shape followed
// by that payload. An empty shape, or one above [MaxVertices], is an [rtree.ErrInvalid].
func (s Shape) Record(id uint64, payload []byte) (rtree.Point, error) {
	return s.record(rtree.Point{ID: id}, payload)
}

// record fills in p, in the memory that it has.
func (s Shape) record(p rtree.Point, payload []byte) (rtree.Point, error) {
	switch n := s.form.Vertices(); {
	case n == 0:
		return rtree.Point{}, invalidf("the shape is empty")
	case n > MaxVertices:
		return rtree.Point{}, invalidf("the shape has %d vertices, and the most is %d", n, MaxVertices)
	}
	if size := len(s.form.Bytes) + len(payload); size > cap(p.Payload) {
		p.Payload = make([]byte, 0, size)
	}
	b := s.form.Bounds()
	p.Coords = append(p.Coords[:0], b.Min.X, b.Min.Y, b.Max.X, b.Max.Y)
	p.Payload = append(append(p.Payload[:0], s.form.Bytes...), payload...)
	return p, nil
}

func corrupt(id uint64) error {
	return fmt.Errorf("%w: record %d: %w", rtree.ErrCorrupt, id, edges.ErrDamaged)
}

// FromRecord returns the shape of a record, and the caller's own payload. Both are
// views of p.Payload, so to keep them past a query's next result, give it p.Clone().
// It verifies the shape's checksum, and returns an [rtree.ErrCorrupt] if that fails.
func FromRecord(p rtree.Point) (s Shape, payload []byte, err error) {
	if s.form, err = edges.Open(p.Payload); err != nil {
		return Shape{}, nil, corrupt(p.ID)
	}
	return s, p.Payload[len(s.form.Bytes):], nil
}

// Split parts the Payload of a record into its shape's bytes and the caller's own
// payload, without reading the shape. Another payload may be appended to the first.
func Split(stored []byte) (shape, payload []byte, err error) {
	size, err := edges.Size(stored)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: a record: %w", rtree.ErrCorrupt, err)
	}
	return stored[:size:size], stored[size:], nil
}

// Check returns an [rtree.ErrCorrupt] unless all of a record's shape is sound, and
// its Coords are that shape's box.
func Check(p rtree.Point) error {
	s, _, err := FromRecord(p)
	if err == nil && (len(p.Coords) != 4 || s.form.Bounds() != boxOf(p.Coords) || s.form.Check() != nil) {
		return corrupt(p.ID)
	}
	return err
}

func boxOf(coords []float64) geometry.Box {
	return geometry.Box{Min: geometry.Point{X: coords[0], Y: coords[1]}, Max: geometry.Point{X: coords[2], Y: coords[3]}}
}

// An Encoder turns many shapes from WKB into records, and reuses its memory. It is
// for one goroutine.
type Encoder struct {
	// Wrap applies [Shape.Wrap].
	Wrap bool
	// Spherical says that the edges are arcs of great circles. They are replaced by
	// straight ones that stay within 10 cm of them, and wrapped.
	Spherical bool

	parser   geometry.Parser
	geometry geometry.Geometry
	builder  edges.Builder
	record   rtree.Point
}

var encoders = sync.Pool{New: func() any { return new(Encoder) }}

// Shape is [FromWKB], but its result is valid only until it is called again.
func (e *Encoder) Shape(wkb []byte) (Shape, error) {
	var err error
	g := &e.geometry
	*g, err = e.parser.Parse(wkb)
	if err == nil && (e.Wrap || e.Spherical) {
		err = edges.Validate(g)
	}
	if err == nil && e.Spherical {
		*g, err = globe.Straighten(g, MaxVertices)
	}
	if err == nil && (e.Wrap || e.Spherical) {
		*g, _, err = globe.Wrap(g, -180)
	}
	if err != nil {
		return Shape{}, invalid(err)
	}
	form, err := e.builder.Build(g)
	return Shape{form}, invalid(err)
}

// Record is [Shape.Record], but its result is valid only until it is called again.
func (e *Encoder) Record(id uint64, s Shape, payload []byte) (rtree.Point, error) {
	e.record.ID = id
	p, err := s.record(e.record, payload)
	if err == nil {
		e.record = p
	}
	return p, err
}
