package output

import (
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table/internal/printable"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A source is where a column takes its values from.
type source uint8

const (
	fromQuery source = iota
	fromCarried
	fromCount
	fromID // this and those below are parts of a result
	fromCoords
	fromKept
	fromDistance
)

type column struct {
	name   string
	source source
	index  int // among the coordinates or the carried values
	kind   input.Kind
	before string // the fixed text between the value before and this one
}

// A template is the fixed text of an output, and where the values go in a row.
type template struct {
	head, foot string
	columns    []column
	end        string // of each row
	// unmatched, if set, is the template of the rows that have no result.
	unmatched *template
}

func (w *Writer) newTemplate() (template, error) {
	columns := w.columns()
	switch w.options.Format {
	case Table:
		return delimited(columns, "\t", func(dst, name []byte) []byte { return append(dst, name...) }), nil
	case JSONLines:
		return template{columns: members(columns, "{"), end: "}\n"}, nil
	case GeoJSON:
		return w.features(columns)
	}
	return delimited(columns, ",", appendCSVField), nil
}

// columns names the fixed columns first, then those of the index, and the
// carried ones last, so that to carry a column never renames another.
func (w *Writer) columns() []column {
	o := &w.options
	var first, middle, last []column
	if o.Query {
		first = []column{{name: "query", source: fromQuery, kind: input.Integer}}
	}
	if o.Counts {
		last = []column{{name: "count", source: fromCount, kind: input.Integer}}
	} else {
		middle = []column{{name: "id", source: fromID, kind: input.Integer}}
		if o.Distance {
			last = []column{{name: "distance", source: fromDistance, kind: input.Number}}
		}
	}
	var taken []string
	for _, c := range slices.Concat(first, middle, last) {
		taken = append(taken, c.name)
	}
	if !o.Counts {
		names := w.schema.OutputNames(w.spell, taken...)
		middle = slices.Concat(middle, named(w.schema.Coords, names, fromCoords), named(w.schema.Kept, names[len(w.schema.Coords):], fromKept))
		taken = append(taken, names...)
	}
	carried := schema.Distinct(input.Schema{Coords: o.Carried}.Names(), w.spell, taken...)
	return slices.Concat(first, named(o.Carried, carried, fromCarried), middle, last)
}

func named(given []input.Column, names []string, from source) (columns []column) {
	for i, c := range given {
		columns = append(columns, column{name: names[i], source: from, index: i, kind: c.Kind})
	}
	return columns
}

// spell makes a column's name safe. Two names may thereby become one.
func (w *Writer) spell(name string) string {
	switch w.options.Format {
	case CSV:
		return string(w.defuse([]byte(name)))
	case Table:
		return printable.String(name)
	}
	return name
}

func delimited(columns []column, delimiter string, appendName func(dst, name []byte) []byte) template {
	var head []byte
	for i := range columns {
		if i > 0 {
			columns[i].before = delimiter
		}
		head = appendName(append(head, columns[i].before...), []byte(columns[i].name))
	}
	return template{head: string(head) + "\n", columns: columns, end: "\n"}
}

// members makes the columns the members of a JSON object, after the text open.
func members(columns []column, open string) []column {
	for i, c := range columns {
		columns[i].before = open + string(appendJSONString(nil, []byte(c.name))) + ":"
		open = ","
	}
	return columns
}
