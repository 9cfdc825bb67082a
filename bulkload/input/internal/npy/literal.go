package npy

import (
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A literal is a value in Python's syntax, as far as headers use it.
type literal struct {
	text  string    // of a string, number or name
	items []literal // of a list or tuple; of a dict, keys and values in turn
	group bool
}

// get returns the value of a dict's key, or the zero literal.
func (l literal) get(key string) literal {
	for i := 0; i+1 < len(l.items); i += 2 {
		if l.items[i].text == key {
			return l.items[i+1]
		}
	}
	return literal{}
}

var errHeader = table.Errorf("the NumPy header is damaged")

// parseLiteral reads one value and returns the text after it.
func parseLiteral(s string, depth int) (l literal, rest string, err error) {
	const blanks = " \t\r\n"
	s = strings.TrimLeft(s, blanks)
	if s == "" || depth > table.MaxDepth {
		return l, "", errHeader
	}
	if i := strings.IndexByte("([{", s[0]); i >= 0 {
		l.group = true
		for s = s[1:]; ; {
			if s = strings.TrimLeft(s, blanks+",:"); s != "" && s[0] == ")]}"[i] {
				return l, s[1:], nil
			}
			var item literal
			if item, s, err = parseLiteral(s, depth+1); err != nil {
				return l, "", err
			}
			if l.items = append(l.items, item); len(l.items) > table.MaxColumns {
				return l, "", table.ErrColumns
			}
		}
	}
	if quote := s[0]; quote == '\'' || quote == '"' {
		var text []rune
		for s = s[1:]; s == "" || s[0] != quote; {
			var r rune
			if r, _, s, err = strconv.UnquoteChar(s, quote); err != nil {
				return l, "", errHeader
			}
			text = append(text, r)
		}
		return literal{text: string(text)}, s[1:], nil
	}
	n := strings.IndexAny(s, blanks+",:)]}")
	if n <= 0 {
		return l, "", errHeader
	}
	return literal{text: s[:n]}, s[n:], nil
}
