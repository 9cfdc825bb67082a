// Package scalar reads numbers and times as people write them.
//
// strconv must be given a number's end before it reads it, takes no decimal
// comma, and is slower on the short numbers of real files (see
// BenchmarkPrefix). So [Prefix] reads up to 19 digits itself, with the same
// result to the bit, and leaves the rest to strconv. time.Parse needs the
// layout beforehand, and cannot say that a date is ambiguous.
package scalar

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

const (
	maxDigits = 19 // so many decimal digits always fit a uint64
	maxPlaces = 27 // and so does 5 to this power
)

var powersOfTen = [maxDigits + 1]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// Prefix reads the decimal number that starts at text[i], with mark as its
// decimal mark. It returns the nearest float64 and the index after the
// number, which is i if there is no number or it overflows.
func Prefix(text []byte, i int, mark byte) (x float64, end int) {
	start := i
	var sign uint64
	if i < len(text) && text[i] == '-' {
		sign = 1 << 63
		i++
	}
	var mantissa uint64
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	digits, places := i-first, 0
	if i < len(text) && text[i] == mark {
		i++
		first = i
		// Fractions vary in length, so a loop over digits would end in a
		// mispredicted branch.
		n := 8
		for ; n == 8 && i+8 <= len(text); i += n {
			var value uint64
			value, n = leadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = mantissa*powersOfTen[n] + value
		}
		for ; n == 8 && i < len(text) && text[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
		places = i - first
		digits += places
	}
	if digits == 0 {
		return 0, start
	}
	if i < len(text) && text[i]|0x20 == 'e' {
		var power int
		power, i = exponent(text, i)
		places -= power
	}
	if digits > maxDigits || places < 0 || places > maxPlaces {
		return general(text, start, i, mark)
	}
	return math.Float64frombits(math.Float64bits(shift(mantissa, places)) | sign), i
}

// exponent reads the "e-7" at text[i], and returns i as its end if there are no
// digits. A power too large to matter is clamped.
func exponent(text []byte, i int) (power, end int) {
	sign, first := 1, i+1
	if first < len(text) && (text[first] == '-' || text[first] == '+') {
		if text[first] == '-' {
			sign = -1
		}
		first++
	}
	for end = first; end < len(text) && text[end]-'0' <= 9; end++ {
		power = min(10*power+int(text[end]-'0'), 1e6)
	}
	if end == first {
		return 0, i
	}
	return sign * power, end
}

// shift returns the float64 nearest to n/10^places, for places up to maxPlaces.
func shift(n uint64, places int) float64 {
	if n < 1<<53 && places <= maxDigits {
		// Both operands are exact, so the quotient is rounded only once.
		return float64(int64(n)) / float64(powersOfTen[places])
	}
	return divide(n, places)
}

// leadingDigits returns the value and number of the digits that start eight
// bytes of text, without a branch.
func leadingDigits(word uint64) (value uint64, n int) {
	const each = 0x0101010101010101
	word ^= '0' * each
	n = bits.TrailingZeros64((word+(0x80-10)*each|word)&(0x80*each)) / 8
	word <<= uint(64 - 8*n) // zeros lead, and what follows the digits drops out
	// Each step joins neighbours: into pairs, fours, then all eight.
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, n
}

// divide is shift in integers. Since 10^k is 5^k times 2^k, it divides by the
// first and leaves the second to the exponent.
func divide(n uint64, places int) float64 {
	low := places / 2
	d := (powersOfTen[low] >> low) * (powersOfTen[places-low] >> (places - low))
	nShift, dShift := bits.LeadingZeros64(n), bits.LeadingZeros64(d)
	n, d = n<<nShift, d<<dShift
	// The quotient has 62 or 63 bits. Its lowest bit, far below the 53 that
	// are kept, records any remainder, so the conversion rounds correctly.
	q, rem := bits.Div64(n>>2, n<<62, d)
	if rem != 0 {
		q |= 1
	}
	return float64(int64(q)) * math.Float64frombits(uint64(1023-62+dShift-nShift-places)<<52)
}

// general finishes Prefix for the number text[start:i], however long or large.
func general(text []byte, start, i int, mark byte) (float64, int) {
	number := text[start:i]
	if mark != '.' {
		number = append(make([]byte, 0, 32), number...)
		for k, c := range number {
			if c == mark {
				number[k] = '.'
			}
		}
	}
	x, err := strconv.ParseFloat(string(number), 64)
	if err != nil {
		return 0, start
	}
	return x, i
}

// UintPrefix reads the digits that start at text[i]. It returns the index
// after them, which is i if there are none or they overflow.
func UintPrefix(text []byte, i int) (n uint64, end int) {
	for end = i; end < len(text) && text[end]-'0' <= 9; end++ {
		digit := uint64(text[end] - '0')
		if end-i >= maxDigits && n > (math.MaxUint64-digit)/10 {
			return 0, i
		}
		n = n*10 + digit
	}
	return n, end
}

func countDigits(text []byte) int {
	for i, c := range text {
		if c-'0' > 9 {
			return i
		}
	}
	return len(text)
}

// JSONNumber reports whether text is a number by JSON's grammar, and whether
// it has neither fraction nor exponent.
func JSONNumber(text []byte) (ok, integer bool) {
	if len(text) > 0 && text[0] == '-' {
		text = text[1:]
	}
	n := countDigits(text)
	if n == 0 || n > 1 && text[0] == '0' {
		return false, false
	}
	if text = text[n:]; len(text) == 0 {
		return true, true
	}
	if text[0] == '.' {
		if n = countDigits(text[1:]); n == 0 {
			return false, false
		}
		text = text[1+n:]
	}
	if len(text) > 1 && text[0]|0x20 == 'e' {
		if text = text[1:]; len(text) > 1 && (text[0] == '-' || text[0] == '+') {
			text = text[1:]
		}
		text = text[countDigits(text):]
	}
	return len(text) == 0, false
}
