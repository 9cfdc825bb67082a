package kernel

import "github.com/hortree/hortree/storage"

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
