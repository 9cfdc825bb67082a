package rtree

import (
	"math"
)

// Windows find a transaction's additions through bundles, which are small packed
// trees. New points make a new bundle, which takes in those that are not much
// larger. That is Bentley and Saxe's logarithmic method: each point is sorted a
// logarithmic number of times, and a window searches that many bundles.

// bundleSize is the most points at the bottom of a bundle, and in no bundle.
const bundleSize = 32

// A bundle is some additions, in the order of the curve, and the box around them.
type bundle struct {
	members   []int
	low, high []float64 // low is above high once all are deleted
	halves    []*bundle // two, or none at the bottom
}

// meeting calls visit with each point that meets the box. visit may delete that.
func (a *additions) meeting(box Box, o *ordering, visit func(at int)) {
	if len(a.points)-a.bundled > bundleSize {
		a.bundle(o)
	}
	for _, b := range a.bundles {
		a.search(b, box, visit)
	}
	for at := a.bundled; at < len(a.points); at++ {
		if a.meets(at, box) {
			visit(at)
		}
	}
}

// corners returns the least and the greatest corner of a point or box.
func corners(coords []float64, axes int) (low, high []float64) {
	return coords[:axes], coords[len(coords)-axes:]
}

func (a *additions) meets(at int, box Box) bool {
	coords := a.points[at].Coords
	return coords != nil && box.Relate(corners(coords, len(box.Min))) != Outside
}

func (a *additions) bundle(o *ordering) {
	var members []int
	for ; a.bundled < len(a.points); a.bundled++ {
		members = append(members, a.bundled)
	}
	for last := len(a.bundles) - 1; last >= 0 && len(a.bundles[last].members) <= 2*len(members); last-- {
		members, a.bundles = append(members, a.bundles[last].members...), a.bundles[:last]
	}
	var standIns []Point // whose ids say which they stand for
	for _, at := range members {
		if coords := a.points[at].Coords; coords != nil {
			standIns = append(standIns, Point{ID: uint64(at), Coords: coords})
		}
	}
	members = members[:0]
	for _, p := range o.sorted(standIns) {
		members = append(members, int(p.point.ID))
	}
	a.bundles = append(a.bundles, a.newBundle(members, o.order.Dims()))
}

func (a *additions) newBundle(members []int, axes int) *bundle {
	b := &bundle{members: members, low: make([]float64, axes), high: make([]float64, axes)}
	if half := len(members) / 2; len(members) > bundleSize {
		b.halves = []*bundle{a.newBundle(members[:half], axes), a.newBundle(members[half:], axes)}
	}
	a.tighten(b)
	return b
}

func (a *additions) tighten(b *bundle) {
	for axis := range b.low {
		b.low[axis], b.high[axis] = math.Inf(1), math.Inf(-1)
	}
	cover := func(low, high []float64) {
		for axis := range b.low {
			b.low[axis], b.high[axis] = min(b.low[axis], low[axis]), max(b.high[axis], high[axis])
		}
	}
	for _, half := range b.halves {
		cover(half.low, half.high)
	}
	for i := 0; b.halves == nil && i < len(b.members); i++ {
		if coords := a.points[b.members[i]].Coords; coords != nil {
			cover(corners(coords, len(b.low)))
		}
	}
}

// search also tightens the boxes that it passes, so that no later one returns to
// points that are gone.
func (a *additions) search(b *bundle, box Box, visit func(at int)) {
	if b.low[0] > b.high[0] || box.Relate(b.low, b.high) == Outside {
		return
	}
	for _, half := range b.halves {
		a.search(half, box, visit)
	}
	for i := 0; b.halves == nil && i < len(b.members); i++ {
		if a.meets(b.members[i], box) {
			visit(b.members[i])
		}
	}
	a.tighten(b)
}
