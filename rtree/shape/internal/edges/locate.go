package edges

import (
	"math"
	"math/bits"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/kernel"
)

// A tally is what a ray met.
type tally uint8

const (
	even   tally = iota // an even number of the edges of rings
	odd                 // an odd number
	border              // any edge through the ray's own start
)

// Holds reports whether p is in the shape or on its border.
func (t *Tree) Holds(p point) bool { return t.locate(p) != even }

func (t *Tree) locate(p point) tally {
	if t.Empty() || !t.nodes[0].Holds(p) {
		return even
	}
	return t.cast(&t.nodes[0], p)
}

// cast follows the ray from p towards greater x through the node's edges. p must
// be in the node's box. A union gives the first tally of a part that is not even.
func (t *Tree) cast(n *node, p point) (sum tally) {
	if n.Link == 0 {
		run := t.run(n)
		crossed, doubtful := kernel.Crossings(run, p)
		for sum = tally(bits.OnesCount32(crossed) & 1); doubtful != 0 && sum < border; doubtful &= doubtful - 1 {
			i := bits.TrailingZeros32(doubtful)
			sum ^= crossing(run[i], run[i+1], p)
		}
	} else {
		children, ray := t.children(n), box{Min: p, Max: point{X: math.Inf(1), Y: p.Y}}
		for met := kernel.Boxes(children, &ray); met != 0 && sum < border; met &= met - 1 {
			child := &children[bits.TrailingZeros32(met)]
			if f := t.fence(child); child.Min.X <= p.X && (f == nil || f[0].holds(p) && f[1].holds(p)) {
				if sum ^= t.cast(child, p); sum == odd && n.Tag&isUnion != 0 {
					break
				}
			} else if n.Tag&isChain != 0 {
				if a, b := t.chord(child); (a.Y > p.Y) != (b.Y > p.Y) && (p.X < child.Min.X || (orientation(a, b, p) > 0) == (b.Y > p.Y)) {
					sum ^= odd
				}
			}
		}
	}
	if n.Tag&hasArea == 0 {
		return sum & border
	}
	return min(sum, border)
}

// crossing tallies the edge from a to b against the ray from p towards greater x.
// A vertex on the ray counts as below it, so that a border which passes through
// the ray at a vertex crosses once, and one that only touches it twice or never.
func crossing(a, b, p point) tally {
	if a.Y > b.Y {
		a, b = b, a
	}
	if p.Y < a.Y || p.Y > b.Y || p.X > a.X && p.X > b.X {
		return even
	}
	side := 1
	if p.X >= a.X || p.X >= b.X {
		side = orientation(a, b, p)
	}
	switch {
	case side == 0:
		return border
	case side > 0 && p.Y < b.Y:
		return odd
	}
	return even
}

// A Side says where a box lies with respect to a shape.
type Side uint8

// The sides, with the values of rtree's Relation.
const (
	Across  Side = iota // the box has a point of an edge
	Outside             // it has no point of the shape
	Inside              // it is in the interior of a polygon
)

// Side returns where a box lies. Its bounds may be infinite.
func (t *Tree) Side(b box) Side {
	if !b.Meets(t.Bounds()) || t.Empty() {
		return Outside
	}
	// What lies beyond the shape's bounds changes nothing: a box that reaches
	// them from the inside has crossed an edge on its way.
	root := &t.nodes[0]
	switch b = b.Clip(root.Box); {
	case t.touches(root, b):
		return Across
	case root.Tag&hasArea == 0 || t.cast(root, b.Min) == even:
		return Outside
	}
	return Inside
}

// touches reports whether any of the node's edges has a point in b, which is a
// part of the node's box.
func (t *Tree) touches(n *node, b box) bool {
	switch {
	case spansSide(b, n.Box):
		return true
	case t.fencedOff(n, b):
		return false
	case n.Link == 0:
		run := t.run(n)
		for met := kernel.Spans(run, &b); met != 0; met &= met - 1 {
			if i := bits.TrailingZeros32(met); lineMeets(run[i], run[i+1], b) {
				return true
			}
		}
		return false
	}
	children := t.children(n)
	for met := kernel.Boxes(children, &b); met != 0; met &= met - 1 {
		if child := &children[bits.TrailingZeros32(met)]; t.touches(child, b.Clip(child.Box)) {
			return true
		}
	}
	return false
}

// spansSide reports whether b, a part of a tight box, has one of that box's sides,
// on each of which lies a vertex.
func spansSide(b, tight box) bool {
	left, right, bottom, top := b.Min.X == tight.Min.X, b.Max.X == tight.Max.X, b.Min.Y == tight.Min.Y, b.Max.Y == tight.Max.Y
	return left && right && (bottom || top) || bottom && top && (left || right)
}

// MeetsBounds reports whether every shape whose tight box is bounds meets a window.
func MeetsBounds(window, bounds geometry.Box) bool {
	return window.Meets(bounds) && spansSide(bounds.Clip(window), bounds)
}

// lineMeets reports whether the line through a and b has a point in a finite box.
// If the edge's own box meets that too, then so does the edge.
func lineMeets(a, b point, c box) bool {
	rightmost, leftmost := c.Extremes(a.Y > b.Y, b.X > a.X)
	return orientation(a, b, rightmost) <= 0 && orientation(a, b, leftmost) >= 0
}
