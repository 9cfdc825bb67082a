package dataset

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Uniform returns n points spread evenly over the unit cube.
func Uniform(rng *rand.Rand, dims, n int) *Set {
	s := &Set{Dims: dims, Coords: make([]float64, n*dims)}
	for i := range s.Coords {
		s.Coords[i] = rng.Float64()
	}
	return s
}

// Stretched returns n points spread evenly over a box that is length long on
// one axis, counted from 0, and 1 on the others.
func Stretched(rng *rand.Rand, dims, n, axis int, length float64) *Set {
	s := Uniform(rng, dims, n)
	for id := range n {
		s.Point(id)[axis] *= length
	}
	return s
}

// Clustered returns n points in 32 normal clusters, whose centres are in the
// unit cube and whose standard deviations are from 0.005 to 0.05.
func Clustered(rng *rand.Rand, dims, n int) *Set {
	const clusters = 32
	centres := Uniform(rng, dims, clusters)
	s := &Set{Dims: dims, Coords: make([]float64, 0, n*dims)}
	for range n {
		c := rng.IntN(clusters)
		deviation := 0.005 * math.Pow(10, float64(c)/(clusters-1))
		for _, x := range centres.Point(c) {
			s.Coords = append(s.Coords, x+deviation*rng.NormFloat64())
		}
	}
	return s
}

// Correlated returns n normal points, every two of whose axes have the
// correlation 0.9.
func Correlated(rng *rand.Rand, dims, n int) *Set {
	const correlation = 0.9
	s := &Set{Dims: dims, Coords: make([]float64, 0, n*dims)}
	for range n {
		shared := math.Sqrt(correlation) * rng.NormFloat64()
		for range dims {
			s.Coords = append(s.Coords, shared+math.Sqrt(1-correlation)*rng.NormFloat64())
		}
	}
	return s
}

// Boxes returns a generator of boxes that are spread evenly over the unit cube.
// They are cubes whose side is from shortest to longest times the spacing of their
// centres, evenly on a logarithmic scale. If thin is set, one random side is the
// longest and the others are the shortest.
func Boxes(shortest, longest float64, thin bool) func(rng *rand.Rand, dims, n int) *Set {
	return func(rng *rand.Rand, dims, n int) *Set {
		spacing, boxes := math.Pow(float64(n), -1/float64(dims)), make([]float64, 2*n*dims)
		for box := range slices.Chunk(boxes, 2*dims) {
			size, long := rng.Float64(), rng.IntN(dims)
			for axis := range dims {
				if thin && axis == long {
					size = 1
				} else if thin {
					size = 0
				}
				centre, half := rng.Float64(), spacing*shortest*math.Pow(longest/shortest, size)/2
				box[axis], box[dims+axis] = centre-half, centre+half
			}
		}
		return OfBoxes(dims, boxes)
	}
}
