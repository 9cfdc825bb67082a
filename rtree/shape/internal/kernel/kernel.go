package kernel

import (
	"math"

	"github.com/hortree/hortree/rtree/shape/internal/geometry"
)

// A Node is a box, and four words that no kernel reads.
type Node struct {
	geometry.Box
	First, Last, Link, Tag uint32
}

// lanes is the fewest edges that the assembly takes.
const lanes = 4

// Boxes returns a bit for each of up to 32 nodes whose box meets b.
func Boxes(nodes []Node, b *geometry.Box) uint32 {
	if vector {
		return boxesVector(nodes, b)
	}
	return boxesPlain(nodes, b)
}

func boxesPlain(nodes []Node, b *geometry.Box) (meets uint32) {
	for i := range nodes {
		if nodes[i].Meets(*b) {
			meets |= 1 << i
		}
	}
	return meets
}

// Spans returns a bit for each edge whose box meets b. A run is the vertices of 1
// to 32 consecutive edges.
func Spans(run []geometry.Point, b *geometry.Box) uint32 {
	if vector && len(run) > lanes {
		return spansVector(run, b)
	}
	return spansPlain(run, b)
}

func spansPlain(run []geometry.Point, b *geometry.Box) (meets uint32) {
	for i, q := range run[1:] {
		if geometry.Span(run[i], q).Meets(*b) {
			meets |= 1 << i
		}
	}
	return meets
}

// Each product of a determinant has been rounded three times, by at most 2⁻⁵³ of
// itself each time, and may have underflowed. So the sign is certain if the
// determinant is larger than Roundoff times the products' sizes, plus Underflow.
// If anything overflowed, it is not larger.
const (
	Roundoff  = 0x1p-50
	Underflow = 0x1p-1022
)

// Crossings returns a bit for each edge that the ray from p towards greater x
// certainly crosses, and one for each that p is too near to tell. A vertex on the
// ray counts as below it.
func Crossings(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32) {
	if vector && len(run) > lanes {
		return crossingsVector(run, p)
	}
	return crossingsPlain(run, p)
}

func crossingsPlain(run []geometry.Point, p geometry.Point) (crossed, doubtful uint32) {
	for i, b := range run[1:] {
		a := run[i]
		if a.Y > p.Y && b.Y > p.Y || a.Y < p.Y && b.Y < p.Y {
			continue
		}
		left, right := float64((a.X-p.X)*(b.Y-p.Y)), float64((a.Y-p.Y)*(b.X-p.X))
		switch doubt := float64(Roundoff*(math.Abs(left)+math.Abs(right))) + Underflow; {
		case !(math.Abs(left-right) > doubt):
			doubtful |= 1 << i
		case (a.Y > p.Y) != (b.Y > p.Y) && (left > right) == (b.Y > p.Y):
			crossed |= 1 << i
		}
	}
	return crossed, doubtful
}

// Nearest returns the square of the distance from p to the nearest edge. It is
// the same for an edge in either direction, is never below that of the edge's
// box, and equals it for an edge along an axis. No vertex may be farther from p
// than 1e70.
func Nearest(run []geometry.Point, p geometry.Point) float64 {
	if vector && len(run) > lanes {
		return nearestVector(run, p)
	}
	return nearestPlain(run, p)
}

func nearestPlain(run []geometry.Point, p geometry.Point) float64 {
	least := math.Inf(1)
	for i, b := range run[1:] {
		a := run[i]
		ax, ay, bx, by, ex, ey := a.X-p.X, a.Y-p.Y, b.X-p.X, b.Y-p.Y, b.X-a.X, b.Y-a.Y
		least = min(least, dot(ax, ay, ax, ay), dot(bx, by, bx, by))
		if dot(ax, ay, ex, ey) < 0 && dot(bx, by, ex, ey) > 0 {
			var across float64
			if ex != 0 && ey != 0 {
				twice := float64((ax+bx)*ey) - float64((ay+by)*ex)
				across = twice * twice / (float64(4*dot(ex, ey, ex, ey)) + Underflow)
			}
			gx, gy := max(min(ax, bx), -max(ax, bx), 0), max(min(ay, by), -max(ay, by), 0)
			least = min(least, max(across, dot(gx, gy, gx, gy)))
		}
	}
	return least
}

func dot(ax, ay, bx, by float64) float64 { return float64(ax*bx) + float64(ay*by) }
