//go:build linux

package slab

import "golang.org/x/sys/unix"

// populate only gives advice, so a failure changes nothing but the speed.
func populate(b []byte) {
	_ = unix.Madvise(b, unix.MADV_HUGEPAGE)
	_ = unix.Madvise(b, unix.MADV_POPULATE_WRITE)
}
