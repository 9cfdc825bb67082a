package chart

import (
	"math"

	"github.com/hortree/hortree/rtree"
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

// BallOutlines returns the shadow of a ball on the scene's axes. A ball on the
// sphere has none, since it may reach round a pole or the antimeridian.
func (s *Scene) BallOutlines(at []float64, radius float64, o *rtree.QueryOptions) [][]XY {
	if o.Metric == rtree.GreatCircle {
		return nil
	}
	reach := XY{radius, radius}
	for i, axis := range s.Axes {
		if o.Weights != nil && radius > 0 {
			reach[i] /= o.Weights[axis]
		}
		reach[i] = min(reach[i], math.MaxFloat64)
	}
	outline := make([]XY, 96)
	for i := range outline {
		y, x := math.Sincos(2 * math.Pi * float64(i) / float64(len(outline)))
		length := 1.0
		switch o.Metric {
		case rtree.Manhattan:
			length = math.Abs(x) + math.Abs(y)
		case rtree.Chebyshev:
			length = max(math.Abs(x), math.Abs(y))
		}
		outline[i] = XY{at[s.Axes[0]] + x/length*reach[0], at[s.Axes[1]] + y/length*reach[1]}
	}
	return [][]XY{outline}
}
