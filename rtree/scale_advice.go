package rtree

import (
	"cmp"
	"context"
	"fmt"
	"iter"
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
	// Radius is the largest distance. If K is set, 0 means that there is no limit.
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
	// right to within a factor of two.
	Reads, PredictedReads float64
}

// SuggestScale returns the scale that suits queries like the samples: one that
// gives leaves the shape of the typical window, or that undoes the weights of a
// distance, and ignores the axes that all the queries ignore. A hundred samples
// are plenty. It changes nothing; pass the scale to [Index.Compact] to use it.
//
// It reads up to 512 leaves and runs each sample. For each scale that it weighs,
// usually one or two, it runs three more queries of about the same cost.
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
	holds    Holds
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
	sample := curve.NewSample(h.Axes())
	sample.Add(rows)
	order, err := curve.Fit(Hyperorthogonal, Scale{Mode: ScaleSpread}, sample)
	if err != nil {
		return nil, err
	}
	a := &adviser{ix: view, holds: h.Holds, spreads: order.Resolved().Units, leafSize: h.LeafSize, sketches: h.Sketches}
	a.bounds.Min, a.bounds.Max = extentOf(h, v.tree.Bounds())
	if v.order != nil {
		a.current = v.order.Resolved().Units
	}
	return a, nil
}

// search runs a query. Shapes are taken for their boxes, since those decide which
// leaves are read.
func (a *adviser) search(q Query, options *QueryOptions) iter.Seq2[Neighbor, error] {
	if a.holds == HoldsShapes {
		q.Refiner = byBox{}
	}
	return a.ix.Search(q, options)
}

// byBox takes every candidate, at the distance of its box.
type byBox struct{}

func (byBox) Refine(*Candidate) (float64, bool, error) { return 0, true, nil }

// count returns how many records meet a box.
func (a *adviser) count(box Box, options *QueryOptions) (n int64, err error) {
	if a.holds != HoldsShapes {
		return a.ix.Count(box, options)
	}
	for _, err = range a.search(Query{Region: box}, options) {
		n++
	}
	return n, err
}

func (a *adviser) advise(ctx context.Context, samples []SampleQuery) (Advice, error) {
	footprints := make([]footprint, len(samples))
	for i, q := range samples {
		var err error
		if footprints[i], err = a.trace(q); cmp.Or(err, ctx.Err()) != nil {
			return Advice{}, cmp.Or(ctx.Err(), fmt.Errorf("sample query %d: %w", i, err))
		}
	}
	// Queries of different shapes need a compromise. Each round gives more say to
	// those that the last one left expensive, for as long as that pays.
	const rounds, leastGain = 5, 1.1
	best, say := Advice{PredictedReads: math.Inf(1)}, slices.Repeat([]float64{1}, len(samples))
	for round := range rounds {
		units := a.units(footprints, say)
		if round > 0 && distortion(best.Scale.Units, units) < refitDistortion {
			break
		}
		advice, costs := Advice{Scale: Scale{Mode: ScaleUnits, Units: units}}, make([]float64, len(samples))
		for i, f := range footprints {
			var err error
			if costs[i], err = a.predict(f, units); cmp.Or(err, ctx.Err()) != nil {
				return Advice{}, cmp.Or(err, ctx.Err())
			}
			advice.Reads += float64(f.reads) / float64(len(samples))
			advice.PredictedReads += costs[i] / float64(len(samples))
		}
		if leastGain*advice.PredictedReads >= best.PredictedReads {
			break
		}
		best = advice
		for i, cost := range costs {
			say[i] += (cost + 1) / (advice.PredictedReads + 1) / 2
		}
	}
	return best, nil
}

// units returns the geometric mean of the footprints' sides, weighted by say. They
// have two digits, and the first axis that matters has the unit 1.
func (a *adviser) units(footprints []footprint, say []float64) []float64 {
	// An ignored axis gets a unit so coarse that even crowded leaves span it.
	const ignored = 1 << 10
	logs, base := make([]float64, len(a.spreads)), math.NaN()
	for axis, spread := range a.spreads {
		sum, total, bounded := 0.0, 0.0, false
		for i, f := range footprints {
			total += say[i]
			if axis < len(f.sides) && !math.IsInf(f.sides[axis], 1) { // an empty index leaves no sides
				sum += say[i] * (math.Log(max(f.sides[axis], math.SmallestNonzeroFloat64)) - math.Log(spread))
				bounded = true
			}
		}
		logs[axis] = math.Log(spread) + sum/total
		if !bounded {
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
