// Package pages reads and writes the pages of a bbolt file directly, for the
// two jobs that bbolt's own API does badly.
//
// bbolt trusts its pages, so a flipped bit can send it into a panic, an endless
// descent or a huge allocation. [Tree] follows the same pages with every offset
// checked, takes no lock and allocates nothing. [Builder] lays out a new file
// from sorted values in one sequential pass, without transactions.
//
// Only the shape that hortree uses is supported: 4 KiB pages, little-endian,
// and one bucket with 8-byte keys, handled here as big-endian integers. The only
// nested buckets are those of the keys from [FirstApart] on.
package pages

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// The layout of bbolt's format 2. A node is a page and its overflow pages.
//
//	node     id u64 | flags u16 | count u16 | overflow u32 | elements | keys and values
//	branch   key offset u32 | key size u32 | child page u64
//	leaf     flags u32 | key offset u32 | key size u32 | value size u32
//	meta     magic u32 | version u32 | page size u32 | flags u32 | root page u64 |
//	         sequence u64 | freelist page u64 | page count u64 | txid u64 | FNV-1a u64
//	bucket   root page u64 | sequence u64 | its only node, if the root page is 0
//
// Key offsets count from their element, and a value follows its key.
const (
	// Size is the size of a page in bytes.
	Size = 4096
	// Bucket names the only bucket. It is as long as a key.
	Bucket = "hortree\x00"
	// FirstApart is the least key whose value lies apart: alone, and under the same
	// key, in a nested bucket. It must be too large for bbolt to inline that.
	FirstApart = 5 << 56

	headerSize  = 16
	elementSize = 16
	keySize     = 8
	bucketSize  = 16
	metaSize    = 64

	branchNode   = 0x01
	leafNode     = 0x02
	metaNode     = 0x04
	freelistNode = 0x10
	bucketValue  = 0x01

	magic   = 0xED0CDAED
	version = 2

	// maxDepth is far more levels than any file can fill.
	maxDepth = 16
)

// ErrForeign reports a sound bbolt file that has no hortree bucket.
var ErrForeign = errors.New("not a hortree index")

var (
	le        = binary.LittleEndian
	bucketKey = binary.BigEndian.Uint64([]byte(Bucket))
)

// A node is a view of a branch or leaf whose elements lie within it.
type node []byte

func (n node) id() uint64    { return le.Uint64(n) }
func (n node) flags() uint16 { return le.Uint16(n[8:]) }
func (n node) count() int    { return int(le.Uint16(n[10:])) }
func (n node) span() uint64  { return uint64(le.Uint32(n[12:])) + 1 }

func (n node) wellFormed() bool {
	return len(n) >= headerSize && headerSize+n.count()*elementSize <= len(n) &&
		(n.flags() == leafNode || n.flags() == branchNode && n.count() > 0)
}

// child returns the page that element i of a branch points to.
func (n node) child(i int) uint64 { return le.Uint64(n[headerSize+i*elementSize+8:]) }

// extent returns where element i's key starts and its value ends, and whether
// both lie within the node.
func (n node) extent(i int) (start, end int64, ok bool) {
	at := headerSize + i*elementSize
	fields, valueSize := n[at:], int64(0)
	if n.flags() == leafNode {
		fields, valueSize = fields[4:], int64(le.Uint32(fields[12:]))
	}
	start = int64(at) + int64(le.Uint32(fields))
	end = start + keySize + valueSize
	return start, end, le.Uint32(fields[4:]) == keySize && end <= int64(len(n))
}

func (n node) keyAt(start int64) uint64 { return binary.BigEndian.Uint64(n[start:]) }

// floor returns the last element whose key is at most key, or the first.
func (n node) floor(key uint64) (int, error) {
	low, high := 0, n.count()
	for high-low > 1 {
		middle := (low + high) / 2
		start, _, ok := n.extent(middle)
		if !ok {
			return 0, damaged(n.id(), "an element lies outside it")
		}
		if n.keyAt(start) <= key {
			low = middle
		} else {
			high = middle
		}
	}
	return low, nil
}

// flagsOf returns the flags of a key's element in the leaf where a search finds it.
func flagsOf(key uint64) uint32 {
	if key >= FirstApart { // as is bucketKey
		return bucketValue
	}
	return 0
}

func damaged(page uint64, why string) error { return fmt.Errorf("page %d: %s", page, why) }

func pagesFor(bytes int64) uint64 { return uint64((bytes + Size - 1) / Size) }
