// Package jsonscan walks JSON text without allocating.
//
// encoding/json can neither cut one huge array into chunks for other cores nor
// read a record without allocating. This scanner also takes what people's files
// hold and the standard does not: NaN as Python writes it, and a comma after the
// last item.
package jsonscan

import (
	"bytes"
	"errors"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

var (
	errCut = table.Errorf("the JSON is cut short, or a quote or bracket is left open")
	// ErrDepth refuses values that are nested too deeply.
	ErrDepth = table.Errorf("JSON is nested deeper than the limit of %d", table.MaxDepth)
)

// A Scanner walks JSON text. Its first error sticks and ends every loop.
type Scanner struct {
	Text []byte
	At   int
	Err  error
	// Arena holds unescaped strings. It only grows within a record, so that
	// earlier ones stay valid.
	Arena []byte
}

// Peek skips white space and returns the next byte, or 0 at the end.
func (s *Scanner) Peek() byte {
	for ; s.At < len(s.Text); s.At++ {
		if c := s.Text[s.At]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// NextRecord skips what may stand between records, and returns like Peek.
func (s *Scanner) NextRecord() byte {
	const recordSeparator = 0x1e // of RFC 7464
	for {
		if c := s.Peek(); c != ',' && c != recordSeparator {
			return c
		}
		s.At++
	}
}

// Done reports whether the text has ended, or an error has ended the walk.
func (s *Scanner) Done() bool { return s.Err != nil || s.At >= len(s.Text) }

// Fail ends the walk, since something else was wanted than what comes next.
func (s *Scanner) Fail(want string) {
	if s.Done() {
		s.Stop(errCut)
		return
	}
	found, _ := table.CutLine(s.Text[s.At:min(len(s.Text), s.At+24)])
	s.Stop(table.Errorf("invalid JSON: want %s, but found %s", want, table.Quote(found)))
}

// Stop ends the walk with err, unless it has ended.
func (s *Scanner) Stop(err error) {
	if s.Err == nil {
		s.Err = err
	}
}

// more reports whether the array or object that ends with closer has another
// item. It is first called on the opening bracket. A comma after the last
// item is allowed.
func (s *Scanner) more(first bool, closer byte) bool {
	c := s.Peek()
	switch {
	case s.Err != nil:
		return false
	case first || c == ',':
		s.At++
		c = s.Peek()
	case c != closer:
		s.Fail("a comma or " + string(closer))
		return false
	}
	if c == closer {
		s.At++
	}
	return c != closer
}

// Keys visits the keys of the object that comes next. The loop's body must
// consume each value.
func (s *Scanner) Keys(yield func(key []byte) bool) {
	for first := true; s.more(first, '}'); first = false {
		if s.Peek() != '"' {
			s.Fail("a key in double quotes")
			return
		}
		key := s.String()
		if s.Peek() != ':' {
			s.Fail("a colon")
		}
		if s.Err != nil {
			return
		}
		if s.At++; !yield(key) {
			return
		}
	}
}

// Items is Keys for an array.
func (s *Scanner) Items(yield func(index int) bool) {
	for i := 0; s.more(i == 0, ']') && yield(i); i++ {
	}
}

// rawString consumes a string and returns what is between its quotes.
func (s *Scanner) rawString() (raw []byte, escaped bool) {
	text, start := s.Text, s.At+1
	for i := start; i < len(text); i++ {
		switch text[i] {
		case '"':
			s.At = i + 1
			return text[start:i], escaped
		case '\\':
			escaped = true
			i++
		case '\n':
			s.Stop(table.Errorf("invalid JSON: a string is not closed on its line"))
			return nil, false
		}
	}
	s.Stop(errCut)
	return nil, false
}

// String consumes a string and returns its value.
func (s *Scanner) String() []byte {
	raw, escaped := s.rawString()
	if !escaped {
		return raw
	}
	start := len(s.Arena)
	for {
		plain, rest, found := bytes.Cut(raw, []byte{'\\'})
		if s.Arena = append(s.Arena, plain...); !found {
			return s.Arena[start:]
		}
		if i := bytes.IndexByte([]byte(`"\/bfnrt`), rest[0]); i >= 0 {
			s.Arena, raw = append(s.Arena, "\"\\/\b\f\n\r\t"[i]), rest[1:]
			continue
		}
		r, ok := codeUnit(rest)
		if !ok {
			s.Stop(table.Errorf(`invalid JSON: a bad escape after %s; if the file is not UTF-8, give %v`, table.Quote(s.Arena[start:]), option.Encoding))
			return nil
		}
		if raw = rest[5:]; utf16.IsSurrogate(r) && len(raw) > 0 && raw[0] == '\\' {
			low, _ := codeUnit(raw[1:])
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				r, raw = pair, raw[6:]
			}
		}
		s.Arena = utf8.AppendRune(s.Arena, r)
	}
}

// codeUnit reads the "u00e9" of an escape.
func codeUnit(text []byte) (rune, bool) {
	if len(text) < 5 || text[0] != 'u' {
		return 0, false
	}
	n, err := strconv.ParseUint(string(text[1:5]), 16, 16)
	return rune(n), err == nil
}

// Word consumes a number or a name such as true, without checking it.
func (s *Scanner) Word() []byte {
	start := s.At
	for ; s.At < len(s.Text); s.At++ {
		if c := s.Text[s.At]; c-'0' > 9 && c != '.' && (c|0x20)-'a' >= 26 && c != '-' && c != '+' {
			break
		}
	}
	if s.At == start {
		s.Fail("a value")
	}
	return s.Text[start:s.At]
}

// Skip consumes any value and returns its text. It only matches brackets and
// quotes, which is much faster than checking the grammar.
func (s *Scanner) Skip() []byte {
	c := s.Peek()
	start := s.At
	switch c {
	case '"':
		s.rawString()
	case '{', '[':
		s.skipNested()
	default:
		s.Word()
	}
	return s.Text[start:s.At]
}

func (s *Scanner) skipNested() {
	text := s.Text
	for i, depth := s.At, 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			s.At = i
			if s.rawString(); s.Err != nil {
				return
			}
			i = s.At - 1
		case c|0x20 == '{':
			if depth++; depth > table.MaxDepth {
				s.Stop(ErrDepth)
				return
			}
		case c|0x20 == '}':
			if depth--; depth == 0 {
				s.At = i + 1
				return
			}
		}
	}
	s.Stop(errCut)
}

// IsCut reports whether more text could mend the scanner's error.
func (s *Scanner) IsCut() bool { return errors.Is(s.Err, errCut) }
