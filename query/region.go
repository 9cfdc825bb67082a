package query

// A Region is a set of places that a query can be confined to. Its methods are
// given a value for every axis of the index, in slices that they must not keep
// or change. A join calls them from several goroutines.
//
// If a Region also has the method Validate(dims int) error, as [Box] does, a query
// first calls that with the number of dimensions, and fails with its error.
type Region interface {
	// Relate says where the closed box from low to high lies. Across is always a
	// right answer, but the other two save work.
	Relate(low, high []float64) Relation
	// Contains reports whether the region holds a point.
	Contains(coords []float64) bool
}

// A Relation says where a box lies with respect to a [Region].
type Relation uint8

const (
	// Across means that the box may have points both in the region and out of it.
	Across Relation = iota
	// Outside means that no point of the box is in the region.
	Outside
	// Inside means that every point of the box is in the region.
	Inside
)
