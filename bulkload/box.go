package bulkload

import (
	"encoding/binary"
	"math"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/storage"
)

// A box is sorted as a point at its centre, whose payload carries the rest:
//
//	minima and maxima
//	1 if what follows is the stub of a large payload, else 0
//	payload
//
// A large payload is written to the draft as soon as it is read, so it is neither
// held nor spilled.

// A boxer turns records into the points that are sorted.
type boxer struct {
	header   *storage.Header
	putLarge func(payload []byte) (stub []byte, err error)
	point    storage.Point
}

// sortable returns the point for a valid record. It lasts until the next call.
func (b *boxer) sortable(p *storage.Point) (_ *storage.Point, err error) {
	if b.header.Holds == storage.HoldsPoints {
		return p, nil
	}
	payload, isStub := p.Payload, uint64(0)
	if b.header.IsLarge(payload) {
		if payload, err = b.putLarge(payload); err != nil {
			return nil, err
		}
		isStub = 1
	}
	rest := b.point.Payload[:0]
	for _, x := range p.Coords {
		rest = binary.NativeEndian.AppendUint64(rest, math.Float64bits(x))
	}
	rest = append(binary.NativeEndian.AppendUint64(rest, isStub), payload...)
	b.point = storage.Point{ID: p.ID, Coords: b.header.Holds.Centre(b.point.Coords, p.Coords), Payload: rest}
	return &b.point, nil
}

// viewBox makes p a view of the box that r stands for.
func (r record) viewBox(p *storage.Point, axes int) (isStub bool) {
	rest := arena.Words(r[2+axes:])
	p.ID, p.Coords = r.id(), rest[:2*axes].Floats()
	p.Payload = rest.Bytes()[8*(2*axes+1) : r.payloadSize()]
	return rest[2*axes] != 0
}
