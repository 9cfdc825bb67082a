package batch

import "unsafe"

// withRoom returns s with room for n elements. A large one asks for huge pages, since a
// stretch is read and written all over, and otherwise waits mostly for its page tables.
func withRoom[T uint32 | uint64 | float64 | byte | storedQuery | answer](s []T, n int) []T {
	if n <= cap(s) {
		return s
	}
	const hugePage = 2 << 20
	grown := make([]T, len(s), n)
	start := unsafe.Pointer(unsafe.SliceData(grown))
	if size, skip := uintptr(n)*unsafe.Sizeof(s[0]), -uintptr(start)%hugePage; size >= skip+hugePage {
		preferHugePages(unsafe.Slice((*byte)(start), size)[skip:])
	}
	copy(grown, s)
	return grown
}
