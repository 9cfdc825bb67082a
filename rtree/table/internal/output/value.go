package output

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/printable"
)

// AppendCoordinate appends x as a number, or as a time if its column has times.
func AppendCoordinate(dst []byte, kind input.Kind, x float64) []byte {
	if kind == input.Time && !math.IsInf(x, 0) {
		return input.AppendTime(dst, x)
	}
	return AppendNumber(dst, x)
}

func appendJSONString(dst, text []byte) []byte {
	dst = append(dst, '"')
	for {
		i := bytes.IndexAny(text, "\"\\\n\t")
		if i < 0 {
			return append(appendPrintableJSON(dst, text), '"')
		}
		escape := text[i]
		switch escape {
		case '\n':
			escape = 'n'
		case '\t':
			escape = 't'
		}
		dst, text = append(appendPrintableJSON(dst, text[:i]), '\\', escape), text[i+1:]
	}
}

// appendPrintableJSON appends compact JSON, or a part of a JSON string, with a
// \u escape for each character that is not safe on a terminal.
func appendPrintableJSON(dst, text []byte) []byte {
	for {
		i := bytes.IndexFunc(text, printable.Unsafe)
		if i < 0 {
			return append(dst, text...)
		}
		r, size := utf8.DecodeRune(text[i:])
		dst, text = fmt.Appendf(append(dst, text[:i]...), `\u%04x`, r), text[i+size:]
	}
}

// isFormula reports whether a spreadsheet might compute text, and not show it. It
// looks past apostrophes: -a is written as '-a, so '-a must be written otherwise.
func isFormula(text []byte) bool {
	text = bytes.TrimLeft(text, "'")
	trimmed := bytes.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	switch r, _ := utf8.DecodeRune(trimmed); r {
	case '=', '@', '＝', '＠', '＋', '－':
		return true
	case '+', '-':
		return len(trimmed) > 1 && !isSignedDecimal(trimmed)
	}
	return len(text) > 0 && (text[0] == '\t' || text[0] == '\r')
}

// isSignedDecimal reports whether a spreadsheet takes text that starts with a sign
// for a number. It knows no inf, nan or hexadecimal, as Go does.
func isSignedDecimal(text []byte) bool {
	if len(bytes.TrimLeft(text, "+-.0123456789eE")) > 0 {
		return false
	}
	_, err := strconv.ParseFloat(string(text), 64)
	return err == nil
}

// plainBytes are those that CSV takes as they are, inside a field.
var plainBytes = func() (plain [256]bool) {
	for c := byte(' '); c <= '~'; c++ {
		plain[c] = strings.IndexByte(`",;|`, c) < 0
	}
	return plain
}()

// isPlainField is a quick test that most text passes, and that none does which
// needs quotes, an apostrophe or an escape.
func isPlainField(text []byte) bool {
	for _, c := range text {
		if !plainBytes[c] {
			return false
		}
	}
	return len(text) > 0 && text[0] >= '0' && text[0] != '=' && text[0] != '@' && text[len(text)-1] != ' '
}

// appendCSVField quotes the empty text, which is then not a null, and whatever
// a reader might trim or take for a delimiter.
func appendCSVField(dst, text []byte) []byte {
	if len(text) > 0 && len(bytes.TrimSpace(text)) == len(text) && !bytes.ContainsAny(text, "\",;|\t\r\n") {
		return append(dst, text...)
	}
	dst = append(dst, '"')
	for _, c := range text {
		if dst = append(dst, c); c == '"' {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}
