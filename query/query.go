package query

import (
	"fmt"
	"slices"
	"strings"
)

// A Query is one search of any kind. With At or From it is a search by distance,
// whose results are ordered by distance and then by id. With only a Region its
// results come in the order of the leaves. With none of the three it finds nothing.
type Query struct {
	// ID and Payload are the caller's own. A batch gives them back with the results.
	ID      uint64
	Payload []byte

	// At is the point to measure from. The distance to a box is that to its
	// nearest point.
	At []float64
	// From, in place of At, is something with extent to measure from. It needs a
	// Refiner, and the two take the place of the metric.
	From Bounder
	// Radius is the greatest distance of a result. To find the nearest however far
	// they are, set it to +Inf: 0 finds only what lies at the query.
	Radius float64

	// Region is where the results lie, and Predicate says how. Without a Refiner,
	// only a [Box] can be asked of boxes, or with a Predicate other than [Intersects].
	Region    Region
	Predicate Predicate

	// Refiner has the last word on each record that the other fields let through.
	// An index of shapes needs one, since the search itself knows only their boxes.
	Refiner Refiner

	// Limit is the most results, or 0 for all. Ties adds to a search by distance
	// those that are just as near as the last.
	Limit int
	Ties  bool

	// Size is about how many bytes From, Region and Refiner hold, if they are large.
	// A batch counts them against its memory.
	Size int
}

// A Predicate says how a result relates to a query's region. The result comes first.
type Predicate uint8

const (
	// Intersects means that the two share a point.
	Intersects Predicate = iota
	// Covers means that the result holds every point of the region.
	Covers
	// CoveredBy means that the region holds every point of the result.
	CoveredBy
	// Interiors means that their insides share a point. The inside of a point is
	// itself, and that of a line or a flat box leaves out only its rim.
	Interiors
)

var predicateNames = []string{"intersects", "covers", "covered-by", "interiors"}

// String returns the predicate's name, such as "covered-by".
func (p Predicate) String() string {
	if int(p) < len(predicateNames) {
		return predicateNames[p]
	}
	return fmt.Sprintf("Predicate(%d)", uint8(p))
}

// MarshalText returns the predicate's name.
func (p Predicate) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText sets p from its name.
func (p *Predicate) UnmarshalText(text []byte) error {
	i := slices.Index(predicateNames, string(text))
	if i < 0 {
		return invalid("relation %q is not one of %s", text, strings.Join(predicateNames, ", "))
	}
	*p = Predicate(i)
	return nil
}

// A Bounder is something with extent that distances are measured from.
type Bounder interface {
	// Bound returns a distance that nothing in the closed box from low to high is
	// nearer than, or +Inf to rule the box out. It must not keep the slices.
	Bound(low, high []float64) float64
}

// A Refiner judges records exactly, where the search can only bound them.
type Refiner interface {
	// Refine reports whether a record is a result and, in a search by distance,
	// how far it is. A distance that rounding has left below that of the record's
	// box is raised to it. Refine must not keep c or its slices.
	Refine(c *Candidate) (distance float64, ok bool, err error)
}

// A Candidate is a record that a [Refiner] is asked about.
type Candidate struct {
	ID uint64
	// Coords are those of a point, or the minima and then the maxima of a box.
	Coords []float64
	// Reach is the distance beyond which the record cannot be a result.
	Reach float64

	searcher *Searcher
	origin   origin
}

// Payload returns the record's payload where it lies in the file. It must not be changed.
func (c *Candidate) Payload() ([]byte, error) { return c.searcher.payloadOf(c.origin) }
