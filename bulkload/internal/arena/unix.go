//go:build unix

package arena

import "golang.org/x/sys/unix"

// Reserve returns n words that take up memory only once touched. They are
// outside the Go heap, whose collector would let as much garbage pile up again.
func Reserve(n int) (Words, error) {
	b, err := unix.Mmap(-1, 0, 8*n, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		return nil, err
	}
	preferHugePages(b)
	return wordsOf(b), nil
}

// Free gives back exactly what Reserve returned.
func Free(w Words) error { return unix.Munmap(w.Bytes()) }
