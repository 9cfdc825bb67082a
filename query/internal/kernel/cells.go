package kernel

import (
	"math"

	"github.com/hortree/hortree/storage"
)

// This file relates a query to the cells of a leaf's sketch.

// Cells sets a lookup for each range, for the sketch of the n points in one box of
// a node. It excludes the cells that lie outside the range, and the others cost
// nothing.
func (w *Window) Cells(node []Sides, box, n int, lookups []Lookup) {
	if vector && !w.Wraps {
		cellsVector(node, box, n, w.Ranges, lookups[:len(w.Ranges)])
		return
	}
	cellsPlain(node, box, n, w.Ranges, lookups)
}

func cellsPlain(node []Sides, box, n int, ranges []Range, lookups []Lookup) {
	for j, r := range ranges {
		low, high := node[r.Axis].Low[box], node[r.Axis].High[box]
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
		lookups[j].Locate(r.Axis, n)
	}
}

// rangeCosts[from][to] excludes the cells outside from..to, which wraps round
// if from is above to.
var rangeCosts = func() (costs [16][16][16]uint8) {
	for from := range costs {
		for to := range costs[from] {
			for cell := range costs[from][to] {
				if (cell-from)&15 > (to-from)&15 {
					costs[from][to][cell] = Excluded
				}
			}
		}
	}
	return costs
}()

// Arrange tells each lookup where the cells of a box lie on the axis of its term, as
// seen from the query and multiplied by unit. The box has n points. periodic says
// whether any term has a period.
func Arrange(node []Sides, box, n int, terms []Term, periodic bool, unit float64, lookups []Lookup) {
	if vector && !periodic {
		arrangeVector(node, box, n, terms, unit, lookups[:len(terms)])
		return
	}
	arrangePlain(node, box, n, terms, unit, lookups)
}

func arrangePlain(node []Sides, box, n int, terms []Term, unit float64, lookups []Lookup) {
	lookups, box = lookups[:len(terms)], box&(Fanout-1)
	for j := range terms {
		l, t := &lookups[j], &terms[j]
		l.Locate(t.Axis, n)
		sides, scale := &node[t.Axis], t.Weight*unit
		start, width := sides.Low[box]-t.At, float64((sides.High[box]-sides.Low[box])*scale)
		if l.Period = 0; t.Period == 0 {
			spreadCells(l, float64(start*scale), width, 0)
		} else {
			wrapCells(l, t, start, width, scale)
		}
	}
}

// spreadCells lays the cells over a width from start, and makes each wider by slack
// and by what rounding needs. It returns how much that is.
func spreadCells(l *Lookup, start, width, slack float64) float64 {
	// The float32 steps that follow, and the grid's own rounding, are each off by
	// under 2^-23 of the span. A grid that is all cell 0 is either too narrow to
	// matter, or so wide that no cell is given a cost.
	if slack += float64((math.Abs(start) + width) * 0x1p-20); !(slack < 0x1p100) {
		start, width, slack = 0, 0, 0x1p100
	}
	half := float64(width / 32)
	l.First, l.Step, l.Half = float32(start+half), float32(2*half), float32(half+slack)
	return slack
}

// wrapCells is spreadCells on an axis with a period. start is not yet scaled.
func wrapCells(l *Lookup, t *Term, start, width, scale float64) {
	nearest, period := float64((start-t.Shift(start))*scale), t.Period*scale
	slack := spreadCells(l, nearest, width, float64(math.Abs(start)*scale*0x1p-48))
	switch {
	case math.Abs(nearest)+width <= 0.49*period:
	case period < 1 || period < slack || slack >= 0x1p100:
		l.First, l.Step, l.Half = 0, 0, 0 // no cell costs anything
	default:
		l.Period, l.Turns = float32(period), float32(1/period)
	}
}
