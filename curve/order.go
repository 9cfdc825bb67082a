package curve

import (
	"math/bits"
	"slices"

	"github.com/hortree/hortree/curve/internal/cube"
)

// An Order is a curve laid over all points with finite float64 coordinates. It
// maps each axis onto the curve's 64-bit grid. The map is linear over the data
// that it was fitted to and far around it, and logarithmic beyond. The order of
// points with NaN or infinite coordinates is unspecified.
//
// Make one with [Fit] or [Order.UnmarshalBinary]. From then on it is immutable
// and safe for concurrent use.
type Order struct {
	kind     Kind
	asked    ScaleMode
	resolved Scale
	spans    []span

	axes []axis
	// path holds the cubes from the whole grid down to the frame, and
	// frameRanks the rank of the next cube in each.
	path       [frameDepth + 1]cube.Cube
	frameRanks [frameDepth]uint32
}

func newOrder(c Curve, asked ScaleMode, resolved Scale, spans []span) *Order {
	o := &Order{kind: c.kind, asked: asked, resolved: resolved, spans: spans}

	// See how the canonical curve lies in the cell a third of the way up every
	// axis, and turn the whole curve the other way. That cell is then canonical,
	// and has moved to two thirds on the axes that the turn mirrors.
	frame := slices.Repeat([]uint64{frameThird}, c.Dims())
	turn := c.root
	for depth := range frameDepth {
		turn.Descend(corner(frame, MaxBits-1-depth))
	}
	for a, s := range spans {
		if _, flipped := turn.Axis(a); flipped {
			frame[a] = ^frameThird >> frameHeight << frameHeight
		}
		o.axes = append(o.axes, newAxis(s, frame[a]))
	}
	o.path[0] = turn.Inverse()
	for depth := range frameDepth {
		o.path[depth+1] = o.path[depth]
		o.frameRanks[depth] = o.path[depth+1].Descend(corner(frame, MaxBits-1-depth))
	}
	return o
}

// Kind returns the kind of curve.
func (o *Order) Kind() Kind { return o.kind }

// Dims returns the number of dimensions.
func (o *Order) Dims() int { return len(o.axes) }

// Scale returns the scale that [Fit] was asked for, with which other data can
// be fitted in the same way.
func (o *Order) Scale() Scale {
	if o.asked == ScaleUnits {
		return o.Resolved()
	}
	return Scale{Mode: o.asked}
}

// Resolved returns the scale that [Fit] chose. Its mode is never [ScaleAuto],
// and it has a unit for every axis, in a slice that the caller may keep.
func (o *Order) Resolved() Scale {
	return Scale{o.resolved.Mode, slices.Clone(o.resolved.Units)}
}

// Compare returns -1 if p comes before q, +1 if it comes after, and 0 if they
// are in the same cell of the grid, as -0 and +0 are. A grid cell is 2^-46 of
// the fitted data's width. Compare defines the order. It does not allocate. It
// panics unless p and q have Dims coordinates.
func (o *Order) Compare(p, q []float64) int {
	mustHaveDims(o.Dims(), len(p), len(q))
	var pCell, qCell [MaxDims]uint64
	depth := min(o.locate(&pCell, p), o.locate(&qCell, q))
	return compareFrom(o.path[depth], pCell[:len(p)], qCell[:len(q)], MaxBits-depth)
}

// Side returns 0 for a point in the frame, which is the box that [Fit] found
// around the data without its outliers. The curve passes through the frame once.
// Side returns -1 for a point that the curve reaches before that, and +1 for one
// that it reaches after. It panics unless p has Dims coordinates.
//
// An index keeps points of different sides in different leaves, since one far
// point would stretch a leaf's box over the boxes of all the others.
func (o *Order) Side(p []float64) int {
	mustHaveDims(o.Dims(), len(p), len(p))
	var cell, frame [MaxDims]uint64
	depth := o.locate(&cell, p)
	if depth == frameDepth {
		return 0
	}
	for a := range p {
		frame[a] = o.axes[a].frame
	}
	return compareFrom(o.path[depth], cell[:len(p)], frame[:len(p)], MaxBits-depth)
}

// locate stores a point's grid cell and returns the depth of the smallest cube
// of o.path that holds it.
func (o *Order) locate(cell *[MaxDims]uint64, point []float64) int {
	var away uint64
	for a, x := range point {
		cell[a] = o.axes[a].cell(x)
		away |= cell[a] ^ o.axes[a].frame
	}
	return min(bits.LeadingZeros64(away), frameDepth)
}
