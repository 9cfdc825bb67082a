package edges

import (
	"cmp"
	"math"
	"math/bits"

	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// orientation returns 1 if p is to the left of the line from a to b, -1 if it is
// to the right, and 0 if it is on the line. It is exact for all finite points.
func orientation(a, b, p point) int {
	left, right := (b.X-a.X)*(p.Y-a.Y), (b.Y-a.Y)*(p.X-a.X)
	doubt := kernel.Roundoff*(math.Abs(left)+math.Abs(right)) + kernel.Underflow
	switch difference := left - right; {
	case difference > doubt:
		return 1
	case difference < -doubt:
		return -1
	case p == b || (b.X == a.X || p.Y == a.Y) && (b.Y == a.Y || p.X == a.X): // as on shared borders
		return 0
	}
	return exactOrientation(a, b, p)
}

// exactOrientation multiplies the determinant out into six products of
// coordinates, and sums them without rounding.
func exactOrientation(a, b, p point) int {
	var sums [2]wide // of the positive products, and of the negative ones
	for _, f := range [...][2]float64{{a.X, b.Y}, {-a.Y, b.X}, {b.X, p.Y}, {-b.Y, p.X}, {p.X, a.Y}, {-p.Y, a.X}} {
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
