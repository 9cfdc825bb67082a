package input

import (
	"cmp"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A plan says how the rows of one file become records. It is immutable.
type plan struct {
	schema     Schema
	opts       *settings
	kind       Queries // as the file has them, which may differ from what was asked
	axes       []field // one for each number of Record.Coords, or the two of a shape
	id, radius field
	kept       []field // one for each of schema.Kept
	absent     []int   // the axes of the index that the file lacks
	lacks      []int   // the kept columns that it lacks
	dense      []int   // the columns of axes, if the fast path may be tried
	embedded   []embedding
	shapePlan

	width, headWidth int // columns in all, and those of them in the file's head

	named, delimited, queries, keepsAll, revisable bool
	hasNoAxes, hasTextIDs                          bool
	sparse                                         bool // each record has its own lacks

	hint, idHint error   // end the messages for a bad record and a bad id
	advice       []error // on the choice of axes, to be given once it has held
}

// target returns the schema that Match and Queries ask for, or nil.
func (s *settings) target() *Schema { return s.targetOf(s.Queries) }

func (s *settings) targetOf(kind Queries) *Schema {
	switch {
	case kind == PolygonQueries || kind == IDQueries && !s.listsRows():
		return new(Schema)
	case s.Match == nil:
		return nil
	case kind == PointQueries:
		return &Schema{Coords: s.Match.Coords}
	case kind == WindowQueries:
		schema := new(Schema)
		for _, side := range []string{"min_", "max_"} {
			for _, c := range s.Match.Coords {
				schema.Coords = append(schema.Coords, Column{side + c.Name, c.Kind})
			}
		}
		return schema
	}
	m := s.Match
	return &Schema{Coords: m.Coords, Bounds: m.Bounds, Shapes: m.Shapes, Kept: m.Kept, CRS: m.CRS, Unnamed: m.Unnamed}
}

// listsRows reports whether ids come with what the input has of the index's columns.
func (s *settings) listsRows() bool { return s.Queries == IDQueries && s.Partial && s.Match != nil }

// feedsIndex reports whether the records are to join those of Match.
func (s *settings) feedsIndex() bool { return s.Match != nil && s.Queries == NoQueries }

// numbers returns the columns of a record's Coords.
func (s *Schema) numbers() []Column {
	if s.Bounds != nil {
		return s.Bounds
	}
	return s.Coords
}

// plan chooses the file's columns. first is the plan of the file that decided
// the schema, or nil if this one does.
func (f *file) plan(first *plan) (*plan, error) {
	opts := f.opts
	if f.first, f.kind, f.want = first, opts.Queries, opts.target(); first != nil {
		f.kind, f.want = first.kind, &first.schema
	}
	p := &plan{
		opts: opts, named: f.named, headWidth: len(f.head.Columns), delimited: f.head.Delimiter != 0,
		queries: opts.Queries != NoQueries, keepsAll: f.keepsAll(), revisable: opts.revisable,
		sparse: f.head.Sparse && opts.feedsIndex(),
	}
	if opts.Queries != IDQueries {
		p.hint = message.Errorf("%v skips such records", option.SkipBad)
	}
	if err := cmp.Or(f.planID(p), f.planRadius(p)); err != nil {
		return nil, err
	}
	axes, err := f.chooseAxes()
	if err != nil {
		return nil, err
	}
	p.kind = f.kind
	if axes = f.planShapes(p, axes); f.kind != PolygonQueries {
		f.planAxes(p, axes)
	}
	if first != nil && !slices.Equal(p.absent, first.absent) {
		return nil, table.Errorf("it does not have the same coordinates as the first file; %s", f.describe())
	}
	if err := f.planKept(p, axes); err != nil {
		return nil, err
	}
	f.planCRS(p, axes)
	f.planColumns(p, axes)
	p.schema.LAS = f.head.LAS
	if f.kind == PointQueries && p.geometry != nil {
		p.schema.Shapes = f.columns[p.geometry[0]].sorts&someExtent != 0
	}
	return p, nil
}

// planRadius fills in the column of the queries' radii.
func (f *file) planRadius(p *plan) error {
	if p.radius.index = -1; f.opts.Radius == "" {
		return nil
	}
	found, err := f.resolve(option.Radius, []string{f.opts.Radius})
	if err == nil {
		f.columns[found[0]].Label = true
		p.radius = f.columns[found[0]].field
		p.radius.kind = Number
	}
	return err
}

// planColumns settles which columns are read at all, and how.
func (f *file) planColumns(p *plan, axes []int) {
	used := slices.Concat(axes, p.geometry, []int{p.id.index, p.radius.index})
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
func (f *file) planAxes(p *plan, axes []int) {
	var columns []Column
	for k, i := range axes {
		axis := field{index: -1}
		switch {
		case i >= 0:
			axis = f.axis(i)
		case f.kind == WindowQueries:
			axis.absent = math.Inf(2*k - len(axes))
		}
		if f.first != nil {
			axis.optional, axis.exact, axis.guess = f.first.axes[k].optional, f.first.axes[k].exact, f.first.axes[k].guess
		}
		if f.want != nil && f.want.numbers()[k].Kind == Time && axis.kind == Number && p.delimited {
			f.note("column %q holds numbers, which are read as Unix seconds", axis.name)
		} else if f.want != nil && f.want.numbers()[k].Kind == Number && axis.kind == Time {
			f.note("column %q holds times, which are read as Unix seconds, but %q holds plain numbers, which may count in another unit", axis.name, f.want.numbers()[k].Name)
		}
		p.axes, columns = append(p.axes, axis), append(columns, Column{axis.name, axis.kind})
	}
	if want := f.want; want != nil {
		p.schema.Coords, p.schema.Bounds, p.schema.Unnamed = want.Coords, want.Bounds, want.Unnamed
	} else {
		f.nameAxes(p, axes, columns)
	}
	index := p.schema
	if p.queries && len(axes) > 0 {
		index = *f.opts.Match
	}
	at, dims := index.Place(), len(index.Coords)
	for k, i := range axes {
		if i >= 0 {
			f.planAngle(&p.axes[k], at, k%dims)
		}
		// The last axes are a box's maxima, or again those of a point.
		if k < dims && i < 0 && axes[len(axes)-dims+k] < 0 {
			p.absent = append(p.absent, k)
		}
	}
	p.hasNoAxes = len(p.absent) == dims
}

// nameAxes describes the coordinates of the file that decides the schema.
func (f *file) nameAxes(p *plan, axes []int, columns []Column) {
	s := &p.schema
	s.Coords, s.Unnamed = columns, !f.named && !f.head.Cloud && !f.isXYZ && !f.columns[axes[0]].derived
	switch {
	case f.boxes() != nil:
		s.Bounds = columns
		s.Coords, s.Unnamed = f.axesOfBoxes(axes)
	case s.Shapes && f.columns[axes[0]].derived: // their names need not differ from those of other columns
		s.Coords[0].Name, s.Coords[1].Name = f.columns[axes[0]].plainName(), f.columns[axes[1]].plainName()
	case !s.Shapes && len(f.opts.Columns) == 0:
		if p.advice = f.advise(axes); len(f.head.Point) == 0 {
			p.hint = message.Errorf("%w, and %v chooses other coordinates", p.hint, option.Columns)
		}
	}
	for _, axis := range p.axes {
		if axis.optional {
			s.Guessed = append(s.Guessed, axis.name)
		}
	}
}

// planAngle lets an axis, which is number k of an index with a place, be written
// in degrees, minutes and seconds.
func (f *file) planAngle(axis *field, at Place, k int) {
	switch c := &f.columns[axis.index]; {
	case axis.optional:
	case at.Sky && k == at.East:
		if axis.angle = ascension; c.hours > 0 {
			f.note("%q is read in hours, and stored in degrees", axis.name)
		}
	case at.Sky && k == at.North:
		axis.angle = declination
	case at.Degrees && k == at.East:
		axis.angle = longitude
	case at.Degrees && k == at.North:
		axis.angle = latitude
	case c.angles > c.numbers:
		axis.angle = anyAngle
	}
}

// canBeDense reports whether plain numbers are all that p needs from a row.
func (p *plan) canBeDense() bool {
	return len(p.axes) > 0 && len(p.embedded) == 0 && p.radius.index < 0 && !p.schema.Shapes && p.schema.Bounds == nil &&
		!slices.ContainsFunc(p.kept, func(k field) bool { return k.index >= 0 }) &&
		!slices.ContainsFunc(p.axes, func(a field) bool { return a.kind == Time || a.index < 0 })
}
