package kernel

import (
	"math"
	"unsafe"
)

// PrefetchValue is [Prefetch] for what p points to.
func PrefetchValue[T any](p *T) {
	Prefetch(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)))
}

// PrefetchColumns asks for what [Totals] will need of columns of n values.
func PrefetchColumns(columns []float64, n int, limit float64, mask Mask) {
	if bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(columns))), 8*len(columns)); limit > math.MaxFloat64 {
		Prefetch(bytes)
	} else {
		PrefetchPoints(bytes, n, mask)
	}
}
