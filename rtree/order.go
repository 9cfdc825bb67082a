package rtree

import (
	"cmp"
	"slices"

	"github.com/hortree/hortree/curve"
)

// comparePoints is the order of the points in an index.
func comparePoints(order *curve.Order, p, q Point) int {
	return cmp.Or(order.Compare(p.Coords, q.Coords), cmp.Compare(p.ID, q.ID))
}

// A place is a point with its sort key: the start of its position on the curve,
// which settles most comparisons.
type place struct {
	key   uint64
	point *Point
}

func comparePlaces(order *curve.Order, a, b place) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	return comparePoints(order, *a.point, *b.point)
}

// A keyBuffer computes sort keys.
type keyBuffer struct {
	rows []float64
	keys []uint64
}

// keysOf returns a key for each point, valid until the next call.
func (b *keyBuffer) keysOf(order *curve.Order, points ...Point) []uint64 {
	const bits = 40
	b.rows, b.keys = b.rows[:0], slices.Grow(b.keys[:0], len(points))[:len(points)]
	for i := range points {
		b.rows = append(b.rows, points[i].Coords...)
	}
	order.Keys(b.keys, b.rows, bits)
	return b.keys
}

// sortPoints returns the places of the points in the order of an index.
func sortPoints(order *curve.Order, points []Point) []place {
	places := make([]place, len(points))
	for i, key := range new(keyBuffer).keysOf(order, points...) {
		places[i] = place{key, &points[i]}
	}
	slices.SortFunc(places, func(a, b place) int { return comparePlaces(order, a, b) })
	return places
}
