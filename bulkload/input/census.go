package input

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
)

// A Census counts the ways in which the values of one kept column are written,
// so that all of them together can decide its [Type]. It needs nothing but the
// values, and so can be taken from an index as well as from a file.
//
// The zero value has counted nothing. A Census can be stored as JSON.
type Census struct {
	counts   [forms]int64
	examples [forms]string // the first value of each form that can be at odds with others

	given   scalar.Notation // as far as options have settled it
	usual   byte            // the decimal mark of the rest of the file, or 0
	isGuess bool            // nothing in the file showed that mark, as with 1.200 between semicolons
}

// A form is a way of writing a value.
type form uint8

const (
	word form = iota
	missingWord
	code // 007
	boolean
	document // JSON

	whole       // 1200
	wide        // a whole number beyond int64
	fraction    // a Number, or 1e3: it reads the same under either decimal mark
	thousandths // a Number like 1.200, unless others show that the point separates thousands
	withPoint   // 1,200.5
	wholeIfPoint
	withComma // 1.200,5
	wholeIfComma
	threeAfterComma // 1,200
	threeAfterPoint // 1.200

	plainDate // it needs no order
	dayFirst
	monthFirst
	eitherOrder

	// A value may have one of these besides.
	withClock
	shortYear
	inSeconds
	inMilliseconds
	inMicroseconds
	inNanoseconds
	inDigits // 20240311

	forms
)

// formNames are part of the file format.
var formNames = [forms]string{
	"word", "missing", "code", "bool", "json",
	"whole", "wide", "fraction", "thousandths", "point", "whole_point", "comma", "whole_comma", "three_comma", "three_point",
	"date", "dmy", "mdy", "either",
	"clock", "short_year", "s", "ms", "us", "ns", "digits",
}

// IsMissing reports whether v is null, empty, or a usual way to write "no value",
// such as NA.
func IsMissing(v Value) bool {
	return v.Kind == Null || v.Kind == Text && scalar.IsMissing(scalar.Trim(v.Text))
}

// Add counts a value. It allocates only for the first of each form.
func (c *Census) Add(v Value) {
	if v.Kind == Integer || v.Kind == Number {
		c.addNumber(v)
		return
	}
	switch text := scalar.Trim(v.Text); {
	case len(text) == 0:
	case v.Kind == Time:
		if c.count(plainDate, text); len(text) > len("2006-01-02") {
			c.counts[withClock]++
		}
	case v.Kind == Bool:
		c.count(boolean, text)
	case v.Kind == JSON:
		c.count(document, text)
	case scalar.IsMissing(text):
		if !isNaN(text) { // which is a number, but says nothing about the others
			c.count(missingWord, text)
		}
	case scalar.IsWord(text):
		c.count(word, text)
	default:
		c.addText(text)
	}
}

func isNaN(text []byte) bool { return bytes.EqualFold(text, []byte("nan")) }

func (c *Census) count(f form, text []byte) {
	if c.counts[f]++; c.counts[f] == 1 {
		c.examples[f] = example(text)
	}
}

func example(text []byte) string {
	const longest = 64
	return strings.ToValidUTF8(string(text[:min(len(text), longest)]), "")
}

// addNumber counts a JSON number, as most values are.
func (c *Census) addNumber(v Value) {
	text, n, f := v.Text, len(v.Text), whole
	if v.Kind == Number {
		if f = fraction; n >= 5 && n <= 8 && text[n-4] == '.' && scalar.MayBeThousands(text) {
			f = thousandths
		}
	} else if n >= 19 && !isInt64(scalar.Notation{Decimal: '.'}, text) {
		f = wide
	}
	if c.count(f, text); n < 8 {
		return
	}
	digits := n
	if v.Kind == Number {
		before, _, _ := bytes.Cut(text, []byte{'.'})
		digits = len(before)
	}
	if text[0] == '-' {
		digits--
	}
	c.addEpoch(text, digits)
}

func isInt64(n scalar.Notation, text []byte) bool {
	_, ok := n.Int(text)
	return ok
}

func (c *Census) addText(text []byte) {
	if f, ok := formOfNumber(text); ok {
		c.count(f, text)
		_, digits := scalar.UintPrefix(text, 0)
		c.addEpoch(text, digits)
	} else if _, ok := readBool(text); ok {
		c.count(boolean, text)
	} else if f, ok := formOfDate(text); ok {
		if c.count(f, text); bytes.ContainsAny(text[4:], ":T") {
			c.counts[withClock]++
		}
		if _, err := (scalar.Notation{}).Time(text); errors.Is(err, scalar.ErrYear) {
			c.count(shortYear, text)
		}
	} else {
		c.count(word, text)
	}
}

func formOfNumber(text []byte) (form, bool) {
	point, comma := scalar.Marks(text)
	points, commas := bytes.IndexByte(text, '.') >= 0, bytes.IndexByte(text, ',') >= 0
	switch {
	case !point && !comma:
		return fraction, scalar.IsInfinity(text)
	case scalar.IsCode(text):
		return code, true
	case point && comma && commas:
		return threeAfterComma, true
	case point && comma && points:
		return threeAfterPoint, true
	case bytes.ContainsAny(text, "eE") && point && comma:
		return fraction, true
	case point && comma && isInt64(scalar.Notation{Decimal: '.'}, text):
		return whole, true
	case point && comma:
		return wide, true
	case point && !points && isInt64(scalar.Notation{Decimal: '.', Grouped: true}, text):
		return wholeIfPoint, true
	case point:
		return withPoint, true
	case !commas && isInt64(scalar.Notation{Decimal: ',', Grouped: true}, text):
		return wholeIfComma, true
	}
	return withComma, true
}

func formOfDate(text []byte) (form, bool) {
	reads := func(order scalar.DateOrder) error {
		_, err := scalar.Notation{Order: order, ShortYears: true}.Time(text)
		return err
	}
	switch err := reads(0); {
	case errors.Is(err, scalar.ErrOrder):
		return eitherOrder, true
	case err != nil:
		return word, false
	case reads(scalar.MonthFirst) != nil:
		return dayFirst, true
	case reads(scalar.DayFirst) != nil:
		return monthFirst, true
	}
	return plainDate, true
}

// addEpoch counts what kind of time a number would be that starts with so many digits.
func (c *Census) addEpoch(text []byte, digits int) {
	const fewest = len("20240311")
	if digits >= fewest && digits%2 == 0 && digits != 10 {
		if _, ok := scalar.DigitsTime(text); ok {
			c.counts[inDigits]++
			return
		}
	}
	if digits > fewest {
		c.counts[inSeconds+form(min((digits-fewest-1)/3, 3))]++
	}
}

// Merge adds what another census has counted.
func (c *Census) Merge(other Census) {
	c.given.Decimal, c.given.Order = cmp.Or(c.given.Decimal, other.given.Decimal), cmp.Or(c.given.Order, other.given.Order)
	if c.usual == 0 {
		c.usual, c.isGuess = other.usual, other.isGuess
	}
	for f := range forms {
		c.counts[f] += other.counts[f]
		c.examples[f] = cmp.Or(c.examples[f], other.examples[f])
	}
}

// Cleared returns a census that has counted nothing, but knows what c does of the
// options with which the column was read.
func (c Census) Cleared() Census { return Census{given: c.given, usual: c.usual, isGuess: c.isGuess} }

// sum returns the number of values whose forms are from first to last.
func (c *Census) sum(first, last form) (n int64) {
	for _, count := range c.counts[first : last+1] {
		n += count
	}
	return n
}

type storedCensus struct {
	Counts   map[string]int64  `json:"counts,omitempty"`
	Examples map[string]string `json:"examples,omitempty"`
	Decimal  string            `json:"decimal,omitempty"`
	Usual    string            `json:"usual,omitempty"`
	Order    string            `json:"order,omitempty"`
	Guess    bool              `json:"guess,omitempty"`
}

var (
	markNames  = map[byte]string{'.': "point", ',': "comma"}
	orderNames = map[scalar.DateOrder]string{scalar.DayFirst: "dmy", scalar.MonthFirst: "mdy"}
)

// MarshalJSON returns the counts by the names of their forms.
func (c Census) MarshalJSON() ([]byte, error) {
	s := storedCensus{map[string]int64{}, map[string]string{}, markNames[c.given.Decimal], markNames[c.usual], orderNames[c.given.Order], c.isGuess}
	for f, name := range formNames {
		if c.counts[f] != 0 {
			s.Counts[name] = c.counts[f]
		}
		if c.examples[f] != "" {
			s.Examples[name] = c.examples[f]
		}
	}
	return json.Marshal(s)
}

// UnmarshalJSON is the inverse of MarshalJSON.
func (c *Census) UnmarshalJSON(text []byte) error {
	var s storedCensus
	if err := json.Unmarshal(text, &s); err != nil {
		return err
	}
	*c = Census{given: scalar.Notation{Decimal: decimalMarks[s.Decimal], Order: dateOrders[s.Order]}, usual: decimalMarks[s.Usual], isGuess: s.Guess}
	for f, name := range formNames {
		c.counts[f], c.examples[f] = s.Counts[name], s.Examples[name]
	}
	return nil
}
