package bcr

import (
	"fmt"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/curve"
)

// probeLevels is how far below a subcube a curve is held against its model.
const probeLevels = 6

// A placement is an isometry of the cube, and a direction of travel.
type placement struct {
	axes     [MaxDims]uint8 // where each axis of the curve goes
	flipped  [MaxDims]bool  // whether it then runs downward
	reversed bool
}

// A cell is a cube that holds a placed copy of the whole curve.
type cell struct {
	placement
	low  [MaxDims]float64
	side float64
}

// A model is a self-similar curve, given by the copies of it in the subcubes
// of the unit cube, in order. The search needs to zoom in one level at a
// time, which an index-to-point operator cannot do.
type model struct {
	dims     int
	children []cell
}

// root returns the unit cube.
func (m *model) root() cell {
	root := cell{side: 1}
	for j := range m.dims {
		root.axes[j] = uint8(j)
	}
	return root
}

// child returns the subcube that the curve visits in the given turn.
func (m *model) child(parent *cell, rank int) cell {
	if parent.reversed {
		rank = len(m.children) - 1 - rank
	}
	local := &m.children[rank]
	c := cell{low: parent.low, side: parent.side / 2}
	c.reversed = parent.reversed != local.reversed
	for j := range m.dims {
		if upper := local.low[j] > 0; upper != parent.flipped[j] {
			c.low[parent.axes[j]] += c.side
		}
		c.axes[j] = parent.axes[local.axes[j]]
		c.flipped[j] = parent.flipped[local.axes[j]] != local.flipped[j]
	}
	return c
}

// observe reads a model off a curve, and fails unless the curve is continuous
// and self-similar, as the search assumes.
func observe(c curve.Curve) (*model, error) {
	m := &model{dims: c.Dims(), children: make([]cell, 1<<c.Dims())}
	for rank := range m.children {
		if rank > 0 && !joined(c, rank) {
			return nil, fmt.Errorf("%w curve: %v jumps, so its box-to-curve ratio has no bound", curve.ErrInvalid, c.Kind())
		}
		child, ok := observeChild(c, rank)
		if !ok {
			return nil, fmt.Errorf("%w curve: %v is not a well-folded, self-similar curve", curve.ErrInvalid, c.Kind())
		}
		m.children[rank] = child
	}
	return m, nil
}

// joined tests, several levels down, whether the first cell of a subcube shares
// a face with the last cell of the one before.
func joined(c curve.Curve, rank int) bool {
	exit := cellAt(c, rank-1, slices.Repeat([]int{1<<c.Dims() - 1}, probeLevels)...)
	var distance uint64
	for a, x := range cellAt(c, rank, make([]int, probeLevels)...) {
		distance += max(x, exit[a]) - min(x, exit[a])
	}
	return distance == 1
}

// observeChild finds the copy of the curve in one subcube. Its first level is
// a Gray code, which starts in the corner that the reflections give and first
// moves along the curve's axis j in step 2^j. That leaves the direction open.
func observeChild(c curve.Curve, rank int) (cell, bool) {
	d := c.Dims()
	for _, reversed := range []bool{false, true} {
		at := func(step int) uint {
			if reversed {
				step = 1<<d - 1 - step
			}
			var corner uint
			for a, x := range cellAt(c, rank, step) {
				corner |= uint(x&1) << a
			}
			return corner
		}
		child := cell{placement: placement{reversed: reversed}, side: 0.5}
		for j, x := range cellAt(c, rank) {
			axis := bits.Len(at(1<<j)^at(1<<j-1)) - 1
			child.axes[j], child.flipped[j] = uint8(axis), at(0)>>axis&1 == 1
			child.low[j] = float64(x) / 2
		}
		if matches(c, rank, &child.placement) {
			return child, true
		}
	}
	return cell{}, false
}

// matches tests, on cells several levels down, whether the curve in a subcube
// is the whole curve in a placement.
//
// A hyperorthogonal curve is nearly its own reverse, so random cells can miss a
// wrong direction. By the paper's proof of its asymmetry, the two place their
// axes differently in the first subcube. The first d probes read them all.
func matches(c curve.Curve, rank int, p *placement) bool {
	const mask = 1<<probeLevels - 1
	d := c.Dims()
	r := rand.New(rand.NewPCG(uint64(rank), 0))
	for probe := range 3 * d {
		var inWhole, inChild [probeLevels]int
		for i := range inWhole {
			inWhole[i] = r.IntN(1 << d)
		}
		if probe < d {
			inWhole[0], inWhole[1] = 0, 1<<probe
		}
		for i := range inChild {
			inChild[i] = inWhole[i]
			if p.reversed {
				inChild[i] ^= 1<<d - 1
			}
		}
		got := cellAt(c, rank, inChild[:]...)
		for j, want := range cellAt(c, inWhole[0], inWhole[1:]...) {
			if p.flipped[j] {
				want ^= mask
			}
			if got[p.axes[j]]&mask != want {
				return false
			}
		}
	}
	return true
}

// cellAt returns the grid cell that has the given rank on each level.
func cellAt(c curve.Curve, top int, below ...int) []uint64 {
	index := big.NewInt(int64(top))
	for _, rank := range below {
		index.Lsh(index, uint(c.Dims())).Or(index, big.NewInt(int64(rank)))
	}
	cell, err := c.Cell(index, 1+len(below))
	if err != nil {
		panic(err) // the ranks are in range
	}
	return cell
}
