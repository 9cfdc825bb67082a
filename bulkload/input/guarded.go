package input

import (
	"bytes"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// isGuarded reports whether text starts with the apostrophe that package table
// writes in CSV to keep a spreadsheet from running a formula. It must be true of
// just what that package guards, or text would not read back as it was.
func isGuarded(text []byte) bool {
	if len(text) == 0 || text[0] != '\'' {
		return false
	}
	text = bytes.TrimLeft(text, "'")
	trimmed := bytes.TrimLeftFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) })
	switch r, _ := utf8.DecodeRune(trimmed); r {
	case '=', '@', '＝', '＠', '＋', '－':
		return true
	case '+', '-':
		_, err := strconv.ParseFloat(string(trimmed), 64)
		return len(trimmed) > 1 && (err != nil || len(bytes.TrimLeft(trimmed, "+-.0123456789eE")) > 0)
	}
	return len(text) > 0 && (text[0] == '\t' || text[0] == '\r')
}
