// Package condition tests the value of one column: whether it is some text, or
// lies in a range of numbers or times.
package condition

import (
	"cmp"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
)

// A Bound is one end of a range.
type Bound struct {
	Given bool
	Value float64 // infinite unless given
	// digits spell the bound if it is a whole number, which may be too long for
	// a float64 to tell from the next.
	digits string
}

// A Range holds the values from Low to High, both included.
type Range struct{ Low, High Bound }

// ParseRange reads low..high, low.., ..high, or one value that is both.
func ParseRange(text string) (Range, error) {
	if strings.Trim(text, ". ") == "" || strings.Contains(text, "...") {
		return Range{}, errors.New("want name=low..high, name=low.., name=..high or name=value")
	}
	low, high, isRange := strings.Cut(text, "..")
	if !isRange {
		high = low
	}
	r := Range{Bound{Value: math.Inf(-1)}, Bound{Value: math.Inf(1)}}
	return r, cmp.Or(r.Low.parse(low), r.High.parse(high))
}

func (b *Bound) parse(text string) (err error) {
	if b.Given = text != ""; !b.Given {
		return nil
	}
	if digits := strings.TrimPrefix(strings.TrimSpace(text), "-"); strings.Trim(digits, "0123456789") == "" && !strings.HasPrefix(digits, "0") {
		b.digits = digits
	}
	b.Value, err = input.ParseCoordinate(text)
	return err
}

// compare orders a value, which reads as x, against the bound.
func (b *Bound) compare(x float64, v input.Value) int {
	if x != b.Value || b.digits == "" || v.Kind != input.Integer {
		return cmp.Compare(x, b.Value)
	}
	digits, sign := v.Text, 1
	if x < 0 {
		digits, sign = digits[1:], -1
	}
	return sign * cmp.Or(cmp.Compare(len(digits), len(b.digits)), strings.Compare(string(digits), b.digits))
}

// A Condition is met by a value that is spelled as its text, or by a number or
// time in its range, if it has one.
type Condition struct {
	text string
	Range
	// spans says that the range was written as one, and so also applies to text
	// that reads as a number. Text is never equal to 7 by being 007.
	spans bool
}

// Parse reads a condition on a column whose first values were of some kind.
// Later ones may be of any kind.
func Parse(text string, kind input.Kind) (Condition, error) {
	r, err := ParseRange(text)
	spans := strings.Contains(text, "..")
	switch {
	case err != nil && spans && (kind == input.Integer || kind == input.Number || kind == input.Time):
		return Condition{}, err
	case err != nil:
		return Condition{text: text}, nil
	case r.Low.Value > r.High.Value:
		return Condition{}, errors.New("its low end is above its high end")
	}
	return Condition{text, r, spans}, nil
}

func (c *Condition) isText() bool { return !c.Low.Given && !c.High.Given }

// Overlaps reports whether two conditions both bound the same side.
func (c *Condition) Overlaps(d *Condition) bool {
	return c.isText() || d.isText() || c.Low.Given && d.Low.Given || c.High.Given && d.High.Given
}

// Holds reports whether v meets the condition.
func (c *Condition) Holds(v input.Value) bool {
	if string(v.Text) == c.text {
		return true
	}
	var x float64
	var err error
	switch {
	case c.isText():
		return false
	case v.Kind == input.Integer || v.Kind == input.Number:
		x, _ = strconv.ParseFloat(string(v.Text), 64) // a number too large comes as infinite
	case v.Kind == input.Time || v.Kind == input.Text && c.spans:
		x, err = input.ParseCoordinate(string(v.Text))
	default:
		return false
	}
	return err == nil && c.Low.compare(x, v) >= 0 && c.High.compare(x, v) <= 0
}
