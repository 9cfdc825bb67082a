package scene

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A Scene is an index seen along two of its axes, perhaps with a query.
type Scene struct {
	Name    string
	Index   *rtree.Index
	Info    *rtree.Info
	Columns []input.Column
	Axes    [2]int
	// Query is nil in a picture of the leaves alone.
	Query *Query
}

// A Query is what one query has done.
type Query struct {
	// Outlines trace its region, as closed polygons on the scene's axes.
	Outlines [][]XY
	// Centre is where a search by distance started, or nil.
	Centre *XY
	// Read holds the ids of the leaves that it read.
	Read map[int]bool
	// Results counts what it found, and Sample is an even share of that.
	Results int64
	Sample  []XY
	skipped uint // Sample takes one result in 2^skipped
	// found has all the results, if they are boxes or shapes.
	found map[recordKey]bool
}

// An XY is a place on the two axes of a scene.
type XY [2]float64

// Project returns where a point lies in the scene.
func (s *Scene) Project(coords []float64) XY { return XY{coords[s.Axes[0]], coords[s.Axes[1]]} }

// AddResult records a result of the scene's query.
func (s *Scene) AddResult(record rtree.Point) {
	q := s.Query
	if q.sample(s.Project(record.Coords)); s.Info.Holds != rtree.HoldsPoints {
		if q.found == nil {
			q.found = map[recordKey]bool{}
		}
		q.found[s.key(record)] = true
	}
}

func (q *Query) sample(at XY) {
	const most = 1 << 17
	if q.Results%(1<<q.skipped) == 0 {
		q.Sample = append(q.Sample, at)
	}
	if q.Results++; len(q.Sample) == most {
		for i := range most / 2 {
			q.Sample[i] = q.Sample[2*i]
		}
		q.Sample, q.skipped = q.Sample[:most/2], q.skipped+1
	}
}

// scan visits the records that meet a window, with the id of the leaf that each is in.
func (s *Scene) scan(ctx context.Context, window rtree.Box, visit func(record rtree.Point, leaf int) error) error {
	var leaf int
	var stopped error
	options := &rtree.QueryOptions{Payloads: s.Info.Holds == rtree.HoldsShapes, OnRead: func(id int) { leaf, stopped = id, ctx.Err() }}
	for found, err := range s.Index.Search(shape.NewAsker(*s.Info, nil).Box(window), options) {
		if err := cmp.Or(err, stopped); err != nil {
			return err
		}
		if err := visit(found.Point, leaf); err != nil {
			return err
		}
	}
	return nil
}

// bulk returns a view of all points but the wild ones, which would squeeze the
// others into a corner. Wild is beyond the middle 98% by ten times their range.
func (s *Scene) bulk(ctx context.Context) (v view, err error) {
	if s.Info.Points == 0 {
		return view{{0, 1}, {0, 1}}, nil
	}
	var sample Query
	err = s.scan(ctx, rtree.Everywhere(s.Info.Dims), func(record rtree.Point, _ int) error {
		// Taken in turn, the corners would all be alike once the sample is thinned.
		if k := s.key(record); bits.OnesCount64(uint64(sample.Results))%2 == 0 {
			sample.sample(k.low)
		} else {
			sample.sample(k.high)
		}
		return nil
	})
	if err != nil {
		return v, err
	}
	for i, axis := range s.Axes {
		values := []float64{s.Info.Min[axis], s.Info.Max[axis]}
		for _, at := range sample.Sample {
			values = append(values, at[i])
		}
		slices.Sort(values)
		low, high := values[len(values)/100], values[len(values)-1-len(values)/100]
		if reach := 10 * (high - low); reach > 0 {
			values = slices.DeleteFunc(values, func(x float64) bool { return x < low-reach || x > high+reach })
		}
		v[i] = span{values[0], values[len(values)-1]}
	}
	return v, nil
}

// readBounds returns the box around the leaves that the query read, and false
// if there are none.
func (s *Scene) readBounds() (bounds rtree.Box, _ bool, _ error) {
	bounds = rtree.Everywhere(s.Info.Dims)
	bounds.Min, bounds.Max = bounds.Max, bounds.Min
	for leaf, err := range s.Index.Leaves() {
		if err != nil {
			return bounds, false, err
		}
		if s.Query.Read[leaf.ID] {
			for axis := range bounds.Min {
				bounds.Min[axis], bounds.Max[axis] = min(bounds.Min[axis], leaf.Min[axis]), max(bounds.Max[axis], leaf.Max[axis])
			}
		}
	}
	return bounds, len(s.Query.Read) > 0, nil
}
