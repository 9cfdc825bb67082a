package table

import (
	"context"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/output"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// ownColumns are those that the queries of Self take from the table's rows. Each is
// an index into a row's coordinates, followed by its kept values and its geometry.
type ownColumns struct {
	schema     *schema.Schema
	coords     int // how many of a row's columns are coordinates
	carried    []int
	radius     int // or -1
	radiusType input.Type
}

func (a *Answer) chooseOwn(ctx context.Context) error {
	s, names := a.schema, a.question.Carry
	shown := s.ResultNames()
	own := &ownColumns{schema: s, coords: len(shown) - len(s.Kept), radius: -1}
	all := input.Schema{Coords: slices.Concat(s.Stored()[:own.coords], s.Kept)}
	directory := schema.NewDirectory(all.Names(), shown)
	column := func(name string) (int, bool) {
		if i, ok := directory.Find(name); ok || s.Holds != rtree.HoldsPoints {
			return i, ok
		}
		return all.Find(name)
	}
	if a.own = own; len(names) == 1 && strings.EqualFold(names[0], "all") {
		for i := range all.Coords {
			own.carried = append(own.carried, i)
		}
		a.carried, names = all.Coords, nil
	} else if len(names) == 1 && strings.EqualFold(names[0], "none") {
		names = nil
	}
	for _, name := range names {
		switch i, ok := column(name); {
		case ok:
			a.carried, own.carried = append(a.carried, all.Coords[i]), append(own.carried, i)
		case strings.EqualFold(name, "geometry") && s.Holds == rtree.HoldsShapes:
			a.carried, own.carried = append(a.carried, input.Column{Name: "geometry", Kind: input.Text}), append(own.carried, len(all.Coords))
		case !strings.EqualFold(name, "id") && name != s.ID: // the id is the column query
			return refuse("%v: there is no column %q; the columns are %s", optionCarry, name, strings.Join(all.Names(), ", "))
		}
	}
	name := a.question.RadiusColumn
	if name == "" {
		return nil
	}
	i, ok := column(name)
	if own.radius = i; !ok {
		return refuse("%v: there is no column %q; the columns are %s", optionRadiusColumn, name, strings.Join(all.Names(), ", "))
	}
	if i < own.coords {
		return nil
	}
	censuses, err := a.table.censuses(ctx, i-own.coords)
	if err == nil {
		own.radiusType = censuses[i-own.coords].Type(a.question.Read)
	}
	return err
}

func (c *ownColumns) readsPayloads() bool {
	return c.schema.TextKeys || c.schema.Holds == rtree.HoldsShapes || c.readsValues()
}

func (c *ownColumns) readsValues() bool {
	return c.radius >= c.coords || slices.ContainsFunc(c.carried, func(i int) bool { return i >= c.coords })
}

// An ownMaker turns the table's rows into queries.
type ownMaker struct {
	queryMaker
	readsValues   bool
	kept, carried []input.Value
	text          []byte
	radius        float64
}

func (a *Answer) ownQueries(n needs) func(rtree.Point) (rtree.Query, error) {
	m := &ownMaker{queryMaker: queryMaker{Answer: a, needs: n}, readsValues: a.own.readsValues()}
	var made rtree.Query
	return func(row rtree.Point) (rtree.Query, error) {
		err := m.makeOwn(&made, &row)
		return made, err
	}
}

func (m *ownMaker) makeOwn(made *rtree.Query, row *rtree.Point) (err error) {
	q := Query{ID: row.ID, Coords: row.Coords}
	var s shape.Shape
	switch m.text = m.text[:0]; m.info.Holds {
	case rtree.HoldsPoints:
		m.place(made, row.Coords)
	case rtree.HoldsBoxes:
		m.extent(made, row.Coords)
	default:
		if s, _, err = shape.FromRecord(*row); err != nil {
			return err
		}
		if m.shape(made, s); m.places || m.question.Trace != nil {
			m.text = s.AppendWKB(m.text)
			q.Coords, q.Geometry = nil, m.text
		}
	}
	if m.readsValues {
		if m.kept, err = m.schema.AppendValues(m.kept[:0], row); err != nil {
			return err
		}
	}
	if m.own.radius >= 0 && !m.readRadius(row) {
		*made = nothing
		m.doubts.radiusless++
	} else if m.own.radius >= 0 {
		q.Radius = &m.radius
	}
	err = m.complete(made, &q)
	m.luggage = m.pack(m.luggage[:0], m.carry(row, s), m.schema.TextKey(row), &q)
	made.Payload = m.luggage
	return err
}

func (m *ownMaker) readRadius(row *rtree.Point) (ok bool) {
	if i := m.own.radius; i < m.own.coords {
		m.radius, ok = row.Coords[i], true
	} else {
		m.radius, ok = m.own.radiusType.Number(m.kept[i-m.own.coords])
	}
	return ok && m.radius >= 0
}

// carry returns the carried values of a row, which last until the next.
func (m *ownMaker) carry(row *rtree.Point, s shape.Shape) []input.Value {
	m.carried = m.carried[:0]
	for n, i := range m.own.carried {
		kind, start := m.Answer.carried[n].Kind, len(m.text)
		switch kept := i - m.own.coords; {
		case kept < 0:
			m.text = output.AppendCoordinate(m.text, kind, row.Coords[i])
		case kept < len(m.kept):
			m.carried = append(m.carried, m.kept[kept])
			continue
		default:
			m.text = s.AppendWKT(m.text)
		}
		m.carried = append(m.carried, input.Value{Kind: kind, Text: m.text[start:]}) // growing text leaves these in the old array
	}
	return m.carried
}
