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

// A Decoder reads payloads without allocating. It is for one goroutine.
type Decoder struct {
	raw    bool
	values []input.Value
	hex    []byte
}

// NewDecoder returns a decoder for the payloads of an index with schema s.
func (s *Schema) NewDecoder() *Decoder {
	return &Decoder{raw: s.raw, values: make([]input.Value, len(s.Kept))}
}

// Values returns p's value for each kept column, valid as long as its payload
// and until the next call. Each is what its kind claims, so that only text and
// times need escaping. Another program's payload is text: in hexadecimal
// unless it is UTF-8.
func (d *Decoder) Values(p *rtree.Point) ([]input.Value, error) {
	clear(d.values)
	switch {
	case len(p.Payload) == 0 || len(d.values) == 0:
	case d.raw && utf8.Valid(p.Payload):
		d.values[0] = input.Value{Kind: input.Text, Text: p.Payload}
	case d.raw:
		d.hex = hex.AppendEncode(d.hex[:0], p.Payload)
		d.values[0] = input.Value{Kind: input.Text, Text: d.hex}
	case p.Payload[0] != version || !d.split(p.Payload[1:]):
		return nil, fmt.Errorf("%w: the payload of point %d does not hold the index's kept columns", rtree.ErrCorrupt, p.ID)
	}
	return d.values, nil
}

func (d *Decoder) split(rest []byte) bool {
	for i := 0; i < len(d.values) && len(rest) > 0; i++ {
		head, size := binary.Uvarint(rest)
		if size <= 0 || head>>kindBits > uint64(len(rest)-size) {
			return false
		}
		end := size + int(head>>kindBits)
		d.values[i] = input.Value{Kind: input.Kind(head & (1<<kindBits - 1)), Text: rest[size:end]}
		if rest = rest[end:]; !isSound(d.values[i]) {
			return false
		}
	}
	return len(rest) == 0
}

func isSound(v input.Value) bool {
	text := v.Text
	switch v.Kind {
	case input.Null:
		return len(text) == 0
	case input.Text, input.Time:
		return utf8.Valid(text)
	case input.Integer, input.Number:
		return json.Valid(text) && (text[0] == '-' || isDigit(text[0])) && isDigit(text[len(text)-1])
	case input.Bool:
		return string(text) == "true" || string(text) == "false"
	case input.JSON:
		return json.Valid(text) && (text[0] == '[' || text[0] == '{') && utf8.Valid(text) && !bytes.ContainsAny(text, "\t\r\n")
	}
	return false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
