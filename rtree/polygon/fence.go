package polygon

import (
	"cmp"
	"math"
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

// steps returns the distance from a to b along the axes.
func steps(a, b point) float64 { return math.Abs(b.x-a.x) + math.Abs(b.y-a.y) }

// longEdges returns the directions of the first and the last of a chain's edges
// that are at least half as long as its longest.
func longEdges(chain []point) (first, last point) {
	var longest float64
	for i, b := range chain[1:] {
		longest = max(longest, steps(chain[i], b))
	}
	for i, b := range chain[1:] {
		if a := chain[i]; steps(a, b) >= longest/2 {
			last = point{b.x/2 - a.x/2, b.y/2 - a.y/2} // halves cannot overflow
			first = cmp.Or(first, last)
		}
	}
	return first, last
}

// newStrip returns the strip in a direction that holds a chain, whose box is b.
//
// The rounded product of any point in b is off by less than 2⁻⁵³(|x| + |y|), plus
// what underflows. The margin is several times that, so it covers a vertex's
// error, a tested point's, and its own. Hence a point of b that the strip misses
// is truly outside the chain's convex hull.
func newStrip(direction point, chain []point, b box) (s strip) {
	if size := max(math.Abs(direction.x), math.Abs(direction.y)); size > 0 {
		s.normal = point{-direction.y / size / 4, direction.x / size / 4}
	}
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
