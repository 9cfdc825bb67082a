package kernel

import "unsafe"

// PrefetchValue is [Prefetch] for what p points to.
func PrefetchValue[T any](p *T) {
	Prefetch(unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)))
}
