package curve

import (
	"math"
	"math/big"
)

// ComparePoints compares two points of the unit cube as [Curve.CompareCells]
// compares cells, to a resolution of 2^-64. A point on a border between cells
// belongs to the upper one, as in the paper. Coordinates are clamped to [0, 1],
// NaN counts as 0, and 1 belongs to the last cell. It does not allocate. It
// panics unless p and q have Dims coordinates.
func (c Curve) ComparePoints(p, q []float64) int {
	mustHaveDims(c.Dims(), len(p), len(q))
	var pCell, qCell [MaxDims]uint64
	for a := range p {
		pCell[a], qCell[a] = unitCell(p[a]), unitCell(q[a])
	}
	return compareFrom(c.root, pCell[:len(p)], qCell[:len(q)], MaxBits)
}

// Position returns the share of the unit cube that the curve fills before it
// reaches a point of that cube: the paper's f⁻¹, rounded down to 64·d bits.
// Positions compare as [Curve.ComparePoints] does.
func (c Curve) Position(point []float64) (*big.Float, error) {
	if len(point) != c.Dims() {
		return nil, invalid("point: it has %d coordinates and the curve has %d dimensions", len(point), c.Dims())
	}
	cell := make([]uint64, len(point))
	for a, x := range point {
		if !(x >= 0 && x <= 1) {
			return nil, invalid("point: coordinate %d is %v, outside [0, 1]", a+1, x)
		}
		cell[a] = unitCell(x)
	}
	index, err := c.Index(cell, MaxBits)
	if err != nil {
		return nil, err
	}
	precision := MaxBits * c.Dims()
	position := new(big.Float).SetPrec(uint(precision)).SetInt(index)
	return position.SetMantExp(position, -precision), nil
}

// Point returns the point of the unit cube at a position from 0 to 1 along the
// curve: the paper's f, to within 2^-64 on each axis before it is rounded to
// float64. It undoes [Curve.Position] for coordinates that are multiples of 2^-64.
func (c Curve) Point(position *big.Float) ([]float64, error) {
	if position == nil || position.Sign() < 0 || position.Cmp(big.NewFloat(1)) > 0 {
		return nil, invalid("position %v: want 0 to 1", position)
	}
	precision := MaxBits * c.Dims()
	index, _ := new(big.Float).SetMantExp(position, precision).Int(nil)
	if index.BitLen() > precision { // position 1 is the end of the last cell
		index.Sub(index, big.NewInt(1))
	}
	cell, err := c.Cell(index, MaxBits)
	if err != nil {
		return nil, err
	}
	point := make([]float64, len(cell))
	for a, x := range cell {
		point[a] = float64(x) * 0x1p-64
	}
	return point, nil
}

// unitCell returns the cell of the 64-bit grid on [0, 1] that holds x.
func unitCell(x float64) uint64 {
	switch {
	case x >= 1:
		return math.MaxUint64
	case x > 0:
		return uint64(x * 0x1p64)
	}
	return 0
}
