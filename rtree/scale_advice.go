package rtree

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hortree/hortree/curve"
)

// A SampleQuery stands for the queries that an index should be good at. It is a
// search by distance if At is set, and otherwise a window.
type SampleQuery struct {
	// Box is the window.
	Box Box
	// At is where distance is measured from.
	At []float64
	// K, unless it is 0, is the most results that the query takes.
	K int
	// Radius is the largest distance. Beside a K, 0 means that there is none.
	Radius float64
	// Options are those of the query. Their Stats and OnRead are not used.
	Options *QueryOptions
}

// Advice is a scale for some queries, and what they stand to gain by it.
type Advice struct {
	// Scale is meant for [CompactOptions] or [BuildOptions].
	Scale Scale
	// Reads is the mean number of leaves that one of the queries reads now.
	// PredictedReads is an estimate of that number under Scale, which is usually
	// right to within half.
	Reads, PredictedReads float64
}

// SuggestScale returns the scale that suits queries like the samples: one that
// gives leaves the shape of the typical window, or that undoes the weights of a
// distance, and ignores the axes that all the queries ignore. A hundred samples
// are plenty. It changes nothing; pass the scale to [Index.Compact] to use it.
//
// It runs each sample and up to three more queries like it, and reads up to 512 leaves
// besides.
func (ix *Index) SuggestScale(ctx context.Context, samples []SampleQuery) (advice Advice, err error) {
	if len(samples) == 0 {
		return Advice{}, fmt.Errorf("%w: there are no sample queries", ErrInvalid)
	}
	err = ix.View(func(view *Index) error {
		a, err := newAdviser(view)
		if err == nil {
			advice, err = a.advise(ctx, samples)
		}
		return err
	})
	return advice, err
}

// An adviser studies queries on one version of an index.
type adviser struct {
	ix       *Index
	bounds   Box
	spreads  []float64 // of each axis, without its outliers
	current  []float64 // the index's units; nil if it follows no curve
	leafSize int
	sketches bool
}

func newAdviser(view *Index) (*adviser, error) {
	v, err := view.enter()
	if err != nil {
		return nil, err
	}
	defer v.leave()
	h := v.snapshot.Header()
	rows, err := v.sampleRows()
	if err != nil {
		return nil, err
	}
	sample := curve.NewSample(h.Dims)
	sample.Add(rows)
	order, err := curve.Fit(Hyperorthogonal, Scale{Mode: ScaleSpread}, sample)
	if err != nil {
		return nil, err
	}
	a := &adviser{ix: view, bounds: v.tree.Bounds(), spreads: order.Resolved().Units, leafSize: h.LeafSize, sketches: h.Sketches}
	if v.order != nil {
		a.current = v.order.Resolved().Units
	}
	return a, nil
}

// A footprint is the part of space that a query needs.
type footprint struct {
	box    Box       // the window, or one of the same volume as a search's ball
	sides  []float64 // its shape; +Inf on an axis that the query ignores
	center []float64 // where to measure how close together the points are
	reads  int64
}

func (a *adviser) advise(ctx context.Context, samples []SampleQuery) (Advice, error) {
	footprints := make([]footprint, len(samples))
	for i, q := range samples {
		var err error
		if footprints[i], err = a.trace(q); cmp.Or(err, ctx.Err()) != nil {
			return Advice{}, cmp.Or(ctx.Err(), fmt.Errorf("sample query %d: %w", i, err))
		}
	}
	advice := Advice{Scale: Scale{Mode: ScaleUnits, Units: a.units(footprints)}}
	for _, f := range footprints {
		predicted, err := a.predict(f, advice.Scale.Units)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return Advice{}, err
		}
		advice.Reads += float64(f.reads) / float64(len(samples))
		advice.PredictedReads += predicted / float64(len(samples))
	}
	return advice, nil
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
	f.reads = options.Stats.BlockReads
	return f, err
}

// finest is the least share of an axis's spread that a side is taken to be.
const finest = 0x1p-20

func (a *adviser) traceWindow(box Box, limit int, options *QueryOptions) (footprint, error) {
	f, found := footprint{box: box}, 0
	for p, err := range a.ix.Window(box, options) {
		if err != nil {
			return f, err
		}
		// This ends on a result between the middle one and the last.
		if found++; found&(found-1) == 0 {
			f.center = append(f.center[:0], p.Coords...)
		}
		if found == limit {
			break
		}
	}
	for axis := range a.bounds.Min {
		least, most := a.bounds.Min[axis], a.bounds.Max[axis]
		low, high := min(max(box.Min[axis], least), most), min(max(box.Max[axis], least), most)
		side := high - low
		if box.Min[axis] > box.Max[axis] { // it wraps round
			side = (most - low) + (high - least)
		} else if own := box.Max[axis] - box.Min[axis]; own < a.spreads[axis] {
			side = own
		}
		if side >= a.spreads[axis] || low == least && high == most {
			side = math.Inf(1)
		}
		f.sides = append(f.sides, max(side, finest*a.spreads[axis]))
		if found == 0 {
			f.center = append(f.center, low/2+high/2)
		}
	}
	return f, nil
}

func (a *adviser) traceSearch(q SampleQuery, options *QueryOptions) (footprint, error) {
	k, limit := cmp.Or(q.K, Unlimited), q.Radius
	if q.K != 0 && limit == 0 {
		limit = math.Inf(1)
	}
	radius, found := 0.0, 0
	for n, err := range a.ix.NearestWithin(q.At, k, limit, options) {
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
	f := footprint{center: q.At}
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

// units returns the geometric mean of the footprints' sides, with two digits and
// scaled so that the first axis that matters has the unit 1.
func (a *adviser) units(footprints []footprint) []float64 {
	// An ignored axis gets a unit so coarse that even crowded leaves span it.
	const ignored = 1 << 10
	logs, base := make([]float64, len(a.spreads)), math.NaN()
	for axis, spread := range a.spreads {
		var sum, bounded float64
		for _, f := range footprints {
			if axis < len(f.sides) && !math.IsInf(f.sides[axis], 1) { // an empty index leaves no sides
				sum, bounded = sum+math.Log(max(f.sides[axis], math.SmallestNonzeroFloat64))-math.Log(spread), bounded+1
			}
		}
		logs[axis] = math.Log(spread) + sum/float64(len(footprints))
		if bounded == 0 {
			logs[axis] += math.Log(ignored)
		} else if math.IsNaN(base) {
			base = logs[axis]
		}
	}
	if math.IsNaN(base) {
		base = logs[0]
	}
	units := make([]float64, len(logs))
	for axis := range units {
		unit := min(max(math.Exp(logs[axis]-base), 1e-150), 1e150)
		units[axis], _ = strconv.ParseFloat(strconv.FormatFloat(unit, 'e', 1, 64), 64) // it is a finite number
	}
	return units
}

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
	for n, err := range a.ix.Nearest(f.center, a.leafSize, &QueryOptions{Metric: Chebyshev, Weights: weights}) {
		if err != nil {
			return 0, err
		}
		halfLeaf = n.Distance
	}
	// Leaves cut from a curve are ragged, so their boxes are larger than that.
	const raggedness, sketchCells = 1.2, 16
	points, err := a.ix.Count(grow(f.box, units, raggedness*halfLeaf), nil)
	leaves := max(float64(points)/float64(a.leafSize), 1)
	if err != nil || !a.sketches {
		return leaves, err
	}
	near, err := a.ix.Count(grow(f.box, units, raggedness*halfLeaf/sketchCells), nil)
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
