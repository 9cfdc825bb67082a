package schema

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A payload starts with a byte that says whether a text key follows. Then comes a
// value for each kept column:
//
//	1                                      values
//	2   uvarint(length)   length bytes     values
//
//	value:   uvarint(length<<3 | kind)   length bytes of UTF-8
//
// Nulls at the end are left out, and a row with a plain key and only nulls has
// no payload. The payload of a shape has its geometry before all this.
const (
	withoutKey = 1
	withKey    = 2
	kindBits   = 3
)

// AppendPayload appends the payload of a row with a value for each kept column.
// textKey is nil if the row's key is plain.
func (s *Schema) AppendPayload(dst, textKey []byte, values []input.Value) []byte {
	if s.raw {
		return append(dst, values[0].Text...)
	}
	for len(values) > 0 && values[len(values)-1].Kind == input.Null {
		values = values[:len(values)-1]
	}
	switch {
	case textKey != nil:
		dst = append(binary.AppendUvarint(append(dst, withKey), uint64(len(textKey))), textKey...)
	case len(values) > 0:
		dst = append(dst, withoutKey)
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

// AppendStored is like AppendValues, but gives another program's payload as it is,
// so that [Schema.AppendPayload] makes the same payload again.
func (s *Schema) AppendStored(dst []input.Value, p *rtree.Point) ([]input.Value, error) {
	if c := s.Cursor(p.Payload); c.raw {
		return append(dst, c.Skip()), nil
	}
	return s.AppendValues(dst, p)
}

// A Cursor reads one payload: the key, and the values in the order of the kept
// columns.
type Cursor struct {
	key, rest []byte
	raw       bool
	err       error
}

// errForeign marks a payload that is not made as this package makes them.
var errForeign = errors.New("foreign payload")

// Cursor returns a cursor before the first value of a point's whole payload.
func (s *Schema) Cursor(payload []byte) Cursor {
	if s.Shapes && len(payload) > 0 {
		var err error
		if _, payload, err = shape.Split(payload); err != nil {
			return Cursor{err: err}
		}
	}
	switch {
	case s.raw:
		return Cursor{rest: payload, raw: true}
	case len(payload) == 0 || !s.HasPayloads() && payload[0] != withKey:
		return Cursor{}
	case payload[0] == withoutKey:
		return Cursor{rest: payload[1:]}
	case payload[0] != withKey:
		return Cursor{err: errForeign}
	}
	length, size := binary.Uvarint(payload[1:])
	if rest := payload[1+max(size, 0):]; size > 0 && length <= uint64(len(rest)) {
		return Cursor{key: rest[:length:length], rest: rest[length:]}
	}
	return Cursor{err: errForeign}
}

// Key returns the row's key if that is text, and nil if it is the point's id.
func (c *Cursor) Key() []byte { return c.key }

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
	*c = Cursor{err: errForeign}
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
		*c = Cursor{err: errForeign}
		return v
	}
	end := size + int(head>>kindBits)
	v, c.rest = input.Value{Kind: input.Kind(head & (1<<kindBits - 1)), Text: c.rest[size:end]}, c.rest[end:]
	return v
}

// Finish is called after the last kept column. It returns an error, about the
// point with that id, unless the payload held just those values and that id's key.
func (c *Cursor) Finish(id uint64) error {
	switch {
	case c.err != nil && !errors.Is(c.err, errForeign):
		return fmt.Errorf("shape %d: %w", id, c.err)
	case c.err != nil || len(c.rest) > 0 || c.key != nil && !isKeyOf(c.key, id):
		return &ForeignError{id}
	}
	return nil
}

func isKeyOf(key []byte, id uint64) bool {
	hash, plain := KeyID(key)
	return hash == id && !plain && utf8.Valid(key)
}

// A ForeignError is about a point whose payload is no row of the table. The
// payload has passed its checksum, so it is as some program wrote it. The error
// matches [rtree.ErrCorrupt].
type ForeignError struct{ ID uint64 }

func (e *ForeignError) Error() string {
	return fmt.Sprintf("the payload of point %d does not hold the table's kept columns: a program stored bytes of its own there, "+
		"through rtree.Tx and not table.Tx; replace or delete that point", e.ID)
}

func (e *ForeignError) Unwrap() error { return rtree.ErrCorrupt }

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
