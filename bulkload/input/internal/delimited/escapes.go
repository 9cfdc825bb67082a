package delimited

import (
	"bytes"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Within quotes, RFC 4180 doubles a quote, and Spark puts a backslash before it.
// The first field to have either may come anywhere in a file, so each field is
// judged by itself unless the top of the file has shown Spark's way.

// closingQuote returns the index of the quote that ends the field opened at
// text[open], or -1, and the byte that escapes quotes within it.
func (d *dialect) closingQuote(text []byte, open int) (closing int, escape byte) {
	if d.backslash {
		return closeEscaped(text, open), '\\'
	}
	first := open + 1 + bytes.IndexByte(text[open+1:], '"')
	switch {
	case first == open:
		return -1, '"'
	case text[first-1] == '\\':
		line, _ := table.CutLine(text[first:])
		if closing := d.escapedOn(text[:first+len(line)], open); closing >= 0 {
			return closing, '\\'
		}
	}
	return closeDoubled(text, first), '"'
}

// escapedOn returns the closing quote of a field that ends with its line or before
// it, if backslashes explain that field better than doubled quotes do, or else -1.
func (d *dialect) escapedOn(text []byte, open int) int {
	isEnd := func(quote int) bool {
		return quote >= 0 && len(trimEnd(text[quote+1:fieldEnd(text, quote+1, d.delimiter)])) == 0
	}
	escaped, doubled := closeEscaped(text, open), closeDoubled(text, open+1)
	switch {
	case !isEnd(escaped) || escaped == doubled:
		return -1
	case !isEnd(doubled):
		return escaped
	// Both could be right. The earlier one leaves a bare quote behind, unless that opens another field.
	case escaped > doubled != opensField(text, max(escaped, doubled), d.delimiter):
		return escaped
	}
	return -1
}

// closeDoubled returns the first quote from text[i] on that is not doubled, or -1.
func closeDoubled(text []byte, i int) int {
	for ; ; i += 2 {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return -1
		}
		if i += n; i+1 == len(text) || text[i+1] != '"' {
			return i
		}
	}
}

// closeEscaped returns the first quote after text[open] that no backslash escapes, or -1.
func closeEscaped(text []byte, open int) int {
	for i := open + 1; i < len(text); i++ {
		switch text[i] {
		case '"':
			return i
		case '\\':
			i++
		}
	}
	return -1
}

// showsBackslashes reports whether some field of text has Spark's escapes, and
// none has doubled quotes.
func (d *dialect) showsBackslashes(text []byte) (shown bool) {
	if d.noQuotes || !bytes.Contains(text, []byte(`\"`)) {
		return false
	}
	for i := 0; i < len(text); i++ {
		if text[i] != '"' || !opensField(text, i, d.delimiter) {
			continue
		}
		closing, escape := d.closingQuote(text, i)
		if closing < 0 {
			break
		} else if escape == '"' && bytes.IndexByte(text[i+1:closing], '"') >= 0 {
			return false
		}
		shown, i = shown || escape != '"', closing
	}
	return shown
}
