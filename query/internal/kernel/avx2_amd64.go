//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var vector = cpu.X86.HasAVX2 && cpu.X86.HasBMI1

//go:noescape
func boxesAVX2(node []Sides, ranges []Range) (meets, within uint32)

//go:noescape
func pointsAVX2(columns []float64, n int, ranges []Range, mask Mask)

//go:noescape
func gapsAVX2(node []Sides, terms []Term, keys *Keys)

//go:noescape
func squaresAVX2(columns []float64, n int, terms []Term, limit float64, mask Mask, squares []float64)

//go:noescape
func cutoffAVX2(squares []float64, k int) float64

//go:noescape
func squareCostsAVX2(lookups []Lookup)

//go:noescape
func scoreAVX2(sketch []byte, n int, lookups []Lookup, mask Mask) int

// Prefetch asks for b to be brought into the cache.
//
//go:noescape
func Prefetch(b []byte)

// PrefetchPoints asks for the masked points of a leaf, which may be nil and
// otherwise is columns of n words.
//
//go:noescape
func PrefetchPoints(leaf []byte, n int, mask Mask)
