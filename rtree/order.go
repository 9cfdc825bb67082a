package rtree

import (
	"cmp"
	"slices"

	"github.com/hortree/hortree/curve"
)

// An ordering compares records as an index orders them: by their centres along the
// curve, and then by id. It is for one goroutine at a time.
type ordering struct {
	order *curve.Order
	holds Holds

	// These are only buffers.
	centres [2][MaxDims / 2]float64
	rows    []float64
	keys    []uint64
}

func (c *contents) ordering() *ordering {
	return &ordering{order: c.order, holds: c.snapshot.Header().Holds}
}

// centre returns the middle of a record, in one of two buffers.
func (o *ordering) centre(buffer int, coords []float64) []float64 {
	return o.holds.Centre(o.centres[buffer][:0], coords)
}

func (o *ordering) compare(p, q *Point) int {
	return cmp.Or(o.order.Compare(o.centre(0, p.Coords), o.centre(1, q.Coords)), cmp.Compare(p.ID, q.ID))
}

// side returns -1, 0 or 1 for a record before the frame, in it or after it.
func (o *ordering) side(p *Point) int { return o.order.Side(o.centre(0, p.Coords)) }

// A keyed is a record with its sort key: the start of its position on the curve,
// which settles most comparisons.
type keyed struct {
	key   uint64
	point *Point
}

const keyBits = 40

func (o *ordering) compareKeyed(a, b keyed) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return o.compare(a.point, b.point)
}

// keysOf returns a key for each record, valid until the next call.
func (o *ordering) keysOf(points ...Point) []uint64 {
	o.rows, o.keys = o.rows[:0], slices.Grow(o.keys[:0], len(points))[:len(points)]
	for i := range points {
		o.rows = append(o.rows, o.centre(0, points[i].Coords)...)
	}
	o.order.Keys(o.keys, o.rows, keyBits)
	return o.keys
}

// sorted returns the records in order.
func (o *ordering) sorted(points []Point) []keyed {
	const batch = 256
	sorted := make([]keyed, 0, len(points))
	for some := range slices.Chunk(points, batch) {
		for i, key := range o.keysOf(some...) {
			sorted = append(sorted, keyed{key, &some[i]})
		}
	}
	slices.SortFunc(sorted, o.compareKeyed)
	return sorted
}
