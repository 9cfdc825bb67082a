package input

import (
	"bytes"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// appendValue appends the text of a kept cell and returns its kind.
func (f *field) appendValue(dst []byte, c *table.Cell) ([]byte, Kind) {
	switch c.Type {
	case table.Null:
		return dst, Null
	case table.Field, table.String:
		if f.respellsNumbers || f.respellsDates {
			if plain, kind := f.appendPlain(dst, scalar.Trim(c.Text)); kind != Null {
				return plain, kind
			}
		}
		if c.Type == table.Field {
			return f.appendField(dst, c.Text)
		}
		if f.kind == Time && scalar.IsISO(c.Text) {
			return append(dst, c.Text...), Time
		}
	case table.Shape:
		return append(dst, geometry.TypeOf(c.Text).String()...), Text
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

// conform has the field rewrite the values that a column with another notation
// would misread.
func (f *field) conform(column scalar.Notation) {
	if f.respellsNumbers = f.mark != 0 && column.Decimal != 0 && f.mark != column.Decimal; f.respellsNumbers {
		f.given.Decimal = 0
	}
	if f.respellsDates = f.notation.Order != 0 && column.Order != 0 && f.notation.Order != column.Order; f.respellsDates {
		f.given.Order = 0
	}
}

// appendPlain appends a number or date in a form that needs no notation. It
// returns Null if text can stay as it is.
func (f *field) appendPlain(dst, text []byte) ([]byte, Kind) {
	if f.respellsNumbers && bytes.ContainsAny(text, ".,") {
		if plain, ok := (scalar.Notation{Decimal: f.mark, Grouped: true}).AppendPlain(dst, text); ok && numberKind(plain[len(dst):]) != Text {
			return plain, numberKind(plain[len(dst):])
		}
	}
	if at, err := f.notation.Instant(text); f.respellsDates && err == nil && !scalar.IsISO(text) {
		if bytes.IndexByte(text, ':') < 0 {
			return at.AppendFormat(dst, time.DateOnly), Time
		}
		return at.AppendFormat(dst, time.RFC3339Nano), Time
	}
	return dst, Null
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
		if kind := numberKind(text); kind == Number && f.mark == ',' && scalar.MayBeThousands(text) {
			break
		} else if kind != Text {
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

var errGuessedEncoding = message.Errorf("the text is not UTF-8, so it is read as Windows-1252; if letters look wrong, name the code page with %v", option.Encoding)

// repair makes text[start:] valid UTF-8, and reports whether it had to guess.
func repair(text []byte, start int) (_ []byte, guessed bool, _ error) {
	if utf8.Valid(text[start:]) {
		return text, false, nil
	}
	end := len(text)
	text, ok := stream.AppendWestern(text, text[start:])
	if !ok {
		return text, false, table.Errorf(
			"%s is not UTF-8; name the encoding with %v, such as windows-1251, shift_jis or gbk", table.Quote(text[start:end]), option.Encoding)
	}
	return append(text[:start], text[end:]...), true, nil
}

func declaredKind(t table.Type) Kind {
	switch t {
	case table.Int, table.Uint:
		return Integer
	case table.Float, table.Float32, table.Decimal:
		return Number
	case table.Instant, table.Date:
		return Time
	case table.Bool:
		return Bool
	case table.JSON:
		return JSON
	}
	return Text
}

// newCensuses returns an empty census for each kept column.
func (p *plan) newCensuses() []Census {
	if p.queries {
		return nil
	}
	censuses := make([]Census, len(p.schema.Kept))
	for i, f := range p.kept {
		censuses[i] = Census{given: f.given, usual: f.mark, isGuess: f.markIsGuess}
	}
	return censuses
}
