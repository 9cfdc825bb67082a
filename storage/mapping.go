package storage

import (
	"math"
	"math/bits"
	"os"

	"github.com/hortree/hortree/storage/internal/osfile"
	"github.com/hortree/hortree/storage/internal/pages"
)

// headroom is the address space mapped beyond a writable file. bbolt cannot
// move its mapping while a snapshot is open, so this is how far the file can
// grow under running queries.
var headroom int64 = 64 << 30

// paddedHeadroom is the most headroom where it takes room on the disk.
const paddedHeadroom = 16 << 20

// roundedMapping returns how much bbolt maps when it needs size bytes: a power of
// two from 32 KiB, and from 1 GiB on, whole GiB.
func roundedMapping(size int64) int64 {
	const gib = 1 << 30
	if size > gib {
		return (size + gib - 1) / gib * gib
	}
	return 1 << bits.Len64(uint64(max(size, 32<<10)-1))
}

// mapSize returns how much to map of a writable file that uses so many bytes.
// Where address space is limited it has less headroom, and leaves as much again
// for the heap. It is 0 if there can be none.
func mapSize(file *os.File, used int64) int {
	if osfile.PadsMappedFiles {
		return int(min(roundedMapping(used+min(headroom, paddedHeadroom)), math.MaxInt))
	}
	for spare := headroom; spare >= 1<<20; spare /= 4 {
		if size := roundedMapping(2*used + spare); size <= math.MaxInt/2 && osfile.CanMap(file, int(2*size)) {
			return int(size)
		}
	}
	return 0
}

// limitGrowth makes bbolt fail where it would wait for the snapshots in order to
// move its mapping. The file uses so many bytes, and needs at most so many more.
func (h *handle) limitGrowth(used, needed int) {
	// A small file grows in small steps.
	h.db.AllocSize = min(max(used/pages.Size/16, 1)*pages.Size, 16<<20)
	h.mapped = max(h.mapped, roundedMapping(int64(used)))
	h.maxSize = int(min(h.mapped, math.MaxInt))
	// On Windows that limit lets the file reach the very end of the mapping, where
	// bbolt maps again. If that might happen, only free pages may be used.
	if osfile.PadsMappedFiles && int64(used)+int64(needed)+16*pages.Size >= h.mapped {
		h.maxSize = 1
	}
}
