package curve

import (
	"cmp"
	"fmt"
	"math/big"
	"math/bits"

	"github.com/hortree/hortree/curve/internal/cube"
)

const (
	// MaxDims is the most dimensions a curve can have.
	MaxDims = 32
	// MaxBits is the most bits an axis of a grid can have.
	MaxBits = 64
)

// A Curve is one kind of curve in a given number of dimensions. Make one with
// [New]. It is immutable and safe for concurrent use.
//
// A grid of b bits has the coordinates 0 to 2^b - 1 on each of its d axes, and
// the indexes 0 to 2^(b·d) - 1. Every operator takes O(b·d) steps.
type Curve struct {
	kind Kind
	root cube.Cube
}

// New returns the curve of a kind in 1 to [MaxDims] dimensions.
func New(kind Kind, dims int) (Curve, error) {
	if err := kind.validate(); err != nil {
		return Curve{}, err
	}
	if err := validateDims(dims); err != nil {
		return Curve{}, err
	}
	return Curve{kind, cube.Root(rule(kind, dims), dims)}, nil
}

func rule(kind Kind, dims int) cube.Rule {
	switch {
	case dims == 1 || kind == Morton:
		return cube.Morton
	case dims == 2 || kind == Butz:
		// The paper's construction starts at three dimensions. In two, Butz's
		// curve and Skilling's are both Hilbert's, which is hyperorthogonal.
		return cube.Butz
	case kind == Skilling:
		return cube.Skilling
	case kind == HyperorthogonalFace:
		return cube.HyperorthogonalFace
	}
	return cube.Hyperorthogonal
}

// Kind returns the kind of curve.
func (c Curve) Kind() Kind { return c.kind }

// Dims returns the number of dimensions.
func (c Curve) Dims() int { return c.root.Dims() }

// CompareCells returns -1 if cell p comes before cell q on a grid of the given
// bits, +1 if it comes after, and 0 if they are the same. This is the sign of
// [cmp.Compare], and the opposite of the paper's. Higher bits of the
// coordinates are ignored. It does not allocate. It panics unless p and q have
// Dims coordinates and bits is 0 to [MaxBits].
func (c Curve) CompareCells(p, q []uint64, bits int) int {
	mustHaveDims(c.Dims(), len(p), len(q))
	if err := c.validateGrid(bits); err != nil {
		panic(err)
	}
	return compareFrom(c.root, p, q, bits)
}

// compareFrom compares two cells that lie in cube c, whose side is 2^height.
func compareFrom(c cube.Cube, p, q []uint64, height int) int {
	var differ uint64
	for a := range p {
		differ |= p[a] ^ q[a]
	}
	split := bits.Len64(differ&(1<<height-1)) - 1
	if split < 0 {
		return 0
	}
	for b := height - 1; b > split; b-- {
		c.Descend(corner(p, b))
	}
	return cmp.Compare(c.Rank(corner(p, split)), c.Rank(corner(q, split)))
}

// corner gathers bit b of every coordinate.
func corner(cell []uint64, b int) uint32 {
	var corner uint32
	for a := len(cell) - 1; a >= 0; a-- {
		corner = corner<<1 | uint32(cell[a]>>(uint(b)%64)&1)
	}
	return corner
}

// Index returns the position of a cell along the curve, counted from 0, on a
// grid of 0 to [MaxBits] bits.
func (c Curve) Index(cell []uint64, bits int) (*big.Int, error) {
	if err := c.validateGrid(bits); err != nil {
		return nil, err
	}
	if len(cell) != c.Dims() {
		return nil, invalid("cell: it has %d coordinates and the curve has %d dimensions", len(cell), c.Dims())
	}
	for a, x := range cell {
		if x>>bits != 0 {
			return nil, invalid("cell: coordinate %d is %d, which does not fit in %d bits", a+1, x, bits)
		}
	}
	index, rank := new(big.Int), new(big.Int)
	at := c.root
	for b := bits - 1; b >= 0; b-- {
		rank.SetUint64(uint64(at.Descend(corner(cell, b))))
		index.Lsh(index, uint(c.Dims())).Or(index, rank)
	}
	return index, nil
}

// Cell returns the cell at an index. It is the inverse of [Curve.Index].
func (c Curve) Cell(index *big.Int, bits int) ([]uint64, error) {
	if err := c.validateGrid(bits); err != nil {
		return nil, err
	}
	d := c.Dims()
	if index == nil || index.Sign() < 0 || index.BitLen() > bits*d {
		return nil, invalid("index %v: want 0 to 2^%d - 1", index, bits*d)
	}
	cell := make([]uint64, d)
	at := c.root
	for b := bits - 1; b >= 0; b-- {
		var rank uint32
		for i := range d {
			rank |= uint32(index.Bit(b*d+i)) << i
		}
		corner := at.Corner(rank)
		for a := range cell {
			cell[a] |= uint64(corner>>a&1) << b
		}
		at.Descend(corner)
	}
	return cell, nil
}

func (c Curve) validateGrid(bits int) error {
	if bits < 0 || bits > MaxBits {
		return invalid("grid of %d bits an axis: want 0 to %d", bits, MaxBits)
	}
	return validateDims(c.Dims())
}

func validateDims(dims int) error {
	if dims < 1 || dims > MaxDims {
		return invalid("number of dimensions %d: want 1 to %d", dims, MaxDims)
	}
	return nil
}

// mustHaveDims guards the comparators, which have no error to return.
func mustHaveDims(dims, p, q int) {
	if p != dims || q != dims {
		panic(fmt.Sprintf("curve: comparing points of %d and %d coordinates in %d dimensions", p, q, dims))
	}
}
