package table

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// openQueries finds out where the queries come from, what they carry and what they lack.
func (a *Answer) openQueries(ctx context.Context) (err error) {
	switch q := &a.question; {
	case q.hasFile():
		return a.openFile(ctx)
	case q.Self:
		return a.chooseOwn(ctx)
	case q.Each != nil:
	case q.At.Given():
		return a.readPlace()
	case q.Geometry != nil:
		a.one = &Query{Geometry: q.Geometry}
	case q.Min.Given():
		low, _, errLow := a.spread(&q.Min, optionMin, math.Inf(-1))
		high, _, errHigh := a.spread(&q.Max, optionMax, math.Inf(1))
		a.one, err = &Query{Coords: slices.Concat(low, high)}, cmp.Or(errLow, errHigh)
	default: // the conditions are the window
		box := a.where.box
		if box.Min == nil {
			box = rtree.Everywhere(a.info.Dims)
		}
		a.one, a.where.box = &Query{Coords: slices.Concat(box.Min, box.Max)}, rtree.Box{}
	}
	return err
}

func (a *Answer) readPlace() (err error) {
	at, p, globe := a.question.At, a.table.place, a.question.Metric == rtree.GreatCircle
	if at.Names == nil && len(at.Values) == 2 && a.info.Dims > 2 && (globe || p.Degrees) {
		if at.Names = []string{a.name(min(p.East, p.North)), a.name(max(p.East, p.North))}; !globe {
			a.warnf("%v is taken for %s and %s, and the other axes are ignored", optionAt, at.Names[0], at.Names[1])
		}
	}
	a.one = new(Query)
	a.one.Coords, a.absent, err = a.spread(&at, optionAt, 0)
	return err
}

func (a *Answer) openFile(ctx context.Context) (err error) {
	q := &a.question
	o := *cmp.Or(q.Read, &input.Options{})
	o.Match, o.Keep, o.Radius, o.Shapes, o.Placeless = &a.schema.Schema, q.Carry, q.RadiusColumn, true, q.Unmatched
	if o.Notify == nil && o.Warn == nil {
		o.Notify = q.Notify
	}
	switch {
	case q.In != "":
		o.Queries, err = input.PolygonQueries, a.checkPlane()
	case q.byDistance():
		o.Queries = input.PointQueries
	default:
		o.Queries = input.WindowQueries
	}
	if err == nil {
		a.file, err = input.Open(ctx, []string{cmp.Or(q.Queries, q.In)}, &o)
	}
	if err != nil {
		return err
	}
	a.carried, a.absent = a.file.Schema().Kept, a.file.Absent()
	var names []string
	for _, axis := range a.absent {
		names = append(names, a.name(axis))
	}
	if names != nil && q.Metric != rtree.GreatCircle && q.In == "" {
		a.warnf("the queries have no columns for these axes, which are therefore ignored: %s", strings.Join(names, ", "))
	}
	return nil
}

// hasShapes reports whether the queries may be lines or polygons.
func (a *Answer) hasShapes() bool {
	q := &a.question
	return q.In != "" || q.Geometry != nil || q.Each != nil || a.file != nil && a.file.Schema().Shapes || q.Self && a.info.Holds == rtree.HoldsShapes
}

// A queryMaker turns each query into the library's, in memory that it reuses.
type queryMaker struct {
	*Answer
	needs
	spherical bool // whether the edges of the next shape are
	box       rtree.Box
	room      []float64
	luggage   []byte
}

// queries returns all but those of Self.
func (a *Answer) queries(n needs) iter.Seq2[rtree.Query, error] {
	m := &queryMaker{Answer: a, needs: n}
	return func(yield func(rtree.Query, error) bool) {
		var made rtree.Query
		switch {
		case a.one != nil:
			err := m.make(&made, a.one, nil)
			yield(made, err)
		case a.file != nil:
			for a.file.Next() {
				if ok, err := m.read(&made); (ok || err != nil) && !yield(made, err) {
					return
				}
			}
			if err := a.file.Err(); err != nil {
				yield(rtree.Query{}, err)
			}
		default:
			var q Query
			var err error
			for q, err = range a.question.Each {
				if err == nil {
					if err = m.make(&made, &q, nil); err != nil {
						err = refuse("query %d: %w", q.ID, err)
					}
				}
				if !yield(made, err) {
					return
				}
			}
		}
	}
}

// read makes the query of the file's current record, unless that is skipped.
func (m *queryMaker) read(made *rtree.Query) (ok bool, err error) {
	record := m.file.Record()
	q := Query{ID: record.ID, Coords: record.Coords, Geometry: record.Geometry}
	if m.question.RadiusColumn != "" {
		q.Radius = &record.Radius
	}
	if !record.Placeless {
		if len(q.Geometry) > 0 {
			m.spherical = m.file.Spherical()
		}
		if err = m.make(made, &q, record.Kept); err == nil {
			return true, nil
		}
		if err = m.file.Reject(err); err != nil || !m.question.Unmatched {
			return false, err
		}
	}
	return true, m.make(made, &Query{ID: q.ID}, record.Kept)
}

// make sets made to the search for q, or says what is wrong with q.
func (m *queryMaker) make(made *rtree.Query, q *Query, carried []input.Value) error {
	err := m.locate(made, q)
	if err == nil {
		err = m.complete(made, q)
	}
	m.luggage = m.pack(m.luggage[:0], carried, nil, q)
	made.Payload = m.luggage
	return err
}

// locate makes the part of a search that says where it is.
func (m *queryMaker) locate(made *rtree.Query, q *Query) (err error) {
	switch dims := m.info.Dims; {
	case len(q.Geometry) > 0:
		err = m.fromGeometry(made, q.Geometry)
	case len(q.Coords) == dims:
		err = m.fromPlace(made, q.Coords)
	case len(q.Coords) == 2*dims:
		err = m.fromBox(made, q.Coords)
	case len(q.Coords) == 0:
		*made = nothing
	default:
		err = refuse("it has %s, but the index has %s", amount(len(q.Coords), "coordinate", "coordinates"), amount(dims, "dimension", "dimensions"))
	}
	return err
}

// complete gives a search what the question asks of them all.
func (m *queryMaker) complete(made *rtree.Query, q *Query) error {
	question := &m.question
	if question.Limit != nil && *question.Limit == 0 {
		*made = nothing
	}
	made.ID, made.Radius, made.Limit, made.Ties = q.ID, m.radius, m.limit, question.Ties
	if q.Radius != nil {
		if !(*q.Radius >= 0) || !question.byDistance() {
			return refuse("a radius must be 0 or more, and is for a search by distance")
		}
		made.Radius = min(made.Radius, *q.Radius)
	}
	if m.info.Holds == rtree.HoldsPoints && made.Refiner == nil && (made.At != nil || made.Region == &m.box) {
		m.sample.add(made, &m.box)
	}
	if question.Trace != nil {
		traced := *q
		traced.Radius = new(made.Radius)
		question.Trace(traced, &m.options)
	}
	return nil
}

func (m *queryMaker) fromPlace(made *rtree.Query, at []float64) error {
	for axis, x := range at {
		if math.IsInf(x, 0) {
			return refuse("%s is infinite, and a place to search from must be finite", m.name(axis))
		}
	}
	if lat := m.table.place.North; m.options.Metric == rtree.GreatCircle && math.Abs(at[lat]) > 90 {
		return refuse("%s is %v, but latitudes run from -90 to 90", m.name(lat), at[lat])
	}
	m.place(made, at)
	if !m.question.byDistance() {
		m.doubtPlace(rtree.Box{Min: m.room[:len(at)], Max: m.room[len(at):]}, false)
	}
	return nil
}

// place makes the search from a place that is known to be good.
func (m *queryMaker) place(made *rtree.Query, at []float64) {
	switch ofShapes := m.info.Holds == rtree.HoldsShapes; {
	case m.question.byDistance() && ofShapes:
		*made = m.asker.NearPlace(at...)
	case m.question.byDistance():
		*made = rtree.Query{At: at}
	default:
		if m.room = m.unbounded(m.room, at); ofShapes && len(m.absent) == 0 {
			*made = m.asker.At(at...)
		} else {
			m.extent(made, m.room)
		}
	}
}

func (m *queryMaker) fromBox(made *rtree.Query, bounds []float64) error {
	m.extent(made, bounds)
	err := cmp.Or(m.checkBox(m.box), m.validate(made))
	if err == nil && !m.question.byDistance() {
		m.doubtBox(m.box)
	}
	return err
}

// extent makes the search for a box, or from it.
func (m *queryMaker) extent(made *rtree.Query, bounds []float64) {
	m.box = rtree.Box{Min: bounds[:len(bounds)/2], Max: bounds[len(bounds)/2:], Wrap: m.question.Wrap}
	switch {
	case m.question.byDistance():
		*made = m.asker.NearBox(m.box)
	case m.info.Holds == rtree.HoldsShapes:
		*made = m.asker.Box(m.box)
	default:
		*made = rtree.Query{Region: &m.box, Predicate: m.question.Relation}
	}
}

// checkBox says what is wrong with a box.
func (a *Answer) checkBox(box rtree.Box) error {
	for axis, c := range a.schema.Coords {
		if low, high := box.Min[axis], box.Max[axis]; low > high && !box.Wrap {
			return refuse("the min of %s, %s, is above its max, %s; %v makes such a range wrap round",
				c.Name, FormatCoordinate(c.Kind, low), FormatCoordinate(c.Kind, high), optionWrap)
		}
	}
	return nil
}

// checkPlane refuses a table in which no shape can lie, and says so if the axes of
// shapes have to be assumed.
func (a *Answer) checkPlane() error {
	p := a.table.place
	if p.North < 0 {
		return refuse("a polygon needs two coordinates, and the index has one")
	}
	if p.Assumed && a.info.Holds != rtree.HoldsShapes {
		a.warnf("no names say where the place is, so a vertex is taken for %s and then %s, the first two axes", a.name(p.East), a.name(p.North))
	}
	return nil
}

func (m *queryMaker) fromGeometry(made *rtree.Query, wkb []byte) error {
	if err := m.checkPlane(); err != nil {
		return err
	}
	// The batch keeps the shape, so it needs an encoder of its own.
	encoder := shape.Encoder{Spherical: m.spherical}
	s, err := encoder.Shape(wkb)
	if err != nil {
		return err
	}
	m.shape(made, s)
	made.Size = 2 * len(wkb)
	m.doubtShape(s)
	return m.validate(made)
}

// validate returns the error with which a search would fail, so that it can name a row.
func (m *queryMaker) validate(made *rtree.Query) error {
	if region, ok := made.Region.(interface{ Validate(dims int) error }); ok {
		return region.Validate(m.info.Dims)
	}
	return nil
}

func (m *queryMaker) shape(made *rtree.Query, s shape.Shape) {
	if m.question.byDistance() {
		*made = m.asker.Near(s)
	} else {
		*made = m.asker.Shape(s)
	}
}

// nothing is the search that finds nothing.
var nothing rtree.Query
