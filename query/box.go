package query

import (
	"math"
	"slices"
)

// A Box is closed on every side. Its bounds may be infinite.
type Box struct {
	Min, Max []float64
	// Wrap lets Min exceed Max on an axis, as for longitudes from 170 to -170.
	// The box then holds what is at least Min and what is at most Max.
	Wrap bool
}

// Everywhere returns the box that holds every point of dims dimensions.
func Everywhere(dims int) Box {
	return Box{Min: slices.Repeat([]float64{math.Inf(-1)}, dims), Max: slices.Repeat([]float64{math.Inf(1)}, dims)}
}

// Relate says where the box from low to high lies. It makes b a [Region].
func (b Box) Relate(low, high []float64) Relation {
	relation := Inside
	for axis := range low {
		wraps := b.Wrap && b.Min[axis] > b.Max[axis]
		switch {
		case !holds(high[axis] >= b.Min[axis], low[axis] <= b.Max[axis], wraps):
			return Outside
		case !holds(low[axis] >= b.Min[axis], high[axis] <= b.Max[axis], wraps):
			relation = Across
		}
	}
	return relation
}

// holds reports whether a range is satisfied: at both ends, or at one if it wraps.
func holds(atMin, atMax, wraps bool) bool { return atMin && atMax || wraps && (atMin || atMax) }

// Contains reports whether b holds a point of as many dimensions.
func (b Box) Contains(coords []float64) bool { return b.Relate(coords, coords) != Outside }

// Validate returns an error that matches [storage.ErrInvalid] unless b is a box in dims dimensions.
func (b Box) Validate(dims int) error {
	if len(b.Min) != dims || len(b.Max) != dims {
		return invalid("the window has %d minima and %d maxima, but the index has %d dimensions",
			len(b.Min), len(b.Max), dims)
	}
	for axis, low := range b.Min {
		switch high := b.Max[axis]; {
		case math.IsNaN(low) || math.IsNaN(high):
			return invalid("the window has a bound of NaN on axis %d", axis+1)
		case low > high && !b.Wrap:
			return invalid("the window's min %v is above its max %v on axis %d", low, high, axis+1)
		}
	}
	return nil
}
