package polygon

import (
	"cmp"
	"math"
	"slices"
)

type point struct{ x, y float64 }

// A box is closed. It is empty if a minimum is above its maximum.
type box struct{ min, max point }

func boxOf(points []point) box {
	b := box{point{math.Inf(1), math.Inf(1)}, point{math.Inf(-1), math.Inf(-1)}}
	for _, p := range points {
		b = b.join(box{p, p})
	}
	return b
}

func (b box) empty() bool { return !(b.min.x <= b.max.x && b.min.y <= b.max.y) }

func (b *box) holds(p point) bool {
	return b.min.x <= p.x && p.x <= b.max.x && b.min.y <= p.y && p.y <= b.max.y
}

func (b box) join(c box) box {
	return box{point{min(b.min.x, c.min.x), min(b.min.y, c.min.y)}, point{max(b.max.x, c.max.x), max(b.max.y, c.max.y)}}
}

func (b box) intersection(c box) box {
	return box{point{max(b.min.x, c.min.x), max(b.min.y, c.min.y)}, point{min(b.max.x, c.max.x), min(b.max.y, c.max.y)}}
}

// extremes returns the corners of b that lie least and most far in a direction.
func (b box) extremes(rightwards, upwards bool) (least, most point) {
	least, most = b.min, b.max
	if !rightwards {
		least.x, most.x = most.x, least.x
	}
	if !upwards {
		least.y, most.y = most.y, least.y
	}
	return least, most
}

// A strip is the band between two parallel lines: the points whose product with
// the normal is from low to high. The zero strip is the whole plane.
type strip struct {
	normal    point // no component is above 1/4, so that no product overflows
	low, high float64
}

// alongOuterEdges returns strips that have directions but no width yet: those of
// the first and the last of a chain's edges that are over half as long as
// its longest.
func alongOuterEdges(chain []point) (strips [2]strip) {
	var steps [leafEdges]point
	var lengths [leafEdges]float64
	for i, b := range chain[1:] {
		steps[i] = point{b.x/2 - chain[i].x/2, b.y/2 - chain[i].y/2}
		lengths[i] = max(math.Abs(steps[i].x), math.Abs(steps[i].y))
	}
	longest := slices.Max(lengths[:])
	for i, length := range lengths {
		if length > longest/2 {
			strips[1].normal = point{-steps[i].y / length / 4, steps[i].x / length / 4}
			strips[0].normal = cmp.Or(strips[0].normal, strips[1].normal)
		}
	}
	return strips
}

// around returns the strip in the same direction that holds a chain, whose box is b.
//
// The rounded product of any point in b is off by less than 2⁻⁵³(|x| + |y|), plus
// what underflows. The margin is several times that, so it covers a vertex's
// error, a tested point's, and its own. Hence a point of b that the strip misses
// is truly outside the chain's convex hull.
func (s strip) around(chain []point, b box) strip {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range chain {
		product := s.product(p)
		if product < low {
			low = product
		}
		if product > high {
			high = product
		}
	}
	margin := 0x1p-50*max(-b.min.x, b.max.x) + 0x1p-50*max(-b.min.y, b.max.y) + 8*math.SmallestNonzeroFloat64
	return strip{s.normal, low - margin, high + margin}
}

func (s *strip) product(p point) float64 { return s.normal.x*p.x + s.normal.y*p.y }

func (s *strip) misses(p point) bool {
	product := s.product(p)
	return product < s.low || product > s.high
}

func (s *strip) missesAll(b box) bool {
	least, most := b.extremes(s.normal.x > 0, s.normal.y > 0)
	return s.product(most) < s.low || s.product(least) > s.high
}
