package cube

import "math/bits"

// descendHyperorthogonal is one round of the repeat loop of the paper's
// Algorithm 1, with the changes its appendix gives for the curve that enters
// on a face. It departs from the listing in one way: the subcube's id is
// known beforehand, so the loop over the axes only sorts them.
func (c *Cube) descendHyperorthogonal(corner, id uint32) {
	d := int(c.dims)
	first, top := c.axes[0], c.axes[d-1]

	// Halve the section of the curve that holds the subcube, d times. Of the two
	// edges around a section, the one beyond the other half is farther from the
	// subcube than any that is left, so the axes drop out by decreasing local
	// edge distance. The first two to drop out mean nothing.
	var dropped [MaxDims]uint8
	entryAxis, exitAxis := top, c.axes[d-2]
	for i := range d {
		j := uint(d-1-i) % MaxDims
		axis := c.axes[j]
		secondHalf := -uint8(id >> j & 1) // a mask, as a branch here is a coin toss
		far := exitAxis ^ (exitAxis^entryAxis)&secondHalf
		dropped[i%MaxDims] = far
		entryAxis ^= (far ^ axis) & secondHalf
		exitAxis ^= (far ^ axis) &^ secondHalf
	}
	copy(c.axes[:MaxDims-2], dropped[2:])
	if lastQuarter := id>>(d-2) == 3; lastQuarter {
		c.axes[0] = top
	}

	// The two axes at distance zero come last; the very last is the orientation.
	face := c.rule == HyperorthogonalFace
	atEnd := id == 0 || id == c.last()
	beside, orientation := first, entryAxis+exitAxis-first
	if atEnd != face {
		beside, orientation = orientation, beside
	}
	c.axes[d-2], c.axes[d-1] = beside, orientation

	// Put the entry point on the outside of the cube (for the face curve, the
	// inside), then correct it on the axes where it is not.
	if face {
		c.flipped = corner ^ c.last() ^ bit(atEnd)<<orientation
	} else {
		c.flipped = corner ^ 1<<first ^ bit(!atEnd)<<orientation
	}
	c.reversed = c.reversed != (exitAxis == orientation) // a subcube of type 1
}

// descendButz follows the paper's description of the Butz-Moore curve: a
// subcube's orientation is the higher axis of the two edges that meet in it,
// and its permutation is the rotation that ends with that axis.
func (c *Cube) descendButz(id uint32) {
	d := int(c.dims)
	orientation := 0
	if id != 0 {
		c.flipped = c.global(gray((id - 1) &^ 1))
		if id != c.last() {
			orientation = bits.TrailingZeros32((id + 1) &^ 1)
		}
	}
	parent := c.axes
	from := orientation
	for j := range d {
		from++
		if from == d {
			from = 0
		}
		c.axes[j] = parent[from]
	}
}

// descendSkilling is one level of the transform in Skilling's "Programming the
// Hilbert curve" (2004). Going down the axes, an upper half reflects the
// leading axis and a lower half trades places with it. Skilling leads with the
// first axis; we lead with the last, so that the top level is G(d) as it is
// for the other curves.
func (c *Cube) descendSkilling(local, id uint32) {
	lead := c.axes[c.dims-1]
	for j := int(c.dims) - 1; j >= 0; j-- {
		upper := local >> j & 1
		c.flipped ^= upper << lead
		trade := (lead ^ c.axes[j]) & uint8(upper-1)
		c.axes[j] ^= trade
		lead ^= trade
	}
	c.axes[c.dims-1] = lead
	// The index is one long Gray code, whose parity carries into the next level.
	c.reversed = c.reversed != (id&1 == 1)
}
