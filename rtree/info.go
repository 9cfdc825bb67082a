package rtree

import (
	"iter"
	"slices"
)

// Info describes an index. Its slices are the caller's to keep.
type Info struct {
	Holds            Holds
	Points           int64 // the records, whatever they are
	Dims             int   // the axes
	Columns          []string
	Metadata         []byte
	MetadataRequired bool      // see [Description]
	Min, Max         []float64 // the tight box around all records; nil if there are none
	// NextID is above every id ever stored, unless that was the largest uint64.
	NextID uint64

	// Ordered is false only for a file from [bulkload.Pack], which has no Curve
	// or Scale and takes no updates until it is compacted.
	Ordered  bool
	Curve    Curve
	Scale    Scale // the one in use: its Mode is never ScaleAuto, and its Units are filled in
	LeafSize int   // the most points in a leaf
	Leaves   int
	Sketches bool

	FileBytes    int64
	SketchBytes  int64
	PayloadBytes int64 // with 4 more for each point of a leaf that has any
	// FormatVersion is the format that the file has now. It is 3 for boxes, shapes
	// and required metadata. Otherwise it is 1, but 2 from the first commit until the
	// writer closes or compacts the index, also if it crashes before that.
	FormatVersion int
}

// Info describes the index as it is now. It reads no leaf, and takes the same time
// whatever their number.
func (ix *Index) Info() (Info, error) {
	v, err := ix.enter()
	if err != nil {
		return Info{}, err
	}
	defer v.leave()
	h := v.snapshot.Header()
	low, high := extentOf(h, v.tree.Bounds())
	info := Info{
		Holds: h.Holds, Points: v.tree.Points(), Dims: h.Axes(), Columns: slices.Clone(h.Columns), Metadata: slices.Clone(h.Metadata),
		MetadataRequired: h.MetadataRequired, Min: low, Max: high, NextID: h.NextID,
		Ordered: v.order != nil, LeafSize: h.LeafSize, Sketches: h.Sketches, FormatVersion: v.snapshot.FormatVersion(),
	}
	if info.Ordered {
		info.Curve, info.Scale = v.order.Kind(), v.order.Resolved()
	}
	info.Leaves, info.SketchBytes, info.PayloadBytes = v.tree.Sizes()
	if info.FileBytes, err = v.snapshot.FileSize(); err != nil {
		return Info{}, err
	}
	return info, nil
}

// A Leaf is one block of points.
type Leaf struct {
	ID       int // as [QueryOptions] passes it to OnRead; a write may reassign it
	Points   int
	Min, Max []float64 // its tight box; reused for the next leaf
}

// Leaves returns the leaves in the order of the curve, without reading any.
func (ix *Index) Leaves() iter.Seq2[Leaf, error] {
	return func(yield func(Leaf, error) bool) {
		v, err := ix.enter()
		if err != nil {
			yield(Leaf{}, err)
			return
		}
		defer v.leave()
		for ref, box := range v.tree.Leaves() {
			low, high := extentOf(v.snapshot.Header(), box)
			if !yield(Leaf{ID: int(ref.ID), Points: int(ref.Count), Min: low, Max: high}, nil) {
				return
			}
		}
	}
}
