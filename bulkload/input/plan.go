package input

import (
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A plan says how the rows of one file become records. It is immutable.
type plan struct {
	schema   Schema
	axes     []field
	id       field
	kept     []field // one for each of schema.Kept
	polygons int     // the column of the polygons that are read, or -1
	absent   []int   // the axes of the index that a file of queries lacks
	dense    []int   // the columns of axes, if the fast path may be tried
	embedded []embedding

	width, headWidth int // columns in all, and those of them in the file's head
	named            bool

	delimited, queries, skipBad, keepsAll, revisable bool

	given scalar.Notation // as far as the options settle it

	hint, idHint error   // end the messages for a bad record and a bad id
	advice       []error // on the choice of axes, to be given once it has held
}

// target returns the schema that Match and Queries ask for, or nil.
func (s *settings) target() *Schema {
	switch {
	case s.Queries == PolygonQueries || s.Queries == IDQueries:
		return new(Schema)
	case s.Match == nil:
		return nil
	case s.Queries == PointQueries:
		return &Schema{Coords: s.Match.Coords}
	case s.Queries == WindowQueries:
		schema := new(Schema)
		for _, side := range []string{"min_", "max_"} {
			for _, c := range s.Match.Coords {
				schema.Coords = append(schema.Coords, Column{side + c.Name, c.Kind})
			}
		}
		return schema
	}
	return &Schema{Coords: s.Match.Coords, Kept: s.Match.Kept, CRS: s.Match.CRS, Unnamed: s.Match.Unnamed}
}

// plan chooses the file's columns. first is the plan of the file that decided
// the schema, or nil if this one does.
func (f *file) plan(first *plan) (*plan, error) {
	opts := f.opts
	p := &plan{
		polygons: -1, id: field{index: -1, notation: f.notation}, named: f.named, headWidth: len(f.head.Columns),
		delimited: f.head.Delimiter != 0, queries: opts.Queries != NoQueries,
		skipBad: opts.SkipBad, keepsAll: f.keepsAll(), revisable: opts.revisable, given: opts.notation,
	}
	if opts.Queries != IDQueries {
		p.hint = message.Errorf("%v skips such records", option.SkipBad)
	}
	want := opts.target()
	if first != nil {
		want = &first.schema
	}
	id, err := f.chooseID(first)
	if err != nil {
		return nil, err
	}
	axes, err := f.chooseAxes(id, want, first)
	if err != nil {
		return nil, err
	}
	kept, err := f.chooseKept(id, axes)
	if err != nil {
		return nil, err
	}

	if id >= 0 && (!p.queries || opts.Queries == IDQueries) {
		p.id = f.columns[id].field
		p.schema.ID = p.id.name
	}
	if !p.queries {
		p.idHint = message.Errorf("choose another column with %v, or number the records with %[1]v none", option.ID)
	}
	if opts.Queries == PolygonQueries {
		p.polygons = axes[0]
	} else {
		f.planAxes(p, axes, want, first)
	}
	if first != nil && !slices.Equal(p.absent, first.absent) {
		return nil, table.Errorf("it does not have the same coordinates as the first file; %s", f.describe())
	}
	if want != nil && (first != nil || !p.queries) {
		p.schema.Kept, p.kept = want.Kept, f.matchKept(kept, want.Kept, first)
	} else {
		for _, i := range kept {
			p.kept = append(p.kept, f.columns[i].field)
			p.schema.Kept = append(p.schema.Kept, Column{f.columns[i].name, f.columns[i].kind})
		}
	}
	f.planCRS(p, axes, first)
	p.schema.LAS = f.head.LAS

	used := slices.Concat(axes, []int{p.id.index})
	for _, k := range p.kept {
		used = append(used, k.index)
	}
	p.width, p.embedded = len(f.columns), f.embeddingsOf(used)
	for _, e := range p.embedded {
		if used = append(used, e.source); e.note != nil {
			f.notes = append(f.notes, e.note)
		}
	}
	if p.canBeDense() {
		p.dense = axes
	}
	if columnar, ok := f.src.(table.Columnar); ok {
		columnar.Project(used)
	}
	return p, nil
}

// axis returns a column as a coordinate.
func (f *file) axis(i int) field {
	axis := f.columns[i].field
	if axis.kind, axis.guess = Number, axis.name; f.columns[i].isTime() {
		axis.kind = Time
	}
	return axis
}

// planAxes fills in the coordinates of p.
func (f *file) planAxes(p *plan, axes []int, want *Schema, first *plan) {
	for k, i := range axes {
		axis := field{index: -1}
		switch {
		case i >= 0:
			axis = f.axis(i)
		case f.opts.Queries == WindowQueries:
			axis.absent = math.Inf(2*k - len(axes))
		}
		if first != nil {
			axis.optional, axis.exact, axis.guess = first.axes[k].optional, first.axes[k].exact, first.axes[k].guess
		}
		if want != nil && want.Coords[k].Kind == Time && axis.kind == Number && p.delimited {
			f.note("column %q holds numbers, which are read as Unix seconds", axis.name)
		}
		p.axes = append(p.axes, axis)
		p.schema.Coords = append(p.schema.Coords, Column{axis.name, axis.kind})
	}
	if want != nil {
		p.schema.Coords, p.schema.Unnamed = want.Coords, want.Unnamed
	} else {
		p.schema.Unnamed = !f.named && !f.head.Cloud && !f.isXYZ && !f.columns[axes[0]].derived
	}
	if want == nil && len(f.opts.Columns) == 0 {
		if p.advice = f.advise(axes); len(f.head.Point) == 0 {
			p.hint = message.Errorf("%w, and %v chooses other coordinates", p.hint, option.Columns)
		}
	}
	index := p.schema
	if p.queries && len(axes) > 0 {
		index = *f.opts.Match
	}
	at, dims := index.Place(), len(index.Coords)
	for k := range p.axes {
		switch axis := &p.axes[k]; {
		case axis.optional:
		case at.Sky && k%dims == at.East: // where 12:30:00 would be hours
		case at.Degrees && k%dims == at.East:
			axis.hemispheres = "EW"
		case at.Degrees && k%dims == at.North:
			axis.hemispheres = "NS"
		case axis.index >= 0 && f.columns[axis.index].angles > f.columns[axis.index].numbers:
			axis.hemispheres = "NSEW"
		}
		// The last axes are a window's maxima, or again those of a point.
		if k < dims && axes[k] < 0 && axes[len(axes)-dims+k] < 0 {
			p.absent = append(p.absent, k)
		}
	}
}

// planCRS gives p the CRS of its axes, or warns if it must have another.
func (f *file) planCRS(p *plan, axes []int, first *plan) {
	var own CRS
	for _, i := range axes {
		if i >= 0 && !geometry.IsDefault(f.columns[i].CRS) {
			own = CRS(f.columns[i].CRS)
		}
	}
	before, owner := f.opts.Match, "the index"
	if before == nil && first != nil {
		before, owner = &first.schema, "the first file"
	}
	if p.schema.CRS = own; before == nil {
		return
	} else if !p.queries {
		p.schema.CRS = before.CRS
	}
	switch {
	case own == "" || own == before.CRS || own.Code() != "" && own.Code() == before.CRS.Code():
	case before.CRS != "":
		f.note("its CRS is %s, but that of %s is %s; coordinates are not converted", own.short(), owner, before.CRS.short())
	case before.Place().Degrees:
		f.note("its CRS is %s, but %s has longitude and latitude; coordinates are not converted", own.short(), owner)
	}
}

// canBeDense reports whether plain numbers are all that p needs from a row.
func (p *plan) canBeDense() bool {
	return len(p.axes) > 0 && len(p.embedded) == 0 &&
		!slices.ContainsFunc(p.kept, func(k field) bool { return k.index >= 0 }) &&
		!slices.ContainsFunc(p.axes, func(a field) bool { return a.kind == Time || a.index < 0 })
}
