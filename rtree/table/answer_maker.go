package table

import (
	"cmp"
	"math"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// A queryMaker turns each query into the library's, in memory that it reuses.
type queryMaker struct {
	*Answer
	needs
	spherical bool      // whether the edges of the next shape are
	box       rtree.Box // that is the last window, or is round it
	room      []float64
	luggage   []byte
	drawn     []byte // the query's geometry as it is searched
}

// make sets made to the search for q, or says what is wrong with q.
func (m *queryMaker) make(made *rtree.Query, q *Query, carried []input.Value) error {
	m.drawn = q.Geometry
	err := m.locate(made, q)
	if err == nil {
		err = m.complete(made, q)
	}
	m.luggage = m.pack(m.luggage[:0], carried, nil, &Query{Coords: q.Coords, Geometry: m.drawn})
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
	if m.info.Holds == rtree.HoldsPoints && (made.At != nil || made.Region != nil && !question.byDistance()) {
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
	if m.places && (m.spherical || m.question.Wrap && m.wraps(s)) {
		if searched, err := s.Wrap(); err == nil { // or else the search reports it
			m.drawn = searched.AppendWKB(nil)
		}
	}
	made.Size = 2 * len(wkb)
	m.doubtEdges(s)
	m.box = rtree.Everywhere(m.info.Dims)
	if p := m.table.place; !s.Empty() && !m.question.byDistance() {
		low, high := s.Bounds()
		m.box.Min[p.East], m.box.Min[p.North], m.box.Max[p.East], m.box.Max[p.North] = low[0], low[1], high[0], high[1]
		m.doubtPlace(m.box, true)
	}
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
	asker := m.asker
	if asker.Wrap && !m.wraps(s) {
		asker = new(*asker)
		asker.Wrap = false
	}
	if m.question.byDistance() {
		*made = asker.Near(s)
	} else {
		*made = asker.Shape(s)
	}
}

// wraps reports whether a query's shape is wrapped. That the table's shapes were says
// nothing of which way round a query's long edges go.
func (a *Answer) wraps(s shape.Shape) bool {
	return a.asker.Wrap && (a.question.Wrap || !s.NeedsWrap())
}

// nothing is the search that finds nothing.
var nothing rtree.Query
