package kernel

import "math/bits"

// A Mask has a bit for each point of a leaf: point i is bit i%64 of word i/64.
type Mask []uint64

// Words returns the length of a Mask for n points.
func Words(n int) int { return (n + 63) >> 6 }

// Fill sets the bits of all n points.
func (m Mask) Fill(n int) {
	for i := range m {
		m[i] = ^uint64(0)
	}
	m[len(m)-1] >>= -n & 63
}

// Count returns how many bits are set.
func (m Mask) Count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}
