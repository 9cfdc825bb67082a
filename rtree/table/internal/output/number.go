package output

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// AppendNumber appends the fewest digits that read back as x. Like JavaScript,
// it uses an exponent only below 1e-6 and from 1e21.
func AppendNumber(dst []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case size >= 1e-6 && size < 1<<53:
		if x < 0 {
			dst = append(dst, '-')
		}
		// Most coordinates were typed with few decimals. No two decimals of 15
		// digits are the same float64, so if this one reads back, it is the
		// shortest. The division is exact arithmetic rounded once, as reading is.
		if n := uint64(int64(size*1e8 + 0.5)); size < 1e7 && float64(int64(n))/1e8 == size {
			return appendFixed(dst, uint32(n/1e8), uint32(n%1e8))
		}
		digits, places, ok := shortest(size)
		if !ok {
			return strconv.AppendFloat(dst, size, 'f', -1, 64)
		}
		whole := uint64(int64(size))
		return appendFraction(appendUint(dst, whole), digits-whole*powersOfFive[places&31]<<(places&63), places)
	case size == 0 && !math.Signbit(x):
		return append(dst, '0')
	case math.IsInf(x, 1):
		return append(dst, "inf"...)
	case math.IsInf(x, -1):
		return append(dst, "-inf"...)
	case size != 0 && size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}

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

const eightZeros = 0x3030303030303030

// appendFraction appends a point and the decimals of n/10^places, which is below
// 1, without zeros at the end.
func appendFraction(dst []byte, n uint64, places int) []byte {
	if n == 0 {
		return dst
	}
	if places > 16 { // n has at most 17 digits
		first := n / 1e16
		dst = append(dst, ".0000000"...)[:len(dst)+places-15]
		if dst[len(dst)-1], n = '0'+byte(first), n-first*1e16; n == 0 {
			return dst
		}
	} else {
		dst, n = append(dst, '.'), n*powersOfFive[(16-places)&31]<<((16-places)&63)
	}
	upper := n / 1e8
	digits := eightDigits(uint32(upper))
	if lower := n - upper*1e8; lower != 0 {
		dst, digits = binary.LittleEndian.AppendUint64(dst, digits|eightZeros), eightDigits(uint32(lower))
	}
	dst = binary.LittleEndian.AppendUint64(dst, digits|eightZeros)
	return dst[:len(dst)-bits.LeadingZeros64(digits)/8]
}

// appendUint is [strconv.AppendUint], and faster for the usual ids.
func appendUint(dst []byte, n uint64) []byte {
	if n >= 1e8 {
		return strconv.AppendUint(dst, n, 10)
	}
	return appendFixed(dst, uint32(n), 0)
}

// appendFixed appends whole + fraction/1e8 without needless zeros. Both are
// below 1e8.
func appendFixed(dst []byte, whole, fraction uint32) []byte {
	digits := eightDigits(whole)
	leading := min(bits.TrailingZeros64(digits)/8, 7)
	dst = binary.LittleEndian.AppendUint64(dst, digits>>(8*leading)|eightZeros)
	if dst = dst[:len(dst)-leading]; fraction == 0 {
		return dst
	}
	digits = eightDigits(fraction)
	dst = binary.LittleEndian.AppendUint64(append(dst, '.'), digits|eightZeros)
	return dst[:len(dst)-bits.LeadingZeros64(digits)/8]
}

// eightDigits returns the decimal digits of n, the first in the lowest byte. It
// splits n in two, then both halves at once, then all four quarters. The
// multiplications and shifts divide by 100 and by 10.
func eightDigits(n uint32) uint64 {
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8
}
