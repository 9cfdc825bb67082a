package schema

import (
	"math"
	"strconv"
	"strings"

	"github.com/hortree/hortree/rtree"
)

// FirstHash is the lowest id that a text key can have.
const FirstHash = 1 << 63

// KeyID returns the id of the rows with a key, and whether the key is plain: a
// uint64 in its one shortest spelling, which is its own id. Any other key is
// text. Its id is a hash, which other keys may share, so its rows also hold the
// text itself.
func KeyID[Text string | []byte](key Text) (id uint64, plain bool) {
	plain = len(key) == 1 || len(key) > 1 && key[0] != '0'
	for i := 0; plain && i < len(key); i++ {
		digit := uint64(key[i] - '0')
		plain = digit <= 9 && id <= (math.MaxUint64-digit)/10
		id = 10*id + digit
	}
	if plain {
		return id, true
	}
	const offset, prime = 14695981039346656037, 1099511628211 // of FNV-1a
	id = offset
	for i := range len(key) {
		id = (id ^ uint64(key[i])) * prime
	}
	return id | FirstHash, false
}

// Respell returns a key as the table stores it. That is as it is, except that an
// index which is not Spelled has always dropped the zeros before a number.
func (s *Schema) Respell(key string) string {
	if !s.Spelled && strings.HasPrefix(key, "0") {
		if id, err := strconv.ParseUint(key, 10, 64); err == nil {
			return strconv.FormatUint(id, 10)
		}
	}
	return key
}

// TextKey returns the key of a row if that is text, and else nil. The key is
// part of the payload.
func (s *Schema) TextKey(p *rtree.Point) []byte {
	if p.ID < FirstHash {
		return nil
	}
	c := s.Cursor(p.Payload)
	return c.Key()
}

// AppendKey appends the key of a row as its input spelled it.
func (s *Schema) AppendKey(dst []byte, p *rtree.Point) []byte {
	if key := s.TextKey(p); key != nil {
		return append(dst, key...)
	}
	return strconv.AppendUint(dst, p.ID, 10)
}
