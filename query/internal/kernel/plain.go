//go:build !amd64 || purego

package kernel

// The vector kernels are never called here; their twins give them a type.
const vector = false

var (
	boxesAVX2       = boxesPlain
	pointsAVX2      = pointsPlain
	gapsAVX2        = gapsPlain
	squaresAVX2     = squaresPlain
	cutoffAVX2      = cutoffPlain
	squareCostsAVX2 = squareCostsPlain
	scoreAVX2       = scorePlain
)

// Prefetch does nothing, as Go has no way to ask for it.
func Prefetch([]byte) {}

// PrefetchPoints does nothing either.
func PrefetchPoints([]byte, int, Mask) {}
