package curve

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestSampleIgnoresHowTheStreamIsCut(t *testing.T) {
	const dims = 3
	r := seeded(t, 1)
	coords := generate(30_000*dims, r.NormFloat64)
	whole, pieces := NewSample(dims), NewSample(dims)
	whole.Add(coords)
	for len(coords) > 0 {
		n := min(len(coords), dims*r.IntN(200))
		pieces.Add(coords[:n])
		coords = coords[n:]
	}
	assert.Equal(t, whole, pieces)
}

func TestSampleIsSmallAndFair(t *testing.T) {
	for _, dims := range []int{2, 8, MaxDims} {
		const n = 50_000
		s, row := NewSample(dims), make([]float64, dims)
		for i := range n {
			row[0], row[1] = float64(i)/n, float64(i%2) // sorted, and periodic
			s.Add(row)
		}
		assert.Less(t, 8*(cap(s.rows)+cap(s.low)+cap(s.high)), 1<<20, "bytes")
		sorted, periodic := column(s.rows, 0, dims), column(s.rows, 1, dims)
		assert.InDelta(t, 0.5, sorted[len(sorted)/2], 0.01)
		assert.Equal(t, interval{0, 1}, trimmed(periodic, len(periodic)*45/100))
	}
}

func TestSampleIgnoresNonFiniteValues(t *testing.T) {
	o := mustFit(t, Butz, Scale{}, 1, []float64{math.NaN(), 2, math.Inf(1), 5, math.Inf(-1)})
	assert.Equal(t, []span{{2, 3}}, o.spans)
}

func TestSampleRefusesHalfARow(t *testing.T) {
	assert.PanicsWithError(t, "invalid rows: 3 coordinates are not a multiple of 2 dimensions", func() {
		NewSample(2).Add([]float64{1, 2, 3})
	})
}
