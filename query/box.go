package query

import (
	"fmt"
	"math"

	"github.com/hortree/hortree/storage"
)

// A Box is closed on every side. Its bounds may be infinite.
type Box struct {
	Min, Max []float64
	// Wrap lets Min exceed Max on an axis, as for longitudes from 170 to -170.
	// The box then holds what is at least Min and what is at most Max.
	Wrap bool
}

// Contains reports whether b holds a point of as many dimensions.
func (b Box) Contains(coords []float64) bool {
	for axis, x := range coords {
		above, below := x >= b.Min[axis], x <= b.Max[axis]
		wraps := b.Wrap && b.Min[axis] > b.Max[axis]
		if inside := above && below || wraps && (above || below); !inside {
			return false
		}
	}
	return true
}

// Validate returns a [storage.ErrInvalid] unless b is a box in dims dimensions.
func (b Box) Validate(dims int) error {
	if len(b.Min) != dims || len(b.Max) != dims {
		return fmt.Errorf("%w: the window has %d minima and %d maxima, but the index has %d dimensions",
			storage.ErrInvalid, len(b.Min), len(b.Max), dims)
	}
	for axis, low := range b.Min {
		switch high := b.Max[axis]; {
		case math.IsNaN(low) || math.IsNaN(high):
			return fmt.Errorf("%w: the window has a bound of NaN on axis %d", storage.ErrInvalid, axis+1)
		case low > high && !b.Wrap:
			return fmt.Errorf("%w: the window's min %v is above its max %v on axis %d", storage.ErrInvalid, low, high, axis+1)
		}
	}
	return nil
}
