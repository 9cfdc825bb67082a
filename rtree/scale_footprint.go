package rtree

import (
	"cmp"
	"math"
	"slices"
)

// A footprint is the part of space that a query needs.
type footprint struct {
	box       Box       // the window, or one of the same volume as a search's ball
	condition *Box      // the query's Region, if that is a Box
	sides     []float64 // its shape; +Inf on an axis that the query ignores
	centre    []float64 // where to measure how close together the points are
	reads     int64
}

// trace runs a query, to learn its footprint.
func (a *adviser) trace(q SampleQuery) (f footprint, err error) {
	options := *cmp.Or(q.Options, &QueryOptions{})
	options.Stats, options.OnRead = new(Stats), nil
	if q.At == nil {
		f, err = a.traceWindow(q.Box, q.K, &options)
	} else {
		f, err = a.traceSearch(q, &options)
	}
	if condition, ok := options.Region.(Box); ok && err == nil && len(condition.Min) == len(a.spreads) {
		f.condition = &condition
		for axis := range a.bounds.Min {
			f.sides[axis] = min(f.sides[axis], a.side(condition, axis))
		}
	}
	f.reads = options.Stats.BlockReads
	return f, err
}

// finest is the least share of an axis's spread that a side is taken to be.
const finest = 0x1p-20

func (a *adviser) traceWindow(box Box, limit int, options *QueryOptions) (footprint, error) {
	f, found := footprint{box: box}, 0
	for p, err := range a.search(Query{Region: box}, options) {
		if err != nil {
			return f, err
		}
		// This ends on a result between the middle one and the last.
		if found++; found&(found-1) == 0 {
			f.centre = slices.Clone(a.holds.Centre(nil, p.Coords))
		}
		if found == limit {
			break
		}
	}
	for axis := range a.bounds.Min {
		f.sides = append(f.sides, a.side(box, axis))
		if found == 0 {
			f.centre = append(f.centre, a.clamp(box.Min[axis], axis)/2+a.clamp(box.Max[axis], axis)/2)
		}
	}
	return f, nil
}

// side returns the length of a window on an axis, or +Inf if it leaves out next
// to nothing there.
func (a *adviser) side(box Box, axis int) float64 {
	least, most := a.bounds.Min[axis], a.bounds.Max[axis]
	low, high := a.clamp(box.Min[axis], axis), a.clamp(box.Max[axis], axis)
	side := box.Max[axis] - box.Min[axis]
	if side < 0 { // it wraps round
		side = (most - low) + (high - least)
	} else if !(side < a.spreads[axis]) { // only the part that meets the points counts
		side = high - low
	}
	if side >= a.spreads[axis] || low == least && high == most {
		return math.Inf(1)
	}
	return max(side, finest*a.spreads[axis])
}

// clamp returns the value nearest to x within the points' range on an axis.
func (a *adviser) clamp(x float64, axis int) float64 {
	return min(max(x, a.bounds.Min[axis]), a.bounds.Max[axis])
}

func (a *adviser) traceSearch(q SampleQuery, options *QueryOptions) (footprint, error) {
	k, limit := cmp.Or(q.K, Unlimited), q.Radius
	if q.K != 0 && limit == 0 {
		limit = math.Inf(1)
	}
	radius, found := 0.0, 0
	for n, err := range a.search(Query{At: q.At, Limit: q.K, Radius: limit}, options) {
		if err != nil {
			return footprint{}, err
		}
		radius, found = n.Distance, found+1
	}
	if found < k {
		radius = limit
	}
	weights := localWeights(q.At, options)
	var widest float64
	for axis, w := range weights {
		widest = max(widest, w*a.spreads[axis])
	}
	f := footprint{centre: q.At}
	share := cubeShare(options.Metric, weights)
	for axis, w := range weights {
		reach, side := math.Inf(1), math.Inf(1)
		if w > 0 {
			reach, side = share*radius/w, min(max(2*radius, finest*widest), widest)/w
		}
		f.box.Min, f.box.Max = append(f.box.Min, q.At[axis]-reach), append(f.box.Max, q.At[axis]+reach)
		f.sides = append(f.sides, side)
	}
	return f, nil
}

// localWeights returns the distance that a step of 1 on each axis makes, near at.
func localWeights(at []float64, options *QueryOptions) []float64 {
	if options.Metric != GreatCircle {
		if len(options.Weights) > 0 {
			return options.Weights
		}
		return slices.Repeat([]float64{1}, len(at))
	}
	const metresPerDegree = 111195
	lon, lat := options.LonAxis, options.LatAxis
	if lon == 0 && lat == 0 {
		lat = 1
	}
	weights := make([]float64, len(at))
	weights[lon], weights[lat] = metresPerDegree*max(math.Cos(at[lat]*math.Pi/180), 0.01), metresPerDegree
	return weights
}

// cubeShare returns the side of a cube over the diameter of a ball of the same
// volume, in the axes that have a weight.
func cubeShare(metric Metric, weights []float64) float64 {
	var d float64
	for _, w := range weights {
		if w > 0 {
			d++
		}
	}
	switch {
	case d == 0 || metric == Chebyshev:
		return 1
	case metric == Manhattan:
		return math.Pow(math.Gamma(d+1), -1/d)
	}
	return math.Sqrt(math.Pi) / 2 * math.Pow(math.Gamma(d/2+1), -1/d)
}
