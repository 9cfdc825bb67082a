package bulkload

import (
	"cmp"

	"github.com/hortree/hortree/bulkload/internal/arena"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/storage"
)

// A record is a point as it is held in memory and in spill files, in words:
//
//	merge key << 17 | payload size
//	id
//	coordinates
//	payload, padded
//
// The slice starts at the record and may run on past it.
type record arena.Words

const (
	sizeBits     = 17 // enough for storage.MaxPayload, and what a box adds to it
	mergeKeyBits = 63 - sizeBits
)

func recordWords(dims, payloadSize int) int { return 2 + dims + (payloadSize+7)/8 }

func (r record) payloadSize() int          { return int(r[0] & (1<<sizeBits - 1)) }
func (r record) words(dims int) int        { return recordWords(dims, r.payloadSize()) }
func (r record) id() uint64                { return r[1] }
func (r record) coords(dims int) []float64 { return arena.Words(r[2 : 2+dims]).Floats() }

func (r record) set(p *storage.Point) {
	r[0], r[1] = uint64(len(p.Payload)), p.ID
	coords := r.coords(len(p.Coords))
	copy(coords, p.Coords)
	if len(p.Payload) > 0 {
		copy(arena.Words(r[2+len(coords):]).Bytes(), p.Payload)
	}
}

// view makes p a view of r.
func (r record) view(p *storage.Point, dims int) {
	p.ID, p.Coords, p.Payload = r.id(), r.coords(dims), nil
	if size := r.payloadSize(); size > 0 {
		p.Payload = arena.Words(r[2+dims:]).Bytes()[:size]
	}
}

func compareRecords(order *curve.Order, a, b record) int {
	dims := order.Dims()
	return cmp.Or(order.Compare(a.coords(dims), b.coords(dims)), cmp.Compare(a.id(), b.id()))
}

// An item stands for a record while it is sorted: a prefix of the record's
// index on the curve, above its offset in the arena.
const (
	offsetBits  = 30
	offsetMask  = 1<<offsetBits - 1
	sortKeyBits = 64 - offsetBits
)

func recordOf(records arena.Words, item uint64) record { return record(records[item&offsetMask:]) }

// touch brings the items' records into the cache. So short a loop has many
// misses under way at once, where one that used the records would have few. The
// caller keeps the result, so that the loads are not optimised away.
func touch(records arena.Words, items []uint64, dims int) (sum uint64) {
	for _, item := range items {
		at := int(item & offsetMask)
		sum += records[at] + records[at+1+dims]
	}
	return sum
}
