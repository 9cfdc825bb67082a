package output

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/printable"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Source is where a column takes its values from.
type Source uint8

// The sources. FromID and those after it are parts of a result.
const (
	FromQuery Source = iota
	FromCarried
	FromQueryShape
	FromCount
	FromID
	FromCoords
	FromKept
	FromDistance
	FromClosest
	FromGeometry
)

// A Form is how a [Cell] holds a value.
type Form uint8

// The forms.
const (
	Whole    Form = iota // a uint64 in Bits
	Float                // a float64 in Bits, which is Unix seconds if the column's Kind is Time
	Spelled              // a Value, as its file spelled it
	Geometry             // what [Cell.WKB] and [Cell.Range] read
)

// A Column is one of an output's.
type Column struct {
	input.Column
	Source Source
	Form   Form
	// Index is the position among the source's coordinates or values.
	Index int
	// Type is that of a kept or carried column, in a binary format.
	Type input.Type

	given  string // the name before it was made safe and distinct
	before string // the fixed text between the value before and this one
}

func fixed(name string, source Source, form Form, kind input.Kind) []Column {
	return []Column{{Column: input.Column{Name: name, Kind: kind}, Source: source, Form: form, given: name}}
}

// identifier returns the column of numbers or of text keys.
func identifier(name string, source Source, keys bool) []Column {
	if keys {
		return fixed(name, source, Spelled, input.Text)
	}
	return fixed(name, source, Whole, input.Integer)
}

func several(given []input.Column, source Source, form Form) (columns []Column) {
	for i, c := range given {
		columns = append(columns, Column{Column: c, Source: source, Form: form, Index: i, given: c.Name})
	}
	return columns
}

// chooseColumns returns the columns that the options ask for, in order.
func chooseColumns(s *schema.Schema, o *Options) ([]Column, error) {
	var query, id, stored, last, closest, geometry []Column
	if o.Query {
		query = identifier("query", FromQuery, o.QueryKeys)
	}
	carried := several(o.Carried, FromCarried, Spelled)
	hasShape := s.Holds == rtree.HoldsShapes
	if o.Counts {
		last, geometry = fixed("count", FromCount, Whole, input.Integer), fixed("geometry", FromQueryShape, Geometry, input.Text)
		hasShape = o.QueryShapes
	} else {
		id, geometry = identifier("id", FromID, s.TextKeys), fixed("geometry", FromGeometry, Geometry, input.Text)
		if !hasShape {
			stored = several(s.Stored(), FromCoords, Float)
		}
		stored = append(stored, several(s.Kept, FromKept, Spelled)...)
		if o.Distance {
			last = fixed("distance", FromDistance, Float, input.Number)
		}
		if o.Closest {
			closest = several(s.Coords, FromClosest, Float)
			for i := range closest {
				closest[i].given = "closest_" + closest[i].given
			}
		}
	}

	// Earlier groups choose their names first, so that to carry or add a column never renames another.
	needed := o.Format.Mapped || hasShape && o.Format.Shapes
	shown := needed || hasShape && o.Export
	if o.Counts && needed { // the geometry itself stands for its carried WKT
		carried = slices.DeleteFunc(carried, func(c Column) bool { return c.given == "geometry" && c.Kind == input.Text })
	}
	if shown || hasShape && !o.Counts {
		nameColumns(o, query, id, last, stored, geometry, carried, closest)
	} else {
		nameColumns(o, query, id, last, stored, carried, closest, geometry)
	}
	columns := slices.Concat(query, carried, id, stored, last, closest)
	if len(o.Select) == 0 {
		if shown {
			columns = append(columns, geometry...)
		}
		return columns, nil
	}
	columns, err := selectColumns(s, append(columns, geometry...), o.Select)
	if o.Format.Mapped && !slices.ContainsFunc(columns, func(c Column) bool { return c.Source == geometry[0].Source }) {
		columns = append(columns, geometry...)
	}
	return columns, err
}

// nameColumns makes names safe and distinct.
func nameColumns(o *Options, groups ...[]Column) {
	var taken []string
	for _, group := range groups {
		names := make([]string, len(group))
		for i, c := range group {
			names[i] = c.given
		}
		for i, name := range schema.Distinct(names, o.spell, taken...) {
			group[i].Name = name
		}
		taken = append(taken, names...)
	}
}

// spell makes a column's name safe. Two names may thereby become one.
func (o *Options) spell(name string) string {
	if o.Format == CSV && !o.Raw && isFormula([]byte(name)) {
		name = "'" + name
	}
	if o.Format == Table || o.Format == CSV && !o.Raw && o.Terminal {
		return printable.String(name)
	}
	return name
}

func selectColumns(s *schema.Schema, all []Column, names []string) (chosen []Column, _ error) {
	taken := make([]bool, len(all))
	for _, name := range names {
		i := findColumn(s, all, strings.TrimSpace(name))
		switch {
		case i < 0:
			return nil, Invalidf("%v: there is no column %q; the columns are %s", OptionSelect, name, strings.Join(Names(all), ", "))
		case taken[i]:
			return nil, Invalidf("%v names the column %q twice", OptionSelect, all[i].Name)
		}
		chosen, taken[i] = append(chosen, all[i]), true
	}
	return chosen, nil
}

// findColumn takes a name of the output, or else another by which the table knows a column.
func findColumn(s *schema.Schema, all []Column, name string) int {
	for _, matches := range []func(Column) bool{
		func(c Column) bool { return c.Name == name },
		func(c Column) bool { return strings.EqualFold(c.Name, name) },
		func(c Column) bool { return c.given == name },
		func(c Column) bool { return c.Source == FromID && name != "" && strings.EqualFold(s.ID, name) },
	} {
		if i := slices.IndexFunc(all, matches); i >= 0 {
			return i
		}
	}
	if axis, ok := s.Find(name); ok && s.Holds == rtree.HoldsPoints {
		return slices.IndexFunc(all, func(c Column) bool { return c.Source == FromCoords && c.Index == axis })
	}
	return -1
}

// Names returns the names of some columns.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

func has(columns []Column, sources ...Source) bool {
	return slices.ContainsFunc(columns, func(c Column) bool { return slices.Contains(sources, c.Source) })
}
