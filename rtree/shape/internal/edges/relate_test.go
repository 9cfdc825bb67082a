package edges

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

func treeOf(t testing.TB, g *geometry.Geometry) *Tree {
	form, err := new(Builder).Build(g)
	require.NoError(t, err)
	require.NoError(t, form.Check())
	return &form.Tree
}

func same(x float64) float64 { return x }

// magnitudes move the grid without rounding.
var magnitudes = []func(float64) float64{
	same, same, same, same,
	func(x float64) float64 { return 5e6 - x*0x1p-22 },
	func(x float64) float64 { return (x - 3) * 0x1p1022 },
	func(x float64) float64 { return x * 0x1p-1060 },
}

func TestPredicatesMatchRationalArithmetic(t *testing.T) {
	seen := map[relations]int{}
	for seed := range uint64(6000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		f, g, place := randomFigure(rng), randomFigure(rng), magnitudes[rng.IntN(len(magnitudes))]
		pieces := []int{1, 1, 1, 1, 1, 8, 8, 64}
		s, u := treeOf(t, f.geometry(pieces[rng.IntN(8)], place)), treeOf(t, g.geometry(pieces[rng.IntN(8)], place))
		at, meet := Meet(s, u)
		want := relate(f, g)
		require.Equal(t, want, relations{meet, Covers(s, u), Covers(u, s), InteriorsMeet(s, u)}, "seed %d: %v and %v", seed, f, g)
		require.True(t, !meet || s.Bounds().Holds(at) && u.Bounds().Holds(at), "seed %d", seed)
		seen[want]++
	}
	require.GreaterOrEqual(t, len(seen), 8, "combinations")
}

func TestBoxesMatchRationalArithmetic(t *testing.T) {
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 1))
		a, b := gridPoint{rng.Int64N(side), rng.Int64N(side)}, gridPoint{rng.Int64N(side), rng.Int64N(side)}
		f, g := randomFigure(rng), figure{polygons: [][][]gridPoint{{{a, {b.x, a.y}, b, {a.x, b.y}}}}}
		if a.x == b.x || a.y == b.y {
			g = figure{lines: [][]gridPoint{{a, b}}}
		}
		var memory Small
		window := treeOf(t, g.geometry(1, same)).Bounds()
		s, u, want := treeOf(t, f.geometry(1<<rng.IntN(6), same)), memory.Tree(window), relate(f, g)
		require.Equal(t, want, relations{s.Side(window) != Outside, Covers(s, &u), Covers(&u, s), InteriorsMeet(s, &u)}, "seed %d", seed)
		require.True(t, want.meet || !MeetsBounds(window, s.Bounds()), "seed %d", seed)
	}
}

func rationalOrientation(a, b, p point) int {
	return new(big.Rat).Mul(minus(b.X, a.X), minus(p.Y, a.Y)).Cmp(new(big.Rat).Mul(minus(b.Y, a.Y), minus(p.X, a.X)))
}

func TestPointsRoundedOntoAnEdge(t *testing.T) {
	rng, ruler, on := rand.New(rand.NewPCG(1, 0)), Ruler{Weights: point{X: 1, Y: 1}}, 0
	draws := []func() float64{
		func() float64 { return float64(rng.IntN(130)) / 10 },
		func() float64 { return 5e6 + float64(rng.IntN(13))*0x1p-30 },
		func() float64 { return float64(rng.IntN(15)-7) * 0x1p1021 },
		func() float64 { return float64(rng.IntN(41)-20) * math.SmallestNonzeroFloat64 },
		func() float64 { return rng.NormFloat64() * 1e-160 },
		func() float64 { return math.Ldexp(2*rng.Float64()-1, rng.IntN(2098)-1074) },
	}
	for i := range 20_000 {
		draw := draws[i%len(draws)]
		a, b := point{X: draw(), Y: draw()}, point{X: draw(), Y: draw()}
		p := a.Towards(b, []float64{0, 0.25, 0.5, rng.Float64()}[rng.IntN(4)])
		want := rationalOrientation(a, b, p)
		require.Equal(t, want, orientation(a, b, p), "%v %v %v", a, b, p)
		require.Equal(t, want, exactOrientation(a, b, p), "%v %v %v", a, b, p)

		line := treeOf(t, &geometry.Geometry{Kind: geometry.Line, Vertices: []point{a, a, a, a, b}})
		held := want == 0 && geometry.Span(a, b).Holds(p)
		require.Equal(t, held, line.Holds(p), "%v %v %v", a, b, p)
		require.Equal(t, held, ruler.Away(line, p, math.Inf(1)) == 0, "%v %v %v", a, b, p)
		if held {
			on++
		}
	}
	require.Greater(t, on, 5000)
	require.Less(t, on, 15000)
}

// entered counts the nodes whose boxes and fences hold p, which are those that cast enters.
func (t *Tree) entered(n *node, p point) int {
	if !n.Holds(p) || t.fencedOff(n, box{Min: p, Max: p}) {
		return 0
	}
	count := 1
	if n.Link != 0 {
		for i := range t.children(n) {
			count += t.entered(&t.children(n)[i], p)
		}
	}
	return count
}

func TestAPointEntersFewNodes(t *testing.T) {
	const n = 100_000
	rng := rand.New(rand.NewPCG(1, 0))
	ring := func(vertex func(i int) point) geometry.Geometry {
		g := geometry.Geometry{Kind: geometry.Ring}
		for i := range n {
			g.Vertices = append(g.Vertices, vertex(i))
		}
		return geometry.Geometry{Kind: geometry.Polygon, Members: []geometry.Geometry{g}}
	}
	polar := func(radius func(i int) float64) geometry.Geometry {
		return ring(func(i int) point {
			sin, cos := math.Sincos(2 * math.Pi * float64(i) / n)
			r := radius(i)
			return point{X: r * cos, Y: r * sin}
		})
	}
	sieve, archipelago := geometry.Geometry{Kind: geometry.Polygon}, geometry.Geometry{Kind: geometry.MultiPolygon}
	for _, i := range rng.Perm(160 * 160) {
		x, y := float64(i%160)/80-1, float64(i/160)/80-1
		sieve.Members = append(sieve.Members, geometry.Geometry{Vertices: []point{{X: x, Y: y}, {X: x + 0.01, Y: y}, {X: x, Y: y + 0.01}}})
		archipelago.Members = append(archipelago.Members, geometry.Geometry{Kind: geometry.Polygon, Members: sieve.Members[len(sieve.Members)-1:]})
	}
	for name, g := range map[string]geometry.Geometry{
		"circle": polar(func(int) float64 { return 1 }), "sieve": sieve, "archipelago": archipelago,
		"star":        polar(func(i int) float64 { return 0.001 + float64(i%2) }),
		"ragged star": polar(func(int) float64 { return rng.Float64() }),
		"comb":        ring(func(i int) point { return point{X: float64(i)/n - 1 + float64(i%2), Y: 1.9*float64(i%2) - 0.9} }),
	} {
		tree := treeOf(t, &g)
		for _, reach := range []float64{1, 0.01} { // all the spikes of a star crowd into its centre
			rng, nodes := rand.New(rand.NewPCG(2, 0)), 0
			for range 1000 {
				nodes += tree.entered(&tree.nodes[0], point{X: reach * (2*rng.Float64() - 1), Y: reach * (2*rng.Float64() - 1)})
			}
			require.Less(t, nodes/1000, 20, "%s, within %v of the centre", name, reach)
		}
	}
}
