package kernel

import "math/bits"

// Fanout is the number of boxes in a node.
const Fanout = 16

// Sides holds one axis of a node's boxes. A node has one for each axis.
type Sides struct{ Low, High [Fanout]float64 }

// A Range is a window's closed interval on one axis. If Min is above Max it
// wraps: it holds what is at least Min and what is at most Max.
type Range struct {
	Axis     int
	Min, Max float64
}

// A Window is a range on each axis that is bounded.
type Window struct {
	Ranges []Range
	Wraps  bool // whether any range wraps
}

// Boxes returns a bit for each box that meets the window, and one for each box
// that lies within it. The bits of unused boxes mean nothing.
func (w *Window) Boxes(node []Sides) (meets, within uint32) {
	if vector && !w.Wraps {
		return boxesVector(node, w.Ranges)
	}
	return boxesPlain(node, w.Ranges)
}

func boxesPlain(node []Sides, ranges []Range) (meets, within uint32) {
	meets, within = 1<<Fanout-1, 1<<Fanout-1
	for _, r := range ranges {
		sides := &node[r.Axis]
		wraps := bit(r.Min > r.Max)
		var missed, crossed uint64
		for rest := uint64(meets); rest != 0; rest &= rest - 1 {
			i := bits.TrailingZeros64(rest) & (Fanout - 1)
			low, high := sides.Low[i], sides.High[i]
			missed |= rest & -rest & failed(high >= r.Min, low <= r.Max, wraps)
			crossed |= rest & -rest & failed(low >= r.Min, high <= r.Max, wraps)
		}
		meets, within = meets&^uint32(missed), within&^uint32(crossed)
	}
	return meets, within & meets
}

// Points clears the bit of each point outside the window. columns holds n
// values for each axis, and has the capacity for 7 more.
func (w *Window) Points(columns []float64, n int, mask Mask) {
	if vector && !w.Wraps {
		pointsVector(columns[:len(columns)+7], n, w.Ranges, mask)
		return
	}
	pointsPlain(columns, n, w.Ranges, mask)
}

func pointsPlain(columns []float64, n int, ranges []Range, mask Mask) {
	for _, r := range ranges {
		wraps := bit(r.Min > r.Max)
		for w, word := range mask {
			column := columns[r.Axis*n+64*w:]
			var outside uint64
			for rest := word; rest != 0; rest &= rest - 1 {
				x := column[bits.TrailingZeros64(rest)]
				outside |= rest & -rest & failed(x >= r.Min, x <= r.Max, wraps)
			}
			mask[w] &^= outside
		}
	}
}

// failed returns all ones unless a range has what it needs: both of its
// conditions, or one if it wraps. A branch would often be mispredicted.
func failed(first, second bool, wraps uint64) uint64 { return (bit(first)+bit(second)+wraps)>>1 - 1 }

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
