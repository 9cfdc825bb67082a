// Package arena provides the memory in which a bulk load keeps its records.
package arena

import "unsafe"

// Words is memory that can be read as integers, floats or bytes.
type Words []uint64

// Floats views w as floats.
func (w Words) Floats() []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(w))), len(w))
}

// Bytes views w as bytes.
func (w Words) Bytes() []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(w))), 8*len(w))
}

func wordsOf(b []byte) Words {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(b))), len(b)/8)
}
