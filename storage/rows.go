package storage

import "slices"

// Rows holds the points of leaves, as [Change.Read] decodes them. Their payloads
// last as long as the snapshot, and their coordinates until Reset. The zero value
// is empty.
type Rows struct {
	Points []Point
	coords []float64
}

// Reset empties b, and keeps its memory.
func (b *Rows) Reset() { b.Points, b.coords = b.Points[:0], b.coords[:0] }

func (b *Rows) append(leaf Leaf, payloads Payloads) {
	dims := len(leaf.Columns) / len(leaf.IDs)
	b.Points, b.coords = slices.Grow(b.Points, len(leaf.IDs)), slices.Grow(b.coords, len(leaf.Columns))
	for i, id := range leaf.IDs {
		start := len(b.coords)
		b.coords = b.coords[:start+dims]
		leaf.Coords(b.coords[start:], i)
		b.Points = append(b.Points, Point{ID: id, Coords: slices.Clip(b.coords[start:]), Payload: payloads.At(i)})
	}
}
