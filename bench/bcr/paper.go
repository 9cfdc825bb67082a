package bcr

import (
	"math"

	"github.com/hortree/hortree/curve"
)

// published is reference data: the paper's table of worst-case box-to-curve
// ratios, by dimension. Worst never reads it.
var published = map[curve.Kind]map[int]float64{
	curve.Hyperorthogonal:     {2: 2.40, 3: 3.11, 4: 3.53, 5: 3.76, 6: 3.88},
	curve.HyperorthogonalFace: {3: 3.14, 4: 3.67, 5: 3.83, 6: 3.92},
	curve.Butz:                {2: 2.40, 3: 3.11, 4: 4.74, 5: 7.08, 6: 10.65},
}

// Published returns the worst ratio that the paper's table gives for a curve,
// to two decimals, and whether it gives one. The table covers 2 to 6
// dimensions. It lacks Skilling's curve, and the face curve in two dimensions.
func Published(kind curve.Kind, dims int) (ratio float64, ok bool) {
	ratio, ok = published[kind][dims]
	return ratio, ok
}

// LowerBounds returns the paper's proven floors under the worst ratio of any
// curve that halves cubes, in two dimensions or more. The first is for curves
// whose consecutive cells share a face, as all do that [Worst] accepts:
// 4 - 16/(2^d + 3), or 2 in two dimensions. The second is for curves that take
// a diagonal step: 4 - 4/2^d.
func LowerBounds(dims int) (faceContinuous, diagonal float64) {
	cells := math.Ldexp(1, dims)
	return max(2, 4-16/(cells+3)), 4 - 4/cells
}
