package scalar

import (
	"bytes"
	"errors"
	"math"
	"unicode"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/message"
)

// Why text could not be read. Each message follows the quoted text.
var (
	ErrNumber    = errors.New("is not a number")
	ErrRange     = errors.New("is too large for a float64")
	ErrTime      = errors.New("is not a date or time like 2021-03-04 or 2021-03-04T05:06:07+01:00")
	ErrMark      = message.Errorf("could have a decimal mark or a thousands separator; say which mark is decimal with %v point or %v comma", option.Decimal, option.Decimal)
	ErrOtherMark = message.Errorf("does not have the decimal mark of the other numbers; set it with %v point or %v comma", option.Decimal, option.Decimal)
	ErrOrder     = message.Errorf("could have the day or the month first; say which with %v dmy or %v mdy", option.DateOrder, option.DateOrder)
	ErrYear      = message.Errorf("has a year of two digits; to read such years as 1969 to 2068, give %v dmy or %v mdy", option.DateOrder, option.DateOrder)
)

// A Notation is a way of writing numbers and dates.
type Notation struct {
	Decimal byte // '.' or ','
	// Grouped lets the other mark, as in "1,234", separate thousands where it
	// could also be decimal.
	Grouped bool
	Order   DateOrder
	// ShortYears lets 69 to 99 mean 1969 to 1999, and 00 to 68 mean 2000 to 2068.
	ShortYears bool
}

// Trim drops white space of any script from both ends of text.
func Trim(text []byte) []byte {
	if n := len(text); n > 0 && text[0]-'!' < 94 && text[n-1]-'!' < 94 {
		return text
	}
	return bytes.TrimSpace(text)
}

// Float reads trimmed text as a number, which may be NaN or infinite.
func (n Notation) Float(text []byte) (float64, error) {
	if x, end := Prefix(text, 0, n.Decimal); end == len(text) && end > 0 {
		return x, nil
	}
	var room [40]byte
	plain, err := n.appendPlain(room[:0], text)
	if x, end := Prefix(plain, 0, '.'); err == nil && end == len(plain) {
		return x, nil
	}
	switch {
	case IsInfinity(text) && text[0] == '-':
		return math.Inf(-1), nil
	case IsInfinity(text):
		return math.Inf(1), nil
	case isOneOf(text, "nan"):
		return math.NaN(), nil
	case err == nil:
		return 0, ErrRange
	}
	return 0, err
}

// appendPlain appends a number with ASCII digits and sign, a decimal point,
// and no thousands separators.
func (n Notation) appendPlain(dst, text []byte) ([]byte, error) {
	var room [40]byte
	folded, ok := fold(room[:0], text)
	if !ok {
		return dst, ErrNumber
	}
	other := '.' + ',' - n.Decimal
	out, ok := ungroup(dst, folded, n.Decimal)
	if ok && (n.Grouped || bytes.IndexByte(folded, other) < 0) {
		return out, nil
	}
	_, otherOK := ungroup(out, folded, other)
	switch {
	case ok && otherOK:
		return dst, ErrMark
	case ok:
		return out, nil
	case otherOK:
		return dst, ErrOtherMark
	}
	return dst, ErrNumber
}

// Marks reports whether text is a number if the decimal mark is a point, and
// if it is a comma.
func Marks(text []byte) (point, comma bool) {
	var room, out [40]byte
	folded, ok := fold(room[:0], text)
	if ok {
		_, point = ungroup(out[:0], folded, '.')
		_, comma = ungroup(out[:0], folded, ',')
	}
	return point, comma
}

// fold maps typographic signs, digits and spaces to ASCII. It returns false
// on meeting what no number has.
func fold(dst, text []byte) ([]byte, bool) {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		text = text[size:]
		switch {
		case r >= '＋' && r <= '９':
			r -= '０' - '0'
		case r == '−' || r == '–':
			r = '-'
		case r == '\'' || r == '’' || unicode.Is(unicode.Zs, r):
			r = ' '
		}
		if (r < '+' || r > '9') && r != ' ' && r|0x20 != 'e' {
			return dst, false
		}
		dst = append(dst, byte(r))
	}
	return dst, true
}

// ungroup appends folded text as a plain number, if it is well formed with
// mark as its decimal mark: thousands must come in threes.
func ungroup(dst, text []byte, mark byte) ([]byte, bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		if text[0] == '-' {
			dst = append(dst, '-')
		}
		text = text[1:]
	}
	digits := countDigits(text)
	dst = append(dst, text[:digits]...)
	canGroup := digits >= 1 && digits <= 3 && text[0] != '0'
	text = text[digits:]
	grouped := canGroup && len(text) > 0 && (text[0] == ' ' || text[0] == '.'+','-mark)
	if grouped {
		for separator := text[0]; len(text) > 0 && text[0] == separator && countDigits(text[1:]) == 3; text = text[4:] {
			dst = append(dst, text[1:4]...)
		}
	}
	if len(text) > 0 && text[0] == mark {
		places := countDigits(text[1:])
		dst = append(append(dst, '.'), text[1:1+places]...)
		digits += places
		text = text[1+places:]
	}
	if len(text) > 1 && text[0]|0x20 == 'e' && !grouped {
		exponent := text[1:]
		if len(exponent) > 1 && (exponent[0] == '-' || exponent[0] == '+') {
			exponent = exponent[1:]
		}
		return append(dst, text...), digits > 0 && countDigits(exponent) == len(exponent)
	}
	return dst, digits > 0 && len(text) == 0
}

// Uint reads trimmed text as a whole number from 0 to 2^64-1, exactly. It
// accepts 12.0, and 1.2e1 where no digit has been rounded away.
func (n Notation) Uint(text []byte) (uint64, bool) {
	if id, end := UintPrefix(text, 0); end == len(text) {
		return id, end > 0
	}
	var room [40]byte
	plain, err := n.appendPlain(room[:0], text)
	if err != nil {
		return 0, false
	}
	id, end := UintPrefix(plain, 0)
	if end > 0 && len(bytes.TrimRight(plain[end:], ".0")) == 0 {
		return id, true
	}
	// A spreadsheet shortens ids of twelve digits or more to 1.23457E+11.
	const shortened = 1e11
	x, end := Prefix(plain, 0, '.')
	return uint64(x), end == len(plain) && x >= 0 && x < shortened && x == math.Trunc(x)
}

// Int reads trimmed text as an int64, exactly. It accepts 12.0.
func (n Notation) Int(text []byte) (int64, bool) {
	if x, end := UintPrefix(text, 0); end == len(text) {
		return int64(x), end > 0 && x <= math.MaxInt64
	}
	var room [40]byte
	plain, err := n.appendPlain(room[:0], text)
	digits, negative := bytes.CutPrefix(plain, []byte{'-'})
	x, end := UintPrefix(digits, 0)
	if err != nil || end == 0 || len(bytes.TrimRight(digits[end:], ".0")) > 0 {
		return 0, false
	} else if negative {
		return -int64(x), x <= 1<<63
	}
	return int64(x), x <= math.MaxInt64
}

// AppendPlain appends trimmed text as digits with a decimal point, and reports
// whether it is a number.
func (n Notation) AppendPlain(dst, text []byte) ([]byte, bool) {
	plain, err := n.appendPlain(dst, text)
	return plain, err == nil
}
