package edges

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// leastOf returns the least that f is from 0 to 1. It narrows down every dip among some samples.
func leastOf(samples int, f func(float64) float64) float64 {
	values := make([]float64, samples+1)
	for i := range values {
		values[i] = f(float64(i) / float64(samples))
	}
	least := slices.Min(values)
	for i, v := range values {
		if before, after := max(i-1, 0), min(i+1, samples); v <= values[before] && (v < values[after] || i == samples) {
			low, high := float64(before)/float64(samples), float64(after)/float64(samples)
			for range 64 {
				a, b := 0.6*low+0.4*high, 0.4*low+0.6*high
				if fa, fb := f(a), f(b); fa < fb {
					high, least = b, min(least, fa)
				} else {
					low, least = a, min(least, fb)
				}
			}
		}
	}
	return least
}

func (e gridEdge) at(t float64) point {
	return point{X: float64(e.a.x) + t*float64(e.b.x-e.a.x), Y: float64(e.a.y) + t*float64(e.b.y-e.a.y)}
}

func TestDistancesOnThePlane(t *testing.T) {
	for seed := range uint64(1200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		f, g := randomFigure(rng), randomFigure(rng)
		wx, wy := []float64{1, 1, 1, 3}[rng.IntN(4)], []float64{1, 1, 1, 0.1, 0}[rng.IntN(5)]
		r := Ruler{Metric(rng.IntN(3)), point{X: wx, Y: wy}}
		measure := func(p, q point) float64 {
			x, y := wx*math.Abs(p.X-q.X), wy*math.Abs(p.Y-q.Y)
			return [...]float64{math.Hypot(x, y), x + y, max(x, y)}[r.Metric]
		}
		a, b, want := f.explode(), g.explode(), 0.0
		if !relate(f, g).meet {
			want = math.Inf(1)
			for _, e := range slices.Concat(a.rings, a.lines) {
				for _, d := range slices.Concat(b.rings, b.lines) {
					for _, end := range []float64{0, 1} {
						want = min(want, leastOf(1, func(t float64) float64 { return measure(e.at(t), d.at(end)) }),
							leastOf(1, func(t float64) float64 { return measure(e.at(end), d.at(t)) }))
					}
				}
			}
		}
		scale := []float64{1, 1, 0x1p-700, 0x1p700, 0x1p1019}[rng.IntN(5)]
		place := func(x float64) float64 { return x * scale }
		s, u := treeOf(t, f.geometry(1<<rng.IntN(6), place)), treeOf(t, g.geometry(1<<rng.IntN(6), place))
		got, at := r.Distance(s, u, math.Inf(1))
		require.InDelta(t, want, got/scale, 1e-9, "seed %d", seed)
		again, _ := r.Distance(s, u, got)
		require.Equal(t, got, again, "seed %d: with itself as the limit", seed)
		require.InDelta(t, 0, r.Away(s, at, math.Inf(1))/scale, 1e-9, "seed %d", seed)
		away := r.Away(u, at, math.Inf(1))
		require.InDelta(t, want, away/scale, 1e-9, "seed %d", seed)
		require.Equal(t, away, r.Away(u, at, away), "seed %d", seed)
		require.LessOrEqual(t, r.Bound(u, s.Bounds()), got, "seed %d", seed)
		bound := r.Bound(u, box{Min: at, Max: at})
		require.True(t, bound <= away && bound/scale > want-0.05, "seed %d: %v for %v", seed, bound, away)
	}
}

func angle(p, q point) float64 {
	u, v := p.OnSphere(), q.OnSphere()
	return earthRadius * math.Atan2(u.Cross(v).Length(), u.Dot(v))
}

func TestDistancesOnTheSphere(t *testing.T) {
	r := Ruler{Metric: GreatCircle}
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 3))
		centre := point{X: []float64{0, 179.9, 47}[rng.IntN(3)], Y: []float64{0, 52, -80, 90}[rng.IntN(4)]}
		size := []float64{0.001, 0.1, 10, 150}[rng.IntN(4)]
		draw := func() point {
			return point{X: centre.X + size*(2*rng.Float64()-1), Y: min(max(centre.Y+size*(rng.Float64()-0.5), -90), 90)}
		}
		e, f := edge{draw(), draw()}, edge{draw(), draw()}
		switch rng.IntN(6) {
		case 0:
			e.b.Y, f.b.Y = e.a.Y, f.a.Y
		case 1:
			f.a.X, f.b.X = f.a.X-360, f.b.X-360
		case 2:
			f = edge{point{X: f.a.X + 180, Y: -f.a.Y}, point{X: f.b.X + 180, Y: -f.b.Y}}
		}
		toE := func(q point) float64 {
			return leastOf(24, func(t float64) float64 { return angle(e.a.Towards(e.b, t), q) })
		}
		want := toE(f.a)
		if seed%15 == 0 {
			want = leastOf(24, func(t float64) float64 { return toE(f.a.Towards(f.b, t)) })
		} else {
			f.b = f.a
		}
		s := treeOf(t, &geometry.Geometry{Kind: geometry.Line, Vertices: []point{e.a, e.b}})
		u := treeOf(t, &geometry.Geometry{Kind: geometry.Line, Vertices: []point{f.a, f.b}})
		got, at := r.Distance(s, u, math.Inf(1))
		require.InDelta(t, want, got, 2e-4, "seed %d: %v %v", seed, e, f)
		again, _ := r.Distance(s, u, got)
		require.Equal(t, got, again, "seed %d: with itself as the limit", seed)
		require.InDelta(t, want, r.Away(u, at, math.Inf(1)), 2e-4, "seed %d", seed)
		require.LessOrEqual(t, r.Bound(s, u.Bounds()), got, "seed %d", seed)
		require.LessOrEqual(t, r.Bound(u, s.Bounds()), got, "seed %d", seed)
	}
}
