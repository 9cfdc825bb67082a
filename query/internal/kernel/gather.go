package kernel

import (
	"math/bits"
	"unsafe"
)

// GatherSlack is how many values past the last [Gather] may overwrite.
const GatherSlack = 8

// Gather copies the masked values of a column to the start of dst, and returns their
// number. The column has the capacity for 7 more values.
func Gather[T float64 | uint64](dst, column []T, mask Mask) int {
	words := func(s []T) []uint64 { return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(s))), len(s)) }
	if vector {
		return gatherVector(words(dst[:len(column)+GatherSlack]), words(column[:len(column)+7]), mask)
	}
	return gatherPlain(words(dst), words(column), mask)
}

func gatherPlain(dst, column []uint64, mask Mask) (n int) {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst[n] = column[64*w+bits.TrailingZeros64(word)]
			n++
		}
	}
	return n
}
