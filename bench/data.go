package bench

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hortree/hortree/bench/internal/dataset"
	"github.com/hortree/hortree/rtree"
)

// Data is the points or boxes to measure on: the caller's own, or generated ones.
type Data struct {
	// Name labels the Coords. If there are none it says what to generate:
	//
	//	uniform     evenly spread over a cube
	//	clustered   in 32 normal clusters of different widths
	//	correlated  normal, with the correlation 0.9 between any two axes
	//	stretched   evenly spread over a box with one long axis
	//	worst-case  around the section on which Bos and Haverkort prove Butz's
	//	            curve bad; it has 3 to 16 dimensions, and sets its own number
	//	            of points, leaf size and scale
	//	boxes       evenly spread cubes, whose sides are from a hundredth of the
	//	            spacing of their centres to twice that spacing
	//	thin-boxes  evenly spread, with one random side of 30 spacings and the
	//	            others of a hundredth
	Name string
	Dims int
	// Coords are finite coordinates, point after point. They are not changed.
	Coords []float64
	// Boxes says that the Coords are boxes: the minima and then the maxima of each.
	Boxes bool

	// Points is how many to generate. The default is 20,000.
	Points int
	// Axis, counted from 1, is the long one of stretched data, and Stretch is
	// its length over that of the others. The defaults are 1 and 10,000.
	Axis    int
	Stretch float64
}

const (
	stretched = "stretched"
	worstCase = "worst-case"
	boxes     = "boxes"
	thinBoxes = "thin-boxes"
)

var generators = map[string]func(rng *rand.Rand, dims, n int) *dataset.Set{
	"uniform":    dataset.Uniform,
	"clustered":  dataset.Clustered,
	"correlated": dataset.Correlated,
	boxes:        dataset.Boxes(0.01, 2, false),
	thinBoxes:    dataset.Boxes(0.01, 30, true),
}

// Validate returns an [rtree.ErrInvalid] if [Reads] would refuse the data.
func (d Data) Validate() error {
	switch {
	case d.Dims < 1 || d.Dims > rtree.MaxDims:
		return invalid("the data has %d dimensions, but must have 1 to %d", d.Dims, rtree.MaxDims)
	case d.hasBoxes() && d.Dims > rtree.MaxDims/2:
		return invalid("the boxes have %d dimensions, but must have 1 to %d", d.Dims, rtree.MaxDims/2)
	case d.Boxes && len(d.Coords)%(2*d.Dims) != 0:
		return invalid("%d coordinates are not whole boxes of %d dimensions", len(d.Coords), d.Dims)
	case len(d.Coords)%d.Dims != 0:
		return invalid("%d coordinates are not whole points of %d dimensions", len(d.Coords), d.Dims)
	case slices.ContainsFunc(d.Coords, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }):
		return invalid("a coordinate is not finite")
	case d.Boxes && d.inverted():
		return invalid("a box has a minimum above its maximum")
	case !d.generated():
		return nil
	case generators[d.Name] == nil && d.Name != stretched && d.Name != worstCase:
		return invalid("the data %q is not uniform, clustered, correlated, stretched, worst-case, boxes or thin-boxes", d.Name)
	case d.Points < 0 || d.Points > math.MaxInt/8/d.Dims:
		return invalid("cannot generate %d points", d.Points)
	case d.Name == worstCase && (d.Dims < dataset.MinWorstDims || d.Dims > dataset.MaxWorstDims):
		return invalid("the worst case has %d to %d dimensions, not %d", dataset.MinWorstDims, dataset.MaxWorstDims, d.Dims)
	case d.Name == stretched && (d.Axis < 0 || d.Axis > d.Dims):
		return invalid("there is no axis %d to stretch in %d dimensions", d.Axis, d.Dims)
	case d.Name == stretched && !(0 <= d.Stretch && d.Stretch <= math.MaxFloat64):
		return invalid("the stretch is %v, but must be positive and finite", d.Stretch)
	}
	return nil
}

func (d Data) generated() bool { return len(d.Coords) == 0 }

func (d Data) hasBoxes() bool {
	if d.generated() {
		return d.Name == boxes || d.Name == thinBoxes
	}
	return d.Boxes
}

func (d Data) inverted() bool {
	for box := range slices.Chunk(d.Coords, 2*d.Dims) {
		for axis := range d.Dims {
			if box[axis] > box[d.Dims+axis] {
				return true
			}
		}
	}
	return false
}

func (d Data) isWorstCase() bool { return d.generated() && d.Name == worstCase }

// label returns the name, with the axis if the data is stretched.
func (d Data) label() string {
	if d.generated() && d.Name == stretched {
		return fmt.Sprintf("%s on axis %d", d.Name, cmp.Or(d.Axis, 1))
	}
	return d.Name
}

// draw returns the points, which must be valid.
func (d Data) draw(rng *rand.Rand) (*dataset.Set, error) {
	n := cmp.Or(d.Points, 20_000)
	switch {
	case !d.generated() && d.Boxes:
		return dataset.OfBoxes(d.Dims, d.Coords), nil
	case !d.generated():
		return &dataset.Set{Dims: d.Dims, Coords: d.Coords}, nil
	case d.Name == worstCase:
		return dataset.WorstCase(rng, d.Dims)
	case d.Name == stretched:
		return dataset.Stretched(rng, d.Dims, n, cmp.Or(d.Axis, 1)-1, cmp.Or(d.Stretch, 10_000)), nil
	}
	return generators[d.Name](rng, d.Dims, n), nil
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", rtree.ErrInvalid, fmt.Sprintf(format, args...))
}
