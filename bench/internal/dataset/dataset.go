// Package dataset holds and generates the points that experiments run on.
package dataset

import (
	"iter"
	"math"
	"slices"

	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// A Set is points in memory. A point's id is its row number.
type Set struct {
	Dims   int
	Coords []float64 // row after row
	// Boxes, if set, are what is indexed, and the points are their centres. A row
	// has the minima and then the maxima.
	Boxes []float64

	// Targets, if set, are the only points around which queries are made.
	Targets []int
	// LeafShare, if set, is the share of the set's bounding box that the points
	// of one leaf fill. Without it they are taken to fill the whole box.
	LeafShare float64
	// LeafSize, if set, is the only leaf size for which the set is meant.
	LeafSize int
}

// Len returns the number of points.
func (s *Set) Len() int { return len(s.Coords) / s.Dims }

// Point returns the coordinates of a point, without copying them.
func (s *Set) Point(id int) []float64 { return s.Coords[id*s.Dims:][:s.Dims:s.Dims] }

// OfBoxes returns the set of some boxes.
func OfBoxes(dims int, boxes []float64) *Set {
	s := &Set{Dims: dims, Boxes: boxes}
	for box := range slices.Chunk(boxes, 2*dims) {
		for axis := range dims {
			s.Coords = append(s.Coords, box[axis]/2+box[dims+axis]/2)
		}
	}
	return s
}

// Holds says what an index of the set holds.
func (s *Set) Holds() rtree.Holds {
	if s.Boxes != nil {
		return rtree.HoldsBoxes
	}
	return rtree.HoldsPoints
}

// Record returns the coordinates that are indexed: those of a point or a box.
func (s *Set) Record(id int) []float64 {
	if s.Boxes != nil {
		return s.Boxes[2*id*s.Dims:][:2*s.Dims]
	}
	return s.Point(id)
}

// Bounds returns the minima and the maxima of a record.
func (s *Set) Bounds(id int) (low, high []float64) {
	record := s.Record(id)
	return record[:s.Dims], record[len(record)-s.Dims:]
}

// IDs returns the ids of all points, in ascending order.
func (s *Set) IDs() []int {
	ids := make([]int, s.Len())
	for id := range ids {
		ids[id] = id
	}
	return ids
}

// Stream returns the records with the given ids, in that order.
func (s *Set) Stream(ids []int) iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		for _, id := range ids {
			if !yield(rtree.Point{ID: uint64(id), Coords: s.Record(id)}, nil) {
				return
			}
		}
	}
}

// Resolve returns the scale that an index of the set would choose.
func (s *Set) Resolve(scale curve.Scale) (curve.Scale, error) {
	sample := curve.NewSample(s.Dims)
	sample.Add(s.Coords)
	order, err := curve.Fit(curve.Hyperorthogonal, scale, sample)
	if err != nil {
		return curve.Scale{}, err
	}
	return order.Resolved(), nil
}

// Weights returns the factors, none above 1, that turn differences on each axis
// into a common unit.
func Weights(units []float64) []float64 {
	weights, least := make([]float64, len(units)), slices.Min(units)
	for axis, unit := range units {
		weights[axis] = max(least/unit, math.SmallestNonzeroFloat64)
	}
	return weights
}

// Permute returns a copy of rows in which column i is the old column axes[i].
func Permute(rows []float64, axes []int) []float64 {
	permuted := make([]float64, 0, len(rows))
	for row := range slices.Chunk(rows, len(axes)) {
		for _, axis := range axes {
			permuted = append(permuted, row[axis])
		}
	}
	return permuted
}
