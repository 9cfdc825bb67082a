package batch

import (
	"github.com/hortree/hortree/curve"
)

// A sorter puts queries roughly in the order of a curve.
type sorter struct{ keys, spare []uint64 }

// sort returns in dst the numbers of n rows: along the curve, or as they are if
// order is nil. It is a radix sort by the first bits of their keys.
func (s *sorter) sort(dst []uint32, order *curve.Order, rows []float64, n int) []uint32 {
	const (
		keyBits, digitBits, digits = 34, 11, 3
		numberBits                 = 64 - digits*digitBits
	)
	dst = withRoom(dst[:0], n)[:n]
	if order == nil || n < 1<<digitBits/16 {
		for i := range dst {
			dst[i] = uint32(i)
		}
		return dst
	}
	s.keys, s.spare = withRoom(s.keys[:0], n)[:n], withRoom(s.spare[:0], n)[:n]
	keys, spare := s.keys, s.spare
	order.Keys(keys, rows, keyBits)
	var starts [digits][1 << digitBits]uint32
	digit := func(key uint64, d int) uint64 { return key >> (numberBits + d*digitBits) % (1 << digitBits) }
	for i := range keys {
		keys[i] = keys[i]>>(keyBits-digits*digitBits)<<numberBits | uint64(i)
		for d := range digits {
			starts[d][digit(keys[i], d)]++
		}
	}
	for d := range digits {
		var start uint32
		for b, size := range &starts[d] {
			starts[d][b], start = start, start+size
		}
		for _, key := range keys {
			at := &starts[d][digit(key, d)]
			spare[*at] = key
			*at++
		}
		keys, spare = spare, keys
	}
	for i, key := range keys {
		dst[i] = uint32(key % (1 << numberBits))
	}
	return dst
}
