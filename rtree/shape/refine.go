package shape

import (
	"math"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/globe"
)

// The types here are the [rtree.Refiner]s of an Asker's queries.

// records says how to take an index's records for shapes.
type records struct {
	holds  rtree.Holds
	x, y   int
	offset int // from a minimum to its maximum
}

func (r records) box(coords []float64) geometry.Box {
	return project(coords, coords[r.offset:], r.x, r.y)
}

func (r records) tree(c *rtree.Candidate, memory *edges.Small) (t edges.Tree, err error) {
	if r.holds != rtree.HoldsShapes {
		return memory.Tree(r.box(c.Coords)), nil
	}
	err = view(&t, c)
	return t, err
}

// view makes t the candidate's shape, where it lies in the file. Storage has verified
// those bytes, but a program may have stored any.
func view(t *edges.Tree, c *rtree.Candidate) error {
	payload, err := c.Payload()
	if err == nil && (t.View(payload) != nil || t.Bounds() != boxOf(c.Coords)) {
		return corrupt(c.ID)
	}
	return err
}

// verdict returns what was found in a candidate's tree, unless that was damaged.
func verdict(c *rtree.Candidate, t *edges.Tree, distance float64, ok bool) (float64, bool, error) {
	if t.Damaged || math.IsNaN(distance) {
		return 0, false, corrupt(c.ID)
	}
	return distance, ok, nil
}

func holds(predicate rtree.Predicate, record, query *edges.Tree) bool {
	switch predicate {
	case rtree.Covers:
		return edges.Covers(record, query)
	case rtree.CoveredBy:
		return edges.Covers(query, record)
	case rtree.Interiors:
		return edges.InteriorsMeet(record, query)
	}
	_, ok := edges.Meet(record, query)
	return ok
}

// A window relates stored shapes to a box or a point.
type window struct {
	box       rtree.Box
	bounds    [4]float64
	predicate rtree.Predicate
}

func (w *window) Refine(c *rtree.Candidate) (float64, bool, error) {
	b, record := boxOf(w.bounds[:]), boxOf(c.Coords)
	switch {
	case w.predicate == rtree.CoveredBy:
		return 0, b.Covers(record), nil
	case w.predicate == rtree.Intersects && b.Min != b.Max && edges.MeetsBounds(b, record):
		return 0, true, nil
	case w.predicate == rtree.Covers && !record.Covers(b):
		return 0, false, nil
	}
	var t edges.Tree
	if err := view(&t, c); err != nil {
		return 0, false, err
	}
	switch {
	case b.Min == b.Max && w.predicate != rtree.Interiors:
		return verdict(c, &t, 0, t.Holds(b.Min))
	case w.predicate == rtree.Intersects:
		return verdict(c, &t, 0, t.Side(b) != edges.Outside)
	}
	var memory edges.Small
	query := memory.Tree(b.Clip(finite))
	return verdict(c, &t, 0, holds(w.predicate, &t, &query))
}

// A relation relates records to a shape.
type relation struct {
	records
	predicate rtree.Predicate
	region    Region
	spellings []Shape // of a wrapped shape, any one of which a record may cover
}

func (r *relation) Refine(c *rtree.Candidate) (float64, bool, error) {
	query := &r.region.Shape.form.Tree
	if r.predicate == rtree.Intersects || r.predicate == rtree.CoveredBy {
		if side := query.Side(r.box(c.Coords)); side != edges.Across || r.holds != rtree.HoldsShapes && r.predicate == rtree.Intersects {
			return 0, side != edges.Outside, nil
		}
	}
	var memory edges.Small
	t, err := r.tree(c, &memory)
	if err != nil {
		return 0, false, err
	}
	if r.spellings != nil {
		return verdict(c, &t, 0, slices.ContainsFunc(r.spellings, func(s Shape) bool { return edges.Covers(&t, &s.form.Tree) }))
	}
	return verdict(c, &t, 0, holds(r.predicate, &t, query))
}

// onGlobe fails for a stored shape or box that great circles cannot measure.
func onGlobe(ruler *edges.Ruler, id uint64, b geometry.Box) error {
	if ruler.Metric == edges.GreatCircle && !edges.OnGlobe(b) {
		return invalidf("record %d: %w", id, globe.ErrOff)
	}
	return nil
}

// A nearPlace measures stored shapes from a point.
type nearPlace struct {
	ruler *edges.Ruler
	place [2]float64
}

func (n *nearPlace) Refine(c *rtree.Candidate) (float64, bool, error) {
	var t edges.Tree
	if err := view(&t, c); err != nil {
		return 0, false, err
	}
	if err := onGlobe(n.ruler, c.ID, t.Bounds()); err != nil {
		return 0, false, err
	}
	distance := n.ruler.Away(&t, geometry.Point{X: n.place[0], Y: n.place[1]}, c.Reach)
	return verdict(c, &t, distance, distance <= c.Reach)
}

// A nearShape measures records from a shape.
type nearShape struct {
	records
	ruler *edges.Ruler
	from  Shape
}

func (n *nearShape) Bound(low, high []float64) float64 {
	return n.ruler.Bound(&n.from.form.Tree, project(low, high, n.x, n.y))
}

func (n *nearShape) Refine(c *rtree.Candidate) (float64, bool, error) {
	from, b := &n.from.form.Tree, n.box(c.Coords)
	if from.Empty() || n.holds == rtree.HoldsPoints && n.ruler.Metric == edges.GreatCircle && math.Abs(b.Min.Y) > 90 {
		return 0, false, nil
	}
	if err := onGlobe(n.ruler, c.ID, b); err != nil {
		return 0, false, err
	}
	if n.holds == rtree.HoldsPoints {
		distance := n.ruler.Away(from, b.Min, c.Reach)
		return distance, distance <= c.Reach, nil
	}
	var memory edges.Small
	t, err := n.tree(c, &memory)
	if err != nil {
		return 0, false, err
	}
	distance, _ := n.ruler.Distance(&t, from, c.Reach)
	return verdict(c, &t, distance, distance <= c.Reach)
}

// A nearBox measures points and boxes from a window, on all their axes.
type nearBox struct {
	options   *rtree.QueryOptions
	low, high []float64
}

func (n *nearBox) Bound(low, high []float64) float64 {
	var sum, squares, largest, hypot float64
	for axis := range n.low {
		below, above := n.low[axis]-high[axis], low[axis]-n.high[axis]
		gap := max(below, above, 0)
		if n.low[axis] > n.high[axis] {
			gap = max(min(below, above), 0)
		}
		if weights := n.options.Weights; len(weights) > 0 {
			if gap *= weights[axis]; weights[axis] == 0 {
				continue
			}
		}
		sum, squares, largest, hypot = sum+gap, squares+float64(gap*gap), max(largest, gap), math.Hypot(hypot, gap)
	}
	switch {
	case n.options.Metric == rtree.Manhattan:
		return sum
	case n.options.Metric == rtree.Chebyshev:
		return largest
	case squares > 1e-290 && squares < 1e290:
		return math.Sqrt(squares)
	}
	return hypot
}

func (n *nearBox) Refine(c *rtree.Candidate) (float64, bool, error) {
	distance := n.Bound(c.Coords, c.Coords[len(c.Coords)-len(n.low):])
	return distance, distance <= c.Reach, nil
}

// closestIn returns the value from low to high that is nearest to a window's range.
func closestIn(low, high, from, to float64) float64 {
	if from > to && low-to < from-high {
		return low
	}
	return min(max(from, low), high)
}

// A refusal is the region of a query that cannot be asked.
type refusal struct{ err error }

func refuse(err error) rtree.Query { return rtree.Query{Region: refusal{err}} }

func (r refusal) Validate(int) error                 { return r.err }
func (refusal) Contains([]float64) bool              { return false }
func (refusal) Relate(_, _ []float64) rtree.Relation { return rtree.Outside }
