package kernel

import (
	"math"
	"unsafe"
)

// PrefetchValue is [Prefetch] for what p points to.
func PrefetchValue[T any](p *T) {
	Prefetch(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)))
}

// PrefetchWords is [Prefetch] for numbers.
func PrefetchWords(words []float64) { Prefetch(bytesOf(words)) }

// PrefetchColumns asks for what [Totals] will need of columns of n values.
func PrefetchColumns(columns []float64, n int, limit float64, mask Mask) {
	if limit > math.MaxFloat64 {
		PrefetchWords(columns)
	} else {
		PrefetchPoints(bytesOf(columns), n, mask)
	}
}

func bytesOf(words []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(words))), 8*len(words))
}
