package storage

import "math"

// A sketch says, for each point of a leaf and each axis, which sixteenth of the
// leaf's box the point is in. It has one row of one byte a point for each pair
// of axes: the low four bits belong to the even axis (counting from 0), and the
// high four to the odd one.

func sketchBytes(dims, points int) int { return padded((dims + 1) / 2 * points) }

// A Grid divides one side of a leaf's box into the sixteen cells of a sketch.
type Grid struct{ low, scale float64 }

// NewGrid returns the grid from low to high. A side too short or too long to
// divide accurately, below 2^-1000 or above 2^1000, is all cell 0.
func NewGrid(low, high float64) Grid {
	g := Grid{low: low}
	if width := high - low; width >= 0x1p-1000 && width <= 0x1p1000 {
		g.scale = 16 / width
	}
	return g
}

// Cell returns the cell of x, from 0 to 15; x may be off the grid or infinite.
// It never decreases as x grows and gives the same result on every processor,
// so the cells of a range's ends enclose the cell of every point in the range.
func (g Grid) Cell(x float64) int {
	if g.scale == 0 {
		return 0
	}
	// Clamping the bits as an integer needs no branch, which would mispredict.
	const fifteen = 0x402E << 48
	t := int64(math.Float64bits((x - g.low) * g.scale))
	return int(math.Float64frombits(uint64(min(max(t, 0), fifteen))))
}

func sketchColumn(sketch []byte, axis int, column []float64, g Grid) {
	row := sketch[axis/2*len(column):][:len(column)]
	shift := axis & 1 * 4
	for i, x := range column {
		row[i] |= byte(g.Cell(x) << shift)
	}
}
