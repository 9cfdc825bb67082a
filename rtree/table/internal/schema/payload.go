package schema

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// A payload is the version byte and then a value for each kept column:
//
//	uvarint(length<<3 | kind)   length bytes of UTF-8
//
// Nulls at the end are left out, and a point with only nulls has no payload.
const kindBits = 3

// AppendPayload appends the payload that holds a value for each kept column.
func (s *Schema) AppendPayload(dst []byte, values []input.Value) []byte {
	if s.raw {
		return append(dst, values[0].Text...)
	}
	for len(values) > 0 && values[len(values)-1].Kind == input.Null {
		values = values[:len(values)-1]
	}
	if len(values) > 0 {
		dst = append(dst, version)
	}
	for _, v := range values {
		dst = append(binary.AppendUvarint(dst, uint64(len(v.Text))<<kindBits|uint64(v.Kind)), v.Text...)
	}
	return dst
}

// AppendValues appends p's value for each kept column, as a [Cursor] gives them.
func (s *Schema) AppendValues(dst []input.Value, p *rtree.Point) ([]input.Value, error) {
	c := s.Cursor(p.Payload)
	for range s.Kept {
		dst = append(dst, c.Next())
	}
	return dst, c.Finish(p.ID)
}

// A Cursor reads the values of one payload in the order of the kept columns.
type Cursor struct {
	rest     []byte
	raw, bad bool
}

// Cursor returns a cursor before the first value of a payload.
func (s *Schema) Cursor(payload []byte) Cursor {
	switch {
	case len(payload) == 0 || len(s.Kept) == 0:
		return Cursor{}
	case s.raw:
		return Cursor{rest: payload, raw: true}
	case payload[0] != version:
		return Cursor{bad: true}
	}
	return Cursor{rest: payload[1:]}
}

// Next returns the next value, whose text is part of the payload. It is what
// its kind claims, so that only text and times need escaping; in place of a
// malformed value comes a null, and Finish then fails. Another program's payload
// is text: in hexadecimal unless it is UTF-8.
func (c *Cursor) Next() input.Value {
	v := c.Skip()
	switch {
	case isSound(v):
		return v
	case c.raw:
		return input.Value{Kind: input.Text, Text: hex.AppendEncode(nil, v.Text)}
	}
	*c = Cursor{bad: true}
	return input.Value{}
}

// Skip is Next without the check that the value is what its kind claims.
func (c *Cursor) Skip() (v input.Value) {
	if len(c.rest) == 0 {
		return v
	}
	if c.raw {
		v, c.rest = input.Value{Kind: input.Text, Text: c.rest}, nil
		return v
	}
	head, size := binary.Uvarint(c.rest)
	if size <= 0 || head>>kindBits > uint64(len(c.rest)-size) {
		*c = Cursor{bad: true}
		return v
	}
	end := size + int(head>>kindBits)
	v, c.rest = input.Value{Kind: input.Kind(head & (1<<kindBits - 1)), Text: c.rest[size:end]}, c.rest[end:]
	return v
}

// Finish is called after the last kept column. It returns an error, about the
// point with that id, unless the payload held just those values.
func (c *Cursor) Finish(id uint64) error {
	if c.bad || len(c.rest) > 0 {
		return fmt.Errorf("%w: the payload of point %d does not hold the index's kept columns", rtree.ErrCorrupt, id)
	}
	return nil
}

func isSound(v input.Value) bool {
	text := v.Text
	switch v.Kind {
	case input.Null:
		return len(text) == 0
	case input.Text, input.Time:
		return utf8.Valid(text)
	case input.Integer, input.Number:
		return isPlainNumber(text) || json.Valid(text) && (text[0] == '-' || isDigit(text[0])) && isDigit(text[len(text)-1])
	case input.Bool:
		return string(text) == "true" || string(text) == "false"
	case input.JSON:
		return json.Valid(text) && (text[0] == '[' || text[0] == '{') && utf8.Valid(text) && !bytes.ContainsAny(text, "\t\r\n")
	}
	return false
}

// isPlainNumber accepts the JSON numbers that have no exponent, several times
// faster than package json does.
func isPlainNumber(text []byte) bool {
	if len(text) > 0 && text[0] == '-' {
		text = text[1:]
	}
	point := len(text)
	for i, c := range text {
		if c == '.' && point == len(text) {
			point = i
		} else if !isDigit(c) {
			return false
		}
	}
	return point > 0 && point != len(text)-1 && (point == 1 || text[0] != '0')
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
