package input

import (
	"bytes"
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A Type is what a kept column holds, and how it writes that. Its methods read a
// value by the rules that coordinates have, and do not allocate. Each reports
// false for a null, and for a value that it cannot read.
type Type struct {
	// Kind is Integer, Number or Time if at least half the values are, and
	// Bool or JSON if all are. It is Null if there are none, and else Text.
	// One code like 007 makes a column of numbers Text.
	Kind Kind
	// Wide reports that some whole numbers lie beyond the range of an int64.
	Wide bool
	// Dates reports that no value of a Time column has a time of day.
	Dates bool

	notation scalar.Notation
	regroups bool // a Number like 1.200 has a thousands separator
	epoch    form // how numbers are read as times, or 0

	unreadable, doubtful string // examples for Err and Doubt
}

// Type decides the type of the column. The Decimal and DateOrder of opts, which
// may be nil, settle what the values and the options they were read with leave open.
func (c Census) Type(opts *Options) Type {
	opts = cmp.Or(opts, &Options{})
	var t Type
	c.decideMark(&t, decimalMarks[strings.ToLower(opts.Decimal)])
	c.decideOrder(&t, dateOrders[strings.ToLower(opts.DateOrder)])
	numbers, times, all := c.sum(whole, threeAfterPoint), c.sum(plainDate, eitherOrder), c.sum(word, eitherOrder)-c.counts[missingWord]
	switch {
	case all+c.counts[missingWord] == 0:
	case all == 0:
		t.Kind = Text
	case c.counts[boolean] == all:
		t.Kind = Bool
	case c.counts[document] == all:
		t.Kind = JSON
	case 2*times >= all:
		t.Kind, t.Dates = Time, c.counts[withClock] == 0
	case 2*numbers < all || c.counts[code] > 0:
		t.Kind = Text
	default:
		t.Kind, t.Wide = Integer, c.counts[wide] > 0
		for f := whole; f <= threeAfterPoint; f++ {
			if c.counts[f] > 0 && t.hasFraction(f) {
				t.Kind = Number
			}
		}
	}
	for f := inSeconds; f <= inDigits; f++ {
		if c.counts[f] > 0 && (t.epoch == 0 || c.counts[f] > c.counts[t.epoch]) {
			t.epoch = f
		}
	}
	return t
}

func (c *Census) decideMark(t *Type, asked byte) {
	points, commas := c.sum(withPoint, wholeIfPoint), c.sum(withComma, wholeIfComma)
	if c.usual == '.' { // elsewhere a Number may have had a comma
		points += c.counts[fraction]
	}
	var shown byte
	if commas > points {
		shown = ','
	} else if points > 0 {
		shown = '.'
	}
	sure := cmp.Or(c.given.Decimal, shown, asked)
	t.notation.Decimal, t.notation.Grouped = cmp.Or(sure, c.usual, '.'), true
	mark, hasFractions := t.notation.Decimal, c.counts[fraction] > 0
	t.regroups = !hasFractions && (c.isGuess && mark != c.usual || mark == ',' && c.usual != ',' && c.counts[wholeIfComma] > 0)
	if sure != 0 {
		return
	}
	if t.doubtful = c.examples[threeAfterComma]; mark == ',' {
		t.doubtful = c.examples[threeAfterPoint]
	}
	if t.doubtful == "" && c.isGuess && !hasFractions {
		t.doubtful = strings.Replace(c.examples[thousandths], ".", string(mark), 1)
	}
}

func (c *Census) decideOrder(t *Type, asked scalar.DateOrder) {
	var shown scalar.DateOrder
	if days, months := c.counts[dayFirst] > 0, c.counts[monthFirst] > 0; days && !months {
		shown = scalar.DayFirst
	} else if months && !days {
		shown = scalar.MonthFirst
	}
	t.notation.Order, t.notation.ShortYears = cmp.Or(c.given.Order, shown, asked), cmp.Or(c.given.Order, asked) != 0
	if !t.notation.ShortYears {
		t.unreadable = c.examples[shortYear]
	}
	if t.notation.Order == 0 {
		t.unreadable = cmp.Or(t.unreadable, c.examples[eitherOrder])
	}
}

// hasFraction reports whether t reads a form as a number that need not be whole.
func (t Type) hasFraction(f form) bool {
	switch {
	case f == fraction || f == thousandths && !t.regroups:
		return true
	case t.notation.Decimal == ',':
		return f == withComma || f == threeAfterComma
	}
	return f == withPoint || f == threeAfterPoint
}

// Misfits returns how many values do not fit a type that c has decided, and one
// of them. Nulls and empty text always fit; words like NA do not. Dates that only
// lack an order are left to [Type.Err].
func (c Census) Misfits(t Type) (n int64, example string) {
	if t.notation.ShortYears = true; t.notation.Order == 0 && t.Kind == Time {
		c.counts[eitherOrder] = 0
	}
	for f := word; f <= eitherOrder; f++ {
		kind := Text
		if f == document {
			kind = JSON
		} else if f == thousandths || f == fraction && !scalar.IsInfinity([]byte(c.examples[f])) {
			kind = Number
		}
		if c.counts[f] > 0 && !t.fits(Value{kind, []byte(c.examples[f])}) {
			n, example = n+c.counts[f], cmp.Or(example, c.examples[f])
		}
	}
	return n, example
}

// fits reports whether v is null, empty, or a value of the type's kind.
func (t Type) fits(v Value) (ok bool) {
	switch {
	case len(scalar.Trim(v.Text)) == 0 || t.Kind == Text || t.Kind == Null:
		return true
	case t.Kind == JSON:
		return v.Kind == JSON
	case t.Kind == Bool:
		_, ok = t.Bool(v)
	default:
		_, ok = t.Number(v)
	}
	return ok
}

// Err returns why some of the column's dates cannot be read without
// [Options.DateOrder], or nil. The error matches [ErrUsage].
func (t Type) Err() error {
	if t.unreadable == "" {
		return nil
	}
	_, err := t.notation.Time([]byte(t.unreadable))
	return table.Usagef("%s %w", table.Quote([]byte(t.unreadable)), err)
}

// Doubt returns a warning if the mark in a number like 1,200 could be a decimal
// mark or a thousands separator, and no value of the column shows which.
// Otherwise it returns nil.
func (t Type) Doubt() error {
	mark, text := t.notation.Decimal, table.Quote([]byte(t.doubtful))
	switch other := markNames['.'+','-mark]; {
	case t.doubtful == "":
		return nil
	case strings.IndexByte(t.doubtful, mark) >= 0:
		return message.Errorf("%s is read with a decimal %s; if that separates thousands, give %v %s", text, markNames[mark], option.Decimal, other)
	default:
		return message.Errorf("%s is read with a thousands separator; if that mark is decimal, give %v %s", text, option.Decimal, other)
	}
}

// notationOf returns the notation of v, and whether v may be a number at all.
func (t Type) notationOf(v Value) (scalar.Notation, bool) {
	if v.Kind == Number && t.regroups {
		return scalar.Notation{Decimal: ',', Grouped: true}, true
	} else if v.Kind == Text {
		return scalar.Notation{Decimal: cmp.Or(t.notation.Decimal, '.'), Grouped: true}, true
	}
	return scalar.Notation{Decimal: '.'}, v.Kind == Integer || v.Kind == Number
}

// Number reads v as a number, which may be infinite or NaN. In a Time column it
// reads a time as Unix seconds instead.
func (t Type) Number(v Value) (float64, bool) {
	text := scalar.Trim(v.Text)
	if t.Kind == Time {
		x, err := t.notation.Time(text)
		return x, err == nil
	}
	notation, ok := t.notationOf(v)
	if !ok || len(text) == 0 {
		return 0, false
	}
	x, err := notation.Float(text)
	if err == scalar.ErrRange { //nolint:errorlint // It is never wrapped.
		return math.Copysign(math.Inf(1), float64(int(text[0])-'.')), true
	}
	return x, err == nil
}

// Int reads v as a whole number, exactly.
func (t Type) Int(v Value) (int64, bool) {
	notation, ok := t.notationOf(v)
	if !ok {
		return 0, false
	}
	return notation.Int(scalar.Trim(v.Text))
}

// Bool reads true and false, in any letter case.
func (Type) Bool(v Value) (value, ok bool) { return readBool(scalar.Trim(v.Text)) }

func readBool(text []byte) (value, ok bool) {
	value = bytes.EqualFold(text, []byte("true"))
	return value, value || bytes.EqualFold(text, []byte("false"))
}

// Time reads v as a date or time, in UTC and to the nanosecond. Except in a
// Time column it also reads a number, in the column's [Type.Unit].
func (t Type) Time(v Value) (time.Time, bool) {
	text := scalar.Trim(v.Text)
	if v.Kind == Text || v.Kind == Time {
		if at, err := t.notation.Instant(text); err == nil {
			return at, true
		}
	}
	switch {
	case t.Kind == Time:
		return time.Time{}, false
	case t.epoch == inDigits:
		return scalar.DigitsTime(text)
	}
	perSecond := int64(math.Pow10(3 * int(max(t.epoch, inSeconds)-inSeconds)))
	if n, ok := t.Int(v); ok {
		return time.Unix(n/perSecond, n%perSecond*(1e9/perSecond)).UTC(), scalar.InCalendar(float64(n / perSecond))
	}
	x, ok := t.Number(v)
	if x /= float64(perSecond); !ok || !scalar.InCalendar(x) {
		return time.Time{}, false
	}
	// A float64 resolves no better than this, and the rest would be noise.
	return time.UnixMicro(int64(math.Round(x * 1e6))).UTC(), true
}

// Unit says how [Type.Time] reads the column's numbers, as in "milliseconds since
// 1970". It is empty if none is large enough to be a time of today; they are then
// read as seconds.
func (t Type) Unit() string {
	switch t.epoch {
	case 0:
		return ""
	case inDigits:
		return "dates like 20240311"
	}
	return [...]string{"", "milli", "micro", "nano"}[t.epoch-inSeconds] + "seconds since 1970"
}

// Tick returns the unit in which x would be a time between the years 1973 and
// 5138, counted from 1970: a second, or a thousandth, millionth or billionth of
// one. For a smaller x it is a second.
func Tick(x float64) time.Duration {
	tick := time.Second
	for x = math.Abs(x); x >= 1e11 && tick > time.Nanosecond; x /= 1000 {
		tick /= 1000
	}
	return tick
}
