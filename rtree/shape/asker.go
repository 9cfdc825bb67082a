package shape

import (
	"cmp"
	"math"
	"slices"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape/internal/edges"
	"github.com/hortree/hortree/rtree/shape/internal/geometry"
	"github.com/hortree/hortree/rtree/shape/internal/globe"
)

// An Asker makes the queries for [rtree.Index.Search] and [rtree.Index.Batch] on one
// index, of points, boxes or shapes. Any number of goroutines may use it at once.
// A query that cannot be asked fails when it is searched.
//
// A shape lies on two axes of the index. It puts no limit on the others, and they
// add nothing to a distance from it.
type Asker struct {
	// Predicate says how the results of At, Box and Shape relate to the query.
	Predicate rtree.Predicate
	// Wrap says that x and y are longitude and latitude. Each shape that is asked gets
	// [Shape.Wrap], and matches longitudes in the index that are 360° from its own.
	Wrap bool

	holds      rtree.Holds
	dims, x, y int
	beyond180  bool // whether the index has such longitudes
	options    rtree.QueryOptions
	ruler      edges.Ruler
	rulerErr   error
}

// NewAsker returns an Asker for the index that has this info. The options, which may
// be nil, must be those of the searches. Under any metric, their LonAxis and LatAxis
// are where shapes have their x and y.
func NewAsker(info rtree.Info, options *rtree.QueryOptions) *Asker {
	o := cmp.Or(options, &rtree.QueryOptions{})
	a := &Asker{holds: info.Holds, dims: info.Dims, x: o.LonAxis, y: o.LatAxis}
	a.options = rtree.QueryOptions{Metric: o.Metric, Weights: slices.Clone(o.Weights)}
	if a.x == 0 && a.y == 0 {
		a.y = 1
	}
	a.ruler = edges.Ruler{Metric: edges.Metric(o.Metric), Weights: geometry.Point{X: 1, Y: 1}}
	if a.rulerErr = checkMetric(o, a.dims); a.checkAxes() == nil {
		if a.rulerErr == nil && len(o.Weights) > 0 {
			a.ruler.Weights = geometry.Point{X: o.Weights[a.x], Y: o.Weights[a.y]}
		}
		a.beyond180 = a.x < len(info.Min) && (info.Min[a.x] < -180 || info.Max[a.x] > 180)
	}
	return a
}

func checkMetric(o *rtree.QueryOptions, dims int) error {
	switch {
	case o.Metric > rtree.GreatCircle:
		return invalidf("unknown %v", o.Metric)
	case slices.ContainsFunc(o.Periods, func(period float64) bool { return period != 0 }):
		return invalidf("the distance to or from a shape takes no periods")
	case len(o.Weights) == 0:
		return nil
	case o.Metric == rtree.GreatCircle:
		return invalidf("great-circle distance takes no weights")
	case len(o.Weights) != dims || slices.ContainsFunc(o.Weights, func(w float64) bool { return !(w >= 0 && w <= math.MaxFloat64) }):
		return invalidf("the weights are %v, but must be %d finite numbers, none below 0", o.Weights, dims)
	}
	return nil
}

func (a *Asker) checkAxes() error {
	if a.holds == rtree.HoldsShapes && (a.x != 0 || a.y != 1) {
		return invalidf("an index of shapes has x on axis 0 and y on axis 1, not on %d and %d", a.x, a.y)
	}
	return checkAxes(a.x, a.y, a.dims)
}

// At asks for what holds or touches a place, which has a value for each axis.
func (a *Asker) At(place ...float64) rtree.Query {
	if err := checkPlace(place, a.dims); err != nil {
		return refuse(err)
	}
	return a.Box(rtree.Box{Min: place, Max: place})
}

func checkPlace(place []float64, dims int) error {
	if len(place) != dims {
		return invalidf("the query point has %d coordinates, but the index has %d dimensions", len(place), dims)
	}
	for axis, x := range place {
		if x-x != 0 {
			return invalidf("coordinate %d of the query point is %v", axis+1, x)
		}
	}
	return nil
}

// Box asks for what meets a window.
func (a *Asker) Box(b rtree.Box) rtree.Query {
	if err := b.Validate(a.dims); err != nil {
		return refuse(err)
	}
	if a.holds != rtree.HoldsShapes {
		return rtree.Query{Region: &rtree.Box{Min: slices.Clone(b.Min), Max: slices.Clone(b.Max), Wrap: b.Wrap}, Predicate: a.Predicate}
	}
	flat := project(b.Min, b.Max, 0, 1)
	if flat.Empty() || a.turns(flat) {
		s, err := a.shapeOf(flat)
		if err != nil {
			return refuse(err)
		}
		return a.Shape(s)
	}
	w := &window{predicate: a.Predicate, bounds: [4]float64{flat.Min.X, flat.Min.Y, flat.Max.X, flat.Max.Y}}
	w.box = rtree.Box{Min: w.bounds[:2], Max: w.bounds[2:]}
	return rtree.Query{Region: &w.box, Refiner: w}
}

// turns reports whether a box may match longitudes other than its own.
func (a *Asker) turns(b geometry.Box) bool {
	return a.Wrap && b.Max.X-b.Min.X < 360 && (a.beyond180 || b.Min.X <= -180 || b.Max.X >= 180)
}

var finite = geometry.Box{
	Min: geometry.Point{X: -math.MaxFloat64, Y: -math.MaxFloat64}, Max: geometry.Point{X: math.MaxFloat64, Y: math.MaxFloat64},
}

// shapeOf returns a window as a shape. An axis whose minimum is above its maximum wraps.
func (a *Asker) shapeOf(b geometry.Box) (Shape, error) {
	world, g := finite, geometry.Geometry{Kind: geometry.Collection}
	degrees := a.Wrap || a.ruler.Metric == edges.GreatCircle
	if degrees {
		world = geometry.Box{Min: geometry.Point{X: -180, Y: -90.001}, Max: geometry.Point{X: 180, Y: 90.001}}
	}
	xs := intervals(b.Min.X, b.Max.X, finite.Max.X)
	if width := b.Max.X - b.Min.X; degrees && math.Abs(width) >= 360 {
		xs = [][]float64{{-180, -60, 60, 180}}
	} else if degrees && width != 0 {
		width = math.Mod(width+360, 360) // two more vertices make each edge go the short way
		xs = [][]float64{{b.Min.X, b.Min.X + width/3, b.Max.X - width/3, b.Max.X}}
	}
	for _, x := range xs {
		for _, y := range intervals(b.Min.Y, b.Max.Y, world.Max.Y) {
			g.Members = append(g.Members, rectangle(x, y[0], y[1]))
		}
	}
	s, err := build(g)
	if err != nil || !degrees {
		return s, err
	}
	return s.Wrap()
}

// intervals returns the parts of a range, which may wrap, that lie from -most to most.
func intervals(low, high, most float64) (parts [][]float64) {
	if low > high {
		return append(intervals(math.Inf(-1), high, most), intervals(low, math.Inf(1), most)...)
	}
	if low, high = max(low, -most), min(high, most); low <= high {
		parts = append(parts, []float64{low, high})
	}
	return parts
}

// Shape asks for what meets s.
func (a *Asker) Shape(s Shape) rtree.Query {
	r := &relation{records: a.records(), predicate: a.Predicate, region: Region{s, a.x, a.y}}
	err := a.checkAxes()
	if err == nil && a.Wrap {
		if r.region.Shape, err = a.turned(s); err == nil && a.Predicate == rtree.Covers {
			r.spellings, err = spellings(s)
		}
	}
	if err != nil {
		return refuse(err)
	}
	q := rtree.Query{Region: &r.region, Size: len(r.region.Shape.form.Bytes)}
	if a.holds != rtree.HoldsPoints || a.Predicate != rtree.Intersects && a.Predicate != rtree.CoveredBy {
		q.Refiner = r
	}
	return q
}

// turned returns s wrapped, with a copy a turn to either side if the index may need those.
func (a *Asker) turned(s Shape) (Shape, error) {
	s, err := s.Wrap()
	if b := s.form.Bounds(); err != nil || !a.beyond180 && b.Min.X > -180 && b.Max.X < 180 {
		return s, err
	}
	g := s.form.Geometry()
	return build(geometry.Geometry{Kind: geometry.Collection, Members: []geometry.Geometry{globe.Shifted(&g, -360), g, globe.Shifted(&g, 360)}})
}

// spellings returns s with longitudes from -180 to 180, from 0 to 360, and from -360 to 0.
func spellings(s Shape) (all []Shape, err error) {
	for _, west := range [...]float64{-180, 0, -360} {
		spelled, err := s.wrap(west)
		if err != nil {
			return nil, err
		}
		all = append(all, spelled)
	}
	return all, nil
}

// NearPlace asks for records in the order of their distance from a place, which has
// a value for each axis. The distance is to a record's nearest point, and is 0 inside
// it. Set the query's Limit or Radius, or it goes on to the last record.
func (a *Asker) NearPlace(place ...float64) rtree.Query {
	if a.holds != rtree.HoldsShapes {
		return rtree.Query{At: slices.Clone(place), Radius: math.Inf(1)}
	}
	if err := cmp.Or(checkPlace(place, a.dims), a.checkAxes(), a.rulerErr); err != nil {
		return refuse(err)
	}
	if b := project(place, place, 0, 1); a.ruler.Metric != edges.GreatCircle && a.turns(b) {
		s, _ := build(dot(b.Min)) // it is finite
		return a.Near(s)
	}
	n := &nearPlace{ruler: &a.ruler, place: [2]float64(place)}
	return rtree.Query{At: n.place[:], Radius: math.Inf(1), Refiner: n}
}

// Near is [Asker.NearPlace] from the nearest point of s.
func (a *Asker) Near(s Shape) rtree.Query {
	err := cmp.Or(a.checkAxes(), a.rulerErr)
	switch sphere := a.ruler.Metric == edges.GreatCircle; {
	case err != nil:
	case sphere && !edges.OnGlobe(s.form.Bounds()):
		err = invalid(globe.ErrOff)
	case a.Wrap && sphere:
		s, err = s.Wrap()
	case a.Wrap:
		s, err = a.turned(s)
	}
	if err != nil {
		return refuse(err)
	}
	n := &nearShape{records: a.records(), ruler: &a.ruler, from: s}
	return rtree.Query{From: n, Radius: math.Inf(1), Refiner: n, Size: len(s.form.Bytes)}
}

// NearBox is [Asker.NearPlace] from the nearest point of a window.
func (a *Asker) NearBox(b rtree.Box) rtree.Query {
	if err := cmp.Or(b.Validate(a.dims), a.rulerErr); err != nil {
		return refuse(err)
	}
	if a.holds != rtree.HoldsShapes && a.ruler.Metric != edges.GreatCircle {
		n := &nearBox{options: &a.options, low: slices.Clone(b.Min), high: slices.Clone(b.Max)}
		return rtree.Query{From: n, Radius: math.Inf(1), Refiner: n}
	}
	if err := a.checkAxes(); err != nil {
		return refuse(err)
	}
	s, err := a.shapeOf(project(b.Min, b.Max, a.x, a.y))
	if err != nil {
		return refuse(err)
	}
	return a.Near(s)
}

// Closest returns the x and y of the point of a result that is nearest to q, a query
// by distance. If the two meet, that is one of the points that they share. A result
// from an index of shapes must have its payload.
func (a *Asker) Closest(q rtree.Query, result rtree.Point) ([2]float64, error) {
	if err := cmp.Or(a.checkAxes(), a.rulerErr); err != nil {
		return [2]float64{}, err
	}
	records := a.records()
	if len(result.Coords) != records.offset+a.dims {
		return [2]float64{}, invalidf("the result has %d coordinates, so it is not from this index", len(result.Coords))
	}
	var queryMemory, resultMemory edges.Small
	var from edges.Tree
	switch n := q.From.(type) {
	case *nearShape:
		from = n.from.form.Tree
	case *nearBox:
		b, c := project(n.low, n.high, a.x, a.y), records.box(result.Coords)
		return [2]float64{closestIn(c.Min.X, c.Max.X, b.Min.X, b.Max.X), closestIn(c.Min.Y, c.Max.Y, b.Min.Y, b.Max.Y)}, nil
	default:
		if err := checkPlace(q.At, a.dims); err != nil {
			return [2]float64{}, err
		}
		from = queryMemory.Tree(project(q.At, q.At, a.x, a.y))
	}
	to := resultMemory.Tree(records.box(result.Coords))
	if a.holds == rtree.HoldsShapes && (to.View(result.Payload) != nil || to.Bounds() != boxOf(result.Coords)) {
		return [2]float64{}, corrupt(result.ID)
	}
	_, at := a.ruler.Distance(&to, &from, math.Inf(1))
	if to.Damaged {
		return [2]float64{}, corrupt(result.ID)
	}
	return pair(at), nil
}

func (a *Asker) records() records {
	r := records{holds: a.holds, x: a.x, y: a.y}
	if a.holds != rtree.HoldsPoints {
		r.offset = a.dims
	}
	return r
}
