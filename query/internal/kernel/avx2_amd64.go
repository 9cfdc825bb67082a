//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

var vector = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasFMA

//go:noescape
func arrangeVector(node []Sides, box, n int, terms []Term, unit float64, lookups []Lookup)

//go:noescape
func gatherVector(dst, column []uint64, mask Mask) int
