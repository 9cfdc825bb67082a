package input

import (
	"bytes"
	"errors"
	"math"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A column is a field, with a census of its first values.
type column struct {
	field
	table.Column
	derived bool // it is an axis of an embedding
	isKept  bool // Options.Keep names it

	numbers, times, words int     // missing values are none of these
	wholes, notWholes     int     // values that can be ids, and that cannot
	codes                 int     // numbers like 007
	grouped               int     // numbers like 1,234.5 or 1,234,567, which show what 1,234 means
	near                  int     // words like "8.5°" or "(8.5)"
	angles                int     // words like 50°51'N
	hours                 int     // words like 12:30:49.4
	otherMarks            int     // numbers without the file's decimal mark
	dayFirst, monthFirst  int     // dates that can be read in one order only
	reach                 float64 // the largest size of a number

	// These are of an axis of a geometry.
	sorts          sorts
	isMostlyShapes bool // it is embedded, and has more lines and polygons than points
}

// count adds a record to the census.
func (f *file) count(cells []table.Cell) {
	f.countSorts(cells)
	hasValue := false
	for i := range f.columns {
		c := &f.columns[i]
		before := c.numbers + c.times
		f.scratch = c.count(&cells[i], f.scratch)
		hasValue = hasValue || c.numbers+c.times > before
	}
	// A row of units or totals is a bad record, and says nothing about ids.
	if !hasValue || table.IsTotal(cells) {
		return
	}
	for i := range f.columns {
		if c := &f.columns[i]; c.notWholes > 20 { // plainly not ids
			continue
		} else if _, ok := wholeNumber(&cells[i], f.notation); ok {
			c.wholes++
		} else {
			c.notWholes++
		}
	}
}

// longestValue is more than any number or time takes.
const longestValue = 4 << 10

// mayBeAngle reports whether text starts with a hemisphere, as W 2 21.5 does.
func mayBeAngle(text []byte) bool {
	return strings.IndexByte("NSEW", text[0]&^0x20) >= 0 && len(text) > 1 && text[1] < 'A'
}

// count adds a cell to the census.
func (c *column) count(cell *table.Cell, scratch []byte) []byte {
	if cell.Type == table.Null {
		return scratch
	}
	kind := declaredKind(cell.Type)
	switch {
	case cell.Type == table.Field || cell.Type == table.String:
		text := scalar.Trim(cell.Text)
		if scalar.IsMissing(text) {
			return scratch
		} else if len(text) > longestValue || scalar.IsWord(text) && !mayBeAngle(text) {
			c.words, c.kind = c.words+1, Text
			return scratch
		}
		c.countText(text)
		for _, kind = range []Kind{Number, Time, Bool} {
			as := field{kind: kind, notation: c.notation}
			if scratch, kind = as.appendValue(scratch[:0], cell); kind != Text {
				break
			}
		}
	case kind == Time:
		c.times++
	case kind == Integer || kind == Number:
		c.numbers++
		if x, err := c.coordinate(cell, false); err == nil {
			c.reach = max(c.reach, math.Abs(x))
		}
		if cell.Type == table.Decimal {
			kind = numberKind(cell.Text)
		}
	default:
		c.words++
	}
	switch {
	case c.kind == Null || c.kind == kind:
		c.kind = kind
	case min(c.kind, kind) == Integer && max(c.kind, kind) == Number:
		c.kind = Number
	default:
		c.kind = Text
	}
	return scratch
}

func (c *column) countText(text []byte) {
	if x, err := c.notation.Float(text); !errors.Is(err, scalar.ErrNumber) {
		c.numbers++
		if c.reach = max(c.reach, math.Abs(x)); scalar.IsCode(text) {
			c.codes++
		} else if errors.Is(err, scalar.ErrOtherMark) {
			c.otherMarks++
		} else if err == nil && bytes.IndexByte(text, '.'+','-c.notation.Decimal) >= 0 {
			c.grouped++
		}
		return
	}
	_, errDay := scalar.Notation{Order: scalar.DayFirst, ShortYears: true}.Time(text)
	_, errMonth := scalar.Notation{Order: scalar.MonthFirst, ShortYears: true}.Time(text)
	switch {
	case errDay != nil && errMonth != nil:
		c.words++
		if scalar.IsSexagesimal(text) {
			c.hours++
		}
		if _, err := scalar.Degrees(text, "NSEW"); err == nil && bytes.IndexByte(text, ':') < 0 { // not a time of day
			c.angles++
		}
		if point, comma := scalar.Marks(bytes.Trim(text, "()-°%$€£ ")); point || comma {
			c.near++
		}
		return
	case errDay != nil:
		c.monthFirst++
	case errMonth != nil:
		c.dayFirst++
	}
	c.times++
}

// holdsAngles reports whether the column could be an axis of a place, perhaps in the sky.
func (c *column) holdsAngles(sky bool) bool { return c.numbers+c.angles > 0 || sky && c.hours > 0 }

// plainName returns the name of a derived column without that of its source.
func (c *column) plainName() string { return strings.TrimPrefix(c.name, c.source+".") }

// isTime reports whether the column holds dates or times.
func (c *column) isTime() bool {
	return declaredKind(c.Type) == Time || c.times > 0 && c.times >= c.numbers && c.times >= c.words
}

// isNumeric reports whether the column is meant to hold numbers. A few bad
// values do not change that: they must be reported, and not cost an axis.
func (c *column) isNumeric() bool {
	if c.Type != table.Null {
		kind := declaredKind(c.Type)
		return kind == Integer || kind == Number
	}
	return c.numbers > 0 && c.numbers+c.near >= c.words-c.near && !c.isTime()
}
