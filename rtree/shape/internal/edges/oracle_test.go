package edges

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// The oracle works on a small grid, in rational arithmetic with whole numbers. It
// finds a sample in every vertex, edge and face that two shapes cut the plane into,
// and follows the stated rules at each.

const side = 6 // of the grid; every difference on it divides 60

type gridPoint struct{ x, y int64 }
type gridEdge struct{ a, b gridPoint }

// A figure is a shape on the grid.
type figure struct {
	polygons [][][]gridPoint
	lines    [][]gridPoint
}

func randomFigure(rng *rand.Rand) (f figure) {
	step := int64(1 + rng.IntN(3)) // on a coarse grid, much coincides
	chain := func(n int) (v []gridPoint) {
		for range n {
			v = append(v, gridPoint{rng.Int64N(side/step+1) * step, rng.Int64N(side/step+1) * step})
		}
		return v
	}
	kind := rng.IntN(5)
	for range 1 + rng.IntN(3) {
		switch own := []int{0, 1, 2, 3, rng.IntN(4)}[kind]; own {
		case 0:
			f.lines = append(f.lines, chain(1))
		case 1:
			f.lines = append(f.lines, chain(2+rng.IntN(2)))
		case 2:
			v := chain(2)
			f.polygons = append(f.polygons, [][]gridPoint{{v[0], {v[1].x, v[0].y}, v[1], {v[0].x, v[1].y}}})
		default:
			f.polygons = append(f.polygons, [][]gridPoint{chain(3 + rng.IntN(3)), chain(3)}[:1+rng.IntN(4)/3])
		}
	}
	return f
}

// geometry puts f on the plane, with each edge cut into a power of two of pieces.
func (f figure) geometry(pieces int, place func(x float64) float64) *geometry.Geometry {
	chain := func(kind geometry.Kind, v []gridPoint) geometry.Geometry {
		g := geometry.Geometry{Kind: kind}
		for i, a := range v {
			b := v[(i+1)%len(v)]
			for k := range pieces {
				if t := float64(k) / float64(pieces); k == 0 || kind == geometry.Ring || i+1 < len(v) {
					g.Vertices = append(g.Vertices, point{X: place(float64(a.x) + t*float64(b.x-a.x)), Y: place(float64(a.y) + t*float64(b.y-a.y))})
				}
			}
		}
		return g
	}
	all := &geometry.Geometry{Kind: geometry.Collection}
	for _, rings := range f.polygons {
		g := geometry.Geometry{Kind: geometry.Polygon}
		for _, ring := range rings {
			g.Members = append(g.Members, chain(geometry.Ring, ring))
		}
		all.Members = append(all.Members, g)
	}
	for _, line := range f.lines {
		all.Members = append(all.Members, chain(geometry.Line, line))
	}
	return all
}

func ringEdges(rings ...[]gridPoint) (all []gridEdge) {
	for _, v := range rings {
		for i, a := range v {
			all = append(all, gridEdge{a, v[(i+1)%len(v)]})
		}
	}
	return all
}

// An exploded figure has its edges listed.
type exploded struct {
	polygons     [][]gridEdge
	rings, lines []gridEdge
	ends         []gridPoint
}

func (f figure) explode() (x exploded) {
	for _, rings := range f.polygons {
		x.polygons, x.rings = append(x.polygons, ringEdges(rings...)), append(x.rings, ringEdges(rings...)...)
	}
	for _, v := range f.lines {
		x.lines, x.ends = append(x.lines, ringEdges(v)[:max(len(v)-1, 1)]...), append(x.ends, v[0], v[len(v)-1])
	}
	return x
}

// A sample is (x/w, y/w), moved by ε times the first nudge and ε² times the second.
type sample struct {
	x, y, w int64
	nudges  [2]gridPoint
}

// sign returns that of the product of (a, b) with the step from o to s.
func (s sample) sign(a, b int64, o gridPoint) int {
	n := s.nudges
	return cmp.Compare(cmp.Or(a*(s.x-o.x*s.w)+b*(s.y-o.y*s.w), a*n[0].x+b*n[0].y, a*n[1].x+b*n[1].y), 0)
}

func (s sample) leftOf(e gridEdge) int { return s.sign(e.a.y-e.b.y, e.b.x-e.a.x, e.a) }

func (s sample) on(e gridEdge) bool {
	return s.leftOf(e) == 0 && s.sign(1, 0, e.a)*s.sign(1, 0, e.b) <= 0 && s.sign(0, 1, e.a)*s.sign(0, 1, e.b) <= 0
}

// inArea casts a ray upwards from a sample that is on no ring.
func (x exploded) inArea(s sample) bool {
	return slices.ContainsFunc(x.polygons, func(edges []gridEdge) (in bool) {
		for _, e := range edges {
			if (s.sign(1, 0, e.a) < 0) != (s.sign(1, 0, e.b) < 0) && (s.leftOf(e) < 0) == (e.a.x < e.b.x) {
				in = !in
			}
		}
		return in
	})
}

func (x exploded) locate(s sample) (held, inner bool) {
	if slices.ContainsFunc(x.rings, s.on) {
		around := []gridPoint{{1, 0}}
		for _, e := range x.rings {
			if s.on(e) && e.a != e.b {
				around = append(around, gridPoint{e.b.x - e.a.x, e.b.y - e.a.y}, gridPoint{e.a.x - e.b.x, e.a.y - e.b.y})
			}
		}
		return true, !slices.ContainsFunc(around, func(d gridPoint) bool {
			return !x.inArea(sample{s.x, s.y, s.w, [2]gridPoint{d, {-d.y, d.x}}})
		})
	}
	if x.inArea(s) {
		return true, true
	}
	held = slices.ContainsFunc(x.lines, s.on)
	inner = held
	for _, end := range x.ends {
		inner = inner != s.on(gridEdge{end, end})
	}
	return held, inner
}

func samples(edges []gridEdge) (all []sample) {
	var xs [][2]int64 // fractions
	for _, e := range edges {
		xs = append(xs, [2]int64{e.a.x, 1}, [2]int64{e.b.x, 1})
		for _, f := range edges {
			ex, ey, fx, fy := e.b.x-e.a.x, e.b.y-e.a.y, f.b.x-f.a.x, f.b.y-f.a.y
			if t, w := (f.a.x-e.a.x)*fy-(f.a.y-e.a.y)*fx, ex*fy-ey*fx; w > 0 && t > 0 && t < w {
				xs = append(xs, [2]int64{e.a.x*w + t*ex, w})
			}
		}
	}
	order := func(p, q [2]int64) int { return cmp.Compare(p[0]*q[1], q[0]*p[1]) }
	slices.SortFunc(xs, order)
	xs = slices.CompactFunc(xs, func(p, q [2]int64) bool { return order(p, q) == 0 })
	for i, q := range xs[1:] {
		xs = append(xs, [2]int64{xs[i][0]*q[1] + q[0]*xs[i][1], 2 * xs[i][1] * q[1]})
	}
	for _, fraction := range xs {
		x, w := 120*fraction[0], 120*fraction[1]
		var ys []int64
		for _, e := range edges {
			if e.a.x == e.b.x && x == e.a.x*w {
				ys = append(ys, e.a.y*w, e.b.y*w)
			} else if e.a.x != e.b.x && min(e.a.x, e.b.x)*w <= x && x <= max(e.a.x, e.b.x)*w {
				ys = append(ys, e.a.y*w+(x-e.a.x*w)*(e.b.y-e.a.y)/(e.b.x-e.a.x))
			}
		}
		slices.Sort(ys)
		for i, y := range slices.Compact(ys) {
			if all = append(all, sample{x: x, y: y, w: w}); i > 0 {
				all = append(all, sample{x: x, y: (ys[i-1] + y) / 2, w: w})
			}
		}
	}
	return all
}

type relations struct{ meet, covers, coveredBy, interiors bool }

func relate(f, g figure) relations {
	a, b := f.explode(), g.explode()
	r := relations{covers: true, coveredBy: true}
	for _, s := range samples(slices.Concat(a.rings, a.lines, b.rings, b.lines)) {
		inA, innerA := a.locate(s)
		inB, innerB := b.locate(s)
		r = relations{r.meet || inA && inB, r.covers && (inA || !inB), r.coveredBy && (inB || !inA), r.interiors || innerA && innerB}
	}
	return r
}
