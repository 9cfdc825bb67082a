package polygon

import (
	"cmp"
	"math"
	"math/bits"
)

// crossing tallies the edge from a to b against the ray from p towards greater x.
// A vertex on the ray counts as below it, so that a border which passes through
// the ray at a vertex crosses once, and one that only touches it twice or never.
func crossing(a, b, p point) tally {
	if a.y > b.y {
		a, b = b, a
	}
	if p.y < a.y || p.y > b.y || p.x > a.x && p.x > b.x {
		return even
	}
	side := 1
	if p.x >= a.x || p.x >= b.x {
		side = orientation(a, b, p)
	}
	switch {
	case side == 0:
		return border
	case side > 0 && p.y < b.y:
		return odd
	}
	return even
}

// meets reports whether the edge from a to b has a point in the finite box c.
// It has, unless an axis or the edge's own line separates the two.
func meets(a, b point, c box) bool {
	if max(a.x, b.x) < c.min.x || min(a.x, b.x) > c.max.x || max(a.y, b.y) < c.min.y || min(a.y, b.y) > c.max.y {
		return false
	}
	rightmost, leftmost := c.extremes(a.y > b.y, b.x > a.x)
	return orientation(a, b, rightmost) <= 0 && orientation(a, b, leftmost) >= 0
}

// orientation returns 1 if p is to the left of the line from a to b, -1 if it is
// to the right, and 0 if it is on the line. It is exact for all finite points.
func orientation(a, b, p point) int {
	left, right := (b.x-a.x)*(p.y-a.y), (b.y-a.y)*(p.x-a.x)
	// Each product has been rounded three times, by at most 2⁻⁵³ of itself each
	// time, and may have underflowed. If anything overflowed, both tests fail.
	doubt := 0x1p-50*(math.Abs(left)+math.Abs(right)) + 0x1p-1022
	switch difference := left - right; {
	case difference > doubt:
		return 1
	case difference < -doubt:
		return -1
	}
	return exactOrientation(a, b, p)
}

// exactOrientation multiplies the determinant out into six products of
// coordinates, and sums them without rounding.
func exactOrientation(a, b, p point) int {
	var sums [2]wide // of the positive products, and of the negative ones
	for _, f := range [...][2]float64{{a.x, b.y}, {-a.y, b.x}, {b.x, p.y}, {-b.y, p.x}, {p.x, a.y}, {-p.y, a.x}} {
		sign := (math.Float64bits(f[0]) ^ math.Float64bits(f[1])) >> 63
		sums[sign].addProduct(f[0], f[1])
	}
	for i := len(sums[0]) - 1; i >= 0; i-- {
		if sums[0][i] != sums[1][i] {
			return cmp.Compare(sums[0][i], sums[1][i])
		}
	}
	return 0
}

// A wide is a whole number of units of 2⁻²¹⁴⁸, which is the smallest product of
// two float64s, with its lowest word first. The largest product is below 2⁴¹⁹⁶
// units, so there is room for a sum of six.
type wide [66]uint64

// addProduct adds the magnitude of x times y.
func (w *wide) addProduct(x, y float64) {
	xDigits, xShift := split(x)
	yDigits, yShift := split(y)
	high, low := bits.Mul64(xDigits, yDigits)
	i, shift := (xShift+yShift)/64, (xShift+yShift)%64
	var carry uint64
	for _, word := range [...]uint64{low << shift, high<<shift | low>>(64-shift), high >> (64 - shift)} {
		w[i], carry = bits.Add64(w[i], word, carry)
		i++
	}
	for ; carry != 0; i++ {
		w[i], carry = bits.Add64(w[i], 0, carry)
	}
}

// split returns the magnitude of x as digits << shift, in units of 2⁻¹⁰⁷⁴.
func split(x float64) (digits, shift uint64) {
	word := math.Float64bits(x)
	digits, exponent := word&(1<<52-1), word>>52&0x7ff
	if exponent == 0 {
		return digits, 0
	}
	return digits | 1<<52, exponent - 1
}
