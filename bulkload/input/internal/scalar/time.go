package scalar

import (
	"bytes"
	"time"
)

// DateOrder says how to read a date such as 03/04/2021.
type DateOrder uint8

// The orders. With neither, only dates that need no order can be read.
const (
	DayFirst DateOrder = iota + 1
	MonthFirst
)

// IsISO reports whether text is a date or time that starts like 2021-03-04.
func IsISO(text []byte) bool {
	if len(text) < 10 || text[4] != '-' || text[7] != '-' {
		return false
	}
	_, err := Notation{}.Time(text)
	return err == nil
}

// ResemblesTime reports whether text that cannot be read was probably meant
// as a date or time.
func ResemblesTime(text []byte) bool {
	n := countDigits(text)
	return n > 0 && n+1 < len(text) && bytes.IndexByte([]byte("-/:"), text[n]) >= 0
}

// Time reads trimmed text as a date with an optional time of day and zone,
// and returns the float64 nearest to its Unix seconds. No zone means UTC.
func (n Notation) Time(text []byte) (float64, error) {
	seconds, fraction, err := n.time(text)
	return join(seconds, fraction), err
}

// Instant is Time to the nanosecond.
func (n Notation) Instant(text []byte) (time.Time, error) {
	seconds, fraction, err := n.time(text)
	fraction = fraction[:min(len(fraction), 9)]
	nanos, _ := UintPrefix(fraction, 0)
	return time.Unix(seconds, int64(nanos*powersOfTen[9-len(fraction)])).UTC(), err
}

// DigitsTime reads 20240311, 202403111230 or 20240311123059 as a time from 1800 to 2199.
func DigitsTime(text []byte) (time.Time, bool) {
	n := len(text)
	if n != 8 && n != 12 && n != 14 || string(text[:2]) < "18" || string(text[:2]) > "21" || countDigits(text) < n {
		return time.Time{}, false
	}
	iso := [15]byte([]byte("00000000T000000"))
	copy(iso[:8], text)
	copy(iso[9:], text[8:])
	at, err := Notation{}.Instant(iso[:])
	return at, err == nil
}

// time returns whole Unix seconds, and the digits of their fraction.
func (n Notation) time(text []byte) (_ int64, fraction []byte, _ error) {
	c := cursor{text: text}
	c.weekday()
	year, month, day, ambiguous := c.date(n.Order)
	var seconds int
	if len(c.text) > 0 {
		seconds, fraction = c.clock()
		seconds -= c.zone()
	}
	if c.failed || len(c.text) > 0 || month < 1 || month > 12 {
		return 0, nil, ErrTime
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	switch {
	case (day < 1 || day > 28) && midnight.Day() != day:
		return 0, nil, ErrTime
	case c.shortYear && !n.ShortYears:
		return 0, nil, ErrYear
	case ambiguous:
		return 0, nil, ErrOrder
	}
	return midnight.Unix() + int64(seconds), fraction, nil
}

// A cursor consumes the parts of a time. A failure sticks.
type cursor struct {
	text      []byte
	failed    bool
	shortYear bool
}

// accept consumes one byte of set, and returns it or 0.
func (c *cursor) accept(set string) byte {
	for i := 0; i < len(set) && len(c.text) > 0; i++ {
		if c.text[0] == set[i] {
			c.text = c.text[1:]
			return set[i]
		}
	}
	return 0
}

func (c *cursor) expect(set string) byte {
	b := c.accept(set)
	c.failed = c.failed || b == 0
	return b
}

// word consumes one of words, in any case.
func (c *cursor) word(words ...string) bool {
	for _, w := range words {
		if len(c.text) >= len(w) && bytes.EqualFold(c.text[:len(w)], []byte(w)) {
			c.text = c.text[len(w):]
			return true
		}
	}
	return false
}

// number consumes from least to most digits.
func (c *cursor) number(least, most int) int {
	value, end := UintPrefix(c.text[:min(most, len(c.text))], 0)
	c.failed = c.failed || end < least
	c.text = c.text[end:]
	return int(value)
}

// weekday consumes the "Thu, " that may lead a date.
func (c *cursor) weekday() {
	if len(c.text) == 0 || c.text[0] <= '9' {
		return
	}
	for d := time.Sunday; d <= time.Saturday; d++ {
		if name := d.String(); c.word(name, name[:3]) {
			c.accept(",")
			c.expect(" ")
			return
		}
	}
}

// year consumes the year that ends a date. Two digits count only if mayBeShort,
// since 1.2.10 and 10-11-12 are as likely a version and a code.
func (c *cursor) year(mayBeShort bool) int {
	if c.shortYear = mayBeShort && countDigits(c.text) == 2; c.shortYear {
		return 1969 + (c.number(2, 2)+31)%100
	}
	return c.number(4, 4)
}

func (c *cursor) monthName() int {
	for m := time.January; m <= time.December; m++ {
		if name := m.String(); c.word(name) || m == time.September && c.word("Sept") || c.word(name[:3]) {
			return int(m)
		}
	}
	c.failed = true
	return 0
}

func (c *cursor) date(order DateOrder) (year, month, day int, ambiguous bool) {
	switch countDigits(c.text) {
	case 8: // 20210304T050607; without the T it is a number
		year, month, day = c.number(4, 4), c.number(2, 2), c.number(2, 2)
		c.failed = len(c.text) == 0 || c.text[0] != 'T'
		return year, month, day, false
	case 4: // 2021-03-04
		year = c.number(4, 4)
		c.expect("-/.")
		month = c.number(1, 2)
		c.expect("-/.")
		return year, month, c.number(1, 2), false
	case 0: // March 4, 2021
		month = c.monthName()
		c.expect(" ")
		day = c.number(1, 2)
		c.accept(",")
		c.expect(" ")
		return c.number(4, 4), month, day, false
	}
	day = c.number(1, 2)
	separator := c.expect("-/. ")
	if countDigits(c.text) == 0 { // 4 Mar 2021
		month = c.monthName()
		c.expect("-/ ")
		return c.year(true), month, day, false
	}
	month = c.number(1, 2)
	c.expect("-/.")
	year = c.year(separator == '/')
	if order == MonthFirst || order == 0 && month > 12 {
		return year, day, month, false
	}
	// Nobody who writes dates with points puts the month first.
	return year, month, day, order == 0 && separator != '.' && day <= 12 && day != month
}

// clock consumes a time of day.
func (c *cursor) clock() (seconds int, fraction []byte) {
	c.accept(",")
	c.expect("Tt ")
	hour := c.number(1, 2)
	var minute, second int
	if c.accept(":") != 0 || countDigits(c.text) > 0 {
		minute = c.number(2, 2)
		if c.accept(":") != 0 || countDigits(c.text) > 0 {
			second = c.number(2, 2)
			if c.accept(".,") != 0 {
				fraction = c.text[:countDigits(c.text)]
				c.text = c.text[len(fraction):]
				c.failed = c.failed || len(fraction) == 0
			}
		}
	}
	c.accept(" ")
	if pm := c.word("pm"); pm || c.word("am") {
		c.failed = c.failed || hour < 1 || hour > 12
		if hour %= 12; pm {
			hour += 12
		}
		c.accept(" ")
	}
	seconds = hour*3600 + minute*60 + second
	c.failed = c.failed || minute > 59 || second > 60 || seconds > 24*3600
	return seconds, fraction
}

// zone consumes a zone, if any, and returns its offset in seconds.
func (c *cursor) zone() int {
	if c.accept("Zz") != 0 {
		return 0
	}
	c.word("UTC", "GMT")
	sign := c.accept("+-")
	if sign == 0 {
		return 0
	}
	hour, minute := c.number(2, 2), 0
	if c.accept(":") != 0 || countDigits(c.text) > 0 {
		minute = c.number(2, 2)
	}
	if hour == 0 && minute == 0 {
		c.word(" UTC") // as Go prints times
	}
	c.failed = c.failed || hour > 23 || minute > 59
	if sign == '-' {
		return -(hour*3600 + minute*60)
	}
	return hour*3600 + minute*60
}
