package output

import (
	"errors"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/printable"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
)

// A source is where a column takes its values from.
type source uint8

const (
	fromQuery source = iota
	fromID
	fromCoords
	fromKept
	fromDistance
)

type column struct {
	name   string
	source source
	index  int // among the coordinates or the kept values
	kind   input.Kind
	before string // the fixed text between the value before and this one
}

// A template is the fixed text of an output, and where the values go in a row.
type template struct {
	head, foot string
	columns    []column
	end        string // of each row
}

func (w *Writer) newTemplate() (template, error) {
	columns := w.columns()
	switch w.options.Format {
	case CSV:
		return delimited(columns, ",", appendCSVField), nil
	case Table:
		return delimited(columns, "\t", func(dst, name []byte) []byte { return append(dst, name...) }), nil
	case JSONLines:
		return template{columns: members(columns, "{"), end: "}\n"}, nil
	case GeoJSON:
		return features(columns, w.schema)
	}
	return template{}, nil
}

func (w *Writer) columns() []column {
	first := []column{{name: "id", source: fromID, kind: input.Integer}}
	var last []column
	if w.options.Query {
		first = slices.Insert(first, 0, column{name: "query", source: fromQuery, kind: input.Integer})
	}
	if w.options.Distance {
		last = []column{{name: "distance", source: fromDistance, kind: input.Number}}
	}
	var reserved []string
	for _, c := range slices.Concat(first, last) {
		reserved = append(reserved, c.name)
	}
	// Two names may become one when they are made safe, so that comes first.
	names := w.schema.OutputNames(func(name string) string {
		switch w.options.Format {
		case CSV:
			return string(w.appendDefused(nil, []byte(name)))
		case Table:
			return printable.String(name)
		}
		return name
	}, reserved...)
	for i, c := range w.schema.Coords {
		first = append(first, column{name: names[i], source: fromCoords, index: i, kind: c.Kind})
	}
	for i, c := range w.schema.Kept {
		first = append(first, column{name: names[len(w.schema.Coords)+i], source: fromKept, index: i, kind: c.Kind})
	}
	return append(first, last...)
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

// features makes each row a GeoJSON feature that starts with a comma. The
// Writer drops the first.
func features(columns []column, s *schema.Schema) (template, error) {
	if len(s.Coords) < 2 {
		return template{}, errors.New("GeoJSON needs two coordinates, and the index has one")
	}
	t := template{head: `{"type":"FeatureCollection","features":[`, foot: "\n]}\n", end: "}}"}
	t.columns = []column{{source: fromID, before: ",\n" + `{"type":"Feature","id":`}}
	axes, before := PositionAxes(s), `,"geometry":{"type":"Point","coordinates":[`
	for _, axis := range axes {
		t.columns = append(t.columns, column{source: fromCoords, index: axis, kind: input.Number, before: before})
		before = ","
	}
	const open = `]},"properties":{`
	properties := slices.DeleteFunc(columns, func(c column) bool {
		return c.source == fromID || c.source == fromCoords && slices.Contains(axes, c.index)
	})
	if len(properties) == 0 {
		t.end = open + t.end
	}
	t.columns = append(t.columns, members(properties, open)...)
	return t, nil
}

// PositionAxes returns the axes that make a GeoJSON position: longitude and
// latitude, and then a height if one is named so.
func PositionAxes(s *schema.Schema) []int {
	lon, lat, _ := s.LonLat()
	heights := []string{"z", "alt", "altitude", "ele", "elevation", "height"}
	for i, c := range s.Coords {
		if i != lon && i != lat && slices.Contains(heights, strings.ToLower(c.Name)) {
			return []int{lon, lat, i}
		}
	}
	return []int{lon, lat}
}
