package curve

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

// This file builds the hyperorthogonal curves as the paper's existence proof
// does: a whole grid at a time, from edge distances and continuity alone. It
// shares nothing with the package, which follows the paper's appendix.

// A path lists the directions of edges: a for a step up axis a, and -a for a
// step down. Axes count from 1.
type path []int

func axisOf(direction int) int { return max(direction, -direction) }

func (p path) reversed() path {
	back := make(path, len(p))
	for i, direction := range p {
		back[len(p)-1-i] = -direction
	}
	return back
}

// grayPath returns the paper's G(d).
func grayPath(dims int) path {
	if dims == 0 {
		return nil
	}
	half := grayPath(dims - 1)
	return slices.Concat(half, path{dims}, half.reversed())
}

// edgeDistance is that from an axis to the vertex between p[vertex] and p[vertex+1].
func (p path) edgeDistance(vertex, axis int) int {
	for n := 0; ; n++ {
		before, after := vertex-n, vertex+1+n
		if before >= 0 && axisOf(p[before]) == axis || after < len(p) && axisOf(p[after]) == axis {
			return n
		}
	}
}

// inflate replaces each vertex of an extended curve, whose first and last edges
// lead into and out of the grid, by a Gray code. The first of these starts in
// the corner that is upper on the axes for which upper is true.
func inflate(parent path, dims int, upper func(axis int) bool) path {
	corner := make([]bool, dims+1)
	for a := 1; a <= dims; a++ {
		corner[a] = upper(a)
	}
	size, code := 1<<dims, grayPath(dims)
	child := path{parent[0]}
	step := func(axis int) {
		if corner[axis] {
			child = append(child, -axis)
		} else {
			child = append(child, axis)
		}
		corner[axis] = !corner[axis]
	}
	axes, distance := make([]int, dims), make([]int, dims+1)
	for i, exit := range parent[1:] {
		local := parent[i/size*size:][:size+1]
		for a := 1; a <= dims; a++ {
			axes[a-1], distance[a] = a, local.edgeDistance(i%size, a)
		}
		slices.SortFunc(axes, func(a, b int) int { return cmp.Compare(distance[b], distance[a]) })
		// A Gray code ends across its last axis from where it starts, and it has to
		// end on the side by which the curve leaves.
		mustCross := corner[axisOf(exit)] == (exit < 0)
		if mustCross != (axes[dims-1] == axisOf(exit)) {
			axes[dims-2], axes[dims-1] = axes[dims-1], axes[dims-2]
		}
		for _, direction := range code {
			step(axes[axisOf(direction)-1])
		}
		child = append(child, exit)
		corner[axisOf(exit)] = !corner[axisOf(exit)]
	}
	return child
}

// inflated returns the curve on a grid that enters at (x, …, x, 0), where x has
// the given binary digits after the point. The first digit must be 0.
func inflated(dims int, digits string) (first []uint64, edges path) {
	extended := slices.Concat(path{dims}, grayPath(dims), path{-(dims - 1)})
	first = make([]uint64, dims)
	for _, digit := range digits[1:] {
		extended = inflate(extended, dims, func(axis int) bool { return digit == '1' && axis < dims })
		for a := range dims - 1 {
			first[a] = first[a]<<1 | uint64(digit-'0')
		}
	}
	return first, extended[1 : len(extended)-1]
}

func TestHyperorthogonalCurvesAreThoseOfTheInflation(t *testing.T) {
	for kind, digits := range map[Kind]string{Hyperorthogonal: "00000", HyperorthogonalFace: "01010"} {
		for dims, bits := range map[int]int{3: 5, 4: 4, 5: 3, 6: 2, 7: 2, 8: 2} {
			t.Run(fmt.Sprint(kind, "/", dims), func(t *testing.T) {
				first, want := inflated(dims, digits[:bits])
				cells := cellsInOrder(t, mustNew(t, kind, dims), bits)
				got, _ := pathThrough(cells)
				assert.Equal(t, first, cells[0])
				assert.True(t, slices.Equal(want, got), "the edges differ")
			})
		}
	}
}
