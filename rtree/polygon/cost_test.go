package polygon

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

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
