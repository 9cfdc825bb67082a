// Package cube follows a self-similar curve from a cube into its subcubes,
// one level at a time. Every operator of package curve is a loop over this
// step.
//
// The notation is that of Bos and Haverkort, "Hyperorthogonal well-folded
// Hilbert curves" (arXiv:1508.02517), except that axes count from 0. A subcube
// is named by its corner, in which bit a is set if it lies in the upper half
// of axis a, or by its rank, which is its position along the curve.
package cube

// MaxDims is the number of axes that a corner has bits for.
const MaxDims = 32

// A Rule says how a curve is placed in each subcube.
type Rule uint8

// The rules. The two hyperorthogonal ones need three dimensions or more.
const (
	Hyperorthogonal Rule = iota
	HyperorthogonalFace
	Butz
	Skilling
	Morton
)

// A Cube is the placement of a curve in one cube: the paper's signed
// permutation σ, and a direction. It is a plain value; copy it to keep it.
type Cube struct {
	axes     [MaxDims]uint8 // |σ|: the cube's axis for each axis of the curve
	flipped  uint32         // bit a is set if σ⁻¹(a) is negative
	reversed bool
	rule     Rule
	dims     uint8
}

// Root returns the curve in its canonical placement.
func Root(rule Rule, dims int) Cube {
	c := Cube{rule: rule, dims: uint8(dims)}
	for a := range dims {
		c.axes[a] = uint8(a)
	}
	return c
}

// Rule returns the curve's rule.
func (c *Cube) Rule() Rule { return c.rule }

// Dims returns the number of axes.
func (c *Cube) Dims() int { return int(c.dims) }

// Axis returns the axis of the cube along which the curve's own axis j runs,
// and whether it runs downward.
func (c *Cube) Axis(j int) (axis int, flipped bool) {
	return int(c.axes[j]), c.flipped>>c.axes[j]&1 != 0
}

// Reversed reports whether the curve is traversed from its end to its start.
func (c *Cube) Reversed() bool { return c.reversed }

// Inverse returns the placement that undoes c.
func (c *Cube) Inverse() Cube {
	inverse := *c
	inverse.flipped = c.Local(0)
	for j, axis := range c.axes[:c.dims] {
		inverse.axes[axis] = uint8(j)
	}
	return inverse
}

// Local returns a corner as the curve's own axes see it: σ⁻¹(corner).
func (c *Cube) Local(corner uint32) uint32 {
	corner ^= c.flipped
	var local uint32
	for j := int(c.dims) - 1; j >= 0; j-- {
		local = local<<1 | corner>>(c.axes[j%MaxDims]%MaxDims)&1
	}
	return local
}

// global is the inverse of Local.
func (c *Cube) global(local uint32) uint32 {
	corner := c.flipped
	for _, axis := range c.axes[:c.dims] {
		corner ^= local & 1 << (axis % MaxDims)
		local >>= 1
	}
	return corner
}

// Rank returns the position along the curve of the subcube at a corner.
func (c *Cube) Rank(corner uint32) uint32 {
	if c.rule == Morton {
		return corner
	}
	return c.directed(grayRank(c.Local(corner)))
}

// Corner is the inverse of Rank.
func (c *Cube) Corner(rank uint32) uint32 {
	if c.rule == Morton {
		return rank
	}
	return c.global(gray(c.directed(rank)))
}

// Descend turns c into its subcube at a corner and returns that subcube's rank.
func (c *Cube) Descend(corner uint32) uint32 {
	if c.rule == Morton {
		return corner
	}
	local := c.Local(corner)
	id := grayRank(local)
	rank := c.directed(id)
	switch c.rule {
	case Butz:
		c.descendButz(id)
	case Skilling:
		c.descendSkilling(local, id)
	default:
		c.descendHyperorthogonal(corner, id)
	}
	return rank
}

// last returns the highest rank, 2^d - 1.
func (c *Cube) last() uint32 { return ^uint32(0) >> ((MaxDims - c.dims) % MaxDims) }

// directed converts either way between a rank and a position on σ(G(d)), the
// paper's sbcubeId.
func (c *Cube) directed(id uint32) uint32 { return id ^ c.last()&-bit(c.reversed) }

// gray returns vertex i of the binary reflected Gray code, the paper's G(d).
func gray(i uint32) uint32 { return i ^ i>>1 }

// grayRank is the inverse of gray.
func grayRank(v uint32) uint32 {
	v ^= v >> 1
	v ^= v >> 2
	v ^= v >> 4
	v ^= v >> 8
	return v ^ v>>16
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}
