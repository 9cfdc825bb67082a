package condition

import (
	"bytes"
	"cmp"
	"math"
)

// A span is the values between two bounds.
type span struct{ low, high bound }

var everything = span{bound{value: math.Inf(-1)}, bound{value: math.Inf(1)}}

func (s *span) holds(r *reading) bool {
	low, high := s.low.compare(r), s.high.compare(r)
	return (low > 0 || low == 0 && !s.low.open) && (high < 0 || high == 0 && !s.high.open)
}

// A bound is one end of a span.
type bound struct {
	given, open    bool
	isTime, isDate bool    // as it was spelled; a date is a time too
	value          float64 // infinite unless given
	text           []byte
}

// A reading is a value as a number, and as a time.
type reading struct {
	number, seconds float64
	text            []byte
}

// compare orders a value against the bound.
func (b *bound) compare(r *reading) int {
	x := r.number
	if b.isTime {
		x = r.seconds
	}
	if x != b.value || math.Abs(x) < 1<<53 {
		return cmp.Compare(x, b.value)
	}
	// Whole numbers may be too long for a float64 to tell one from the next.
	own, other := digitsOf(b.text), digitsOf(r.text)
	if own == nil || other == nil {
		return 0
	}
	return int(math.Copysign(1, x)) * cmp.Or(cmp.Compare(len(other), len(own)), bytes.Compare(other, own))
}

func (b *bound) order(other *bound) int {
	return -b.compare(&reading{other.value, other.value, other.text})
}

// digitsOf returns those of a whole number, and nil for any other text.
func digitsOf(text []byte) []byte {
	if text = bytes.TrimLeft(bytes.TrimSpace(text), "+-0"); len(bytes.Trim(text, "0123456789")) > 0 {
		return nil
	}
	return text
}

// closed returns the last number that the bound lets in. inwards is 1 for a low
// bound, and -1 for a high one.
func (b *bound) closed(inwards int) float64 {
	if b.open {
		return math.Nextafter(b.value, math.Inf(inwards))
	}
	return b.value
}
