package kernel

import "math"

// Keys holds a lower bound on the distance to each box of a node, as the bits
// of a float64 whose lowest four are replaced by the number of the box. Keys
// therefore sort as their bounds do.
type Keys [Fanout]uint64

// NoKey stands for a box that is absent or dealt with. It sorts last.
const NoKey = math.MaxInt64

// Key returns the key of a box.
func Key(bound float64, box int) uint64 { return math.Float64bits(bound)&^(Fanout-1) | uint64(box) }

// Bound returns the bound in a key, or NaN for [NoKey].
func Bound(key uint64) float64 { return math.Float64frombits(key &^ (Fanout - 1)) }

// Least returns the least key.
func (k *Keys) Least() uint64 {
	return min(
		min(min(k[0], k[1]), min(k[2], k[3])), min(min(k[4], k[5]), min(k[6], k[7])),
		min(min(min(k[8], k[9]), min(k[10], k[11])), min(min(k[12], k[13]), min(k[14], k[15]))))
}

// Within returns a bit for each key whose bound is at most the given one.
func (k *Keys) Within(bound float64) (boxes uint32) {
	limit := Key(math.Abs(bound), Fanout-1)
	for i, key := range k {
		boxes |= uint32(bit(key <= limit)) << i
	}
	return boxes
}

func (k *Keys) set(box int, bound float64, live uint32) {
	k[box] = Key(bound*Shrink, box) | NoKey&(uint64(live>>box&1)-1)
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
// live, and to [NoKey] for the others. Under [Squares] a distance is the root of
// the total. Where squares underflow or overflow, the widest gap on one axis
// stands in, so the bounds are right and useful at every magnitude.
func Gaps(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) {
	if vector {
		gapsVector(node, norm, terms, live, keys)
		return
	}
	gapsPlain(node, norm, terms, live, keys)
}

func gapsPlain(node []Sides, norm Norm, terms []Term, live uint32, keys *Keys) {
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
		keys.set(i, greater(widest[i], total), live)
	}
}
