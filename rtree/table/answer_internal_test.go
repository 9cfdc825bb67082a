package table

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func TestABoxTreeStaysWithinItsBudgetAndLosesNothing(t *testing.T) {
	tree, random := newBoxTree(2), rand.New(rand.NewPCG(1, 1))
	points := make([][2]float64, 3*sieveNumbers/4+1)
	for i := range points {
		points[i] = [2]float64{float64(i), random.Float64()}
		tree.add(points[i][:], points[i][:])
		require.LessOrEqual(t, len(tree.levels[0]), sieveNumbers+2*2*tree.dims)
	}
	tree.finish()
	require.Equal(t, 4, tree.run)
	for i := 0; i < len(points); i += 3 {
		require.True(t, tree.meets(len(tree.levels)-1, 0, points[i][:], points[i][:]))
	}
	require.False(t, tree.meets(len(tree.levels)-1, 0, []float64{3.25, 0}, []float64{3.75, 1}))
}

func TestTheSampleOfABatchIsFair(t *testing.T) {
	var s sample
	at := make([]float64, 1)
	for i := range 10000 {
		at[0] = float64(i)
		s.add(&rtree.Query{At: at}, nil)
	}
	distinct, sum := map[float64]bool{}, 0.0
	for _, q := range s.kept {
		distinct[q.At[0]], sum = true, sum+q.At[0]
	}
	require.Len(t, distinct, adviceSamples)
	require.InDelta(t, 5000, sum/adviceSamples, 800)
}
