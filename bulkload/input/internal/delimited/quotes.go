package delimited

import (
	"bytes"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A dialect is all that is needed to split a file into records and fields.
//
// Many files that never quote have a field that starts with a quote, which
// RFC 4180 would extend over the lines below. Such a quote is a stray, and
// stands for itself, if those lines are whole records without it.
type dialect struct {
	delimiter byte // a space stands for any run of blanks
	noQuotes  bool // every quote stands for itself
	backslash bool // every quoted field has the escapes of Spark
	oneLine   bool // every quote that is not closed on its line is a stray

	// A whole record has width fields, with no words in the numeric ones.
	width   int
	numeric []int
}

// strayLines is how many whole records prove that a quote is a stray.
const strayLines = 16

var (
	errStray  = message.Errorf("a quote that would swallow whole records is read as text; if the file never quotes its fields, give %v none", option.Quote)
	quoteHint = message.Errorf("if quotes are just text, give %v none", option.Quote)
)

func hasLineEnd(text []byte) bool {
	return bytes.IndexByte(text, '\n') >= 0 || bytes.IndexByte(text, '\r') >= 0
}

// isStray judges the quote at text[open], which is not closed on its line, but
// at text[closing] or, if that is negative, nowhere in text. More text could
// overturn a verdict that is not final.
func (d *dialect) isStray(text []byte, open, closing int) (stray, final bool) {
	if d.oneLine || len(d.numeric) == 0 {
		return d.oneLine, true
	}
	rest := text[bytes.LastIndexAny(text[:open], "\r\n")+1:]
	for lines := 0; lines < strayLines && (closing < 0 || len(text)-len(rest) <= closing); lines++ {
		if len(rest) == 0 {
			// A file that ends within its last field may have been cut short.
			return lines > 1 || fieldEnd(text, open, d.delimiter) < len(text), false
		}
		var line []byte
		if line, rest = table.CutLine(rest); !d.isWhole(line) {
			return false, true
		}
	}
	return true, true
}

// isWhole reports whether a line by itself is a whole record, or is empty.
func (d *dialect) isWhole(line []byte) bool {
	if len(bytes.Trim(line, " \t,;|")) == 0 {
		return true
	} else if d.delimiter == ' ' {
		line = trimEnd(line)
	}
	fields := 0
	for i := 0; i <= len(line); fields++ {
		i = skipPadding(line, i, d.delimiter)
		start := i
		if i < len(line) && line[i] == '"' {
			closing, _ := d.closingQuote(line, i)
			i = max(i, closing)
		}
		i = fieldEnd(line, i, d.delimiter) + 1
		if slices.Contains(d.numeric, fields) && classify(bytes.Trim(line[start:i-1], `" `)) == word {
			return false
		}
	}
	return fields == d.width
}

// wholeRecords returns the length of text up to its last line end outside
// quotes, or 0. It visits only the quotes, and agrees with the tokenizer on
// which of them open a field.
func (d *dialect) wholeRecords(text []byte) int {
	text = bytes.TrimSuffix(text, []byte{'\r'}) // its LF may be still to come
	if text = text[:bytes.LastIndexAny(text, "\r\n")+1]; d.noQuotes {
		return len(text)
	}
	whole := 0
	for i := 0; ; i++ {
		plain := text[i:]
		n := bytes.IndexByte(plain, '"')
		if n >= 0 {
			plain = plain[:n]
		}
		for k, c := range slices.Backward(plain) {
			if isLineEnd(c) {
				whole = i + k + 1
				break
			}
		}
		if n < 0 {
			return whole
		}
		if i += n; !opensField(text, i, d.delimiter) {
			continue
		}
		closing, _ := d.closingQuote(text, i)
		if closing < 0 || hasLineEnd(text[i:closing]) {
			if stray, final := d.isStray(text, i, closing); !final || !stray && closing < 0 {
				return whole
			} else if stray {
				continue
			}
		}
		i = closing
	}
}

func opensField(text []byte, quote int, delimiter byte) bool {
	i := quote
	for i > 0 && isPadding(text[i-1], delimiter) {
		i--
	}
	return i == 0 || text[i-1] == delimiter || isLineEnd(text[i-1]) || delimiter == ' ' && i < quote
}
