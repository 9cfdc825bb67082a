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

// A keyBuffer computes sort keys, which spare most calls of [comparePoints].
type keyBuffer struct {
	rows []float64
	keys []uint64
}

// keysOf returns a key for each point, valid until the next call.
func (b *keyBuffer) keysOf(order *curve.Order, points []Point) []uint64 {
	const bits = 40
	b.rows, b.keys = b.rows[:0], slices.Grow(b.keys[:0], len(points))[:len(points)]
	for i := range points {
		b.rows = append(b.rows, points[i].Coords...)
	}
	order.Keys(b.keys, b.rows, bits)
	return b.keys
}

// sortPoints returns the points in the order of an index, equals as they came.
func sortPoints(order *curve.Order, points []Point) []Point {
	type keyed struct {
		key uint64
		at  int
	}
	items := make([]keyed, len(points))
	for i, key := range new(keyBuffer).keysOf(order, points) {
		items[i] = keyed{key, i}
	}
	slices.SortFunc(items, func(a, b keyed) int {
		if a.key != b.key {
			return cmp.Compare(a.key, b.key)
		}
		return cmp.Or(comparePoints(order, points[a.at], points[b.at]), a.at-b.at)
	})
	sorted := make([]Point, len(points))
	for i, item := range items {
		sorted[i] = points[item.at]
	}
	return sorted
}
