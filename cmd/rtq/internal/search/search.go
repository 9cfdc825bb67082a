// Package search runs one kind of query for many rows of numbers, on several
// goroutines, and writes the results in the order of the rows.
package search

import (
	"math"

	"github.com/hortree/hortree/rtree"
)

// A Spec is what all the queries of a run have in common. Each query adds a
// row: for a window all minima and then all maxima, otherwise a point.
type Spec struct {
	// Window chooses windows, which may Wrap, over searches by distance.
	Window, Wrap bool
	// Radius bounds the distance, and may be +Inf.
	Radius float64
	// Limit is the most results of one query, and may be [rtree.Unlimited].
	Limit int
	// Options are passed to each query.
	Options rtree.QueryOptions
}

// Box returns the window that a row stands for.
func (s *Spec) Box(row []float64) rtree.Box {
	return rtree.Box{Min: row[:len(row)/2], Max: row[len(row)/2:], Wrap: s.Wrap}
}

// Each runs the query for a row, and returns its number of results. It hands
// each to visit, unless that is nil. A window's results have distance 0.
func (s *Spec) Each(ix *rtree.Index, row []float64, visit func(rtree.Neighbor) error) (int64, error) {
	switch {
	case s.Limit == 0:
		return 0, nil
	case s.Window:
		return s.eachInWindow(ix, row, visit)
	}
	return s.eachByDistance(ix, row, visit)
}

func (s *Spec) eachInWindow(ix *rtree.Index, row []float64, visit func(rtree.Neighbor) error) (count int64, failure error) {
	limit := int64(s.Limit)
	ix.Window(s.Box(row), &s.Options)(func(p rtree.Point, err error) bool {
		if err == nil && visit != nil {
			err = visit(rtree.Neighbor{Point: p})
		}
		if count++; err != nil {
			failure = err
			return false
		}
		return count < limit
	})
	return count, failure
}

func (s *Spec) eachByDistance(ix *rtree.Index, at []float64, visit func(rtree.Neighbor) error) (count int64, failure error) {
	limit := int64(s.Limit)
	take := func(n rtree.Neighbor, err error) bool {
		if err == nil && visit != nil {
			err = visit(n)
		}
		if count++; err != nil {
			failure = err
			return false
		}
		return count < limit
	}
	if math.IsInf(s.Radius, 1) {
		ix.Nearest(at, s.Limit, &s.Options)(take)
	} else {
		ix.Within(at, s.Radius, &s.Options)(take)
	}
	return count, failure
}

// count returns what Each would, by the cheapest means.
func (s *Spec) count(ix *rtree.Index, row []float64) (int64, error) {
	switch {
	case s.Window:
		n, err := ix.Count(s.Box(row), &s.Options)
		return min(n, int64(s.Limit)), err
	case s.Limit == rtree.Unlimited:
		return ix.CountWithin(row, s.Radius, &s.Options)
	}
	return s.Each(ix, row, nil)
}
