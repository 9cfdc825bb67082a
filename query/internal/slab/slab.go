// Package slab allocates large slices that are about to be filled.
package slab

import "unsafe"

// Make is make, but has the system supply the pages at once. Taking a fault for
// each is otherwise most of the time of opening an index.
func Make[T any](n int) []T {
	const worthwhile, page = 256 << 10, 64 << 10 // a multiple of every page size
	s := make([]T, n)
	start := unsafe.Pointer(unsafe.SliceData(s))
	if size := uintptr(n) * unsafe.Sizeof(s[0]); size >= worthwhile {
		populate(unsafe.Slice((*byte)(start), size)[-uintptr(start)%page:])
	}
	return s
}
