package table

import (
	"context"

	"github.com/hortree/hortree/rtree"
)

// Options returns options for any query on t. They read the kept columns,
// measure distance by a metric, and let only those rows be results that meet
// every condition. For [rtree.GreatCircle] they take longitude and latitude from
// the table's place. The options may be shared by goroutines.
//
// A condition has one of these forms. Ranges include both ends, and a bound is
// a number or an ISO 8601 date or time.
//
//	mag=5..7   mag=5..   mag=..7   mag=5   name=Paris
//	mag>5   mag>=5   mag<7   mag<=7   name!=Paris
//	iso in (FR,DE)   name not in ('Washington, D.C.',Paris)
//
// Ranges on coordinates become the Region, which is an [rtree.Box] unless
// the table has wrapped shapes, whose longitudes also match those 360 away. A query
// skips the parts of the index that lie outside it, so these are cheap. A box or a
// shape passes if it reaches into them.
//
// The other conditions become the Filter, which tests each row that the query
// would otherwise return. Values are compared by their column's type, as
// [Table.Types] gives it, and texts byte by byte. A null is in no range, and
// equals only the empty text, as in "name=". The forms with != and "not in" find
// all that those with = and "in" do not. A value that does not fit its column's
// type is like a null; [Table.Ask] also warns of those.
func (t *Table) Options(metric rtree.Metric, conditions ...string) (*rtree.QueryOptions, error) {
	where, err := t.newWhere(context.Background(), conditions, nil)
	if err != nil {
		return nil, err
	}
	return t.options(metric, where)
}

func (t *Table) options(metric rtree.Metric, where *where) (*rtree.QueryOptions, error) {
	if metric == rtree.GreatCircle && t.place.North < 0 {
		return nil, refuse("great-circle distance needs a longitude and a latitude, and the index has one coordinate")
	}
	o := t.placed(&rtree.QueryOptions{Metric: metric, Payloads: where.schema.HasPayloads()})
	if where.box.Min != nil {
		o.Region = where.region()
	}
	if len(where.tests) > 0 || where.confinesShapes() {
		o.Filter = where.passes
	}
	return o, nil
}
