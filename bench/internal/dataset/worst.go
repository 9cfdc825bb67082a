package dataset

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/storage"
)

// The dimensions in which there is a [WorstCase]. The theorem needs three, and
// the number of points doubles with each.
const (
	MinWorstDims = 3
	MaxWorstDims = 16
)

// WorstCase returns points on which one leaf in Butz's order is exactly the
// section with which Bos and Haverkort prove that his curve has box-to-curve
// ratios of Ω(2^(d/2)).
//
// Halve the unit cube on every axis, and again. The section crosses from one
// subcube of the first level to the next, with 2^(⌊d/2⌋-1) + 1 cells of the
// second level in each, and its box holds at least 2^(d-1) cells. The points fill
// these two subcubes evenly. Every Hilbert curve here visits the two in succession,
// so each is judged on one section of its own. The targets are the points in
// that box.
func WorstCase(rng *rand.Rand, dims int) (*Set, error) {
	butz, err := curve.New(curve.Butz, dims)
	if err != nil {
		return nil, err
	}
	var (
		subcube = 1 << dims // cells in each
		// The Gray code's step out of the second subcube is its first along axis
		// 2 + ⌊d/2⌋, as the proof asks.
		border  = (1<<(dims/2+1) - 1) * subcube
		half    = 1<<(dims/2-1) + 1
		perCell = max(2, storage.DefaultLeafSize(dims)/(2*half))
	)
	s := &Set{Dims: dims, LeafSize: 2 * half * perCell, LeafShare: math.Ldexp(float64(2*half), -2*dims)}
	// The two outermost cells get more points, so that leaves start and end
	// where the section does.
	padding := s.LeafSize - (subcube-half)*perCell%s.LeafSize
	low, high := slices.Repeat([]float64{1}, dims), make([]float64, dims)
	for index := border - subcube; index < border+subcube; index++ {
		cell, err := butz.Cell(big.NewInt(int64(index)), 2)
		if err != nil {
			return nil, err
		}
		n := perCell
		if index == border-subcube || index == border+subcube-1 {
			n += padding % s.LeafSize
		}
		s.fill(rng, cell, n)
		if border-half <= index && index < border+half {
			for axis, c := range cell {
				low[axis], high[axis] = min(low[axis], float64(c)/4), max(high[axis], float64(c+1)/4)
			}
		}
	}
	for id := range s.Len() {
		if (rtree.Box{Min: low, Max: high}).Contains(s.Point(id)) {
			s.Targets = append(s.Targets, id)
		}
	}
	// A leaf in each of two opposite corners makes the frame the unit cube.
	for _, corner := range []float64{0, 1} {
		s.Coords = append(s.Coords, slices.Repeat([]float64{corner}, s.LeafSize*dims)...)
	}
	return s, nil
}

// fill adds n points in a cell of the second level. Two are just inside
// opposite corners, so that the box of the points is that of the cell.
func (s *Set) fill(rng *rand.Rand, cell []uint64, n int) {
	const margin = 0x1p-20
	for i := range n {
		for _, c := range cell {
			offset := float64(i)
			if i >= 2 {
				offset = rng.Float64()
			}
			s.Coords = append(s.Coords, (float64(c)+margin+offset*(1-2*margin))/4)
		}
	}
}
