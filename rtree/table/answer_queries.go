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
