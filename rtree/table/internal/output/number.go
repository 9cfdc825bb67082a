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
	case size >= 1e-6 && size < 1e7:
		// Most coordinates were typed with few decimals. No two decimals of 15
		// digits are the same float64, so if this one reads back, it is the
		// shortest. The division is exact arithmetic rounded once, as reading is.
		if n := uint64(int64(size*1e8 + 0.5)); float64(int64(n))/1e8 == size {
			if x < 0 {
				dst = append(dst, '-')
			}
			return appendFixed(dst, uint32(n/1e8), uint32(n%1e8))
		}
	case math.IsInf(x, 1):
		return append(dst, "inf"...)
	case math.IsInf(x, -1):
		return append(dst, "-inf"...)
	case size != 0 && size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, x, 'f', -1, 64)
}

const eightZeros = 0x3030303030303030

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
