package rtree

import "github.com/hortree/hortree/query"

// A Query is one search of any kind, for [Index.Search] and [Index.Batch]. With At or
// From it is by distance, with only a Region it is a window, and with none of them it
// finds nothing. Package shape makes the queries for lines and polygons.
// [query.Query] says more about each field.
//
//	type Query struct {
//		ID      uint64 // these two are the caller's own
//		Payload []byte
//
//		At     []float64 // the point to measure from,
//		From   Bounder   // or something with extent
//		Radius float64   // the greatest distance; set +Inf for none
//
//		Region    Region    // where results lie,
//		Predicate Predicate // and how
//		Refiner   Refiner   // has the last word on each result
//
//		Limit int  // the most results, or 0 for all
//		Ties  bool // adds those that are as near as the last
//		Size  int  // about how many bytes From, Region and Refiner hold
//	}
type Query = query.Query

// A Predicate says how a result relates to the Region of a [Query]. As text it is a
// name such as "covered-by".
type Predicate = query.Predicate

// The predicates.
const (
	Intersects = query.Intersects // the two share a point
	Covers     = query.Covers     // the result holds every point of the region
	CoveredBy  = query.CoveredBy  // the region holds every point of the result
	Interiors  = query.Interiors  // their insides share a point
)

// A Bounder is something with extent that a [Query] measures from. It has the method
//
//	// Bound returns a distance that nothing in the box from low to high is nearer than.
//	Bound(low, high []float64) float64
type Bounder = query.Bounder

// A Refiner judges records exactly, where a search knows only their boxes. It has the method
//
//	// Refine reports whether a record is a result, and how far it is.
//	Refine(c *Candidate) (distance float64, ok bool, err error)
type Refiner = query.Refiner

// A Candidate is a record that a [Refiner] is asked about. Its method Payload reads that.
//
//	type Candidate struct {
//		ID     uint64
//		Coords []float64
//		Reach  float64 // the distance beyond which it cannot be a result
//	}
type Candidate = query.Candidate

// Columns are some results of [Index.WindowByLeaf], as a slice for each field.
//
//	type Columns struct {
//		IDs      []uint64
//		Coords   [][]float64 // a slice for each axis
//		Payloads [][]byte    // if the options ask for them
//	}
type Columns = query.Columns
