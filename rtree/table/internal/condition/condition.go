package condition

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hortree/hortree/bulkload/input"
)

// A Condition is met by a value that is spelled as one of its texts, or that
// lies in one of its spans. It is safe for concurrent use.
type Condition struct {
	column *Column
	operator
	texts []string // sorted
	spans []span   // in order; they are single values if there are several
	timed bool     // a bound is a time, and the column holds numbers
	// ranged makes a text that reads as a number count as that number. Text is
	// never equal to 7 by being 007.
	ranged bool
	// word, unless nil, is the bound of a comparison of texts.
	word *string

	// Doubts say where the condition is unlikely to mean what was meant.
	Doubts []error
}

var errSeveral = errors.New("give each condition on its own, and a result meets them all; put quotes round a value that only looks like several")

// New reads a clause as a condition on a column.
func New(clause Clause, column *Column) (*Condition, error) {
	c := &Condition{column: column, operator: clause.operator}
	var err error
	switch c.operator {
	case equal, unequal:
		err = c.addRange(clause.operand)
	case in, notIn:
		err = c.addList(clause.operand)
	default:
		err = c.addSide(clause.operand)
	}
	switch bare := clause.unquoted(); {
	case nextClause.MatchString(bare) && c.operator == equal: // which can find only that very text
		c.Doubts = append(c.Doubts, fmt.Errorf("%s is compared with all of %q; %w", column.Name, clause.operand, errSeveral))
	case nextClause.MatchString(bare):
		err = errSeveral
	case err == nil && c.operator == unequal && len(c.spans) == 0 && strings.Contains(bare, ","):
		err = fmt.Errorf("!= takes one value; write \"%s not in (a,b)\" for several, or put quotes round one that has a comma", column.Name)
	}
	slices.Sort(c.texts)
	slices.SortFunc(c.spans, func(a, b span) int { return a.low.order(&b.low) })
	return c, err
}

// addRange adds low..high, low.., ..high or one value.
func (c *Condition) addRange(text string) error {
	if value, doubled := strings.CutPrefix(text, "="); doubled && c.column.isOrdered() { // as in mag==5
		text = value
	} else if doubled {
		c.doubtf("%s is compared with the text %q, which starts with =; a condition has one equals sign", c.column.Name, text)
	}
	low, high, isRange := strings.Cut(text, "..")
	if !isRange {
		if value, rest, quoted := unquote(text); quoted && rest == "" && !c.column.Axis {
			c.texts, text = append(c.texts, text), value
		}
		return c.addValue(text)
	}
	s, err := c.column.span(low, high)
	if strings.Trim(text, ". ") == "" || strings.Contains(text, "...") {
		err = ErrForm
	}
	switch c.texts = append(c.texts, text); {
	case err != nil && c.column.isOrdered():
		return err
	case err != nil:
		c.doubtf("%s is kept as text, so %q is no range; compare texts with >= and <=", c.column.Name, text)
	case s.low.isTime == s.high.isTime && s.low.value > s.high.value && (!c.column.Axis || c.operator == unequal):
		return errors.New("its low end is above its high end")
	default:
		c.ranged = true
		c.add(s)
	}
	return nil
}

func (c *Condition) addList(list string) error {
	values, err := items(list)
	for _, value := range values {
		if err := c.addValue(value); err != nil {
			return err
		}
	}
	return err
}

func (c *Condition) addValue(text string) error {
	b, err := c.column.bound(text)
	if c.column.Respell != nil {
		text = c.column.Respell(strings.TrimSpace(text))
	}
	c.texts = append(c.texts, text)
	switch {
	case c.column.Respell != nil && err == nil:
	case err == nil:
		c.add(span{b, b})
	case c.column.Axis && text == "":
		return ErrForm
	case c.column.Axis:
		return err
	case c.column.isOrdered() && !input.IsMissing(input.Value{Kind: input.Text, Text: []byte(text)}):
		c.doubtf("%s holds numbers or times, but %q is compared as text; a range is written low..high, or with > or <", c.column.Name, text)
	}
	return nil
}

func (c *Condition) addSide(text string) error {
	b, err := c.column.bound(text)
	switch {
	case text == "":
		return ErrForm
	case err != nil && c.column.isOrdered():
		return err
	case err != nil:
		if value, rest, quoted := unquote(text); quoted && rest == "" {
			text = value
		}
		c.word = &text
		return nil
	}
	s := everything
	if b.open = c.operator == below || c.operator == above; c.operator >= above {
		s.low = b
	} else {
		s.high = b
	}
	c.ranged = true
	c.add(s)
	return nil
}

func (c *Condition) add(s span) {
	c.spans = append(c.spans, s)
	c.timed = c.timed || (s.low.isTime || s.high.isTime) && c.column.Type.Kind != input.Time && !c.column.Axis
	if len(c.spans) == 1 {
		c.Doubts = append(c.Doubts, c.column.doubts(&s)...)
	}
}

func (c *Condition) doubtf(format string, args ...any) {
	c.Doubts = append(c.Doubts, fmt.Errorf(format, args...))
}

// Compares reports whether the condition reads values as numbers or times, so
// that one which cannot be read is passed over.
func (c *Condition) Compares() bool { return c.ranged || len(c.spans) > 0 && c.column.isOrdered() }

// Reads says what a condition that [Condition.Compares] reads each value as.
func (c *Condition) Reads() string {
	if c.timed || c.column.Type.Kind == input.Time {
		return "a date or time"
	}
	return "a number"
}

// sides says on which sides the condition is a plain bound.
func (c *Condition) sides() (low, high bool) {
	switch {
	case c.operator == equal && c.ranged:
		return c.spans[0].low.given, c.spans[0].high.given
	case c.operator == equal:
		return true, true
	}
	return c.operator == above || c.operator == atLeast, c.operator == below || c.operator == atMost
}

// Overlaps reports whether two conditions both bound the same side.
func (c *Condition) Overlaps(d *Condition) bool {
	cLow, cHigh := c.sides()
	dLow, dHigh := d.sides()
	return cLow && dLow || cHigh && dHigh
}

// Range returns a closed range that holds all the coordinates that meet a
// condition on an axis, and whether it holds no others. Low may be above high.
func (c *Condition) Range() (low, high float64, exact bool) {
	if c.negates() {
		return math.Inf(-1), math.Inf(1), false
	}
	return c.spans[0].low.closed(1), c.spans[len(c.spans)-1].high.closed(-1), c.operator != in
}

func (c *Condition) negates() bool { return c.operator == unequal || c.operator == notIn }

// HoldsCoordinate reports whether x meets a condition on an axis.
func (c *Condition) HoldsCoordinate(x float64) bool {
	return c.inSpans(&reading{number: x, seconds: x}) != c.negates()
}

// HoldsKey is Holds for a row's key, whose text is nil if it is the id.
func (c *Condition) HoldsKey(id uint64, text []byte) (holds, fits bool) {
	if text == nil {
		digits := digitRooms.Get().(*[20]byte)
		defer digitRooms.Put(digits)
		text = strconv.AppendUint(digits[:0], id, 10)
	}
	return c.Holds(input.Value{Kind: c.column.Type.Kind, Text: text})
}

// digitRooms are needed because the text of a value escapes to the heap.
var digitRooms = sync.Pool{New: func() any { return new([20]byte) }}

// Holds reports whether v meets the condition, and whether it could be compared
// as the condition wants. It does not allocate.
func (c *Condition) Holds(v input.Value) (holds, fits bool) {
	if c.word != nil {
		return len(v.Text) > 0 && c.admits(compareText(*c.word, v.Text)), true
	}
	if _, found := slices.BinarySearchFunc(c.texts, v.Text, compareText); found {
		return !c.negates(), true
	}
	if len(c.spans) == 0 || v.Kind == input.Null || v.Kind == input.Text && !c.ranged && c.column.Type.Kind == input.Text {
		return c.negates(), true
	}
	r, ok := c.column.read(v, c.timed)
	return (ok && c.inSpans(&r)) != c.negates(), ok || !c.Compares() || len(v.Text) == 0
}

// admits says whether a value passes that compares so with the condition's word.
func (c *Condition) admits(wordToValue int) bool {
	if wordToValue == 0 {
		return c.operator == atMost || c.operator == atLeast
	}
	return wordToValue < 0 == (c.operator >= above)
}

func compareText(a string, b []byte) int {
	switch {
	case a == string(b):
		return 0
	case a < string(b):
		return -1
	}
	return 1
}

func (c *Condition) inSpans(r *reading) bool {
	spans := c.spans
	if c.timed { // numbers and times are not in one order
		return slices.ContainsFunc(spans, func(s span) bool { return s.holds(r) })
	}
	for len(spans) > 1 {
		if half := len(spans) / 2; spans[half].low.compare(r) < 0 {
			spans = spans[:half]
		} else {
			spans = spans[half:]
		}
	}
	return spans[0].holds(r)
}
