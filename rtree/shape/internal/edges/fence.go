package edges

import "math"

// The boxes of slanting spikes overlap, and one point can be in thousands. A fence
// is two strips that run along a chain's first and last spikes. They narrow its
// box to a band or a wedge, which is still convex, and so still holds the chord.
type fence [2]strip

// zigzag is how often a chain must be able to cross its own box before a fence is
// worth its bytes.
const zigzag = 4

// A strip is the band between two parallel lines: the points whose product with
// the normal is from low to high.
type strip struct {
	normal    point // no component is above 1/4, so that no product overflows
	low, high float64
}

// newFence returns the fence of a chain, whose box is b.
func newFence(chain []point, b box) fence {
	first, _ := longEdges(chain[:min(len(chain), runEdges/2+1)])
	_, last := longEdges(chain[max(len(chain)-runEdges/2-1, 0):])
	return fence{newStrip(first, chain, b), newStrip(last, chain, b)}
}

// steps returns the distance from a to b along the axes.
func steps(a, b point) float64 { return math.Abs(b.X-a.X) + math.Abs(b.Y-a.Y) }

// longEdges returns the directions of the first and the last of a chain's edges
// that are at least half as long as its longest.
func longEdges(chain []point) (first, last point) {
	var longest float64
	for i, b := range chain[1:] {
		longest = max(longest, steps(chain[i], b))
	}
	for i, b := range chain[1:] {
		if a := chain[i]; steps(a, b) >= longest/2 {
			if last = (point{X: b.X/2 - a.X/2, Y: b.Y/2 - a.Y/2}); first == (point{}) { // halves cannot overflow
				first = last
			}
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
	if size := max(math.Abs(direction.X), math.Abs(direction.Y)); size > 0 {
		s.normal = point{X: -direction.Y / size / 4, Y: direction.X / size / 4}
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
	margin := 0x1p-50*max(-b.Min.X, b.Max.X) + 0x1p-50*max(-b.Min.Y, b.Max.Y) + 8*math.SmallestNonzeroFloat64
	return strip{s.normal, low - margin, high + margin}
}

func (s *strip) product(p point) float64 { return s.normal.X*p.X + s.normal.Y*p.Y }

func (s *strip) holds(p point) bool {
	product := s.product(p)
	return s.low <= product && product <= s.high
}

func (s *strip) misses(b box) bool {
	least, most := b.Extremes(s.normal.X > 0, s.normal.Y > 0)
	return s.product(most) < s.low || s.product(least) > s.high
}
