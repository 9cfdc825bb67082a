//go:build (amd64 || arm64) && !purego

package kernel

// These are in assembly, in the files for each processor.

//go:noescape
func boxesVector(node []Sides, ranges []Range) (meets, within uint32)

//go:noescape
func pointsVector(columns []float64, n int, ranges []Range, mask Mask)

//go:noescape
func cellsVector(node []Sides, box, n int, ranges []Range, lookups []Lookup)

//go:noescape
func gapsVector(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) uint64

//go:noescape
func chordsVector(lon, lat *Sides, from *Place, live uint32, keys *Keys) uint64

//go:noescape
func totalsVector(columns []float64, n int, norm Norm, terms []Term, limit float64, mask Mask, totals []float64)

//go:noescape
func allTotalsVector(columns []float64, n int, norm Norm, terms []Term, totals []float64)

//go:noescape
func afterVector(keys *Keys, key uint64) uint64

//go:noescape
func upToVector(keys *Keys, key uint64) uint32

//go:noescape
func rankVector(keys, ranks *[MaxRanked]int64, n int)

//go:noescape
func keepVector(totals []float64, limit float64, mask Mask)

//go:noescape
func cutoffVector(totals []float64, k int) float64

//go:noescape
func costsVector(lookups []Lookup, norm Norm)

//go:noescape
func scoreVector(sketch []byte, n int, lookups []Lookup, mask Mask) int

//go:noescape
func laneBoxesVector(p *Packet, node []Sides, live uint32, gaps *LaneGaps)

//go:noescape
func laneNextVector(p *Packet, gaps *LaneGaps) int

//go:noescape
func laneScanVector(p *Packet, columns []float64, n int, live uint32, tag int)

//go:noescape
func runSidesVector(column []float64, sides *Sides)

// Prefetch asks for b to be brought into the cache.
//
//go:noescape
func Prefetch(b []byte)

// PrefetchPoints asks for the masked points of a leaf, which may be nil and
// otherwise is columns of n words.
//
//go:noescape
func PrefetchPoints(leaf []byte, n int, mask Mask)
