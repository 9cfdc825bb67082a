package bench

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestStudent95(t *testing.T) {
	for freedom, want := range map[float64]float64{1: 12.706, 4: 2.776, 999: 1.962} {
		require.InDelta(t, want, student95(freedom), 0.001)
	}
}

func TestIntervalCoversTheTruth(t *testing.T) {
	random, covered := rand.New(rand.NewPCG(1, 1)), 0
	for range 2000 {
		var a, b []int64
		for range 5 * 20 {
			shared := random.Int64N(41)
			a, b = append(a, shared+random.Int64N(21)), append(b, shared+random.Int64N(41))
		}
		if r := pairedRatio(a, b, 5); r.Low <= 0.75 && 0.75 <= r.High {
			covered++
		}
	}
	require.InDelta(t, 0.95, float64(covered)/2000, 0.02)
	require.Nil(t, pairedRatio([]int64{1, 1}, []int64{0, 0}, 2))
}

func TestPercentile(t *testing.T) {
	values := make([]int64, 200)
	for i := range values {
		values[i] = int64(200 - i)
	}
	require.EqualValues(t, 198, percentile(values, 99))
	require.EqualValues(t, 200, percentile(values[:1], 99))
}
