package delimited

import (
	"bytes"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A tokenizer splits text into records and fields. It follows RFC 4180, but
// takes any line end, drops blanks around fields, and lets a quote that does
// not start a field stand for itself.
type tokenizer struct {
	*dialect
	text      []byte
	at        int
	line      int64
	cells     []table.Cell
	unescaped []byte
	stray     bool // the last record has a stray quote
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// isPadding reports whether c is a blank that does not itself end a field.
func isPadding(c, delimiter byte) bool { return c == ' ' || c == '\t' && delimiter != '\t' }

func skipPadding(text []byte, i int, delimiter byte) int {
	for i < len(text) && isPadding(text[i], delimiter) {
		i++
	}
	return i
}

// fieldEnd returns the index of the first delimiter or line end from i on.
func fieldEnd(text []byte, i int, delimiter byte) int {
	for ; i < len(text); i++ {
		if c := text[i]; c == delimiter || c <= '\r' && (isLineEnd(c) || c == '\t' && delimiter == ' ') {
			break
		}
	}
	return i
}

// skipLineEnd returns the index after the line end, or the end of text, at i.
func skipLineEnd(text []byte, i int) int {
	if i+1 < len(text) && text[i] == '\r' && text[i+1] == '\n' {
		return i + 2
	}
	return min(i+1, len(text))
}

// next reads one record into t.cells.
func (t *tokenizer) next() error {
	t.cells, t.unescaped, t.stray = t.cells[:0], t.unescaped[:0], false
	text, delimiter := t.text, t.delimiter
	i := skipPadding(text, t.at, delimiter)
	for {
		if len(t.cells) == table.MaxColumns {
			return table.AtLine(t.line, table.ErrColumns)
		}
		var cell table.Cell
		if i < len(text) && text[i] == '"' && !t.noQuotes {
			var err error
			if cell.Text, i, err = t.quoted(i); err != nil {
				return table.AtLine(t.line, err)
			}
			cell.Type = table.Field
		} else {
			start := i
			i = fieldEnd(text, i, delimiter)
			if cell.Text = trimEnd(text[start:i]); len(cell.Text) > 0 {
				cell.Type = table.Field
			}
		}
		t.cells = append(t.cells, cell)
		if delimiter == ' ' {
			i = skipPadding(text, i, ' ')
		}
		if i == len(text) || isLineEnd(text[i]) {
			t.at = skipLineEnd(text, i)
			t.line++
			return nil
		}
		if delimiter != ' ' {
			i = skipPadding(text, i+1, delimiter)
		}
	}
}

// trimEnd drops padding, and the end-of-file mark of DOS.
func trimEnd(field []byte) []byte {
	for n := len(field); n > 0 && (field[n-1] == ' ' || field[n-1] == '\t' || field[n-1] == 0x1a); n-- {
		field = field[:n-1]
	}
	return field
}

// quoted reads the field that opens at text[open], and returns where it ends.
func (t *tokenizer) quoted(open int) (field []byte, end int, err error) {
	closing, escape := t.closingQuote(t.text, open)
	var lines int64
	if closing >= 0 {
		field = t.text[open+1 : closing]
		lines = table.CountLines(field)
	}
	if closing < 0 || lines > 0 {
		if stray, _ := t.isStray(t.text, open, closing); stray {
			t.stray, end = true, fieldEnd(t.text, open, t.delimiter)
			return trimEnd(t.text[open:end]), end, nil
		}
	}
	if closing < 0 {
		return nil, 0, table.Errorf("a quote is opened and never closed; %w", quoteHint)
	}
	end = fieldEnd(t.text, closing+1, t.delimiter)
	if len(trimEnd(t.text[closing+1:end])) > 0 {
		if lines > 0 { // it has probably swallowed records
			return nil, 0, table.Errorf("a quote is left open until the middle of a field on line %d; %w", t.line+lines, quoteHint)
		}
		return trimEnd(t.text[open:end]), end, nil // "Big" Apple
	}
	t.line += lines
	if bytes.IndexByte(field, escape) < 0 {
		return field, end, nil
	}
	start := len(t.unescaped)
	for i := 0; i < len(field); i++ {
		if field[i] == escape && i+1 < len(field) && (field[i+1] == '"' || field[i+1] == escape) {
			i++
		}
		t.unescaped = append(t.unescaped, field[i])
	}
	return t.unescaped[start:], end, nil
}

// filled returns the number of cells up to the last that is not empty.
func filled(cells []table.Cell) int {
	n := len(cells)
	for n > 0 && len(cells[n-1].Text) == 0 {
		n--
	}
	return n
}

// commentMark returns the length of the mark that makes text a comment, or 0.
func commentMark(text []byte) int {
	for _, mark := range []string{"#", "//", "%", "```"} {
		if bytes.HasPrefix(text, []byte(mark)) {
			return len(mark)
		}
	}
	return 0
}
