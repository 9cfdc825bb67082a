package kernel

import "math"

// Keys holds a lower bound on the distance to each box of a node, as the bits
// of a float64 whose lowest four are replaced by the number of the box. Keys
// therefore sort as their bounds do.
type Keys [Fanout]uint64

// NoKey stands for a box that is absent. It is +Inf, and so sorts last.
const NoKey = 0x7ff << 52

// Key returns the key of a box, whose bound is finite.
func Key(bound float64, box int) uint64 { return math.Float64bits(bound)&^(Fanout-1) | uint64(box) }

// Bound returns the bound in a key.
func Bound(key uint64) float64 { return math.Float64frombits(key &^ (Fanout - 1)) }

// After returns the least key above the given one, or [NoKey].
func (k *Keys) After(key uint64) uint64 {
	if vector {
		return afterVector(k, key)
	}
	return afterPlain(k, key)
}

func afterPlain(keys *Keys, key uint64) uint64 {
	// Keys that are not above wrap round to the top.
	least := NoKey - (key + 1)
	for _, k := range keys {
		least = min(least, k-(key+1))
	}
	return least + (key + 1)
}

// UpTo returns a bit for each key that is at most the given one.
func (k *Keys) UpTo(key uint64) uint32 {
	if vector {
		return upToVector(k, key)
	}
	return upToPlain(k, key)
}

func upToPlain(keys *Keys, key uint64) (boxes uint32) {
	for i, k := range keys {
		boxes |= uint32(bit(k <= key)) << i
	}
	return boxes
}

// Fill sets the keys to the bounds of the live boxes, and returns the least.
func (k *Keys) Fill(bounds *[Fanout]float64, live uint32) uint64 {
	least := uint64(NoKey)
	for i, bound := range bounds {
		key := min(math.Float64bits(bound), NoKey-1)&^(Fanout-1) | uint64(i)
		if live>>i&1 == 0 {
			key = NoKey
		}
		k[i], least = key, min(least, key)
	}
	return least
}

const (
	// Shrink turns a rounded lower bound into a safe one: it is far more than
	// the rounding error of a sum of 32 terms.
	Shrink = 1 - 0x1p-40
	// MinSquare is the least sum of squares that underflow cannot have spoilt.
	MinSquare = 0x1p-900
	minRoot   = 0x1p-450
)

// Gaps sets keys to the distances to the boxes of a node that have a bit in
// live, and to [NoKey] for the others. It returns the least. Rounding may leave a
// bound too high, by less than [Shrink] takes off.
//
// Under [Squares] a distance is the root of the total. Where squares underflow or
// overflow, the widest gap on one axis stands in, so the bounds are right and
// useful at every magnitude.
func Gaps(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) uint64 {
	if vector {
		return gapsVector(node, norm, terms, live, keys)
	}
	return gapsPlain(node, norm, terms, live, keys)
}

func gapsPlain(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) uint64 {
	var totals, widest [Fanout]float64
	for _, t := range terms {
		sides := &node[t.Axis]
		for i := range Fanout {
			gap := greater(greater(sides.Low[i]-t.At, t.At-sides.High[i]), 0) * t.Weight
			if t.Period != 0 {
				gap = t.Gap(sides.Low[i], sides.High[i])
			}
			totals[i], widest[i] = norm.Combine(totals[i], gap), greater(widest[i], gap)
		}
	}
	for i, total := range &totals {
		if norm == Squares {
			total = math.Sqrt(min(total, math.MaxFloat64)) - minRoot
		}
		totals[i] = greater(widest[i], total)
	}
	return keys.Fill(&totals, live)
}

// MaxRanked is the most keys that [Rank] takes.
const MaxRanked = 32

// Rank sets each of the first n ranks, where n is at least 1, to how many of the
// first n keys are less than its own. That sorts a few keys with no branch for the
// processor to guess wrong. It may overwrite the other ranks.
func Rank(keys, ranks *[MaxRanked]int64, n int) {
	if vector {
		rankVector(keys, ranks, n)
		return
	}
	rankPlain(keys, ranks, n)
}

func rankPlain(keys, ranks *[MaxRanked]int64, n int) {
	for i, key := range keys[:n] {
		var less uint64
		for _, other := range keys[:n] {
			less += bit(other < key)
		}
		ranks[i] = int64(less)
	}
}
