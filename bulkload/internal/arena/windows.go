//go:build windows

package arena

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// Reserve returns n words that take up memory only once touched. They are
// outside the Go heap, whose collector would let as much garbage pile up again.
func Reserve(n int) (Words, error) {
	addr, err := windows.VirtualAlloc(0, uintptr(8*n), windows.MEM_RESERVE|windows.MEM_COMMIT, windows.PAGE_READWRITE)
	if err != nil {
		return nil, err
	}
	return wordsOf(unsafe.Slice(*(**byte)(unsafe.Pointer(&addr)), 8*n)), nil
}

// Free gives back exactly what Reserve returned.
func Free(w Words) error {
	return windows.VirtualFree(uintptr(unsafe.Pointer(unsafe.SliceData(w))), 0, windows.MEM_RELEASE)
}
