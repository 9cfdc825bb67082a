package curve

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func seeded(t testing.TB, seed uint64) *rand.Rand {
	t.Helper()
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("seed %d", seed)
		}
	})
	return rand.New(rand.NewPCG(seed, 0))
}

func generate(n int, value func() float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value()
	}
	return values
}

func mustFit(t testing.TB, kind Kind, scale Scale, dims int, coords []float64) *Order {
	t.Helper()
	s := NewSample(dims)
	s.Add(coords)
	o, err := Fit(kind, scale, s)
	require.NoError(t, err)
	return o
}

// unitOrder returns an order whose frame is the unit cube.
func unitOrder(t testing.TB, kind Kind, dims int) *Order {
	t.Helper()
	return mustFit(t, kind, Scale{}, dims, append(make([]float64, dims), slices.Repeat([]float64{1}, dims)...))
}

// eachCurve runs a subtest for every kind and number of dimensions.
func eachCurve(t *testing.T, f func(t *testing.T, kind Kind, dims int)) {
	t.Helper()
	for _, kind := range Kinds() {
		for dims := 1; dims <= MaxDims; dims++ {
			t.Run(fmt.Sprint(kind, "/", dims), func(t *testing.T) { f(t, kind, dims) })
		}
	}
}

// scatter returns points in the unit cube, around it and in the tails. Half of
// them are near the point before, at any distance.
func scatter(r *rand.Rand, n, dims int) []float64 {
	coords := make([]float64, 0, n*dims)
	for i := range n {
		if i%2 == 1 {
			step := math.Ldexp(1, -r.IntN(50))
			for _, x := range coords[len(coords)-dims:] {
				coords = append(coords, x+step*r.Float64())
			}
			continue
		}
		point := generate(dims, r.Float64)
		for range r.IntN(3) {
			point[r.IntN(dims)] = math.Ldexp(r.NormFloat64(), []int{0, r.IntN(20), r.IntN(1000)}[r.IntN(3)])
		}
		coords = append(coords, point...)
	}
	return coords
}

// requireConsistent checks that keys fit their bits and never contradict Compare.
func requireConsistent(t *testing.T, o *Order, coords []float64, keys []uint64, bits int) {
	t.Helper()
	rows := slices.Collect(slices.Chunk(coords, o.Dims()))
	order := make([]int, len(rows))
	for i := range order {
		order[i] = i
	}
	// Within equal keys this puts the extremes next to the neighbouring keys.
	slices.SortFunc(order, func(i, j int) int {
		if keys[i] != keys[j] {
			return cmp.Compare(keys[i], keys[j])
		}
		return o.Compare(rows[i], rows[j])
	})
	for k, j := range order[1:] {
		if i := order[k]; keys[i] < keys[j] && o.Compare(rows[i], rows[j]) >= 0 {
			require.Failf(t, "keys contradict Compare", "%d bits: %v has %#x, %v has %#x", bits, rows[i], keys[i], rows[j], keys[j])
		}
	}
	require.Zero(t, slices.Max(keys)>>bits)
}

func TestKeysAgreeWithCompare(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		const n = 300
		r, o := seeded(t, uint64(dims)), unitOrder(t, kind, dims)
		coords := scatter(r, n, dims)
		for _, bits := range []int{34, 35 + r.IntN(29), 64} {
			keys := make([]uint64, n)
			cut := r.IntN(n) // keys are comparable across calls
			o.Keys(keys, coords[:cut*dims], bits)
			o.Keys(keys[cut:], coords[cut*dims:], bits)
			requireConsistent(t, o, coords, keys, bits)
		}
	})
}

func TestRefineAgreesWithCompare(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		r, o := seeded(t, uint64(dims)), unitOrder(t, kind, dims)
		for _, centre := range slices.Collect(slices.Chunk(scatter(r, 8, dims), dims)) {
			n, bits, size := []int{2, 20, 140}[r.IntN(3)], 34+r.IntN(31), math.Ldexp(1, 20-r.IntN(62))
			var coords []float64
			for i := range n * dims {
				x := centre[i%dims]
				coords = append(coords, x+size*max(1, math.Abs(x))*r.Float64()/(1<<21)*float64(1+i/dims%2<<21))
			}
			keys := make([]uint64, n)
			split := o.Refine(keys, coords, bits)
			distinct := slices.ContainsFunc(slices.Collect(slices.Chunk(coords, dims)), func(p []float64) bool {
				return o.Compare(p, coords[:dims]) != 0
			})
			require.Equal(t, distinct, split)
			require.Equal(t, split, slices.Min(keys) < slices.Max(keys))
			requireConsistent(t, o, coords, keys, bits)
		}
	})
}

func TestRefineOfOneCell(t *testing.T) {
	o := unitOrder(t, Hyperorthogonal, 2)
	keys := []uint64{7, 7, 7}
	assert.False(t, o.Refine(keys, nil, 40))
	assert.False(t, o.Refine(keys, []float64{1, 2}, 40))
	assert.False(t, o.Refine(keys, []float64{0, 0.5, math.Copysign(0, -1), 0.5, 1e-20, 0.5}, 40))
	assert.Equal(t, []uint64{7, 7, 7}, keys)
	assert.True(t, o.Refine(keys, []float64{0, 0, 0x1.8p-46, 0}, 40), "neighbouring grid cells")
	assert.NotEqual(t, keys[0], keys[1])
}

func TestKeysTellPointsApart(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		const n = 100
		r, o := seeded(t, 1), unitOrder(t, kind, dims)
		for name, value := range map[string]func() float64{
			"frame":  r.Float64,
			"nearby": func() float64 { return 1 + 3*r.Float64() },
		} {
			keys, bits := make([]uint64, n), 34
			if name == "nearby" {
				bits = 64
			}
			o.Keys(keys, generate(n*dims, value), bits)
			slices.Sort(keys)
			// With many axes a key holds one or two levels, so a pair may meet by chance.
			assert.GreaterOrEqual(t, len(slices.Compact(keys)), n-1, name)
		}
	})
}

func TestKeysRefuseMisuse(t *testing.T) {
	o := unitOrder(t, Hyperorthogonal, 2)
	assert.PanicsWithError(t, "invalid keys of 33 bits: want 34 to 64", func() { o.Keys(nil, nil, 33) })
	assert.PanicsWithError(t, "invalid keys: room for 0, but 1 rows", func() { o.Keys(nil, []float64{1, 2}, 64) })
	assert.Panics(t, func() { o.Refine(make([]uint64, 2), []float64{1, 2, 3}, 64) })
}
