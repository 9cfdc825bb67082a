package condition

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hortree/hortree/bulkload/input"
)

// A Column is what a condition needs to know of the column that it tests.
type Column struct {
	Name string
	Type input.Type
	// Respell is set if the values are keys, which are equal only if they are spelled
	// alike. It returns a key as it is stored.
	Respell func(key string) string
	// Axis says that the values are coordinates. Sample then returns some of
	// them, which show what a date means beside them.
	Axis   bool
	Sample func() []float64
}

// typical returns the size of most coordinates.
func (c *Column) typical() float64 {
	sizes := []float64{0}
	for _, x := range c.Sample() {
		if x != 0 {
			sizes = append(sizes, math.Abs(x))
		}
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

// hasClock reports whether the values, taken for times, have a time of day.
func (c *Column) hasClock() bool {
	if !c.Axis {
		return !c.Type.Dates && !strings.HasPrefix(c.Type.Unit(), "dates")
	}
	day := ticks(24*60*60, input.Tick(c.typical()))
	return slices.ContainsFunc(c.Sample(), func(x float64) bool { return math.Mod(x, day) != 0 })
}

func (c *Column) isOrdered() bool {
	return c.Type.Kind == input.Integer || c.Type.Kind == input.Number || c.Type.Kind == input.Time
}

func (c *Column) span(low, high string) (s span, err error) {
	s = everything
	if low != "" {
		s.low, err = c.bound(low)
	}
	if high != "" && err == nil {
		s.high, err = c.bound(high)
	}
	return s, err
}

// bound reads a number or an ISO 8601 time, or else a value as the column spells it.
func (c *Column) bound(text string) (bound, error) {
	b := bound{given: true, text: []byte(strings.TrimSpace(text))}
	x, err := input.ParseCoordinate(text)
	if err == nil {
		b.isTime = IsTime(text)
	} else if r, ok := c.read(input.Value{Kind: input.Text, Text: b.text}, false); ok && !c.Axis && c.Type.Kind != input.Text && !math.IsNaN(r.number) {
		x, b.isTime = r.number, c.Type.Kind == input.Time
	} else {
		return b, err
	}
	if b.value, b.isDate = x, b.isTime && !strings.Contains(text, ":"); b.isTime && c.Axis && c.Type.Kind != input.Time {
		b.value = ticks(x, input.Tick(c.typical()))
	}
	return b, nil
}

// IsTime reports whether text, which [input.ParseCoordinate] reads, is a time.
func IsTime(text string) bool {
	_, isNumber := input.Type{}.Number(input.Value{Kind: input.Text, Text: []byte(text)})
	return !isNumber
}

// Time returns the coordinate of a text for which [IsTime] holds, as the bound of a
// condition would be read. With last, it is the high end of a range.
func (c *Column) Time(text string, last bool) (x float64, doubts []error) {
	s := everything
	b := &s.low
	if last {
		b = &s.high
	}
	*b, _ = c.bound(text) // a time can be read
	return b.value, c.doubts(&s)
}

// ticks returns Unix seconds in a smaller unit.
func ticks(seconds float64, tick time.Duration) float64 {
	if tick == time.Second {
		return seconds
	}
	whole, fraction := math.Modf(seconds) // which is good to a microsecond
	return whole*float64(time.Second/tick) + math.Round(fraction*1e6)*float64(time.Microsecond)/float64(tick)
}

// read returns what a value is by the column's type, with timed also as a time.
func (c *Column) read(v input.Value, timed bool) (r reading, ok bool) {
	r.text = v.Text
	if c.Type.Kind == input.Bool {
		truth, ok := c.Type.Bool(v)
		if truth {
			r.number = 1
		}
		return r, ok
	}
	r.number, ok = c.Type.Number(v)
	if r.seconds = r.number; !timed {
		return r, ok
	}
	t, isTime := c.Type.Time(v)
	if isTime {
		r.seconds = float64(t.Unix()) + float64(t.Nanosecond())/1e9
	}
	return r, isTime || ok && c.isOrdered()
}

// doubts returns what may surprise whoever wrote a span.
func (c *Column) doubts(s *span) (doubts []error) {
	doubtf := func(format string, args ...any) { doubts = append(doubts, fmt.Errorf(format, args...)) }
	switch {
	case !c.isOrdered():
		return nil
	case c.Type.Kind == input.Time:
		for _, b := range []*bound{&s.low, &s.high} {
			if size := math.Abs(b.value); !b.isTime && (0 < size && size < 1e8 || 1e11 < size && size <= math.MaxFloat64) {
				doubtf("%s holds times, so %s is taken for seconds since 1970; a date is written as 2024-03-11", c.Name, b.text)
				return doubts
			}
		}
	case !s.low.isTime && !s.high.isTime:
	case c.unit() == "":
		doubtf("%s holds numbers that do not look like times, so a date is compared as its seconds since 1970", c.Name)
		return doubts
	case !strings.HasPrefix(c.unit(), "seconds"):
		doubtf("%s holds numbers, which are taken for %s; a number in place of the date is compared as it is", c.Name, c.unit())
	}
	last := &s.high
	if s.low.open {
		last = &s.low
	}
	if last.isDate && !s.high.open && c.hasClock() {
		doubtf("a date is its midnight in UTC, so the rest of %s comes after it; for whole days, ask for %s>= the first and %[2]s< the day after the last", last.text, c.Name)
	}
	return doubts
}

// unit says what the column's numbers are, taken for times.
func (c *Column) unit() string {
	switch {
	case !c.Axis:
		return c.Type.Unit()
	case c.typical() < 1e8:
		return ""
	}
	return map[time.Duration]string{time.Millisecond: "milli", time.Microsecond: "micro", time.Nanosecond: "nano"}[input.Tick(c.typical())] + "seconds since 1970"
}
