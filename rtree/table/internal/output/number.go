package output

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// A room is where a number is spelled, eight bytes at a time. It is long enough for
// any, and for what is written past the end. Indexes are masked, though they are in
// range, to spare the checks.
type room [roomBytes]byte

const roomBytes = 48

// roomAfter returns the room behind the end of dst, which has the capacity.
func roomAfter(dst []byte) *room { return (*room)(dst[len(dst) : len(dst)+roomBytes]) }

// AppendNumber appends the fewest digits that read back as x. Like JavaScript,
// it uses an exponent only below 1e-6 and from 1e21.
func AppendNumber(dst []byte, x float64) []byte {
	dst = slices.Grow(dst, roomBytes)
	return dst[:len(dst)+roomAfter(dst).number(x)]
}

// appendUint is [strconv.AppendUint], and faster for the usual ids.
func appendUint(dst []byte, n uint64) []byte {
	dst = slices.Grow(dst, roomBytes)
	return dst[:len(dst)+roomAfter(dst).whole(0, n)]
}

// number spells x, and returns where it ends. The methods below do so from at on.
func (r *room) number(x float64) int {
	size := math.Abs(x)
	if !(size >= 1e-6 && size < 1<<53) {
		return r.unusual(x)
	}
	r[0] = '-'
	at, whole := int(math.Float64bits(x)>>63), int64(size)
	if whole >= 1e7 {
		return r.computed(r.whole(at, uint64(whole)), x)
	}
	at = r.short(at, uint32(whole))
	// Most coordinates were typed with few decimals. No two decimals of 15 digits are
	// the same float64, so if this one reads back, it is the shortest. The division is
	// exact arithmetic rounded once, as reading is.
	n := int64(size*1e8 + 0.5)
	if float64(n)/1e8 != size {
		return r.computed(at, x)
	}
	if n -= whole * 1e8; n == 0 {
		return at
	}
	r[at&15] = '.'
	return r.decimals(at+1, uint32(n))
}

func (r *room) unusual(x float64) int {
	switch size := math.Abs(x); {
	case size == 0 && !math.Signbit(x):
		return copy(r[:], "0")
	case math.IsInf(x, 1):
		return copy(r[:], "inf")
	case math.IsInf(x, -1):
		return copy(r[:], "-inf")
	case size != 0 && size < 1e-6 || size >= 1e21:
		return len(strconv.AppendFloat(r[:0], x, 'e', -1, 64))
	}
	return len(strconv.AppendFloat(r[:0], x, 'f', -1, 64))
}

// computed spells the point and the decimals of a number that may need all its digits.
func (r *room) computed(at int, x float64) int {
	size := math.Abs(x)
	digits, places, ok := shortest(size)
	if !ok {
		return r.unusual(x)
	}
	n := digits - uint64(int64(size))*powersOfFive[places&31]<<(places&63)
	if n == 0 {
		return at
	}
	if copy(r[at&31:], ".0000000"); places > 16 { // n has at most 17 digits
		first := n / 1e16
		at += places - 15
		if r[(at-1)&31], n = '0'+byte(first), n-first*1e16; n == 0 {
			return at
		}
	} else {
		at, n = at+1, n*powersOfFive[(16-places)&31]<<((16-places)&63)
	}
	upper := n / 1e8
	if lower := n - upper*1e8; lower != 0 {
		binary.LittleEndian.PutUint64(r[at&31:], eightDigits(uint32(upper))|eightZeros)
		return r.decimals(at+8, uint32(lower))
	}
	return r.decimals(at, uint32(upper))
}

func (r *room) whole(at int, n uint64) int {
	if n >= 1e8 {
		return len(strconv.AppendUint(r[:at], n, 10))
	}
	return r.short(at, uint32(n))
}

const eightZeros = 0x3030303030303030

// short spells a number below 1e8.
func (r *room) short(at int, n uint32) int {
	digits := eightDigits(n)
	leading := bits.TrailingZeros64(digits|1<<56) & 56
	binary.LittleEndian.PutUint64(r[at&1:], digits>>leading|eightZeros)
	return at + 8 - leading>>3
}

// decimals spells eight that are not all 0, without the zeros at their end.
func (r *room) decimals(at int, n uint32) int {
	digits := eightDigits(n)
	binary.LittleEndian.PutUint64(r[at&31:], digits|eightZeros)
	return at + (bits.Len64(digits|1)+7)>>3
}

// eightDigits returns the decimal digits of n, the first in the lowest byte.
func eightDigits(n uint32) uint64 {
	high := n / 1e4
	return uint64(fourDigits[high&(1<<14-1)]) | uint64(fourDigits[(n-high*1e4)&(1<<14-1)])<<32
}

var fourDigits = func() (digits [1 << 14]uint32) {
	for n := range uint32(1e4) {
		digits[n] = n/1000 | n/100%10<<8 | n/10%10<<16 | n%10<<24
	}
	return digits
}()

var powersOfFive = func() (powers [32]uint64) {
	powers[0] = 1
	for i := 1; i <= 22; i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// shortest returns the decimal digits/10^places that [strconv.AppendFloat] would
// write for x, from 1e-6 up to 2^53, padded with zeros to 16 or 17 digits. It
// leaves the rare ties to that function, which takes over twice as long.
//
// It is the idea of Giulietti's Schubfach. Scale x by the power of ten at which
// the numbers that round to x span from 1 to 10 units. At most one multiple of
// ten lies there, and is the shortest. Failing that, the nearest whole number is.
// In this range the power fits in a word, so one exact product decides.
func shortest(x float64) (digits uint64, places int, ok bool) {
	const hidden = 1 << 52
	mantissa, halvings := math.Float64bits(x)%hidden+hidden, 1075-int(math.Float64bits(x)>>52)
	places = (halvings*78913 + 1<<18 - 1) >> 18 // the ceiling of halvings·log10(2)
	// Scaled, x is mantissa·span/unit, and the numbers that round to it span span/unit.
	span, shift := powersOfFive[places&31], uint(halvings-places)&63
	high, low := bits.Mul64(mantissa, span)
	unit := uint64(1) << shift
	whole, fraction := high<<1<<(63-shift)|low>>shift, low&(unit-1)

	tens := whole / 10 * 10
	down := (whole-tens)<<shift + fraction
	digits = whole + 2*fraction>>shift
	if 2*(10*unit-down) < span {
		digits = tens + 10
	}
	if 2*down < span {
		digits = tens
	}
	// Below a power of two the floats lie closer, so only an exact value is sure.
	return digits, places, down == 0 || mantissa != hidden && 2*fraction != unit
}
