package rtree

import (
	"math"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A Point is a record of an index. All of it is stored exactly, and neither ids nor
// coordinates need be unique. [Holds] says how one can stand for a box or a shape.
//
//	type Point struct {
//		ID      uint64
//		Coords  []float64 // finite, one for each axis
//		Payload []byte    // optional, up to MaxPayload bytes
//	}
//
// Its method Clone returns a copy that shares no memory with it.
type Point = storage.Point

// A Neighbor is a [Point] and its distance from a query. It too has a method Clone.
//
//	type Neighbor struct {
//		Point
//		Distance float64
//	}
type Neighbor = query.Neighbor

// A Box is a window: the points from Min to Max on every axis, both included. Its
// bounds may be infinite. It is also a [Region].
//
//	type Box struct {
//		Min, Max []float64
//		Wrap     bool
//	}
//
// Wrap lets Min be above Max on an axis, as for longitudes from 170 to -170. The box
// then holds what is at least Min and what is at most Max.
type Box = query.Box

// Everywhere returns the [Box] that holds every point of an index with dims
// dimensions. To bound only some axes, start from it and set those.
func Everywhere(dims int) Box { return query.Everywhere(dims) }

// A Region is a set of places, for [Index.Inside] and for the Region of
// [QueryOptions]. A [Box] is one, and so is any type with these two methods:
//
//	// Relate says where the closed box from low to high lies.
//	Relate(low, high []float64) Relation
//	// Contains reports whether the region holds a point.
//	Contains(coords []float64) bool
//
// They are given a value for every axis of the index, in slices that they must not
// keep or change. If the type also has Validate(dims int) error, a query first
// calls that with the number of dimensions, and fails with its error.
type Region = query.Region

// A Relation says where a box lies with respect to a [Region].
type Relation = query.Relation

// The relations. Across is always a right answer, but the other two save work.
const (
	Across  = query.Across  // the box may have points both in the region and out of it
	Outside = query.Outside // no point of the box is in the region
	Inside  = query.Inside  // every point of the box is in the region
)

// QueryOptions adjust a query. Nil, like the zero value, asks for Euclidean distance,
// no conditions and no payloads. [query.Options] says more about each field.
//
//	type QueryOptions struct {
//		Metric           Metric
//		Weights          []float64 // multiply the difference on each axis; 0 ignores it
//		Periods          []float64 // after which each axis wraps round; 0 if it does not
//		LonAxis, LatAxis int       // for GreatCircle; if both are 0, axes 0 and 1
//
//		Region   Region           // leaves out the points outside it, mostly unread
//		Filter   func(Point) bool // leaves out the points for which it is false
//		Payloads bool             // fills in each point's Payload
//
//		Stats  *Stats         // is added to as the query runs
//		OnRead func(leaf int) // is told of each leaf that is read
//	}
type QueryOptions = query.Options

// Stats counts the work of queries. Queries that run at the same time need one each.
//
//	type Stats struct {
//		BlockReads  int64 // the leaves whose points were looked at
//		UsefulReads int64 // those of them that gave a result
//	}
type Stats = query.Stats

// A Metric is a way to measure distance. As text it is a name such as "great-circle".
type Metric = query.Metric

// The metrics.
//
// GreatCircle takes axis 0 for the longitude and axis 1 for the latitude, whatever
// the Columns are called, unless [QueryOptions] names other axes. (Package table does
// that for you.) It ignores the other axes, and points whose latitude is beyond 90.
const (
	Euclidean   = query.Euclidean   // the root of the sum of the squared differences
	Manhattan   = query.Manhattan   // the sum of the differences
	Chebyshev   = query.Chebyshev   // the largest difference
	GreatCircle = query.GreatCircle // metres over the Earth, between places in degrees
)

// A Curve is the order in which points fill the leaves. [curve.Kind] describes each.
type Curve = curve.Kind

// The curves. Hyperorthogonal is the default.
const (
	Hyperorthogonal     = curve.Hyperorthogonal
	HyperorthogonalFace = curve.HyperorthogonalFace
	Butz                = curve.Butz
	Skilling            = curve.Skilling
	Morton              = curve.Morton
)

// A Scale says how long a step on each axis counts when points are sorted along the
// curve, and so gives the leaves their shape. It never changes an answer. Queries are
// fastest when they are about as many units long on every axis;
// [Index.SuggestScale] finds such units. [curve.Scale] says more.
//
//	type Scale struct {
//		Mode  curve.ScaleMode
//		Units []float64 // for ScaleUnits, one for each axis
//	}
type Scale = curve.Scale

// The modes of a [Scale]. ScaleAuto favours the place that the Columns name,
// such as lon and lat. Without one it is ScaleSame, unless one axis spreads over
// 100 times as far as another; then it is ScaleSpread.
const (
	ScaleAuto   = curve.ScaleAuto
	ScaleSame   = curve.ScaleSame   // all axes share one unit
	ScaleSpread = curve.ScaleSpread // each axis's unit is how far its values spread
	ScaleUnits  = curve.ScaleUnits  // the units are given
)

// Sketch says whether the index keeps a sketch of each leaf: a coarse copy of its
// points, with four bits for each coordinate. From that a query can often tell that
// the leaf holds no result, without reading it. Sketches make the file about a
// twentieth larger.
type Sketch = bulkload.Sketch

// The sketch settings. SketchAuto, the default, keeps them from two dimensions on.
const (
	SketchAuto = bulkload.SketchAuto
	SketchOn   = bulkload.SketchOn
	SketchOff  = bulkload.SketchOff
)

// Progress says how far a build has come.
//
//	type Progress struct {
//		Phase       bulkload.Phase // Reading, Sorting or Writing
//		Done, Total int64          // points; Total is 0 while reading
//	}
type Progress = bulkload.Progress

// The phases of a build, in the order they come.
const (
	Reading = bulkload.Reading
	Sorting = bulkload.Sorting
	Writing = bulkload.Writing
)

// Limits.
const (
	MaxDims     = curve.MaxDims       // coordinates of a point
	MaxPayload  = storage.MaxPayload  // bytes in a point's payload
	MaxLeafSize = storage.MaxLeafSize // points in a leaf
)

// Unlimited is the k for which [Index.Nearest] goes on to the last point.
const Unlimited = math.MaxInt
