package query

import (
	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

// A ruler measures from one query. It is all that the searches know of metrics, and
// of whether they measure to points or to boxes.
//
// A ruler bounds distances from below by keys. A key grows with the distance
// that it stands for, but may be cheaper to compute, as a chord is than an arc.
type ruler interface {
	// keys bounds the entries of n that have a bit in live, and returns the least.
	keys(n *node, live uint32, keys *kernel.Keys) uint64
	// reach returns a key, and a total, that no record within the distance is beyond.
	reach(distance float64) (key, total float64)
	// floor returns a distance that no record with a key of at least this is within.
	floor(key float64) float64
	// farthest returns a distance that no record in entry i of n is beyond, or NaN.
	farthest(n *node, i int) float64
	// gauge returns what bounds the keys of the points in a leaf, for its sketch, or
	// nil. It is valid until the next call.
	gauge(e entry) *gauge
	// screen sets the totals of the masked records of a leaf, and clears the bits of
	// those above limit. A total is to a record what a key is to a box.
	screen(e entry, leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64)
	// measure takes records of a leaf, each with its total in place of a distance.
	// It sets their true distances, and returns in the same memory those that are
	// no farther than bound.
	measure(leaf *storage.Leaf, records []candidate, bound float64) []candidate
	// distance returns what measure would for one record, or NaN if it has none.
	distance(coords []float64) float64
}

// A metric is a ruler to points, on which one to boxes can be built. Its methods
// that take a node know where the maxima of boxes are.
type metric interface {
	ruler
	// closest sets dst to the point of a box that is nearest to the query.
	closest(low, high, dst []float64)
}

// rulers holds one of each kind, so that a query need not allocate its own.
type rulers struct {
	ruler   ruler // that of the query
	flat    flat
	sphere  sphere
	toBoxes toBoxes
	from    from
}

// aim checks a query at a point, and sets its ruler.
func (r *rulers) aim(t *Tree, at []float64, o *Options) (err error) {
	if len(at) != t.axes {
		return invalid("the query point has %d coordinates, but the index has %d dimensions", len(at), t.axes)
	}
	for axis, x := range at {
		if x-x != 0 {
			return invalid("coordinate %d of the query point is %v", axis+1, x)
		}
	}
	var m metric
	switch o.Metric {
	case Euclidean, Manhattan, Chebyshev:
		m, r.ruler, err = &r.flat, &r.flat, r.flat.set(t, at, o)
	case GreatCircle:
		m, r.ruler, err = &r.sphere, &r.sphere, r.sphere.set(t, at, o)
	default:
		return invalid("unknown %v", o.Metric)
	}
	if t.maxima > 0 {
		r.toBoxes.metric, r.toBoxes.layout, r.ruler = m, t.layout, &r.toBoxes
	}
	return err
}
