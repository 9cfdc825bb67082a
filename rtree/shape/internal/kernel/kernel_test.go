package kernel

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

func TestKernelsMatchTheirTwins(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for name, c := range map[string]struct {
		draw     func() float64
		moderate bool
	}{
		"grid":   {func() float64 { return float64(rng.IntN(9) - 4) }, true},
		"tenths": {func() float64 { return float64(rng.IntN(9)) / 10 }, true},
		"normal": {rng.NormFloat64, true},
		"small":  {func() float64 { return math.Ldexp(rng.NormFloat64(), -rng.IntN(1074)) }, true},
		"huge":   {func() float64 { return float64(rng.IntN(15)-7) * 0x1p1021 }, false},
	} {
		point := func() geometry.Point { return geometry.Point{X: c.draw(), Y: c.draw()} }
		for trial := range 2000 {
			run, nodes := make([]geometry.Point, 2+trial%32), make([]Node, trial%33)
			for i := range run {
				run[i] = point()
			}
			for i := range nodes {
				nodes[i].Box = geometry.Span(point(), point())
			}
			p, b := point(), geometry.Span(point(), point())
			if trial%3 == 0 {
				b.Max.X = math.Inf(1)
			}
			require.Equal(t, boxesPlain(nodes, &b), Boxes(nodes, &b), name)
			require.Equal(t, spansPlain(run, &b), Spans(run, &b), name)
			var want, got [2]uint32
			want[0], want[1] = crossingsPlain(run, p)
			got[0], got[1] = Crossings(run, p)
			require.Equal(t, want, got, name)
			if c.moderate {
				require.Equal(t, nearestPlain(run, p), Nearest(run, p), name)
			}
		}
	}
}
