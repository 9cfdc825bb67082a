package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A draft is a row on its way into an index, from a file or from a program.
type draft struct {
	id     uint64
	key    []byte // nil if the key is plain
	coords []float64
	shape  shape.Shape
	values []input.Value
}

// newEncoder returns the encoder of a new table.
func newEncoder(columns input.Schema) encoder {
	e := encoder{schema: *schema.New(columns)}
	e.schema.Spelled = true
	return e
}

// An encoder makes the points of one build or transaction.
type encoder struct {
	schema  schema.Schema // as the rows so far leave it, but for its censuses
	nextID  uint64
	payload []byte
	shapes  shape.Encoder
}

var (
	errNoIDsLeft = errors.New("the index has used up the ids, so records cannot be numbered")
	errNoKey     = errors.New("the table has ids of text, so records cannot be numbered")
)

// setKey gives a row its key.
func (e *encoder) setKey(d *draft, key []byte) {
	if !e.schema.Spelled {
		key = []byte(e.schema.Respell(string(key)))
	}
	id, plain := schema.KeyID(key)
	if d.id, d.key = id, key; plain {
		d.key = nil
	}
}

// number gives a row the next id.
func (e *encoder) number(d *draft) error {
	switch {
	case e.schema.TextKeys:
		return errNoKey
	case e.nextID == math.MaxUint64:
		return errNoIDsLeft
	}
	d.id = e.nextID
	return nil
}

// point returns a row as a point, which is valid until the next call. It does not
// allocate.
func (e *encoder) point(d *draft) (p rtree.Point, err error) {
	if d.key != nil && e.schema.IsForeign() {
		return p, fmt.Errorf("the id %q is not a plain whole number, and an index with payloads or metadata of a program's own has no room for other ids", d.key)
	}
	if e.payload = e.payload[:0]; d.key != nil || len(d.values) > 0 {
		e.payload = e.schema.AppendPayload(e.payload, d.key, d.values)
	}
	if len(e.payload) > rtree.MaxPayload {
		return p, tooLarge(e.payload)
	}
	if e.schema.Shapes {
		return e.shapes.Record(d.id, d.shape, e.payload)
	}
	return rtree.Point{ID: d.id, Coords: d.coords, Payload: e.payload}, nil
}

// took notes the key of a row that the index has taken.
func (e *encoder) took(d *draft) {
	if d.key != nil {
		e.schema.TextKeys = true
	} else if d.id >= e.nextID {
		e.nextID = max(d.id, d.id+1)
	}
}

func tooLarge(payload []byte) error {
	return message.Errorf("the kept columns take %d bytes, and the limit is %d; keep fewer with %v", len(payload), rtree.MaxPayload, keepOption)
}

// description returns what the index is to store of the schema.
func (e *encoder) description(censuses []input.Census) (rtree.Description, error) {
	s := e.schema
	if s.Censuses = censuses; s.TextKeys {
		s.ID, s.TextIDs = cmp.Or(s.ID, "id"), true
	}
	metadata, err := s.Metadata()
	return rtree.Description{Metadata: metadata, Required: s.TextKeys}, err
}

// gaps are the parts of a row that an update leaves as they are.
type gaps struct {
	place bool  // all the coordinates, or the shape
	axes  []int // some of a point's Coords
	kept  []int
}

// fillPlace gives a place to a row that has none, so that it can be a point.
func (e *encoder) fillPlace(d *draft) (err error) {
	if e.schema.Shapes {
		d.shape, err = shape.Point(0, 0)
	} else {
		d.coords = make([]float64, len(e.schema.Stored()))
	}
	return err
}

// split parts the points with p's id into those with its key, and the others.
func split(s *schema.Schema, points []rtree.Point, p *rtree.Point) (same, others []rtree.Point) {
	key := s.TextKey(p)
	for _, q := range points {
		if bytes.Equal(s.TextKey(&q), key) {
			same = append(same, q)
		} else {
			others = append(others, q)
		}
	}
	return same, others
}

// updated returns what becomes of the rows with a key when p updates them. If p
// has a place it takes theirs, as one row. Otherwise it changes each of them.
func updated(s *schema.Schema, rows []rtree.Point, p rtree.Point, g *gaps) (after []rtree.Point, _ error) {
	if len(rows) == 0 {
		if g.place || len(g.axes) > 0 {
			return nil, fmt.Errorf("%w: no row has the id %q, and a new row needs all its coordinates", rtree.ErrNotFound, s.AppendKey(nil, &p))
		}
		return []rtree.Point{p}, nil
	}
	for _, old := range rows {
		q, err := filled(s, p, old, g)
		switch {
		case err != nil:
			return nil, err
		case g.place || len(after) == 0:
			after = append(after, q)
		case !bytes.Equal(q.Payload, after[0].Payload) || !slices.Equal(q.Coords, after[0].Coords):
			return nil, refuse("the %d rows with the id %q differ in the columns that are to keep their values, so one row cannot take their place",
				len(rows), s.AppendKey(nil, &p))
		}
	}
	return after, nil
}

// filled returns a copy of p whose gaps are filled from old.
func filled(s *schema.Schema, p, old rtree.Point, g *gaps) (rtree.Point, error) {
	values, err := s.AppendStored(nil, &p)
	if err != nil {
		return p, err
	}
	if len(g.kept) > 0 {
		before, err := s.AppendStored(nil, &old)
		if err != nil {
			return p, err
		}
		for _, i := range g.kept {
			values[i] = before[i]
		}
	}
	placed := &p
	if g.place {
		placed = &old
	}
	q := rtree.Point{ID: p.ID, Coords: slices.Clone(placed.Coords), Payload: s.AppendPayload(nil, s.TextKey(&p), values)}
	for _, axis := range g.axes {
		q.Coords[axis] = old.Coords[axis]
	}
	if len(q.Payload) > rtree.MaxPayload {
		return p, refuse("the row with the id %q: %w", s.AppendKey(nil, &p), tooLarge(q.Payload))
	}
	if s.Shapes {
		geometry, _, err := shape.Split(placed.Payload)
		q.Payload = slices.Concat(geometry, q.Payload)
		return q, err
	}
	return q, nil
}
