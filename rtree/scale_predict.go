package rtree

import (
	"math"
	"slices"
)

// predict estimates how many leaves a query would read if the index had the units.
//
// A leaf would be about the smallest box of that shape that holds a leaf's worth
// of points. It meets the query if its middle lies in the query grown by half a
// leaf on every side, so counting the points there counts the leaves. A leaf with
// a sketch is read only if it has a point within half a cell of the sketch.
func (a *adviser) predict(f footprint, units []float64) (float64, error) {
	if f.reads == 0 || a.current != nil && distortion(a.current, units) < refitDistortion {
		return float64(f.reads), nil
	}
	weights := make([]float64, len(units))
	for axis, unit := range units {
		weights[axis] = 1 / unit
	}
	var halfLeaf float64 // in units
	for n, err := range a.search(Query{At: f.centre, Limit: a.leafSize, Radius: math.Inf(1)}, &QueryOptions{Metric: Chebyshev, Weights: weights}) {
		if err != nil {
			return 0, err
		}
		halfLeaf = n.Distance
	}
	// Leaves cut from a curve are ragged, so their boxes are larger than that.
	const raggedness, sketchCells = 1.2, 16
	count := func(margin float64) (int64, error) {
		var options QueryOptions
		if f.condition != nil {
			options.Region = grow(*f.condition, units, margin)
		}
		return a.count(grow(f.box, units, margin), &options)
	}
	points, err := count(raggedness * halfLeaf)
	leaves := max(float64(points)/float64(a.leafSize), 1)
	if err != nil || !a.sketches {
		return leaves, err
	}
	near, err := count(raggedness * halfLeaf / sketchCells)
	// This many leaves get at least one, if those points fall among them at random.
	return max(leaves*-math.Expm1(-float64(near)/leaves), 1), err
}

// grow returns box with a margin of so many units on every side.
func grow(box Box, units []float64, margin float64) Box {
	grown := Box{Min: slices.Clone(box.Min), Max: slices.Clone(box.Max), Wrap: box.Wrap}
	for axis, unit := range units {
		step := min(margin*unit, math.MaxFloat64)
		low, high := box.Min[axis]-step, box.Max[axis]+step
		if box.Min[axis] > box.Max[axis] && low <= high { // the gap has closed
			low, high = math.Inf(-1), math.Inf(1)
		}
		grown.Min[axis], grown.Max[axis] = low, high
	}
	return grown
}
