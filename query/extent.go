package query

import (
	"math"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file has the rulers for things with extent, stored or asked about.

// A layout says how a record's columns make a box. A point is its own maxima.
type layout struct {
	axes   int
	maxima int // the column of the first maximum: 0 for points, and axes for boxes
}

// side returns one side of the box round all the records in entry i of n.
func (l layout) side(n *node, i, axis int) (low, high float64) {
	return n.sides[axis].Low[i], n.sides[l.maxima+axis].High[i]
}

// toBoxes measures from a point to the nearest point of each box. Its totals are keys.
type toBoxes struct {
	metric
	layout
	sides  [storage.MaxDims / 2]kernel.Sides
	both   gauge
	bounds kernel.Keys
	box    [storage.MaxDims]float64
	point  [storage.MaxDims / 2]float64
}

func (b *toBoxes) reach(distance float64) (key, total float64) {
	key, _ = b.metric.reach(distance)
	return key, key
}

// gauge has each term twice: for the minima, and then for the maxima.
func (b *toBoxes) gauge(e entry) *gauge {
	g := b.metric.gauge(e)
	if g.periodic {
		return nil
	}
	b.both.norm, b.both.terms, b.both.maxima = g.norm, append(append(b.both.terms[:0], g.terms...), g.terms...), b.maxima
	for j := range g.terms {
		b.both.terms[len(g.terms)+j].Axis += b.maxima
	}
	return &b.both
}

// screen takes sixteen boxes at a time for those of a node.
func (b *toBoxes) screen(e entry, leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	g, n := b.metric.gauge(e), len(leaf.IDs)
	for first := 0; first < n; first += fanout {
		live := uint32(uint16(mask[first/64] >> (first % 64)))
		for axis := 0; axis < b.axes && live != 0; axis++ {
			copy(b.sides[axis].Low[:], leaf.Columns[axis*n:][first:n])
			copy(b.sides[axis].High[:], leaf.Columns[(b.maxima+axis)*n:][first:n])
		}
		kernel.Gaps(b.sides[:b.axes], g.norm, g.terms, live, &b.bounds)
		for i, key := range &b.bounds {
			totals[first+i] = kernel.Bound(key)
		}
	}
	kernel.Keep(totals, limit, mask)
}

func (b *toBoxes) measure(leaf *storage.Leaf, records []candidate, bound float64) []candidate {
	box := b.box[:2*b.axes]
	for i := range records {
		leaf.Coords(box, int(records[i].index))
		records[i].distance = b.distance(box)
	}
	return upTo(records, bound)
}

func (b *toBoxes) distance(box []float64) float64 {
	b.closest(box[:b.axes], box[b.axes:], b.point[:b.axes])
	return b.metric.distance(b.point[:b.axes])
}

// from measures from a [Bounder]. Its keys, totals and distances are all that
// one's bounds, which a [Refiner] then makes true.
type from struct {
	Bounder
	layout
	low, high [storage.MaxDims]float64
}

func (f *from) keys(n *node, live uint32, keys *kernel.Keys) uint64 {
	var bounds [fanout]float64
	for rest := live; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros32(rest)
		for axis := range f.axes {
			f.low[axis], f.high[axis] = f.side(n, i, axis)
		}
		if bounds[i] = f.bound(f.low[:f.axes], f.high[:f.axes]); bounds[i] > math.MaxFloat64 {
			live &^= 1 << i
		}
	}
	return keys.Fill(&bounds, live)
}

func (f *from) bound(low, high []float64) float64 {
	if bound := f.Bound(low, high); bound > 0 { // and not NaN
		return bound
	}
	return 0
}

func (f *from) reach(distance float64) (key, total float64) {
	return distance * (1 / kernel.Shrink), min(distance, math.MaxFloat64)
}

func (f *from) floor(key float64) float64 { return key * kernel.Shrink }

func (f *from) farthest(*node, int) float64 { return math.NaN() }

func (f *from) gauge(entry) *gauge { return nil }

// screen bounds the box round each run of records before the records, as bounds are dear.
func (f *from) screen(_ entry, leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	n, coords := len(leaf.IDs), f.low[:f.axes+f.maxima]
	for first := 0; first < n; first += kernel.Run {
		end := min(first+kernel.Run, n)
		for axis := range f.axes {
			f.low[axis], f.high[axis] = slices.Min(leaf.Columns[axis*n:][first:end]), slices.Max(leaf.Columns[(f.maxima+axis)*n:][first:end])
		}
		near := uint16(mask[first/64]>>(first%64)) != 0 && f.bound(f.low[:f.axes], f.high[:f.axes]) <= limit
		for i := first; i < end; i++ {
			if totals[i] = math.Inf(1); near && mask[i/64]>>(i%64)&1 != 0 {
				leaf.Coords(coords, i)
				totals[i] = f.distance(coords)
			}
		}
	}
	kernel.Keep(totals, limit, mask)
}

func (f *from) measure(_ *storage.Leaf, records []candidate, _ float64) []candidate { return records }

func (f *from) distance(coords []float64) float64 { return f.bound(coords[:f.axes], coords[f.maxima:]) }
