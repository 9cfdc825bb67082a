package table

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/condition"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A where is the conditions of one question.
type where struct {
	table  *Table
	schema *schema.Schema
	box    rtree.Box // nil slices until an axis has a bound
	turns  bool      // whether the box also matches shapes that are 360 to its west or east
	boxes  anyBox    // those that the box stands for
	tests  []test    // in the order in which a row has their values
	doubts []error
}

// A part of a row is what a column is kept in.
type part uint8

const (
	inCoords part = iota
	inKey
	inKept
)

// A test is a condition that the box does not settle.
type test struct {
	part
	index int
	*condition.Condition
	misfits *misfits
}

// newWhere reads conditions. read, which may be nil, settles how values are spelled.
func (t *Table) newWhere(ctx context.Context, conditions []string, read *input.Options) (*where, error) {
	s, err := t.latest()
	if err != nil {
		return nil, err
	}
	w := &where{table: t, schema: s, turns: s.Wrapped}
	for _, text := range conditions {
		if err := w.add(ctx, text, read); err != nil {
			return nil, message.Errorf("the condition %s: %w", text, err)
		}
	}
	slices.SortStableFunc(w.tests, func(a, b test) int { return cmp.Or(cmp.Compare(a.part, b.part), a.index-b.index) })
	return w, nil
}

// add takes the longest name that is a column's. Only the shortest may be another word
// for an axis, or "lat>" would be one.
func (w *where) add(ctx context.Context, text string, read *input.Options) error {
	t, s, results := w.table, w.schema, w.schema.ResultNames()
	clauses := slices.Collect(condition.Clauses(text))
	if len(clauses) == 0 {
		return refuse("%w", condition.ErrForm)
	}
	for n, clause := range clauses {
		name := strings.TrimSpace(clause.Name)
		if i := max(find(results[:len(s.Bounds)], clause.Name), find(input.Schema{Coords: s.Bounds}.Names(), clause.Name)); i >= 0 {
			return w.test(clause, inCoords, i, w.coordinate(s.Bounds[i], i))
		}
		_, isAxis := t.axes.Find(clause.Name)
		i, isKept := t.keptColumn(clause.Name)
		isKey := find([]string{"id", s.ID}, clause.Name) >= 0 && name != ""
		axis, err := t.Axis(clause.Name)
		switch {
		case err == nil && (isAxis || n == len(clauses)-1) && (!isKept || s.Holds == rtree.HoldsPoints): // results show no other axes
			return w.bound(clause, axis)
		case isKept:
			if shown := results[len(results)-len(s.Kept)+i]; isKey && shown != s.Kept[i].Name {
				w.doubts = append(w.doubts, fmt.Errorf("%s is taken for the kept column, which results call %s", name, shown))
			}
			return w.testKept(ctx, clause, i, read)
		case isKey && s.TextKeys:
			return w.test(clause, inKey, 0, &condition.Column{Name: name, Type: input.Type{Kind: input.Text}, Respell: s.Respell})
		case isKey:
			return w.test(clause, inKey, 0, &condition.Column{Name: name, Type: input.Type{Kind: input.Integer}, Respell: s.Respell})
		}
	}
	name := strings.TrimSpace(clauses[len(clauses)-1].Name)
	if strings.EqualFold(name, "distance") {
		return refuse("a condition is on what the index holds; %v limits the distance", optionRadius)
	}
	return refuse("there is no coordinate %q, and no such kept column; the coordinates are %s, and %s",
		name, strings.Join(s.Names(), ", "), t.describeKept())
}

func (w *where) axis(axis int) *condition.Column { return w.coordinate(w.schema.Coords[axis], axis) }

// coordinate describes a column that lies at an index of each row's Coords.
func (w *where) coordinate(c input.Column, index int) *condition.Column {
	return &condition.Column{Name: c.Name, Type: input.Type{Kind: c.Kind}, Axis: true, Sample: sync.OnceValue(func() (sample []float64) {
		const enough = 255
		for p, err := range w.table.Window(rtree.Everywhere(len(w.schema.Coords)), nil) {
			if err != nil || len(sample) == enough { // the query reports damage
				break
			}
			sample = append(sample, p.Coords[index])
		}
		return sample
	})}
}

func (w *where) bound(clause condition.Clause, axis int) error {
	column := w.axis(axis)
	c, err := condition.New(clause, column)
	if err != nil {
		return refuse("%w", err)
	}
	from, to, exact := c.Range()
	switch {
	case !exact && w.schema.Holds != rtree.HoldsPoints:
		return refuse("what has extent on %s can only be asked whether it reaches into a range", column.Name)
	case !exact:
		return w.test(clause, inCoords, axis, column)
	case w.box.Min == nil:
		w.box = rtree.Everywhere(len(w.schema.Coords))
	}
	low, high := &w.box.Min[axis], &w.box.Max[axis]
	if !math.IsInf(from, -1) && !math.IsInf(*low, -1) || !math.IsInf(to, 1) && !math.IsInf(*high, 1) {
		return refuse("%s already has that bound", column.Name)
	}
	*low, *high, w.doubts = max(*low, from), min(*high, to), append(w.doubts, c.Doubts...)
	return nil
}

func (w *where) testKept(ctx context.Context, clause condition.Clause, i int, read *input.Options) error {
	column := &condition.Column{Name: w.schema.Kept[i].Name, Type: input.Type{Kind: input.Text}}
	if !clause.IsWordy() || w.schema.Kept[i].Kind != input.Text { // the type may cost a pass over the table
		censuses, err := w.table.censuses(ctx, i)
		if err != nil {
			return err
		}
		column.Type = censuses[i].Type(read)
	}
	err := w.test(clause, inKept, i, column)
	if err == nil && !w.tests[len(w.tests)-1].Compares() {
		return nil
	}
	if doubt := column.Type.Doubt(); doubt != nil {
		w.doubts = append(w.doubts, message.Errorf("in %s, %w", column.Name, doubt))
	}
	return cmp.Or(column.Type.Err(), err)
}

func (w *where) test(clause condition.Clause, in part, index int, column *condition.Column) error {
	c, err := condition.New(clause, column)
	if err != nil {
		return refuse("%w", err)
	}
	next := test{in, index, c, &misfits{column: column}}
	for _, t := range w.tests {
		if t.part != in || t.index != index {
			continue
		}
		if next.misfits = t.misfits; t.Overlaps(c) {
			return refuse("%s already has that bound; a result meets every condition, and \"%[1]s in (a,b)\" takes either value", column.Name)
		}
	}
	w.tests, w.doubts = append(w.tests, next), append(w.doubts, c.Doubts...)
	return nil
}

// readsPayloads reports whether passes needs the payloads of rows.
func (w *where) readsPayloads() bool {
	return w.confinesShapes() || slices.ContainsFunc(w.tests, func(t test) bool { return t.part == inKept || t.part == inKey && w.schema.TextKeys })
}

func (w *where) confinesShapes() bool { return w.box.Min != nil && w.schema.Holds == rtree.HoldsShapes }

// region settles where results lie, once the box has all its bounds.
func (w *where) region() rtree.Region {
	west, east := w.box.Min[0], w.box.Max[0]
	if !w.turns || !w.confinesShapes() || math.Abs(east-west) >= 360 || west > east && !w.box.Wrap {
		w.boxes = anyBox{w.box}
		return w.box
	}
	for _, shift := range [...]float64{-360, 0, 360} {
		b := rtree.Box{Min: []float64{west + shift, w.box.Min[1]}, Max: []float64{east + shift, w.box.Max[1]}, Wrap: w.box.Wrap}
		if west > east {
			b.Max[0] = east + (shift + 360)
		}
		w.boxes = append(w.boxes, b)
	}
	return w.boxes
}

// An anyBox is the region that some boxes cover. They differ only by a shift.
type anyBox []rtree.Box

func (boxes anyBox) Validate(dims int) error { return boxes[0].Validate(dims) }

func (boxes anyBox) Contains(coords []float64) bool {
	return boxes.Relate(coords, coords) != rtree.Outside
}

func (boxes anyBox) Relate(low, high []float64) rtree.Relation {
	for _, b := range boxes {
		if relation := b.Relate(low, high); relation != rtree.Outside {
			return relation
		}
	}
	return rtree.Outside
}

// reaches reports whether a shape reaches into a box, which may wrap.
func reaches(region *shape.Region, low, high [2]float64) bool {
	for axis := range low {
		if low[axis] > high[axis] {
			before, after := low, high
			before[axis], after[axis] = math.Inf(-1), math.Inf(1)
			return reaches(region, before, high) || reaches(region, low, after)
		}
	}
	return region.Relate(low[:], high[:]) != rtree.Outside
}

// passes reads the payload once, as the tests are in the order of the columns.
func (w *where) passes(p rtree.Point) bool {
	kept, next := w.schema.Cursor(p.Payload), 0
	var v input.Value
	for i := range w.tests {
		t := &w.tests[i]
		holds, fits := false, true
		switch t.part {
		case inCoords:
			holds = t.HoldsCoordinate(p.Coords[t.index])
		case inKey:
			v.Text = kept.Key()
			holds, fits = t.HoldsKey(p.ID, v.Text)
		case inKept:
			for ; next <= t.index; next++ {
				v = kept.Skip()
			}
			holds, fits = t.Holds(v)
		}
		if !fits {
			t.misfits.add(&p, v)
		}
		if !holds {
			return false
		}
	}
	if !w.confinesShapes() || w.boxes.Relate(p.Coords[:2], p.Coords[2:]) == rtree.Inside {
		return true
	}
	s, _, err := shape.FromRecord(p) // whatever reads a damaged one reports it
	return err != nil || slices.ContainsFunc(w.boxes, func(b rtree.Box) bool {
		return reaches(&shape.Region{Shape: s, YAxis: 1}, [2]float64(b.Min), [2]float64(b.Max))
	})
}

// misfits are the rows that a condition has met, whose value it could not compare.
type misfits struct {
	column *condition.Column
	full   atomic.Bool

	mu      sync.Mutex
	rows    map[[2]uint64]struct{} // since a batch meets the same row many times
	example string
}

const mostMisfits = 1 << 18

func (m *misfits) add(p *rtree.Point, v input.Value) {
	if m.full.Load() {
		return
	}
	var place uint64
	for _, x := range p.Coords {
		place = (place ^ place>>29 ^ math.Float64bits(x)) * 0x9e3779b97f4a7c15
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.rows == nil {
		m.rows, m.example = map[[2]uint64]struct{}{}, fmt.Sprintf("%.40q", v.Text)
	}
	m.rows[[2]uint64{p.ID, place}] = struct{}{}
	m.full.Store(len(m.rows) >= mostMisfits)
}

// misfitWarnings counts the values that were passed over, for each column that has any.
func (w *where) misfitWarnings() (warnings []error) {
	for _, t := range w.tests {
		m := t.misfits
		m.mu.Lock()
		n, example := len(m.rows), m.example
		m.mu.Unlock()
		if n == 0 {
			continue
		}
		values := amount(n, "value", "values")
		if n >= mostMisfits {
			values = "at least " + values
		}
		warnings = append(warnings, fmt.Errorf("%s of %s, such as %s, could not be read as %s, and so counted as empty", values, m.column.Name, example, t.Reads()))
	}
	return warnings
}
