package rtree

import (
	"errors"
	"math"

	"github.com/hortree/hortree/bulkload"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A Point has an ID uint64, finite Coords []float64 and an optional Payload
// []byte, all stored exactly. Neither ids nor coordinates need be unique. Its
// Clone method copies the slices.
type Point = storage.Point

// A Neighbor is a [Point] and its Distance float64 from the query.
type Neighbor = query.Neighbor

// A Box is a closed window from Min to Max []float64, which may be infinite.
// With Wrap set, a Min above its Max means everything but the gap between them.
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

// QueryOptions choose a query's Metric and Weights, a Filter, whether to read
// Payloads, and where to add its Stats. Nil is the default. See [query.Options].
type QueryOptions = query.Options

// Stats counts the BlockReads of queries, and the UsefulReads that gave a result.
type Stats = query.Stats

// A Metric is a way to measure distance.
type Metric = query.Metric

// The metrics. GreatCircle is metres between longitudes and latitudes in degrees.
const (
	Euclidean   = query.Euclidean
	Manhattan   = query.Manhattan
	Chebyshev   = query.Chebyshev
	GreatCircle = query.GreatCircle
)

// A Curve is the order in which points fill the leaves.
type Curve = curve.Kind

// The curves. Hyperorthogonal is the default.
const (
	Hyperorthogonal     = curve.Hyperorthogonal
	HyperorthogonalFace = curve.HyperorthogonalFace
	Butz                = curve.Butz
	Skilling            = curve.Skilling
	Morton              = curve.Morton
)

// A Scale gives each axis a unit, by a Mode and for ScaleUnits by Units
// []float64. Queries are fastest when they are about as many units long on
// every axis. See [curve.Scale].
type Scale = curve.Scale

// The modes of a [Scale]. ScaleAuto favours the place that the Columns name,
// such as lon and lat. Without one it is ScaleSame, unless one axis spreads over
// 100 times as far as another; then it is ScaleSpread.
const (
	ScaleAuto   = curve.ScaleAuto
	ScaleSame   = curve.ScaleSame
	ScaleSpread = curve.ScaleSpread
	ScaleUnits  = curve.ScaleUnits
)

// Sketch says whether to keep four bits for each point and axis beside each
// leaf, with which queries skip most leaves that hold no result.
type Sketch = bulkload.Sketch

// The sketch settings. SketchAuto keeps them where they also save time.
const (
	SketchAuto = bulkload.SketchAuto
	SketchOn   = bulkload.SketchOn
	SketchOff  = bulkload.SketchOff
)

// Progress gives the Phase of a build, and how many points of its Total are Done.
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

var (
	// ErrInvalid reports a point, query or option that cannot be used.
	ErrInvalid = storage.ErrInvalid
	// ErrCorrupt reports a file that is damaged, or is not an index at all.
	ErrCorrupt = storage.ErrCorrupt
	// ErrVersion reports a file in a newer format than this package reads.
	ErrVersion = storage.ErrVersion
	// ErrLocked reports that the file is open elsewhere in a way that
	// conflicts: a writer excludes everyone else.
	ErrLocked = storage.ErrLocked
	// ErrBusy reports a write that was refused because waiting might never
	// end. Nothing has changed. See [Index.Update].
	ErrBusy = storage.ErrBusy
	// ErrClosed reports the use of a closed index or a finished transaction.
	ErrClosed = errors.New("index or transaction is closed")
	// ErrReadOnly reports a write to an index that cannot take it.
	ErrReadOnly = errors.New("index is read-only")
	// ErrNotFound reports that the point to delete is not in the index.
	ErrNotFound = errors.New("point not found")
)
