package input

import (
	"cmp"
	"errors"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A field says how to read one column of a file.
type field struct {
	index    int // among the cells, or -1 if the file lacks the column
	name     string
	source   string // the name of the column that it is derived from, if any
	kind     Kind
	notation scalar.Notation

	// These are for coordinates.
	absent   float64 // stands in for a column that the file lacks
	angle    angle   // what kind it is, if it may be written in degrees, minutes and seconds
	optional bool    // it is a guess, and unfit if it has no number beside a good place
	exact    bool    // it is a guess, and unfit if it rounds a whole number
	guess    string  // its name in the schema, if it is a guess

	// And this for kept columns.
	given                          scalar.Notation // as far as options settle it for the column
	mark                           byte            // its decimal mark, or 0 if nothing shows it
	markIsGuess                    bool
	isWKT                          bool // it is the first axis of a geometry, which is kept as text
	respellsNumbers, respellsDates bool
}

type angle uint8

const (
	anyAngle angle = iota + 1
	longitude
	latitude
	ascension
	declination
)

func (a angle) parse(text []byte) (float64, error) {
	if a >= ascension {
		return scalar.SkyAngle(text, a == ascension)
	}
	return scalar.Degrees(text, [...]string{anyAngle: "NSEW", longitude: "EW", latitude: "NS"}[a])
}

var (
	errMissing  = errors.New("has no value")
	errInfinite = errors.New("is not a finite number")
	errID       = errors.New("is not an id, a whole number from 0 to 18446744073709551615")
	errShape    = table.Errorf("the coordinates come from more than one geometry that is not a point")
)

// fail returns an error about a cell.
func (f *field) fail(c *table.Cell, cause error) error {
	name := cmp.Or(f.source, f.name)
	if c.Type == table.Null || errors.Is(cause, errMissing) {
		if errors.Is(cause, errID) {
			return table.Errorf("column %q: an empty value %w", name, cause)
		}
		return table.Errorf("column %q %w", name, errMissing)
	}
	return table.Errorf("column %q: %s %w", name, table.Quote(c.Append(nil)), cause)
}

// coordinate reads a cell as a number or as Unix seconds. In a query it may be
// either, or infinite.
func (f *field) coordinate(c *table.Cell, query bool) (float64, error) {
	var x float64
	var err error
	switch c.Type {
	case table.Field, table.String:
		x, err = f.parse(scalar.Trim(c.Text), query)
	case table.Decimal:
		if x, err = (scalar.Notation{Decimal: '.'}).Float(c.Text); err == nil && f.kind == Time && !query && scalar.InCalendar(x) {
			err = scalar.ErrTime
		}
	case table.Float, table.Float32:
		x = math.Float64frombits(c.Bits)
	case table.Int:
		x = float64(int64(c.Bits))
	case table.Uint:
		x = float64(c.Bits)
	case table.Instant, table.Date:
		x = scalar.Seconds(int64(c.Bits), c.Nanos)
	case table.Shape:
		return 0, errShape
	default:
		err = scalar.ErrNumber
	}
	if err == nil && (math.IsNaN(x) || math.IsInf(x, 0) && !query) {
		err = errInfinite
	}
	if err != nil {
		return 0, f.fail(c, err)
	}
	return x, nil
}

func (f *field) parse(text []byte, query bool) (float64, error) {
	if len(text) == 0 {
		return 0, errMissing
	}
	if f.kind != Time {
		x, err := f.notation.Float(text)
		if f.angle != 0 && errors.Is(err, scalar.ErrNumber) {
			x, err = f.angle.parse(text)
		}
		if query && errors.Is(err, scalar.ErrNumber) && scalar.IsISO(text) {
			return f.notation.Time(text)
		}
		if errors.Is(err, scalar.ErrNumber) && scalar.ResemblesTime(text) {
			err = scalar.ErrTime
		}
		return x, err
	}
	x, err := f.notation.Time(text)
	if errors.Is(err, scalar.ErrTime) {
		// Among dates, 44259 is more likely a spreadsheet's day than a second.
		if x, err := f.notation.Float(text); err == nil && (query || !scalar.InCalendar(x)) {
			return x, nil
		}
	}
	return x, err
}

// wholeNumber reads a cell as a uint64, if it is exactly one.
func wholeNumber(c *table.Cell, notation scalar.Notation) (uint64, bool) {
	switch c.Type {
	case table.Field, table.String:
		return notation.Uint(scalar.Trim(c.Text))
	case table.Decimal:
		return scalar.Notation{Decimal: '.'}.Uint(c.Text)
	case table.Uint:
		return c.Bits, true
	case table.Int:
		return c.Bits, int64(c.Bits) >= 0
	case table.Float, table.Float32:
		x := math.Float64frombits(c.Bits)
		return uint64(x), x >= 0 && x <= 1<<53 && x == math.Trunc(x)
	}
	return 0, false
}
