package kernel

import (
	"math"
	"math/bits"
	"slices"
)

// A Norm says how the differences on the axes combine into a total.
type Norm int

// The norms.
const (
	Squares Norm = iota // the sum of their squares
	Sum
	Largest
)

// Combine returns a total with one more difference in it.
func (n Norm) Combine(total, difference float64) float64 {
	switch n {
	case Squares:
		return total + float64(difference*difference)
	case Sum:
		return total + float64(difference)
	}
	return greater(total, difference)
}

// greater is max, except that of two negative numbers it may return either. It
// compares them as integers, which compiles to a conditional move.
func greater(x, y float64) float64 {
	return math.Float64frombits(uint64(max(int64(math.Float64bits(x)), int64(math.Float64bits(y)))))
}

// A Term is one axis of a distance: Weight times the difference from At. If the
// axis has a period, that is the difference from the nearest image of At.
type Term struct {
	Axis          int
	At, Weight    float64 // finite; Weight is not negative
	Period, Turns float64 // Turns is 1/Period; both are 0 if there is no period
}

// Shift returns the whole number of periods that is nearest to a difference.
func (t *Term) Shift(difference float64) float64 {
	return float64(math.RoundToEven(difference*t.Turns) * t.Period)
}

// Difference returns the term's value at x.
func (t *Term) Difference(x float64) float64 {
	d := x - t.At
	if t.Period == 0 {
		return math.Abs(d) * t.Weight
	}
	if d = math.Abs(d - t.Shift(d)); !(d < t.Period/2) { // also after an overflow
		d = t.Period / 2
	}
	return d * t.Weight
}

// wrapError bounds the rounding in taking periods off a difference, as a share
// of that difference.
const wrapError = 0x1p-50

// Gap returns a value that the term does not fall below from low to high.
func (t *Term) Gap(low, high float64) float64 {
	below, above := low-t.At, t.At-high
	if t.Period == 0 {
		return greater(greater(below, above), 0) * t.Weight
	}
	// The image nearest to the middle of a side is also the nearest to the side.
	// The slack goes by way of turns so that it overflows whenever the shift does.
	shift := t.Shift(float64((below - above) * 0.5))
	slack := float64(float64(float64((math.Abs(below)+math.Abs(above))*t.Turns)*t.Period) * wrapError)
	if gap := max(below-shift, above+shift) - slack; gap > 0 {
		return gap * t.Weight
	}
	return 0
}

// Span returns a value that the term does not exceed from low to high.
func (t *Term) Span(low, high float64) float64 {
	below, above := t.At-low, high-t.At
	if t.Period == 0 {
		return max(below, above) * t.Weight
	}
	shift := t.Shift((above - below) * 0.5)
	if span := max(below+shift, above-shift) + (math.Abs(below)+math.Abs(above))*wrapError; span < t.Period/2 {
		return span * t.Weight
	}
	return t.Period / 2 * t.Weight
}

// Totals stores, for each point in the mask, the total of the terms under the
// norm. It clears the bits of the points whose totals are above limit. totals
// has 64 elements for each word of the mask, and is also set for some other
// points close to those. columns is as for [Window.Points].
func Totals(columns []float64, n int, norm Norm, terms []Term, limit float64, mask Mask, totals []float64) {
	switch {
	case !vector:
		totalsPlain(columns, n, norm, terms, limit, mask, totals)
	case limit > math.MaxFloat64 && len(terms) > 0 && cap(columns)-len(columns) >= 15:
		allTotalsVector(columns, n, norm, terms, totals[:(n+15)&^15])
	default:
		totalsVector(columns[:len(columns)+7], n, norm, terms, limit, mask, totals[:64*len(mask)])
	}
}

func totalsPlain(columns []float64, n int, norm Norm, terms []Term, limit float64, mask Mask, totals []float64) {
	for w, word := range mask {
		some := (*[64]float64)(totals[64*w:])
		for rest := word; rest != 0; rest &= rest - 1 {
			some[bits.TrailingZeros64(rest)&63] = 0
		}
		for _, t := range terms {
			column := columns[t.Axis*n+64*w:]
			if norm == Squares && t.Period == 0 { // the usual case, with no calls or branches
				for rest := word; rest != 0; rest &= rest - 1 {
					i := bits.TrailingZeros64(rest)
					d := (column[i] - t.At) * t.Weight
					some[i&63] += float64(d * d)
				}
				continue
			}
			for rest := word; rest != 0; rest &= rest - 1 {
				i := bits.TrailingZeros64(rest)
				some[i&63] = norm.Combine(some[i&63], t.Difference(column[i]))
			}
		}
	}
	keepPlain(totals, limit, mask)
}

// Keep clears the bits of the points whose totals are above limit.
func Keep(totals []float64, limit float64, mask Mask) {
	if vector {
		keepVector(totals[:64*len(mask)], limit, mask)
		return
	}
	keepPlain(totals, limit, mask)
}

func keepPlain(totals []float64, limit float64, mask Mask) {
	for w, word := range mask {
		some := (*[64]float64)(totals[64*w:])
		var beyond uint64
		for rest := word; rest != 0; rest &= rest - 1 {
			beyond |= rest & -rest & -bit(some[bits.TrailingZeros64(rest)&63] > limit)
		}
		mask[w] &^= beyond
	}
}

// MaxCutoff is the largest k that [Cutoff] takes.
const MaxCutoff = 16

// Cutoff returns a value that at least k of the totals do not exceed, and few
// more: the k-th least of the minima of 16 interleaved groups. Points that are
// close on the curve fall in different groups, which keeps it tight. With fewer
// than k totals it returns +Inf. It overwrites totals up to a multiple of 16.
func Cutoff(totals []float64, k int) float64 {
	n := len(totals)
	totals = totals[:(n+15)&^15]
	for i := n; i < len(totals); i++ {
		totals[i] = math.Inf(1)
	}
	if vector {
		return cutoffVector(totals, k)
	}
	return cutoffPlain(totals, k)
}

func cutoffPlain(totals []float64, k int) float64 {
	var least [MaxCutoff]uint64
	for i := range least {
		least[i] = math.Float64bits(math.Inf(1))
	}
	for i, total := range totals {
		least[i%MaxCutoff] = min(least[i%MaxCutoff], math.Float64bits(total))
	}
	slices.Sort(least[:])
	return math.Float64frombits(least[k-1])
}
