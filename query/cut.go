package query

import (
	"math"
	"math/bits"
	"slices"
)

// mostCut is the most boxes of one level that are cut where that is best. In a longer
// level it would slow down opening, and full nodes save more memory.
const mostCut = 1 << 12

// cut takes a level of full nodes, and returns its entries in nodes of 8 to 16. It
// chooses where each ends so that their boxes are smallest, which is where the curve
// jumps.
func cut(level []*node, l layout) []*node {
	total := fanout*(len(level)-1) + level[len(level)-1].size
	if total <= fanout || total > mostCut {
		return level
	}
	// least[i] is the cost of the best cuts of the first i entries, and from[i] is
	// where the last of those nodes starts.
	least, from := make([]float64, total+1), make([]int, total+1)
	low, high := make([]float64, l.axes), make([]float64, l.axes)
	units := unitsOf(level, l)
	for end := 1; end <= total; end++ {
		least[end], from[end] = math.Inf(1), max(end-fanout, 0)
		for start := end - 1; start >= max(end-fanout, 0); start-- {
			for axis := range low {
				a, b := l.side(level[start/fanout], start%fanout, axis)
				if start == end-1 || a < low[axis] {
					low[axis] = a
				}
				if start == end-1 || b > high[axis] {
					high[axis] = b
				}
			}
			if end-start >= fanout/2 || end == total {
				if cost := least[start] + paddedVolume(low, high, units); cost < least[end] {
					least[end], from[end] = cost, start
				}
			}
		}
	}
	var nodes []*node
	for end := total; end > 0; end = from[end] {
		n := newNode(len(level[0].sides), level[0].bottom)
		for at := from[end]; at < end; at = from[end] + n.size {
			src := level[at/fanout]
			n.copy(n.size, src, at%fanout, min(src.size, at%fanout+end-at))
		}
		nodes = append(nodes, n)
	}
	if height(len(nodes)) > height(len(level)) {
		return level
	}
	slices.Reverse(nodes)
	return nodes
}

// height returns the fewest levels that so many nodes need above them.
func height(nodes int) int { return (bits.Len(uint(nodes-1)) + 3) / 4 }

// unitsOf returns for each axis the inverse of a typical node's side, so that the
// units of the axes do not matter.
func unitsOf(level []*node, l layout) (units []float64) {
	sides := make([]float64, len(level))
	for axis := range l.axes {
		for i, n := range level {
			low, _ := n.extent(axis)
			_, high := n.extent(l.maxima + axis)
			sides[i] = high - low
		}
		slices.Sort(sides)
		if units = append(units, 1/sides[len(sides)/2]); units[axis] > math.MaxFloat64 {
			units[axis] = 0
		}
	}
	return units
}

// paddedVolume is the volume of a box that is wider on every side, by a share of its own
// sides so that a flat one is not free, and by a query's. With many axes a query is as
// large as the nodes, and then fewer of them are better than smaller ones. A cost too
// large for a float64 only loses to all others.
func paddedVolume(low, high, units []float64) float64 {
	axes, own := float64(len(units)), 0.0
	for axis, unit := range units {
		own += (high[axis] - low[axis]) * unit
	}
	volume, pad := 1.0, own/(8*axes)+axes*axes/40
	for axis, unit := range units {
		volume *= (high[axis]-low[axis])*unit + pad
	}
	return volume
}
