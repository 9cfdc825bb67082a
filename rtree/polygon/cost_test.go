package polygon

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// entered counts the nodes whose fences hold p, which are those that cast enters.
func (n *node) entered(p point) int {
	switch {
	case !n.holds(p) || n.strips[0].misses(p) || n.strips[1].misses(p):
		return 0
	case n.halves == nil:
		return 1
	}
	return 1 + n.halves[0].entered(p) + n.halves[1].entered(p)
}

func TestAPointEntersFewNodes(t *testing.T) {
	const points = 1000
	for _, shape := range shapes {
		polygon, err := New(shape.make(100_000), 0, 1)
		require.NoError(t, err)
		for _, reach := range []float64{1, 0.01} { // all the spikes of a star crowd into its centre
			rng, nodes := rand.New(rand.NewPCG(1, 0)), 0
			for range points {
				nodes += polygon.root.entered(point{reach * (2*rng.Float64() - 1), reach * (2*rng.Float64() - 1)})
			}
			require.Less(t, nodes/points, 40, "%s, within %v of the centre", shape.name, reach)
		}
	}
}

func TestQueriesDoNotAllocate(t *testing.T) {
	polygon, err := New([]Part{{{{0, 0}, {3, 3}, {0, 3}}}}, 0, 1)
	require.NoError(t, err)
	onEdge, beyond := []float64{0.1, 0.1}, []float64{2, 0.1}
	require.Zero(t, testing.AllocsPerRun(10, func() { polygon.Contains(onEdge); polygon.Relate(onEdge, beyond) }))
}

func BenchmarkNew(b *testing.B) {
	for _, shape := range shapes {
		b.Run(shape.name, func(b *testing.B) {
			parts := shape.make(100_000)
			b.ReportAllocs()
			for b.Loop() {
				_, err := New(parts, 0, 1)
				require.NoError(b, err)
			}
		})
	}
}

func BenchmarkContains(b *testing.B) {
	for _, shape := range shapes {
		for _, vertices := range []int{1000, 100_000} {
			b.Run(fmt.Sprint(shape.name, "/", vertices), func(b *testing.B) {
				polygon, err := New(shape.make(vertices), 0, 1)
				require.NoError(b, err)
				rng := rand.New(rand.NewPCG(1, 0))
				for b.Loop() {
					polygon.Contains([]float64{2*rng.Float64() - 1, 2*rng.Float64() - 1})
				}
			})
		}
	}
}
