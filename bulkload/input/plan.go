package input

import (
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A plan says how the rows of one file become records. It is immutable.
type plan struct {
	schema Schema
	axes   []field
	id     field
	kept   []field // one for each of schema.Kept
	dense  []int   // the columns of axes, if the fast path may be tried
	width  int     // columns in the file
	named  bool

	delimited, queries, skipBad, keepsAll bool
	hint                                  string // ends the message for a bad record
}

// target returns the schema that Match asks for.
func (s *settings) target() Schema {
	switch s.Queries {
	case PointQueries:
		return Schema{Coords: s.Match.Coords}
	case WindowQueries:
		var schema Schema
		for _, side := range []string{"min_", "max_"} {
			for _, c := range s.Match.Coords {
				schema.Coords = append(schema.Coords, Column{side + c.Name, c.Kind})
			}
		}
		return schema
	}
	return Schema{Coords: s.Match.Coords, Kept: s.Match.Kept}
}

// plan chooses the file's columns. first is the plan of the file that decided
// the schema, or nil if this one does.
func (f *file) plan(first *plan) (*plan, error) {
	opts := f.opts
	p := &plan{named: f.named, delimited: f.head.Delimiter != 0, queries: opts.Queries != NoQueries, skipBad: opts.SkipBad}
	var want *Schema
	if first != nil {
		want = &first.schema
	} else if opts.Match != nil {
		target := opts.target()
		want = &target
	}

	id, err := f.chooseID(first)
	if err != nil {
		return nil, err
	}
	axes, err := f.chooseAxes(id, want, first)
	if err != nil {
		return nil, err
	}
	if p.queries {
		id = -1
	}
	kept, err := f.chooseKept(id, axes)
	if err != nil {
		return nil, err
	}
	p.width = len(f.columns)
	p.keepsAll = f.keepsAll()
	if !p.queries {
		p.hint = "; Options.SkipBad skips such records"
	}
	if want == nil && len(opts.Columns) == 0 && len(f.head.Point) == 0 {
		p.hint += ", and Options.Columns chooses other coordinates"
	}

	p.id = field{index: -1, notation: f.notation}
	if id >= 0 {
		p.id = f.columns[id].field
		p.schema.ID = p.id.name
	}
	for _, i := range axes {
		axis := f.columns[i].field
		if axis.kind = Number; f.columns[i].isTime() {
			axis.kind = Time
		}
		p.axes = append(p.axes, axis)
		p.schema.Coords = append(p.schema.Coords, Column{axis.name, axis.kind})
	}
	if want != nil {
		p.schema.Coords, p.schema.Kept = want.Coords, want.Kept
		p.kept = f.matchKept(kept, want.Kept, first)
		for k, axis := range p.axes {
			if want.Coords[k].Kind == Time && axis.kind != Time && f.head.Delimiter != 0 {
				f.notes = append(f.notes, fmt.Sprintf("column %q holds numbers, which are read as Unix seconds", axis.name))
			}
		}
	} else {
		for _, i := range kept {
			p.kept = append(p.kept, f.columns[i].field)
			p.schema.Kept = append(p.schema.Kept, Column{f.columns[i].name, f.columns[i].kind})
		}
	}
	if p.canBeDense() {
		p.dense = axes
	}
	if columnar, ok := f.src.(table.Columnar); ok {
		columnar.Project(slices.Concat(axes, kept, []int{id}))
	}
	return p, nil
}

// canBeDense reports whether plain numbers are all that p needs from a row.
func (p *plan) canBeDense() bool {
	return !slices.ContainsFunc(p.kept, func(k field) bool { return k.index >= 0 }) &&
		!slices.ContainsFunc(p.axes, func(a field) bool { return a.kind == Time })
}
