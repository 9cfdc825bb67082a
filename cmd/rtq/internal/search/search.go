// Package search runs one kind of query many times over, on several goroutines,
// and writes the results in the order of the queries.
package search

import "github.com/hortree/hortree/rtree"

// A Spec is what all the queries of a run have in common.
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

// Each runs a query, and returns its number of results. It hands each to visit,
// unless that is nil. A window's results have distance 0.
func (s *Spec) Each(ix *rtree.Index, q *Query, visit func(rtree.Neighbor) error) (count int64, failure error) {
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
	takePoint := func(p rtree.Point, err error) bool { return take(rtree.Neighbor{Point: p}, err) }
	switch {
	case limit == 0:
	case q.Region != nil:
		ix.Inside(q.Region, &s.Options)(takePoint)
	case s.Window:
		ix.Window(s.Box(q.Row), &s.Options)(takePoint)
	default:
		ix.NearestWithin(q.Row, s.Limit, s.Radius, &s.Options)(take)
	}
	return count, failure
}

// count returns what Each would, by the cheapest means.
func (s *Spec) count(ix *rtree.Index, q *Query) (n int64, err error) {
	switch {
	case q.Region != nil:
		n, err = ix.CountInside(q.Region, &s.Options)
	case s.Window:
		n, err = ix.Count(s.Box(q.Row), &s.Options)
	case s.Limit == rtree.Unlimited:
		n, err = ix.CountWithin(q.Row, s.Radius, &s.Options)
	default:
		n, err = s.Each(ix, q, nil)
	}
	return min(n, int64(s.Limit)), err
}
