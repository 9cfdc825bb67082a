package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A Metric is a way to measure distance.
type Metric uint8

const (
	// Euclidean is the root of the sum of the squared differences.
	Euclidean Metric = iota
	// Manhattan is the sum of the differences.
	Manhattan
	// Chebyshev is the largest difference.
	Chebyshev
	// GreatCircle is metres along a sphere of the Earth's mean radius,
	// 6,371,008.8 m, between longitudes and latitudes in degrees. Longitudes
	// may be any number, and latitudes run from -90 to 90. Other axes are
	// ignored. A point with any other latitude, such as a fill value of -999, is
	// off the globe and is never a result. If most points are, the query fails.
	GreatCircle
)

var metricNames = []string{"euclidean", "manhattan", "chebyshev", "great-circle"}

// String returns the metric's name, such as "great-circle".
func (m Metric) String() string {
	if int(m) < len(metricNames) {
		return metricNames[m]
	}
	return fmt.Sprintf("Metric(%d)", uint8(m))
}

// MarshalText returns the metric's name.
func (m Metric) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText sets m from its name.
func (m *Metric) UnmarshalText(text []byte) error {
	i := slices.Index(metricNames, string(text))
	if i < 0 {
		return invalid("metric %q is not one of %s", text, strings.Join(metricNames, ", "))
	}
	*m = Metric(i)
	return nil
}

// A ruler measures from one query point in one metric. It is all that the
// search by distance knows of metrics.
//
// A ruler bounds distances from below by keys. A key grows with the distance
// that it stands for, but may be cheaper to compute, as a chord is than an arc.
type ruler interface {
	// keys bounds the entries of n that have a bit in live, and returns the least.
	keys(n *node, live uint32, keys *kernel.Keys) uint64
	// reach returns a key, and a total, that no point within the distance is beyond.
	reach(distance float64) (key, total float64)
	// gauge returns what bounds the keys of the points in leaf i of n, for its
	// sketch. It is valid until the next call.
	gauge(n *node, i int) *gauge
	// screen sets the totals of the masked points of a leaf, and clears the bits of
	// those above limit. A total is to a point what a key is to a box.
	screen(leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64)
	// measure takes points of a leaf, each with its total in place of a distance.
	// It sets their true distances, and returns in the same memory those that are
	// no farther than bound.
	measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate
	// margins sets, for each axis that counts, how far from the query a point in the
	// box data can be on that axis and yet be within the distance. It fails if it
	// cannot tell.
	margins(distance float64, data *Box, margins []float64) bool
	// farthest returns a distance that no point in entry i of n is beyond, or NaN.
	farthest(n *node, i int) float64
}

// rulers holds one of each kind, so that a query need not allocate its own.
type rulers struct {
	flat   flat
	sphere sphere
}

// from checks a query, and returns its ruler.
func (r *rulers) from(t *Tree, at []float64, o *Options) (ruler, error) {
	if dims := len(t.root.sides); len(at) != dims {
		return nil, invalid("the query point has %d coordinates, but the index has %d dimensions", len(at), dims)
	}
	for axis, x := range at {
		if x-x != 0 {
			return nil, invalid("coordinate %d of the query point is %v", axis+1, x)
		}
	}
	switch o.Metric {
	case Euclidean:
		return &r.flat, r.flat.set(kernel.Squares, at, o)
	case Manhattan:
		return &r.flat, r.flat.set(kernel.Sum, at, o)
	case Chebyshev:
		return &r.flat, r.flat.set(kernel.Largest, at, o)
	case GreatCircle:
		return &r.sphere, r.sphere.set(t, at, o)
	}
	return nil, invalid("unknown %v", o.Metric)
}
