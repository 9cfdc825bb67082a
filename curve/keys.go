package curve

import (
	"math/bits"

	"github.com/hortree/hortree/curve/internal/cube"
	"github.com/hortree/hortree/curve/internal/prefix"
)

const (
	// minKeyBits holds a whole level of the widest curve, with room to spare.
	minKeyBits = 34
	// The first and the last 2^-marginBits of the keys are for the points before
	// and after the frame. They begin with depthBits for a depth in its path.
	marginBits = 6
	depthBits  = 5
)

// Keys stores in dst a sort key below 2^bits for each point in coords, which has
// the points' coordinates one point after another. Sorting by keys is much faster
// than by [Order.Compare]. If one key is less than another, its point comes
// first. Equal keys say nothing about the order, and [Order.Refine] splits them.
//
// Keys with the same number of bits can be compared across calls. Do not store
// them, since another version of this package may compute others. The points in
// the frame share 31/32 of their range.
//
// Keys does not allocate, apart from the tables of a curve on first use. It
// panics unless bits is 34 to 64, coords is whole rows and dst has room.
func (o *Order) Keys(dst []uint64, coords []float64, bits int) {
	d := o.Dims()
	dst = o.keysFor(dst, coords, bits)
	for len(dst) > 0 {
		keys := dst[:min(len(dst), prefix.Batch)]
		away := o.index(keys, coords, &o.path[frameDepth], frameDepth, bits)
		for i, index := range keys {
			key := 1<<(64-marginBits) + index - index>>(marginBits-1)
			if away[i]>>frameHeight != 0 {
				key = o.outerKey(coords[i*d:][:d])
			}
			keys[i] = key >> (uint(64-bits) % 64)
		}
		dst, coords = dst[len(keys):], coords[len(keys)*d:]
	}
}

// outerKey returns the 64-bit key of a point outside the frame. The
// sooner a point leaves the frame's path, the farther from it the point is
// in the order. Points that leave at the same depth sort by their index in the
// last cube they share with it.
func (o *Order) outerKey(point []float64) uint64 {
	const indexBits = 64 - marginBits - depthBits
	var grid [MaxDims]uint64
	depth := o.locate(&grid, point)
	cell, d := grid[:len(point)], len(point)
	c, b := o.path[depth], MaxBits-1-depth
	before := c.Rank(corner(cell, b)) < o.frameRanks[depth]

	var index uint64
	for free := 64; free >= d && free > 64-indexBits && b >= 0; b-- {
		free -= d
		index |= uint64(c.Descend(corner(cell, b))) << free
	}
	index >>= 64 - indexBits
	if before {
		return uint64(depth)<<indexBits | index
	}
	return ^uint64(depth)<<indexBits | index
}

// Refine computes finer keys for points to which [Order.Keys] gave the same one.
// They can be compared only with each other, since they are positions within the
// smallest cell of the curve that holds all these points. At least two of them
// differ. If [Order.Compare] can tell no two of the points apart, Refine returns
// false and leaves dst alone.
func (o *Order) Refine(dst []uint64, coords []float64, bits int) bool {
	dst = o.keysFor(dst, coords, bits)
	if len(dst) < 2 {
		return false
	}
	c, depth := o.enclose(coords)
	if depth == MaxBits {
		return false
	}
	for len(dst) > 0 {
		keys := dst[:min(len(dst), prefix.Batch)]
		o.index(keys, coords, &c, depth, bits)
		for i := range keys {
			keys[i] >>= uint(64-bits) % 64
		}
		dst, coords = dst[len(keys):], coords[len(keys)*o.Dims():]
	}
	return true
}

// enclose returns the smallest cube that holds all rows, and its depth. At
// depth MaxBits the cube is not worked out.
func (o *Order) enclose(coords []float64) (cube.Cube, int) {
	d := o.Dims()
	var first [MaxDims]uint64
	known := o.locate(&first, coords[:d])
	var differ uint64
	for a := range o.axes {
		axis := &o.axes[a]
		for i := d + a; i < len(coords); i += d {
			differ |= axis.cell(coords[i]) ^ first[a]
		}
	}
	depth := bits.LeadingZeros64(differ)
	known = min(known, depth)
	c := o.path[known]
	for ; known < depth && differ != 0; known++ {
		c.Descend(corner(first[:d], MaxBits-1-known))
	}
	return c, depth
}

// index stores, from the top bit down, about bits of the index in cube c of
// each of the first len(dst) rows; depth is that of c. It returns for each
// row the bits in which any of its grid coordinates differs from the frame's.
func (o *Order) index(dst []uint64, coords []float64, c *cube.Cube, depth, bits int) (away [prefix.Batch]uint64) {
	d := o.Dims()
	levels := min((bits+d-1)/d, 64/d)
	encoder := prefix.For(c.Rule(), d)
	var buffer [prefix.Batch]uint64
	column := buffer[:len(dst)]
	clear(dst)
	for j := range d {
		// Taking the axes as c places them leaves the encoder a canonical curve.
		a, flipped := c.Axis(j)
		axis, mirror := o.axes[a], onesIf(flipped)
		for i := range column {
			x := axis.cell(coords[i*d+a])
			away[i] |= x ^ axis.frame
			column[i] = x<<(uint(depth)%64) ^ mirror
		}
		encoder.Interleave(dst, column, j, levels)
	}
	encoder.Index(dst, levels)
	if c.Reversed() {
		for i := range dst {
			dst[i] = ^dst[i]
		}
	}
	return away
}

func onesIf(b bool) uint64 {
	if b {
		return ^uint64(0)
	}
	return 0
}

// keysFor checks the arguments of Keys and Refine and returns the part of dst
// that they fill.
func (o *Order) keysFor(dst []uint64, coords []float64, bits int) []uint64 {
	rows := rowCount(coords, o.Dims())
	if bits < minKeyBits || bits > 64 {
		panic(invalid("keys of %d bits: want %d to 64", bits, minKeyBits))
	}
	if len(dst) < rows {
		panic(invalid("keys: room for %d, but %d rows", len(dst), rows))
	}
	return dst[:rows]
}
