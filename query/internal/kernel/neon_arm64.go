//go:build !purego

package kernel

// Every arm64 processor has NEON.
const vector = true

// sphereConstants are what the assembly for the sphere loads, in its order.
var sphereConstants = [...]float64{
	-1.0 / 39916800, 1.0 / 362880, -1.0 / 5040, 1.0 / 120, -1.0 / 6, 1, // the series of Sinc
	90, -90, degree, bend,
	degree / 2, 360, 1.0 / 360, // the Weight, Period and Turns of longitude
}

// arrangeVector has no NEON version: its work is nearly all on one value at a time.
func arrangeVector(node []Sides, box, n int, terms []Term, unit float64, lookups []Lookup) {
	arrangePlain(node, box, n, terms, unit, lookups)
}

// gatherVector has no NEON version: two values at a time gain nothing on one.
func gatherVector(dst, column []uint64, mask Mask) int { return gatherPlain(dst, column, mask) }
