package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/condition"
)

// Options returns options for any query on t. They read the kept columns,
// measure distance by a metric, and let only those rows be results that meet
// every condition. For [rtree.GreatCircle] they take longitude and latitude from
// the table's place. The options may be shared by goroutines.
//
// A condition has one of these forms. Ranges include both ends, and a bound is
// a number or an ISO 8601 date or time.
//
//	mag=5..7   mag=5..   mag=..7   mag=5
//	name=Paris
//
// Conditions on coordinates become the Region, which is an [rtree.Box]. A query
// skips the parts of the index that lie outside it, so these are cheap.
//
// Conditions on kept columns, or on id, become the Filter, which tests each
// point that the query would otherwise return. Numbers and times are compared
// by value, and text must be equal byte for byte. A null is in no range, and
// equals only the empty text, as in "name=".
func (t *Table) Options(metric rtree.Metric, conditions ...string) (*rtree.QueryOptions, error) {
	o := &rtree.QueryOptions{Metric: metric, Payloads: len(t.schema.Kept) > 0}
	if metric == rtree.GreatCircle {
		if t.place.North < 0 {
			return nil, invalidf("great-circle distance needs a longitude and a latitude, and the index has one coordinate")
		}
		o.LonAxis, o.LatAxis = t.place.East, t.place.North
	}
	s := selection{table: t}
	for _, text := range conditions {
		if err := s.add(text); err != nil {
			return nil, invalidf("the condition %s: %v", text, err)
		}
	}
	if s.box.Min != nil {
		o.Region = s.box
	}
	if len(s.tests) > 0 {
		slices.SortFunc(s.tests, func(a, b test) int { return a.column - b.column })
		o.Filter = s.passes
	}
	return o, nil
}

// A selection is the conditions of one query.
type selection struct {
	table *Table
	box   rtree.Box // nil slices until an axis has a bound
	tests []test
}

// A test is a condition on a kept column, or on the id.
type test struct {
	column int
	condition.Condition
}

const idColumn = -1

var errForm = errors.New("want name=low..high, name=low.., name=..high or name=value")

// add takes the longest name that is a column's, since both a name and a text
// may hold an equals sign.
func (s *selection) add(text string) error {
	t, err := s.table, errForm
	for at := len(text); ; {
		if at = strings.LastIndexByte(text[:at], '='); at < 0 {
			return err
		}
		name, value := text[:at], text[at+1:]
		if axis, err := t.Axis(name); err == nil {
			return s.bound(axis, value)
		}
		if i, ok := t.keptColumn(name); ok {
			return s.test(i, t.schema.Kept[i], value)
		}
		if find([]string{"id", t.schema.ID}, name) >= 0 && name != "" {
			return s.test(idColumn, input.Column{Name: name, Kind: input.Integer}, value)
		}
		if strings.HasSuffix(name, "<") || strings.HasSuffix(name, ">") || strings.HasSuffix(name, "!") { // as in mag>=5
			continue
		}
		err = fmt.Errorf("there is no coordinate %q, and no such kept column; the coordinates are %s, and %s",
			name, strings.Join(t.schema.Names(), ", "), t.describeKept())
	}
}

func (s *selection) bound(axis int, value string) error {
	r, err := condition.ParseRange(value)
	if err != nil {
		return err
	}
	if s.box.Min == nil {
		s.box = rtree.Everywhere(len(s.table.schema.Coords))
	}
	low, high := &s.box.Min[axis], &s.box.Max[axis]
	if r.Low.Given && !math.IsInf(*low, -1) || r.High.Given && !math.IsInf(*high, 1) {
		return fmt.Errorf("%s already has that bound", s.table.schema.Coords[axis].Name)
	}
	*low, *high = max(*low, r.Low.Value), min(*high, r.High.Value)
	return nil
}

func (s *selection) test(column int, c input.Column, value string) error {
	parsed, err := condition.Parse(value, c.Kind)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(s.tests, func(t test) bool { return t.column == column && t.Overlaps(&parsed) }) {
		return fmt.Errorf("%s already has that bound", c.Name)
	}
	s.tests = append(s.tests, test{column, parsed})
	return nil
}

// passes reads the payload once, as the tests are in the order of the columns.
func (s *selection) passes(p rtree.Point) bool {
	kept, next := s.table.schema.Cursor(p.Payload), 0
	var v input.Value
	for i := range s.tests {
		t := &s.tests[i]
		if t.column == idColumn {
			var digits [20]byte
			if !t.Holds(input.Value{Kind: input.Integer, Text: strconv.AppendUint(digits[:0], p.ID, 10)}) {
				return false
			}
			continue
		}
		for ; next < t.column; next++ {
			kept.Skip()
		}
		if next == t.column {
			v, next = kept.Next(), next+1
		}
		if !t.Holds(v) {
			return false
		}
	}
	return true
}
