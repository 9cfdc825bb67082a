package storage

import "math"

// A Block is one leaf, encoded and ready to store. The zero value is empty,
// and encoding into a used Block reuses its memory.
type Block struct {
	values [kinds][]byte
	crcs   [kinds]uint32
	count  int
	first  uint64    // the id of the first point
	floats []float64 // minima, maxima, and the coordinates of the first point
}

// Encode sets b to the points, which must be valid for h and number from one
// to h.LeafSize. None may have a payload for which [Header.IsLarge] is true.
func (b *Block) Encode(h *Header, points []Point) { b.EncodeStubs(h, points, nil) }

// EncodeStubs is like Encode, where some points have a stub from [Draft.PutLarge]
// as their Payload. isStub says which, unless it is empty.
func (b *Block) EncodeStubs(h *Header, points []Point, isStub []bool) {
	leaf := b.start(h, len(points))
	for i := range points {
		leaf.set(i, &points[i])
	}
	b.finish(h, points, isStub)
}

// start returns the leaf of n points, for the caller to fill in.
func (b *Block) start(h *Header, n int) Leaf {
	b.count, b.values[leafKind] = n, resize(b.values[leafKind], leafBytes(h.Dims, n))
	return viewLeaf(b.values[leafKind], n)
}

// finish derives the rest of b from the leaf. It takes only the payloads from
// points, which may be empty if there are none.
func (b *Block) finish(h *Header, points []Point, isStub []bool) {
	n, dims, leaf := b.count, h.Dims, viewLeaf(b.values[leafKind], b.count)
	sketch := b.values[sketchKind][:0]
	if h.Sketches {
		sketch = resize(sketch, sketchBytes(dims, n))
		clear(sketch)
	}
	b.first, b.floats = leaf.IDs[0], append(b.floats[:0], make([]float64, 3*dims)...)
	for axis := range dims {
		column := leaf.Columns[axis*n:][:n]
		low, high := extremes(column)
		b.floats[axis], b.floats[dims+axis], b.floats[2*dims+axis] = low, high, column[0]
		if h.Sketches {
			sketchColumn(sketch, axis, column, NewGrid(low, high))
		}
	}
	b.values[sketchKind] = sketch
	b.values[payloadKind] = h.encodePayloads(b.values[payloadKind], points, isStub)
	for k := sketchKind; k < kinds; k++ {
		b.crcs[k] = crc(b.values[k])
	}
}

// extremes compares floats as integers that sort the same way, which compiles
// to code without branches and orders -0 before +0.
func extremes(column []float64) (low, high float64) {
	flip := func(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }
	least, most := int64(math.MaxInt64), int64(math.MinInt64)
	for _, x := range column {
		v := flip(int64(math.Float64bits(x)))
		least, most = min(least, v), max(most, v)
	}
	return math.Float64frombits(uint64(flip(least))), math.Float64frombits(uint64(flip(most)))
}

// summary describes b as leaf id, with slices of b's memory.
func (b *Block) summary(id uint32) Summary {
	s := Summary{Ref: Ref{ID: id, Count: uint32(b.count), payloadSize: uint32(len(b.values[payloadKind]))}}
	for k := sketchKind; k < kinds; k++ {
		if len(b.values[k]) > 0 {
			s.sums[k-sketchKind] = k.key(id).seal(b.crcs[k])
		}
	}
	s.setFloats(b.floats)
	s.First.ID = b.first
	return s
}
