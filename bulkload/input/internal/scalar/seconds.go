package scalar

import (
	"bytes"
	"math"
	"strconv"
	"time"
)

// The Unix seconds at which the years 0 and 10000 start.
const (
	firstSecond = -62167219200
	endSecond   = 253402300800
)

// InCalendar reports whether seconds fall in the years 0 to 9999.
func InCalendar(seconds float64) bool { return seconds >= firstSecond && seconds < endSecond }

// Seconds returns the float64 nearest to whole seconds plus nanoseconds.
func Seconds(whole int64, nanos uint32) float64 {
	var room [10]byte
	return join(whole, strconv.AppendUint(room[:0], 1e9+uint64(nanos), 10)[1:])
}

// join returns the float64 nearest to whole + 0.fraction. Adding the two as
// floats would round twice.
func join(whole int64, fraction []byte) float64 {
	if fraction = bytes.TrimRight(fraction, "0"); len(fraction) == 0 {
		return float64(whole)
	}
	if places := len(fraction); whole >= 0 && whole < 1e10 && places <= 9 {
		digits, _ := UintPrefix(fraction, 0)
		return shift(uint64(whole)*powersOfTen[places]+digits, places)
	}
	text := make([]byte, 0, 40)
	if whole < 0 {
		text = strconv.AppendInt(append(text, '-'), -(whole + 1), 10)
	} else {
		text = strconv.AppendInt(text, whole, 10)
	}
	text = append(append(text, '.'), fraction...)
	if whole < 0 {
		complement(text[len(text)-len(fraction):])
	}
	x, _ := Prefix(text, 0, '.')
	return x
}

// complement turns the digits of a fraction f, not ending in 0, into those of 1-f.
func complement(digits []byte) {
	for i, d := range digits {
		digits[i] = '9' - d + '0'
	}
	digits[len(digits)-1]++
}

// AppendSeconds appends the shortest ISO 8601 time that Time reads back as
// seconds, or the plain number outside the calendar.
func AppendSeconds(dst []byte, seconds float64) []byte {
	if !InCalendar(seconds) {
		return strconv.AppendFloat(dst, seconds, 'g', -1, 64)
	}
	dst = time.Unix(int64(math.Floor(seconds)), 0).UTC().AppendFormat(dst, "2006-01-02T15:04:05")
	var room [32]byte
	text := strconv.AppendFloat(room[:0], seconds, 'f', -1, 64)
	if i := bytes.IndexByte(text, '.'); i >= 0 {
		if seconds < 0 {
			complement(text[i+1:])
		}
		dst = append(dst, text[i:]...)
	}
	return append(dst, 'Z')
}
