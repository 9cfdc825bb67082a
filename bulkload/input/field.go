package input

import (
	"bytes"
	"errors"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A field says how to read one column of a file.
type field struct {
	index    int // among the cells, or -1 if the file lacks the column
	name     string
	kind     Kind
	notation scalar.Notation
}

var (
	errMissing  = errors.New("has no value")
	errInfinite = errors.New("is not a finite number")
	errID       = errors.New("is not an id, a whole number from 0 to 18446744073709551615; choose another column with --id, or number the records with --id none")
)

// fail returns an error about a cell.
func (f *field) fail(c *table.Cell, cause error) error {
	if c.Type == table.Null || errors.Is(cause, errMissing) {
		if errors.Is(cause, errID) {
			return table.Errorf("column %q: an empty value %w", f.name, cause)
		}
		return table.Errorf("column %q %w", f.name, errMissing)
	}
	return table.Errorf("column %q: %s %w", f.name, table.Quote(c.Append(nil)), cause)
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
		return 0, table.Errorf("want a point, but found a %s", table.Quote(c.Text))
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
		if query && errors.Is(err, scalar.ErrNumber) && scalar.IsISO(text) {
			return f.notation.Time(text)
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

func (f *field) id(c *table.Cell) (uint64, error) {
	if id, ok := wholeNumber(c, f.notation); ok {
		return id, nil
	}
	return 0, f.fail(c, errID)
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

// appendValue appends the text of a kept cell and returns its kind.
func (f *field) appendValue(dst []byte, c *table.Cell) ([]byte, Kind) {
	switch c.Type {
	case table.Null:
		return dst, Null
	case table.Field:
		return f.appendField(dst, c.Text)
	case table.String:
		if f.kind == Time && scalar.IsISO(c.Text) {
			return append(dst, c.Text...), Time
		}
	case table.Decimal:
		return c.Append(dst), numberKind(c.Text)
	case table.Float, table.Float32:
		if !c.IsFinite() {
			return c.Append(dst), Text
		}
	case table.Instant, table.Date:
		if !scalar.InCalendar(float64(int64(c.Bits))) {
			return strconv.AppendInt(dst, int64(c.Bits), 10), Integer
		}
	}
	return c.Append(dst), declaredKind(c.Type)
}

// numberKind returns Integer or Number for a JSON number, else Text.
func numberKind(text []byte) Kind {
	switch ok, integer := scalar.JSONNumber(text); {
	case integer:
		return Integer
	case ok:
		return Number
	}
	return Text
}

// appendField gives untyped text the kind of its column, where it fits.
func (f *field) appendField(dst, text []byte) ([]byte, Kind) {
	switch f.kind {
	case Integer, Number:
		if kind := numberKind(text); kind != Text {
			return append(dst, text...), kind
		}
		if comma := bytes.IndexByte(text, ','); comma >= 0 && f.notation.Decimal == ',' {
			plain := append(dst, text...)
			if plain[len(dst)+comma] = '.'; numberKind(plain[len(dst):]) == Number {
				return plain, Number
			}
		}
	case Bool:
		if string(text) == "true" || string(text) == "false" {
			return append(dst, text...), Bool
		}
	case Time:
		if scalar.IsISO(text) {
			return append(dst, text...), Time
		}
	}
	return append(dst, text...), Text
}

const guessedEncoding = "the text is not UTF-8, so it is read as Windows-1252; if letters look wrong, name the code page with --encoding"

// repair makes text[start:] valid UTF-8, and reports whether it had to guess.
func repair(text []byte, start int) (_ []byte, guessed bool, _ error) {
	if utf8.Valid(text[start:]) {
		return text, false, nil
	}
	end := len(text)
	text, ok := stream.AppendWestern(text, text[start:])
	if !ok {
		return text, false, table.Errorf(
			"%s is not UTF-8; name the encoding with --encoding, such as windows-1251, shift_jis or gbk", table.Quote(text[start:end]))
	}
	return append(text[:start], text[end:]...), true, nil
}
