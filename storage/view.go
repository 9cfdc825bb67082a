package storage

import (
	"encoding/binary"
	"unsafe"
)

// This file holds all of the package's unsafe code: views of mapped bytes.
// They assume a little-endian processor, which Open and Create insist on.

func littleEndian() bool { return binary.NativeEndian.Uint16([]byte{1, 0}) == 1 }

func address(b []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(b))) }

// mapped returns the memory that bbolt has mapped at addr.
func mapped(addr uintptr, size int64) []byte {
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&addr)), size)
}

// valueAt returns the value of the given size at p, with its slack.
func valueAt(p *byte, size int) []byte { return unsafe.Slice(p, size+Slack)[:size] }

// overruns reports whether such a value would start in file and end beyond it.
func overruns(file []byte, p *byte, size int) bool {
	offset := uintptr(unsafe.Pointer(p)) - address(file)
	return offset < uintptr(len(file)) && uintptr(size)+Slack > uintptr(len(file))-offset
}

// words views the aligned bytes b, to their capacity, as 8-byte numbers.
func words[T float64 | uint64](b []byte) []T {
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(b))), cap(b)/8)[:len(b)/8]
}

// usable returns value itself if it is aligned and has slack, or else a copy
// that is.
func usable(value []byte) []byte {
	if address(value)%8 == 0 && cap(value)-len(value) >= Slack {
		return value
	}
	return usableCopy(value)
}

func usableCopy(value []byte) []byte { return append(resize(nil, len(value)+Slack)[:0], value...) }

// resize returns size aligned bytes with any content, in b's memory if it can.
func resize(b []byte, size int) []byte {
	if cap(b) >= size {
		return b[:size]
	}
	w := make([]uint64, padded(size)/8)
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(w))), len(w)*8)[:size]
}
