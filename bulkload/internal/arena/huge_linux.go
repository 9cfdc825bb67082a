package arena

import "golang.org/x/sys/unix"

// preferHugePages spares a large sort most of its page faults and TLB misses.
// A small one never gets past the first part, and so stays small.
func preferHugePages(b []byte) {
	_ = unix.Madvise(b[min(len(b), 2<<20):], unix.MADV_HUGEPAGE) // only advice
}
