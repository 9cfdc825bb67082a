package curve

import (
	"fmt"
	"math/big"
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pathThrough returns the edges between cells, and whether the cells are
// face-continuous: each shares a face with the next.
func pathThrough(cells [][]uint64) (path, bool) {
	var p path
	for i, to := range cells[1:] {
		for a, from := range cells[i] {
			switch {
			case to[a] > from && to[a]-from == 1:
				p = append(p, a+1)
			case to[a] < from && from-to[a] == 1:
				p = append(p, -(a + 1))
			case to[a] != from:
				return nil, false
			}
		}
		if len(p) != i+1 {
			return nil, false
		}
	}
	return p, true
}

// congruent reports whether a signed permutation turns p into q.
func congruent(p, q path) bool {
	var image, source [2*MaxDims + 1]int
	for i, from := range p {
		to := q[i]
		if image[MaxDims+from] == 0 && source[MaxDims+to] == 0 {
			image[MaxDims+from], image[MaxDims-from] = to, -to
			source[MaxDims+to], source[MaxDims-to] = from, -from
		}
		if image[MaxDims+from] != to {
			return false
		}
	}
	return true
}

// madeOf reports whether p is copies of part, each turned, mirrored or
// reversed, with one edge between them.
func (p path) madeOf(part path) bool {
	back := part.reversed()
	for piece := range slices.Chunk(p, len(part)+1) {
		if !congruent(part, piece) && !congruent(back, piece) {
			return false
		}
	}
	return true
}

// hyperorthogonal reports whether any 2^n edges in a row have exactly n+1 axes,
// for n up to dims-2.
func (p path) hyperorthogonal(dims int) bool {
	axes := make([]uint64, len(p)) // the set of axes in the 2^n edges from each on
	for i, direction := range p {
		axes[i] = 1 << axisOf(direction)
	}
	for n := 1; n <= dims-2 && len(axes) > 1<<(n-1); n++ {
		second := axes[1<<(n-1):]
		axes = axes[:len(second)]
		for i := range axes {
			axes[i] |= second[i]
			if bits.OnesCount64(axes[i]) != n+1 {
				return false
			}
		}
	}
	return true
}

// eachSmallGrid runs a subtest on every curve and grid of 2 bits or more and up
// to 2^15 cells, with the cells of that grid and of the one a level up.
func eachSmallGrid(t *testing.T, f func(t *testing.T, c Curve, bits int, cells, parents [][]uint64)) {
	t.Helper()
	for _, kind := range Kinds() {
		for dims := 1; dims <= 7; dims++ {
			c := mustNew(t, kind, dims)
			parents := cellsInOrder(t, c, 1)
			for bits := 2; bits <= min(15/dims, 5); bits++ {
				cells := cellsInOrder(t, c, bits)
				t.Run(fmt.Sprint(kind, "/", dims, "/", bits), func(t *testing.T) { f(t, c, bits, cells, parents) })
				parents = cells
			}
		}
	}
}

func TestEveryCellOfSmallGrids(t *testing.T) {
	eachSmallGrid(t, func(t *testing.T, c Curve, bits int, cells, parents [][]uint64) {
		dims := c.Dims()
		for i, cell := range cells {
			// Index refuses a cell off the grid, so undoing Cell proves a bijection.
			if index, err := c.Index(cell, bits); err != nil || index.Int64() != int64(i) {
				require.Failf(t, "not a bijection", "cell %d is %v, whose index is %v (%v)", i, cell, index, err)
			}
			if i > 0 && c.CompareCells(cells[i-1], cell, bits) != -1 {
				require.Failf(t, "out of order", "cells %v and %v", cells[i-1], cell)
			}
			if !slices.EqualFunc(cell, parents[i>>dims], func(x, parent uint64) bool { return x/2 == parent }) {
				require.Failf(t, "not an inflation", "cell %d is %v, outside %v", i, cell, parents[i>>dims])
			}
		}

		edges, faceContinuous := pathThrough(cells)
		require.Equal(t, c.Kind() != Morton || dims == 1, faceContinuous, "face-continuous")
		if !faceContinuous {
			return
		}
		parentEdges, _ := pathThrough(parents)
		assert.True(t, parentEdges.madeOf(grayPath(dims)) && edges.madeOf(grayPath(dims)), "well-folded")
		assert.True(t, edges.madeOf(parentEdges), "self-similar")
		want := dims <= 2 || c.Kind() == Hyperorthogonal || c.Kind() == HyperorthogonalFace
		assert.Equal(t, want, edges.hyperorthogonal(dims), "hyperorthogonal")
	})
}

func TestShapeChecksCanFail(t *testing.T) {
	assert.False(t, path{1, 2, 3, -2, -1, 2, -3}.madeOf(grayPath(3)), "another tour of the cube")

	// Any entry point gives a hyperorthogonal curve, but only two a self-similar one.
	_, parents := inflated(3, "001")
	_, edges := inflated(3, "0011")
	assert.True(t, edges.hyperorthogonal(3))
	assert.False(t, edges.madeOf(parents))
}

func TestMortonInterleavesBits(t *testing.T) {
	for i, cell := range cellsInOrder(t, mustNew(t, Morton, 3), 3) {
		var index uint64
		for b := range 9 {
			index |= cell[b%3] >> (b / 3) & 1 << b
		}
		require.EqualValues(t, i, index)
	}
}

// Large grids cannot be walked, so this looks where a curve would break: at the
// step from one large cube into the next.
func TestShapeAtJunctionsOfLargeGrids(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		if kind == Morton {
			return
		}
		const around = 9
		r, c := seeded(t, uint64(dims)), mustNew(t, kind, dims)
		for _, height := range []int{4, 5 + r.IntN(50), MaxBits - 1} {
			index := randomIndex(r, dims, MaxBits-height)
			if index.Sign() == 0 {
				index.SetInt64(1)
			}
			index.Lsh(index, uint(height*dims)).Sub(index, big.NewInt(around))
			cells := make([][]uint64, 2*around)
			for i := range cells {
				cells[i] = mustCell(t, c, index, MaxBits)
				index.Add(index, big.NewInt(1))
			}
			edges, faceContinuous := pathThrough(cells)
			require.True(t, faceContinuous, "between cubes of %d bits", height)
			if kind == Hyperorthogonal || kind == HyperorthogonalFace {
				require.True(t, edges.hyperorthogonal(dims), "between cubes of %d bits: %v", height, edges)
			}
		}
	})
}
