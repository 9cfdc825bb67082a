package kernel

import "math/bits"

// GatherSlack is how many values past the last [Gather] may overwrite.
const GatherSlack = 4

// Gather copies the masked values of a column to the start of dst, and returns their
// number. The column has the capacity for 3 more values.
func Gather[T float64 | uint64](dst, column []T, mask Mask) (n int) {
	for w, word := range mask {
		for ; word != 0; word &= word - 1 {
			dst[n] = column[64*w+bits.TrailingZeros64(word)]
			n++
		}
	}
	return n
}
