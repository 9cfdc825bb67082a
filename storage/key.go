package storage

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/hortree/hortree/storage/internal/pages"
)

// A key is a kind in the top byte and a number below it: the leaf's id, or
// that of the chunk of summaries or of the large payload. It is stored big-endian,
// so kinds lie together.
type key uint64

type kind uint8

const (
	headerKind kind = iota
	summaryKind
	sketchKind
	leafKind
	payloadKind
	kinds // those from sketchKind up to here are the values of a leaf

	largeKind kind = pages.FirstApart >> 56
)

func (k kind) key(n uint32) key { return key(k)<<56 | key(n) }

func (k key) kind() kind { return kind(k >> 56) }

func (k key) bytes() []byte { return binary.BigEndian.AppendUint64(nil, uint64(k)) }

func (k key) String() string {
	if k == logKey {
		return "log"
	} else if k.kind() == headerKind {
		return "header"
	}
	names := [...]string{
		summaryKind: "summary chunk", sketchKind: "sketch of leaf", leafKind: "leaf", payloadKind: "payloads of leaf", largeKind: "large payload",
	}
	return fmt.Sprintf("%s %d", names[k.kind()], uint32(k))
}

var (
	le         = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// seal binds a value's CRC to its key, so that a value found under another key
// fails. The CRC is separate because leaves are encoded before they have ids.
func (k key) seal(crc uint32) uint32 { return crc ^ uint32(k) ^ uint32(k>>32) }

func (k key) checksum(value []byte) uint32 { return k.seal(crc(value)) }

func crc(value []byte) uint32 { return crc32.Checksum(value, castagnoli) }

// padded rounds a value's size up to whole words, which keeps every value of a
// bbolt page aligned.
func padded(size int) int { return (size + 7) &^ 7 }

func pad(value []byte) []byte { return append(value, make([]byte, padded(len(value))-len(value))...) }
