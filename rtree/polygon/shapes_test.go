package polygon

import (
	"math"
	"math/rand/v2"
)

// polar returns a ring of n vertices evenly round the origin.
func polar(n int, radius func(i int) float64) Ring {
	ring := make(Ring, n)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		r := radius(i)
		ring[i] = [2]float64{r * cos, r * sin}
	}
	return ring
}

func square(x, y, side float64) Ring {
	return Ring{{x, y}, {x + side, y}, {x + side, y + side}, {x, y + side}}
}

// squares returns small squares, with about n vertices in all, in random order.
func squares(n int) []Ring {
	side := int(math.Sqrt(float64(n) / 4))
	var rings []Ring
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(side * side) {
		rings = append(rings, square(2*float64(i%side)/float64(side)-1, 2*float64(i/side)/float64(side)-1, 1/float64(side)))
	}
	return rings
}

// shapes make polygons of about n vertices that roughly fill the square from -1 to 1.
var shapes = []struct {
	name string
	make func(n int) []Part
}{
	{"circle", func(n int) []Part { return []Part{{polar(n, func(int) float64 { return 1 })}} }},
	{"star", func(n int) []Part {
		return []Part{{polar(n, func(i int) float64 { return 0.001 + float64(i%2) })}}
	}},
	{"ragged star", func(n int) []Part {
		rng := rand.New(rand.NewPCG(1, 1))
		return []Part{{polar(n, func(int) float64 { return rng.Float64() })}}
	}},
	{"slanting comb", func(n int) []Part {
		ring := Ring{{0, -1}, {-1, -1}}
		for i := range n {
			tip := float64(i % 2)
			ring = append(ring, [2]float64{float64(i)/float64(n) - 1 + tip, 1.9*tip - 0.9})
		}
		return []Part{{ring}}
	}},
	{"sieve", func(n int) []Part { return []Part{append(Part{square(-1.1, -1.1, 2.2)}, squares(n)...)} }},
	{"archipelago", func(n int) (parts []Part) {
		for _, ring := range squares(n) {
			parts = append(parts, Part{ring})
		}
		return parts
	}},
}
