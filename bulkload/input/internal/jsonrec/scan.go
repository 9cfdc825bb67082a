package jsonrec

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
	errCut   = table.Errorf("the JSON is cut short, or a quote or bracket is left open")
	errDepth = table.Errorf("JSON is nested deeper than the limit of %d", table.MaxDepth)
)

// A scanner walks JSON text. Its first error sticks and ends every loop.
type scanner struct {
	text []byte
	at   int
	err  error
	// arena holds unescaped strings. It only grows within a record, so that
	// earlier ones stay valid.
	arena []byte
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

// nextRecord skips what may stand between records, and returns like peek.
func (s *scanner) nextRecord() byte {
	const recordSeparator = 0x1e // of RFC 7464
	for {
		if c := s.peek(); c != ',' && c != recordSeparator {
			return c
		}
		s.at++
	}
}

func (s *scanner) done() bool { return s.err != nil || s.at >= len(s.text) }

func (s *scanner) fail(want string) {
	if s.done() {
		s.stop(errCut)
		return
	}
	found, _ := table.CutLine(s.text[s.at:min(len(s.text), s.at+24)])
	s.stop(table.Errorf("invalid JSON: want %s, but found %s", want, table.Quote(found)))
}

func (s *scanner) stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

// more reports whether the array or object that ends with closer has another
// item. It is first called on the opening bracket. A comma after the last
// item is allowed.
func (s *scanner) more(first bool, closer byte) bool {
	c := s.peek()
	switch {
	case s.err != nil:
		return false
	case first || c == ',':
		s.at++
		c = s.peek()
	case c != closer:
		s.fail("a comma or " + string(closer))
		return false
	}
	if c == closer {
		s.at++
	}
	return c != closer
}

// keys visits the keys of the object that comes next. The loop's body must
// consume each value.
func (s *scanner) keys(yield func(key []byte) bool) {
	for first := true; s.more(first, '}'); first = false {
		if s.peek() != '"' {
			s.fail("a key in double quotes")
			return
		}
		key := s.string()
		if s.peek() != ':' {
			s.fail("a colon")
		}
		if s.err != nil {
			return
		}
		if s.at++; !yield(key) {
			return
		}
	}
}

// items is keys for an array.
func (s *scanner) items(yield func(index int) bool) {
	for i := 0; s.more(i == 0, ']') && yield(i); i++ {
	}
}

// rawString consumes a string and returns what is between its quotes.
func (s *scanner) rawString() (raw []byte, escaped bool) {
	text, start := s.text, s.at+1
	for i := start; i < len(text); i++ {
		switch text[i] {
		case '"':
			s.at = i + 1
			return text[start:i], escaped
		case '\\':
			escaped = true
			i++
		case '\n':
			s.stop(table.Errorf("invalid JSON: a string is not closed on its line"))
			return nil, false
		}
	}
	s.stop(errCut)
	return nil, false
}

// string consumes a string and returns its value.
func (s *scanner) string() []byte {
	raw, escaped := s.rawString()
	if !escaped {
		return raw
	}
	start := len(s.arena)
	for {
		plain, rest, found := bytes.Cut(raw, []byte{'\\'})
		if s.arena = append(s.arena, plain...); !found {
			return s.arena[start:]
		}
		if i := bytes.IndexByte([]byte(`"\/bfnrt`), rest[0]); i >= 0 {
			s.arena, raw = append(s.arena, "\"\\/\b\f\n\r\t"[i]), rest[1:]
			continue
		}
		r, ok := codeUnit(rest)
		if !ok {
			s.stop(table.Errorf(`invalid JSON: a bad escape after %s; if the file is not UTF-8, give %v`, table.Quote(s.arena[start:]), option.Encoding))
			return nil
		}
		if raw = rest[5:]; utf16.IsSurrogate(r) && len(raw) > 0 && raw[0] == '\\' {
			low, _ := codeUnit(raw[1:])
			if pair := utf16.DecodeRune(r, low); pair != utf8.RuneError {
				r, raw = pair, raw[6:]
			}
		}
		s.arena = utf8.AppendRune(s.arena, r)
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

// word consumes a number or a name such as true, without checking it.
func (s *scanner) word() []byte {
	start := s.at
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c-'0' > 9 && c != '.' && (c|0x20)-'a' >= 26 && c != '-' && c != '+' {
			break
		}
	}
	if s.at == start {
		s.fail("a value")
	}
	return s.text[start:s.at]
}

// skip consumes any value and returns its text. It only matches brackets and
// quotes, which is much faster than checking the grammar.
func (s *scanner) skip() []byte {
	c := s.peek()
	start := s.at
	switch c {
	case '"':
		s.rawString()
	case '{', '[':
		s.skipNested()
	default:
		s.word()
	}
	return s.text[start:s.at]
}

func (s *scanner) skipNested() {
	text := s.text
	for i, depth := s.at, 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			s.at = i
			if s.rawString(); s.err != nil {
				return
			}
			i = s.at - 1
		case c|0x20 == '{':
			if depth++; depth > table.MaxDepth {
				s.stop(errDepth)
				return
			}
		case c|0x20 == '}':
			if depth--; depth == 0 {
				s.at = i + 1
				return
			}
		}
	}
	s.stop(errCut)
}

// isCut reports whether more text could mend the scanner's error.
func (s *scanner) isCut() bool { return errors.Is(s.err, errCut) }
