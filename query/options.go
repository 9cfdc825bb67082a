package query

import (
	"fmt"

	"github.com/hortree/hortree/storage"
)

// Options adjust a query. Nil means the zero value.
type Options struct {
	// Metric is the distance, in the queries that have one.
	Metric Metric
	// Weights, if set, multiply the difference on each axis. They are finite
	// and not negative; 0 ignores the axis. GreatCircle takes none.
	Weights []float64
	// Periods, if set, has a period for each axis, or 0 where there is none. An
	// axis with a period wraps round, like an angle or a side of a simulation
	// box: the difference on it is the least that adding whole periods can give.
	// Coordinates need not lie within one period. GreatCircle takes none, and
	// windows ignore them; see [Box.Wrap].
	Periods []float64
	// LonAxis and LatAxis, counted from 0, are where GreatCircle finds
	// longitude and latitude. If both are 0 it takes axis 0 for the longitude
	// and axis 1 for the latitude, whatever the axes are called.
	LonAxis, LatAxis int

	// Region, if set, leaves out the points that are not in it. Unlike Filter it
	// spares the query the leaves that lie outside. A [Box] is the fastest kind.
	// Among boxes it leaves out those that do not meet it, and a Box of twice the
	// dimensions bounds their minima and then their maxima. It takes shapes for
	// their boxes, since a Refiner is not told of it.
	Region Region
	// Filter, if set, leaves out the points for which it returns false. It
	// must not keep their slices.
	Filter func(storage.Point) bool
	// Payloads makes the query read each point's payload, for Filter too.
	Payloads bool

	// Stats, if set, is added to as the query runs. Queries that run at the
	// same time need one each.
	Stats *Stats
	// OnRead, if set, is called with the leaf's id at each block read.
	OnRead func(leaf int)
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", storage.ErrInvalid, fmt.Sprintf(format, args...))
}

// Stats counts the work of queries.
type Stats struct {
	// BlockReads is the number of leaves whose points were touched, with no
	// credit for caches. Sketches and payloads are not counted.
	BlockReads int64
	// UsefulReads is the number of those leaves that gave a result.
	UsefulReads int64
}

// A Neighbor is a point and its distance from the query. The distance is +Inf
// only if it, or the difference on one axis, is too large for a float64.
type Neighbor struct {
	storage.Point
	Distance float64
}

// Clone returns a copy that shares no memory with n.
func (n Neighbor) Clone() Neighbor { return Neighbor{Point: n.Point.Clone(), Distance: n.Distance} }
