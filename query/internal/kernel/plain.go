//go:build !(amd64 || arm64) || purego

package kernel

import "math/bits"

// The vector kernels are never called here; their twins give them a type.
const vector = false

var (
	boxesVector     = boxesPlain
	pointsVector    = pointsPlain
	cellsVector     = cellsPlain
	gapsVector      = gapsPlain
	chordsVector    = chordsPlain
	totalsVector    = totalsPlain
	allTotalsVector func(columns []float64, n int, norm Norm, terms []Term, totals []float64) // its twin is totalsPlain
	gatherVector    = gatherPlain
	afterVector     = afterPlain
	upToVector      = upToPlain
	rankVector      = rankPlain
	keepVector      = keepPlain
	cutoffVector    = cutoffPlain
	arrangeVector   = arrangePlain
	costsVector     = costsPlain
	scoreVector     = scorePlain
	laneBoxesVector = laneBoxesPlain
	laneNextVector  = laneNextPlain
	laneScanVector  = laneScanPlain
	runSidesVector  = runSidesPlain
)

// Go has no way to ask for memory ahead, but reads that follow each other
// closely wait for it side by side. Their sum keeps them from being removed.

// Prefetch brings b into the cache.
func Prefetch(b []byte) {
	var sum byte
	for at := 0; at < len(b); at += 64 {
		sum += b[at]
	}
	discard(sum)
}

// PrefetchPoints fetches the masked points of a leaf, which may be nil and
// otherwise is columns of n words.
func PrefetchPoints(leaf []byte, n int, mask Mask) {
	var sum byte
	for w, word := range mask {
		for word != 0 {
			i := bits.TrailingZeros64(word)
			word &^= 0xff << i
			for at := 8 * (64*w + i); at < len(leaf); at += 8 * n {
				sum += leaf[at]
			}
		}
	}
	discard(sum)
}

//go:noinline
func discard(byte) {}
