package curve

import (
	"math"
	"slices"
)

const (
	// wildFactor: a value is wild if it lies beyond the middle 98% of its axis
	// by more than this many times their range.
	wildFactor = 2
	// absurdFactor: a value is wild, however common it is, if it lies this many
	// interquartile ranges out. It would leave the rest too few grid cells.
	absurdFactor = 1 << 30
	// blindWidth is the frame's width when the data gives no hint. The map
	// then resolves 1e-9 and is linear up to 4e9, which covers Unix time.
	blindWidth = 1 << 16
)

// Fit lays a curve over the points of a sample. It finds the frame, which is the
// smallest box that has the proportions of the scale and holds all the points
// but the outliers. The frame becomes one cell of the curve, inside which the
// curve runs as a [Curve] does through the unit cube.
//
// Any sample will do, even an empty one, and it is left unchanged. The result is
// the same on every processor.
func Fit(kind Kind, scale Scale, s *Sample) (*Order, error) {
	if s == nil {
		return nil, invalid("sample: it is nil")
	}
	c, err := New(kind, s.dims)
	if err != nil {
		return nil, err
	}
	if err := scale.Validate(s.dims); err != nil {
		return nil, err
	}
	bulks := measure(s)
	resolved := resolve(scale, bulks, s.place)
	return newOrder(c, scale.Mode, resolved, frameSpans(bulks, resolved.Units)), nil
}

// An interval is closed.
type interval struct{ low, high float64 }

// length saturates instead of overflowing.
func (v interval) length() float64 { return min(v.high-v.low, math.MaxFloat64) }

// grown returns v with factor times its length added at each end.
func (v interval) grown(factor float64) interval {
	margin := float64(factor * v.length()) // the conversion forbids fusing
	return interval{v.low - margin, v.high + margin}
}

// clip returns the sorted values that lie in v.
func (v interval) clip(sorted []float64) []float64 {
	for len(sorted) > 0 && sorted[0] < v.low {
		sorted = sorted[1:]
	}
	for len(sorted) > 0 && sorted[len(sorted)-1] > v.high {
		sorted = sorted[:len(sorted)-1]
	}
	return sorted
}

// trimmed returns the range of sorted values without n of them at each end.
func trimmed(sorted []float64, n int) interval {
	return interval{sorted[n], sorted[len(sorted)-1-n]}
}

// A bulk describes one axis without its wild values.
type bulk struct {
	interval         // from the least value to the greatest
	spread   float64 // a length that tails do not stretch; 0 if the axis is flat
}

func measure(s *Sample) []bulk {
	values, extremes := make([][]float64, s.dims), make([][]float64, s.dims)
	bulks := make([]bulk, s.dims)
	lanes := slices.Concat(s.low, s.high)
	for a := range bulks {
		values[a], extremes[a] = column(s.rows, a, s.dims), column(lanes, a, s.dims)
		bulks[a] = measureAxis(values[a], extremes[a])
	}
	if least, _ := spreadRange(bulks); least == 0 {
		// Nearly all points are copies of one, so the few others set the frame.
		for a := range bulks {
			distinct := slices.Concat(values[a], extremes[a])
			slices.Sort(distinct)
			bulks[a] = measureAxis(slices.Compact(distinct), nil)
		}
	}
	return bulks
}

// measureAxis takes a fair sample of an axis, which decides what is wild, and
// extremes of the whole stream, which make the ends exact. Both are sorted.
func measureAxis(values, extremes []float64) bulk {
	if len(values) == 0 {
		return bulk{}
	}
	if quartiles := trimmed(values, (len(values)-1)/4); quartiles.length() > 0 {
		values = quartiles.grown(absurdFactor).clip(values)
	}
	// A small sample loses more than 1%, or one wild value would be in its core.
	core := trimmed(values, max(len(values)/100, min((len(values)-1)/4, 4)))
	fence := core.grown(wildFactor)
	all := trimmed(fence.clip(values), 0)
	for _, x := range fence.clip(extremes) {
		all = interval{min(all.low, x), max(all.high, x)}
	}
	// The allowance lets an axis without tails have its exact length as spread.
	return bulk{all, min(all.length(), 1.1*core.length())}
}

// frameSpans returns the smallest box that holds the bulk and has sides in the
// ratio of the units. The bulk sits in its lowest corner, so that the curve
// does not cut a short axis until its cells are that short.
func frameSpans(bulks []bulk, units []float64) []span {
	var side, magnitude float64 // in units
	for a, b := range bulks {
		side = max(side, b.length()/units[a])
		magnitude = max(magnitude, math.Abs(b.low)/units[a])
	}
	if side == 0 { // a single point: its size is the only hint
		side = magnitude
	}
	if side == 0 {
		side = blindWidth / slices.Min(units)
	}
	spans := make([]span, len(bulks))
	for a, b := range bulks {
		width := max(side*units[a], b.length(), minWidth(b.low))
		spans[a] = span{b.low, min(width, math.MaxFloat64)}
	}
	return spans
}
