package scene

import (
	"math"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

func rectangle(x, y span) []XY {
	return []XY{{x.low, y.low}, {x.high, y.low}, {x.high, y.high}, {x.low, y.high}}
}

// WindowOutlines returns a rectangle for each part of a window that may wrap.
func (s *Scene) WindowOutlines(box rtree.Box) (outlines [][]XY) {
	parts := func(axis int) []span {
		if box.Min[axis] > box.Max[axis] {
			return []span{{math.Inf(-1), box.Max[axis]}, {box.Min[axis], math.Inf(1)}}
		}
		return []span{{box.Min[axis], box.Max[axis]}}
	}
	for _, x := range parts(s.Axes[0]) {
		for _, y := range parts(s.Axes[1]) {
			outlines = append(outlines, rectangle(x, y))
		}
	}
	return outlines
}

// ShapeOutlines returns those of a shape that lies on two axes, or nothing unless
// those are the scene's. The outline of a line goes there and back.
func (s *Scene) ShapeOutlines(query shape.Shape, axes [2]int) (outlines [][]XY) {
	for chain, ring := range query.Chains() {
		if !ring {
			back := slices.Clone(chain)
			slices.Reverse(back)
			chain = slices.Concat(chain, back)
		}
		outlines = append(outlines, s.onAxes(chain, axes)...)
	}
	return outlines
}

// onAxes returns a ring as the one outline of a list, if the scene shows its axes.
func (s *Scene) onAxes(ring [][2]float64, axes [2]int) [][]XY {
	across, up := slices.Index(axes[:], s.Axes[0]), slices.Index(axes[:], s.Axes[1])
	if across < 0 || up < 0 || len(ring) == 0 {
		return nil
	}
	outline := make([]XY, len(ring))
	for i, vertex := range ring {
		outline[i] = XY{vertex[across], vertex[up]}
	}
	return [][]XY{outline}
}

// ballVertices is how many vertices the outline of a ball has.
const ballVertices = 96

// BallOutlines returns the shadow of a ball on the scene's axes, and on an axis
// that wraps round, those of its next images too.
func (s *Scene) BallOutlines(at []float64, radius float64, o *rtree.QueryOptions) [][]XY {
	if o.Metric == rtree.GreatCircle {
		ring := circleOnEarth(at[o.LonAxis], at[o.LatAxis], radius)
		return withImages(s.onAxes(ring, [2]int{o.LonAxis, o.LatAxis}), slices.Index(s.Axes[:], o.LonAxis), 360)
	}
	reach := XY{radius, radius}
	for i, axis := range s.Axes {
		if o.Weights != nil && radius > 0 {
			reach[i] /= o.Weights[axis]
		}
		reach[i] = min(reach[i], math.MaxFloat64)
	}
	outline := make([]XY, ballVertices)
	for i := range outline {
		y, x := math.Sincos(2 * math.Pi * float64(i) / ballVertices)
		length := 1.0
		switch o.Metric {
		case rtree.Manhattan:
			length = math.Abs(x) + math.Abs(y)
		case rtree.Chebyshev:
			length = max(math.Abs(x), math.Abs(y))
		}
		outline[i] = XY{at[s.Axes[0]] + x/length*reach[0], at[s.Axes[1]] + y/length*reach[1]}
	}
	outlines := [][]XY{outline}
	for i, axis := range s.Axes {
		if o.Periods != nil && o.Periods[axis] > 0 {
			outlines = withImages(outlines, i, o.Periods[axis])
		}
	}
	return outlines
}

// withImages adds to each outline its copies one period to either side, along the
// scene's first or second axis.
func withImages(outlines [][]XY, along int, period float64) [][]XY {
	for _, outline := range outlines {
		for _, shift := range []float64{-period, period} {
			image := slices.Clone(outline)
			for i := range image {
				image[i][along] += shift
			}
			outlines = append(outlines, image)
		}
	}
	return outlines
}

// circleOnEarth returns the longitudes and latitudes at a distance from a place.
// It returns none for a circle round a pole, which is no ring on a map.
func circleOnEarth(lon, lat, metres float64) (ring [][2]float64) {
	const earthRadius, degree = 6_371_008.8, math.Pi / 180
	angle := metres / earthRadius
	if math.Abs(lat)+angle/degree >= 90 {
		return nil
	}
	sinLat, cosLat := math.Sincos(lat * degree)
	sin, cos := math.Sincos(angle)
	for i := range ballVertices {
		east, north := math.Sincos(2 * math.Pi * float64(i) / ballVertices)
		x, y, z := cosLat*cos-sinLat*sin*north, sin*east, sinLat*cos+cosLat*sin*north
		ring = append(ring, [2]float64{lon + math.Atan2(y, x)/degree, math.Atan2(z, math.Hypot(x, y)) / degree})
	}
	return ring
}
