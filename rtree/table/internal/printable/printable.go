// Package printable makes other people's text safe to show on a terminal.
package printable

import (
	"fmt"
	"unicode"
	"unicode/utf8"
)

// Unsafe reports whether r could move the cursor, start an escape sequence,
// break a line or reorder the text around it.
func Unsafe(r rune) bool {
	return unicode.IsControl(r) || r >= 0x61c && (r == '\u2028' || r == '\u2029' || unicode.Is(unicode.Bidi_Control, r))
}

// Append appends text, with a Go escape such as \n, \x1b or \u202e in place of
// each [Unsafe] character and each byte that is not UTF-8.
func Append(dst, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		switch {
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\r':
			dst = append(dst, `\r`...)
		case r == '\t':
			dst = append(dst, `\t`...)
		case size == 1 && (r == utf8.RuneError || Unsafe(r)):
			dst = fmt.Appendf(dst, `\x%02x`, text[0])
		case Unsafe(r):
			dst = fmt.Appendf(dst, `\u%04x`, r)
		default:
			dst = append(dst, text[:size]...)
		}
		text = text[size:]
	}
	return dst
}

// String is [Append] for a string.
func String(text string) string { return string(Append(nil, []byte(text))) }
