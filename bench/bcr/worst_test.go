package bcr

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/curve"
)

var continuous = []curve.Kind{curve.Hyperorthogonal, curve.HyperorthogonalFace, curve.Butz, curve.Skilling}

func mustWorst(t *testing.T, kind curve.Kind, dims int) float64 {
	t.Helper()
	ratio, err := Worst(t.Context(), kind, dims)
	require.NoError(t, err)
	return ratio
}

func TestWorstReproducesThePaper(t *testing.T) {
	var figures int
	for _, kind := range continuous {
		for dims := 2; dims <= 7; dims++ {
			ratio := mustWorst(t, kind, dims)
			if paper, ok := Published(kind, dims); ok {
				assert.InDelta(t, paper, ratio, 0.01, "%v, %d dimensions", kind, dims)
				figures++
			}
			floor, _ := LowerBounds(dims)
			assert.Greater(t, ratio, floor, "%v, %d dimensions", kind, dims)
			if kind == curve.Hyperorthogonal || kind == curve.HyperorthogonalFace {
				assert.Less(t, ratio, 4.0, "%v, %d dimensions", kind, dims)
			}
		}
	}
	assert.Equal(t, 14, figures)
}

func TestWorstOfHilbertsCurve(t *testing.T) {
	for _, kind := range continuous {
		ratio := mustWorst(t, kind, 2)
		assert.LessOrEqual(t, ratio, 2.4, kind)
		assert.InDelta(t, 2.4, ratio, tolerance, kind)
	}
}

func TestLowerBoundsMatchThePapersTable(t *testing.T) {
	// The table rounds them down.
	for i, want := range [][2]float64{{200, 300}, {254, 350}, {315, 375}, {354, 387}, {376, 393}} {
		faceContinuous, diagonal := LowerBounds(i + 2)
		assert.Equal(t, want, [2]float64{math.Floor(100 * faceContinuous), math.Floor(100 * diagonal)})
	}
}

// walkGrid lists the cells of a grid in order, without the model.
func walkGrid(c curve.Curve, levels int) [][]uint64 {
	cells := make([][]uint64, 1<<(levels*c.Dims()))
	for i := range cells {
		ranks := make([]int, levels)
		for level := range ranks {
			ranks[level] = i >> ((levels - 1 - level) * c.Dims()) % (1 << c.Dims())
		}
		cells[i] = cellAt(c, ranks[0], ranks[1:]...)
	}
	return cells
}

// bruteForce measures every run of cells. A run is a section, so least is a
// lower bound. A section that starts and ends inside the end cells of a run has
// at most the run's box and at least its other cells, so most is an upper bound
// for the sections that touch minRun cells or more. On the grids tested, the
// worst section is that long.
func bruteForce(cells [][]uint64, minRun int) (least, most float64) {
	for i := range cells {
		low, high := slices.Clone(cells[i]), slices.Clone(cells[i])
		box := 1.0
		for j, cell := range cells[i:] {
			for a, x := range cell {
				if x < low[a] || x > high[a] {
					box /= float64(high[a] - low[a] + 1)
					low[a], high[a] = min(low[a], x), max(high[a], x)
					box *= float64(high[a] - low[a] + 1)
				}
			}
			run := float64(j + 1)
			if box > least*run {
				least = box / run
			}
			if j+1 >= minRun && box > most*(run-2) {
				most = box / (run - 2)
			}
		}
	}
	return least, most
}

func TestWorstAgainstBruteForce(t *testing.T) {
	for _, grid := range []struct {
		dims, levels, minRun int
		gap                  float64 // between the bounds, as a share of the ratio
	}{{2, 6, 256, 0.01}, {3, 4, 64, 0.04}, {4, 3, 64, 0.04}} {
		for _, kind := range continuous {
			t.Run(fmt.Sprint(kind, "/", grid.dims), func(t *testing.T) {
				c, err := curve.New(kind, grid.dims)
				require.NoError(t, err)
				least, most := bruteForce(walkGrid(c, grid.levels), grid.minRun)
				ratio := mustWorst(t, kind, grid.dims)
				assert.GreaterOrEqual(t, ratio+tolerance, least)
				assert.LessOrEqual(t, ratio, most)
				assert.Less(t, most-least, grid.gap*ratio, "the bounds %v and %v are too loose to test much", least, most)
			})
		}
	}
}

func TestModelFollowsTheCurve(t *testing.T) {
	for _, kind := range continuous {
		for dims := 2; dims <= 4; dims++ {
			const levels = 3
			c, err := curve.New(kind, dims)
			require.NoError(t, err)
			m, err := observe(c)
			require.NoError(t, err)
			var got [][]uint64
			var visit func(at cell)
			visit = func(at cell) {
				if at.side > 1.0/(1<<levels) {
					for rank := range m.children {
						visit(m.child(&at, rank))
					}
					return
				}
				corner := make([]uint64, dims)
				for a := range corner {
					corner[a] = uint64(at.low[a] / at.side)
				}
				got = append(got, corner)
			}
			visit(m.root())
			assert.True(t, slices.EqualFunc(walkGrid(c, levels), got, slices.Equal), "%v, %d dimensions", kind, dims)
		}
	}
}

// The paper defines the direction of a copy: it is reversed if its last axis is
// that of the edge by which the curve leaves it.
func TestModelHasThePapersDirections(t *testing.T) {
	for _, kind := range []curve.Kind{curve.Hyperorthogonal, curve.HyperorthogonalFace} {
		for dims := 3; dims <= MaxDims; dims++ {
			c, err := curve.New(kind, dims)
			require.NoError(t, err)
			m, err := observe(c)
			require.NoError(t, err)
			for rank, next := range m.children[1:] {
				child := m.children[rank]
				last := child.axes[dims-1]
				require.Equal(t, child.low[last] != next.low[last], child.reversed, "%v, %d dimensions, subcube %d", kind, dims, rank)
			}
		}
	}
}

func TestWorstRefuses(t *testing.T) {
	for _, c := range []struct {
		kind curve.Kind
		dims int
		want string
	}{
		{curve.Morton, 2, "morton jumps"},
		{curve.Morton, 5, "morton jumps"},
		{curve.Butz, 1, "dimensions 1: want 2 to 10"},
		{curve.Butz, MaxDims + 1, "dimensions 11: want 2 to 10"},
		{curve.Kind(9), 3, "curve number 9"},
	} {
		_, err := Worst(t.Context(), c.kind, c.dims)
		assert.ErrorIs(t, err, curve.ErrInvalid)
		assert.ErrorContains(t, err, c.want)
	}
}

func TestWorstCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Worst(ctx, curve.Butz, 6)
	assert.ErrorIs(t, err, context.Canceled)
}
