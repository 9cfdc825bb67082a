package curve

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func mustCell(t *testing.T, c Curve, index *big.Int, bits int) []uint64 {
	t.Helper()
	cell, err := c.Cell(index, bits)
	require.NoError(t, err)
	return cell
}

// randomIndex favours the first and last subcubes, which have rules of their own.
func randomIndex(r *rand.Rand, dims, bits int) *big.Int {
	index, last := new(big.Int), uint64(1)<<dims-1
	for range bits {
		rank := []uint64{0, 1, last - 1, last, r.Uint64(), r.Uint64(), r.Uint64(), r.Uint64()}[r.IntN(8)] & last
		index.Lsh(index, uint(dims)).Or(index, new(big.Int).SetUint64(rank))
	}
	return index
}

// indexPair returns two indexes that agree on any number of leading bits.
func indexPair(r *rand.Rand, dims, bits int) [2]*big.Int {
	first, change := randomIndex(r, dims, bits), randomIndex(r, dims, bits)
	change.Rsh(change, uint(r.IntN(dims*bits+1)))
	return [2]*big.Int{first, change.Xor(change, first)}
}

func TestGridOperatorsAgree(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		r, c := seeded(t, uint64(dims)), mustNew(t, kind, dims)
		for _, bits := range []int{0, 1, 2 + r.IntN(29), 31, 32, 33, 63, 64, 64} {
			indexes := indexPair(r, dims, bits)
			var cells [2][]uint64
			for i, index := range indexes {
				cells[i] = mustCell(t, c, index, bits)
				back, err := c.Index(cells[i], bits)
				require.NoError(t, err)
				require.Zero(t, back.Cmp(index), "%d bits: %v came back as %v", bits, index, back)
			}
			want := indexes[0].Cmp(indexes[1])
			require.Equal(t, want, c.CompareCells(cells[0], cells[1], bits), cells)
			require.Equal(t, -want, c.CompareCells(cells[1], cells[0], bits), cells)
		}
	})
}

func TestContinuousOperatorsAgreeWithTheGrid(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		r, c := seeded(t, uint64(dims)), mustNew(t, kind, dims)
		for _, bits := range []int{1, 2 + r.IntN(50), 53, 64} {
			var points [2][]float64
			var cells [2][]uint64
			var positions [2]*big.Float
			for i, index := range indexPair(r, dims, bits) {
				cells[i] = mustCell(t, c, index, bits)
				for a, x := range cells[i] {
					if x >= 1<<53 { // keep what a float64 holds
						cells[i][a] = x >> 11 << 11
					}
					points[i] = append(points[i], math.Ldexp(float64(cells[i][a]), -bits))
				}
				var err error
				positions[i], err = c.Position(points[i])
				require.NoError(t, err)

				// The point is its cell's lowest corner, so it has a position in that cell.
				want, err := c.Index(cells[i], bits)
				require.NoError(t, err)
				got, _ := new(big.Float).SetMantExp(positions[i], bits*dims).Int(nil)
				require.Zero(t, got.Cmp(want), "%d bits: %v", bits, points[i])

				back, err := c.Point(positions[i])
				require.NoError(t, err)
				require.Equal(t, points[i], back)
			}
			want := c.CompareCells(cells[0], cells[1], bits)
			require.Equal(t, want, c.ComparePoints(points[0], points[1]), points)
			require.Equal(t, want, positions[0].Cmp(positions[1]), points)
		}
	})
}

func TestEntryAndExit(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		entry, exit := make([]float64, dims), make([]float64, dims)
		exit[dims-1] = 1
		switch {
		case kind == Morton:
			exit = slices.Repeat([]float64{1}, dims)
		case kind == HyperorthogonalFace && dims > 2:
			copy(entry, slices.Repeat([]float64{1.0 / 3}, dims-1))
			exit = slices.Repeat([]float64{1.0 / 3}, dims)
			exit[dims-2], exit[dims-1] = 0, 2.0/3
		}
		for position, want := range [][]float64{entry, exit} {
			got, err := mustNew(t, kind, dims).Point(big.NewFloat(float64(position)))
			require.NoError(t, err)
			assert.InDeltaSlice(t, want, got, 1e-15, "f(%d)", position)
		}
	})
}

func TestComparatorsAtTheEdges(t *testing.T) {
	c := mustNew(t, Hyperorthogonal, 3)
	assert.Zero(t, c.CompareCells([]uint64{1, 2, 3}, []uint64{5, 10, 1<<63 | 3}, 2), "higher bits are ignored")
	assert.Zero(t, c.ComparePoints([]float64{math.NaN(), -3, 7}, []float64{0, math.Copysign(0, -1), 1}), "clamped")
	assert.Zero(t, c.ComparePoints([]float64{0, 0, 0}, []float64{0x1p-65, 0, 0}), "below the resolution")
	assert.Equal(t, -1, c.ComparePoints([]float64{0, 0, 0}, []float64{0x1p-64, 0, 0}))
	assert.Equal(t, 1, c.ComparePoints([]float64{0, 0, 0.5}, []float64{0, 0.9, math.Nextafter(0.5, 0)}), "a border is in the upper cell")

	assert.PanicsWithValue(t, "curve: comparing points of 2 and 3 coordinates in 3 dimensions", func() {
		c.ComparePoints(make([]float64, 2), make([]float64, 3))
	})
	assert.Panics(t, func() { c.CompareCells(make([]uint64, 3), make([]uint64, 4), 1) })
	assert.Panics(t, func() { c.CompareCells(make([]uint64, 3), make([]uint64, 3), 65) })
	assert.Panics(t, func() { unitOrder(t, Butz, 3).Compare(make([]float64, 3), nil) })
}

func errorOf[T any](_ T, err error) error { return err }

func TestBadArguments(t *testing.T) {
	c := mustNew(t, Hyperorthogonal, 2)
	for _, bad := range []struct {
		err  error
		want string
	}{
		{errorOf(New(Hyperorthogonal, 0)), "number of dimensions 0: want 1 to 32"},
		{errorOf(New(Hyperorthogonal, 33)), "number of dimensions 33: want 1 to 32"},
		{errorOf(New(Hyperorthogonal, 256+3)), "number of dimensions 259: want 1 to 32"},
		{errorOf(New(Kind(5), 3)), "curve number 5"},
		{errorOf(Curve{}.Index(nil, 1)), "number of dimensions 0: want 1 to 32"},
		{errorOf(c.Index([]uint64{0, 0}, 65)), "grid of 65 bits an axis: want 0 to 64"},
		{errorOf(c.Index([]uint64{0}, 2)), "cell: it has 1 coordinates and the curve has 2 dimensions"},
		{errorOf(c.Index([]uint64{3, 4}, 2)), "cell: coordinate 2 is 4, which does not fit in 2 bits"},
		{errorOf(c.Cell(big.NewInt(0), -1)), "grid of -1 bits an axis: want 0 to 64"},
		{errorOf(c.Cell(big.NewInt(16), 2)), "index 16: want 0 to 2^4 - 1"},
		{errorOf(c.Cell(big.NewInt(-1), 2)), "index -1: want 0 to 2^4 - 1"},
		{errorOf(c.Cell(nil, 2)), "index <nil>: want 0 to 2^4 - 1"},
		{errorOf(c.Position([]float64{0})), "point: it has 1 coordinates and the curve has 2 dimensions"},
		{errorOf(c.Position([]float64{0, 1.5})), "point: coordinate 2 is 1.5, outside [0, 1]"},
		{errorOf(c.Position([]float64{math.NaN(), 0})), "point: coordinate 1 is NaN, outside [0, 1]"},
		{errorOf(c.Point(big.NewFloat(-0.5))), "position -0.5: want 0 to 1"},
		{errorOf(c.Point(big.NewFloat(math.Inf(1)))), "position +Inf: want 0 to 1"},
		{errorOf(c.Point(nil)), "position <nil>: want 0 to 1"},
		{errorOf(Fit(Butz, Scale{}, nil)), "sample: it is nil"},
		{errorOf(Fit(Butz, Scale{}, NewSample(33))), "number of dimensions 33: want 1 to 32"},
		{errorOf(Fit(Kind(5), Scale{}, NewSample(2))), "curve number 5"},
		{errorOf(Fit(Butz, Scale{Mode: 4}, NewSample(2))), "scale mode 4"},
		{errorOf(Fit(Butz, Scale{ScaleUnits, []float64{1}}, NewSample(2))), "scale: it has 1 units for 2 dimensions"},
		{errorOf(Fit(Butz, Scale{ScaleUnits, []float64{1, 0}}, NewSample(2))), "scale: unit 2 is 0; want a finite number above 0"},
		{errorOf(Fit(Butz, Scale{Units: []float64{1, 2}}, NewSample(2))), "scale: units are given, but the mode is not ScaleUnits"},
		{errorOf(new(Order).MarshalBinary()), "number of dimensions 0: want 1 to 32"},
	} {
		assert.ErrorIs(t, bad.err, ErrInvalid, bad.want)
		assert.EqualError(t, bad.err, "invalid "+bad.want)
	}
}
