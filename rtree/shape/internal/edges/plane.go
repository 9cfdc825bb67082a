package edges

import (
	"cmp"
	"math"
)

// weigh multiplies differences by the weights. A weight of 0 ignores even +Inf.
func (r *Ruler) weigh(x, y float64) (v point) {
	if r.Weights.X != 0 {
		v.X = x * r.Weights.X
	}
	if r.Weights.Y != 0 {
		v.Y = y * r.Weights.Y
	}
	return v
}

// norm returns the length of a step on the plane.
func (r *Ruler) norm(x, y float64) float64 {
	v := r.weigh(math.Abs(x), math.Abs(y))
	switch r.Metric {
	case Manhattan:
		return v.X + v.Y
	case Chebyshev:
		return max(v.X, v.Y)
	}
	if square := float64(v.X*v.X) + float64(v.Y*v.Y); square > 1e-290 && square < 1e290 {
		return math.Sqrt(square)
	}
	return math.Hypot(v.X, v.Y)
}

// segments measures two edges that do not cross, so that an end of one is nearest.
func (s *search) segments(e, f edge) {
	offer := func(distance float64, onE point) {
		if distance < s.key || math.IsInf(s.key, 1) {
			s.key, s.points[0] = distance, onE
		}
	}
	if offer(s.toEdge(f.a, e)); f.a != f.b {
		offer(s.toEdge(f.b, e))
		for _, end := range [...]point{e.a, e.b} {
			distance, _ := s.toEdge(end, f)
			offer(distance, end)
		}
	}
}

// toEdge returns the distance from p to an edge, and the edge's nearest point.
// Distance along a line is convex, so that is the line's nearest point or an end.
func (r *Ruler) toEdge(p point, e edge) (float64, point) {
	distance, at := r.norm(e.a.X-p.X, e.a.Y-p.Y), e.a
	if d := r.norm(e.b.X-p.X, e.b.Y-p.Y); d < distance {
		distance, at = d, e.b
	}
	scale, u, v := 1.0, r.weigh(e.a.X-p.X, e.a.Y-p.Y), r.weigh(e.b.X-e.a.X, e.b.Y-e.a.Y)
	if steps(point{}, u)+steps(point{}, v) > 1e300 {
		const small = 0x1p-64
		scale = 1 / small
		u = r.weigh(e.a.X*small-p.X*small, e.a.Y*small-p.Y*small)
		v = r.weigh(e.b.X*small-e.a.X*small, e.b.Y*small-e.a.Y*small)
	}
	length := max(math.Abs(v.X), math.Abs(v.Y))
	v = point{X: v.X / length, Y: v.Y / length}

	// The step from p to the line has no part along w, and dual is the length of
	// the line's normal in the dual norm.
	var w point
	var dual float64
	switch {
	case r.Metric == Euclidean:
		w, dual = v, math.Sqrt(v.X*v.X+v.Y*v.Y)
	case r.Metric == Chebyshev:
		w, dual = point{X: float64(cmp.Compare(v.X, 0)), Y: float64(cmp.Compare(v.Y, 0))}, steps(point{}, v)
	case math.Abs(v.X) == 1:
		w, dual = point{X: 1}, 1
	default:
		w, dual = point{Y: 1}, 1
	}
	if t := -(u.X*w.X + u.Y*w.Y) / (v.X*w.X + v.Y*w.Y) / length; t > 0 && t < 1 {
		if d := max(math.Abs(u.X*v.Y-u.Y*v.X)/dual*scale, r.gap(e.box(), box{Min: p, Max: p})); d < distance {
			if at = e.a.Towards(e.b, t); e.a.Y == e.b.Y && r.Weights.X > 0 {
				at.X = p.X
			} else if e.a.X == e.b.X && r.Weights.Y > 0 {
				at.Y = p.Y
			}
			return d, at
		}
	}
	return distance, at
}
