package query_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

func TestSeriesGivesWhatSingleSearchesDo(t *testing.T) {
	rng := seeded(t, 1)
	value := func(int) float64 { return rng.Float64() }
	tree, places := load(t, storage.Header{Dims: 2, LeafSize: 10}, scatter(rng, 300, 2, value)), row(20, value)
	for _, k := range []int{0, 4, math.MaxInt} {
		series, err := query.NewSeries(tree, k, 0.2, nil)
		require.NoError(t, err)
		for rest := places; len(rest) > 0; rest = rest[2:] {
			var got []hit
			sources := map[[2]uint32]bool{}
			n, err := series.Nearest(rest, func(rows []float64, _ []byte) bool {
				for i := range len(rows) / 4 {
					leaf, index := series.Source(i)
					got, sources[[2]uint32{leaf, index}] = append(got, hit{id: math.Float64bits(rows[4*i]), distance: rows[4*i+1]}), true
				}
				return true
			})
			require.NoError(t, err)
			requireHits(t, nearest(t, tree, rest[:2], k, 0.2, nil), got, "%v", rest[:2])
			require.Len(t, sources, int(n))
		}
	}
}
