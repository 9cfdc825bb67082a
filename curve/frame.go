package curve

import "math"

// An Order maps each axis of float64 onto the 64-bit grid, never decreasing:
//
//	0      1/16                                         15/16      1
//	| tail |   |------ linear -----[frame]------ linear ------|   | tail |
//
// The frame is one cell of the curve, and holds the bulk of the data. The same
// linear map goes on for 2^16 times its width on either side. The tails take
// what lies beyond, by the bits of the float, so on a logarithmic scale.
//
// Stored indexes depend on these constants and on every rounding here.
const (
	frameDepth  = 18                   // levels from the whole grid down to the frame
	frameHeight = MaxBits - frameDepth // bits of an axis inside the frame
	reach       = 1 << 62              // grid cells in the linear part, each way
	tailShift   = 4                    // a tail is 1/16 of the grid

	// frameThird is where the frame starts on an axis, unless it is mirrored
	// to two thirds. Alternating bits keep it away from the borders of all large
	// cells, so that the points around it share most of its path.
	frameThird uint64 = 0x5555555555555555 >> frameHeight << frameHeight
)

// A span is the part of one axis that the frame covers.
type span struct{ origin, width float64 }

// minWidth is the narrowest span that may start at origin. It is far below the
// distance to the next float64, and keeps the arithmetic of an axis finite.
func minWidth(origin float64) float64 {
	return max(math.Abs(origin)*0x1p-60, math.SmallestNonzeroFloat64)
}

// An axis maps one coordinate onto the grid.
type axis struct {
	// prescale is a power of two that brings the span's width near 1, so that
	// neither a denormal width nor a huge one overflows.
	prescale float64
	origin   float64 // prescaled
	scale    float64 // grid cells in a prescaled unit
	frame    uint64  // the grid coordinate of the origin
}

func newAxis(s span, frame uint64) axis {
	_, exponent := math.Frexp(s.width)
	prescale := math.Ldexp(1, min(max(-exponent, -1000), 1000))
	return axis{
		prescale: prescale,
		origin:   s.origin * prescale,
		// One cell short, so that the span's upper end is inside the frame.
		scale: (1<<frameHeight - 1) / (s.width * prescale),
		frame: frame,
	}
}

// cell returns the grid coordinate of x. Each step is monotone, also where it
// rounds or overflows, so the whole is.
func (a *axis) cell(x float64) uint64 {
	// The conversion keeps arm64 from fusing the product into the subtraction.
	t := (float64(x*a.prescale) - a.origin) * a.scale
	if t < reach && t > -reach {
		return a.frame + uint64(int64(t))
	}
	// Flip the bits so that they sort as the floats do. Adding 0 turns -0 into +0.
	b := math.Float64bits(x + 0)
	b = (b ^ (uint64(int64(b)>>63) | 1<<63)) >> tailShift
	if t > 0 {
		b |= (1<<tailShift - 1) << (MaxBits - tailShift)
	}
	return b
}
