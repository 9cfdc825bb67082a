package rtree

import (
	"fmt"
	"iter"
	"math"

	"github.com/hortree/hortree/storage"
)

// Window returns the points in box, or the boxes that meet it, in the order of the curve.
func (ix *Index) Window(box Box, options *QueryOptions) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		if err := ix.window(box, options, yield); err != nil {
			yield(Point{}, err)
		}
	}
}

func (ix *Index) window(box Box, options *QueryOptions, yield func(Point, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return v.Window(v.tree, box, options, yield)
}

// WindowByLeaf returns what [Index.Window] does, but as columns, for all the results in
// one leaf at a time. That saves about a fifth of a small window's time. The columns are
// reused for the next leaf.
func (ix *Index) WindowByLeaf(box Box, options *QueryOptions) iter.Seq2[*Columns, error] {
	return func(yield func(*Columns, error) bool) {
		if err := ix.windowByLeaf(box, options, yield); err != nil {
			yield(nil, err)
		}
	}
}

func (ix *Index) windowByLeaf(box Box, options *QueryOptions, yield func(*Columns, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	if v.snapshot.Header().Holds == HoldsShapes {
		return fmt.Errorf("%w: the index holds shapes, which cannot be found a leaf at a time", ErrInvalid)
	}
	return v.Leaves(v.tree, box, options, func(found *Columns, _ *storage.Ref, _ []uint64) bool { return yield(found, nil) })
}

// Count returns the number of points in box. Without a filter it reads only the
// leaves that cross the box's boundary.
func (ix *Index) Count(box Box, options *QueryOptions) (int64, error) {
	v, err := ix.enter()
	if err != nil {
		return 0, err
	}
	defer v.leave()
	return v.Count(v.tree, box, options)
}

// Inside returns the points in region, in the order of the curve. Package
// [github.com/hortree/hortree/rtree/polygon] has regions for polygons.
func (ix *Index) Inside(region Region, options *QueryOptions) iter.Seq2[Point, error] {
	return func(yield func(Point, error) bool) {
		if err := ix.inside(region, options, yield); err != nil {
			yield(Point{}, err)
		}
	}
}

func (ix *Index) inside(region Region, options *QueryOptions, yield func(Point, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return v.Inside(v.tree, region, options, yield)
}

// CountInside returns the number of points in region. Without a filter it reads
// only the leaves that the region says are [Across] it.
func (ix *Index) CountInside(region Region, options *QueryOptions) (int64, error) {
	v, err := ix.enter()
	if err != nil {
		return 0, err
	}
	defer v.leave()
	return v.CountInside(v.tree, region, options)
}

// Nearest returns the k points nearest to at, or all if there are fewer,
// ordered by distance and then by id. k may be [Unlimited].
func (ix *Index) Nearest(at []float64, k int, options *QueryOptions) iter.Seq2[Neighbor, error] {
	return ix.NearestWithin(at, k, math.Inf(1), options)
}

// Within returns the points whose distance from at is radius or less, ordered
// by distance and then by id. A long result is found as it is taken, so leaving the
// loop early saves work.
func (ix *Index) Within(at []float64, radius float64, options *QueryOptions) iter.Seq2[Neighbor, error] {
	return ix.NearestWithin(at, Unlimited, radius, options)
}

// NearestWithin returns the k nearest of the points whose distance from at is
// radius or less, ordered by distance and then by id. Both limits save work.
func (ix *Index) NearestWithin(at []float64, k int, radius float64, options *QueryOptions) iter.Seq2[Neighbor, error] {
	return func(yield func(Neighbor, error) bool) {
		if err := ix.nearest(at, k, radius, options, yield); err != nil {
			yield(Neighbor{}, err)
		}
	}
}

func (ix *Index) nearest(at []float64, k int, radius float64, options *QueryOptions, yield func(Neighbor, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return v.Nearest(v.tree, at, k, radius, options, yield)
}

// CountWithin returns the number of points whose distance from at is radius or
// less. Without a filter it reads only the leaves that cross that boundary.
func (ix *Index) CountWithin(at []float64, radius float64, options *QueryOptions) (int64, error) {
	v, err := ix.enter()
	if err != nil {
		return 0, err
	}
	defer v.leave()
	return v.CountWithin(v.tree, at, radius, options)
}

// Search returns the results of a query of any kind. The other methods are short forms
// of it. The results of a window have a Distance of 0. If the query has a [Refiner],
// payloads are views of the file, which must not be changed or used after the loop.
func (ix *Index) Search(q Query, options *QueryOptions) iter.Seq2[Neighbor, error] {
	return func(yield func(Neighbor, error) bool) {
		if err := ix.search(&q, options, yield); err != nil {
			yield(Neighbor{}, err)
		}
	}
}

func (ix *Index) search(q *Query, options *QueryOptions, yield func(Neighbor, error) bool) error {
	v, err := ix.enter()
	if err != nil {
		return err
	}
	defer v.leave()
	return v.Search(v.tree, q, options, yield)
}
