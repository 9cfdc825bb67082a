package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// This file turns a query into costs for the cells of a leaf's sketch. A point
// whose costs add up to kernel.Excluded cannot be a result, and a leaf with no
// other points is not read.

// rangeCosts[from][to] excludes the cells outside from..to, which wraps round
// if from is above to.
var rangeCosts = func() (costs [16][16][16]uint8) {
	for from := range costs {
		for to := range costs[from] {
			for cell := range costs[from][to] {
				if (cell-from)&15 > (to-from)&15 {
					costs[from][to][cell] = kernel.Excluded
				}
			}
		}
	}
	return costs
}()

// sketchWindow sets mask to the points of leaf i of n whose cells meet the
// window, and reports whether there are any. If not, s.err may be set.
func (s *Searcher) sketchWindow(n *node, i int, mask kernel.Mask) bool {
	ref := &n.leaves[i]
	sketch, err := s.reader.Sketch(ref)
	if err != nil {
		s.err = err
		return false
	}
	lookups := s.lookups[:len(s.window.Ranges)]
	for j, r := range s.window.Ranges {
		low, high := n.sides[r.Axis].Low[i], n.sides[r.Axis].High[i]
		grid := storage.NewGrid(low, high)
		from, to := grid.Cell(r.Min), grid.Cell(r.Max)
		if r.Min > r.Max {
			switch {
			case r.Min > high:
				from = 0
			case r.Max < low:
				to = 15
			case from == to:
				from, to = 0, 15
			}
		}
		lookups[j].Costs = rangeCosts[from&15][to&15]
		lookups[j].Locate(r.Axis, int(ref.Count))
	}
	return kernel.Score(sketch, int(ref.Count), lookups, mask) < kernel.Excluded
}

const (
	// fullScore is the score of a point exactly at the reach.
	fullScore = kernel.Excluded - 1
	// A reach and weights within these keep every product below in range.
	minFactor, maxFactor = 0x1p-100, 0x1p100
)

// sketchable reports whether sketches can bound the probe's distances.
func (p *probe) sketchable() bool {
	for _, t := range p.terms {
		if t.Weight < minFactor || t.Weight > maxFactor {
			return false
		}
	}
	return p.metric != GreatCircle
}

// sketchDistance returns a lower bound on the distance to the points of leaf i
// of n, and sets mask to those that may be within reach, which is from
// minFactor to maxFactor. The bound is above reach if there are none.
func (s *Searcher) sketchDistance(n *node, i int, reach float64, mask kernel.Mask) (float64, error) {
	p, ref := &s.nearest.probe, &n.leaves[i]
	sketch, err := s.reader.Sketch(ref)
	if err != nil {
		return 0, err
	}
	// Measure gaps in units that give a point at the reach the full score.
	unit := fullScore / reach
	if p.metric == Euclidean {
		unit = math.Sqrt(fullScore) / reach
	}
	lookups := s.lookups[:len(p.terms)]
	for j, t := range p.terms {
		low, high, scale := n.sides[t.Axis].Low[i], n.sides[t.Axis].High[i], t.Weight*unit
		start, width := float64((low-t.At)*scale), float64((high-low)*scale)
		// The float32 steps that follow, and the grid's own rounding, are each
		// off by under 2^-23 of these two. A grid that is all cell 0 is either
		// too narrow to matter, or so wide that the axis is given no costs.
		slack := float64((math.Abs(start) + width) * 0x1p-20)
		l := &lookups[j]
		l.Locate(t.Axis, int(ref.Count))
		l.Below, l.Above, l.Step = 0, 0, 0
		if step := float64(width / 16); slack < 0x1p100 {
			l.Below, l.Above, l.Step = float32(start-slack), float32(-start-step-slack), float32(step)
		}
	}
	if p.metric == Euclidean {
		kernel.SquareCosts(lookups)
	} else {
		linearCosts(lookups, p.metric == Manhattan)
	}
	share := float64(kernel.Score(sketch, int(ref.Count), lookups, mask)) * (1.0 / fullScore)
	if p.metric == Euclidean {
		share = math.Sqrt(share)
	}
	return reach * share * kernel.Shrink, nil
}

// linearCosts sets each cost to its gap, rounded down. If the gaps do not add
// up, as in Chebyshev's distance, it keeps only those that exclude alone.
func linearCosts(lookups []kernel.Lookup, additive bool) {
	for j := range lookups {
		l := &lookups[j]
		for cell := range l.Costs {
			l.Costs[cell] = uint8(min(l.Gap(cell), kernel.Excluded))
			if !additive && l.Costs[cell] < kernel.Excluded {
				l.Costs[cell] = 0
			}
		}
	}
}
