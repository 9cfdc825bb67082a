package jsonrec

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// A layout assigns the parts of records to columns: first a feature's id,
// then the axes of its geometry, then the keys in order of appearance.
type layout struct {
	form
	head    table.Head
	crs     string
	hasID   bool
	axisAt  int // the column of the first axis
	keyAt   int // the column of the first key
	columns map[string]int
}

// learn makes a layout that fits all the records of text. It stops at a
// syntax error, which Scan reports in its turn.
func learn(text []byte, f form, crs string) (*layout, error) {
	l := &layout{form: f, crs: crs, columns: map[string]int{}}
	var keys []string
	// A bare position may have its latitude first, so its axes are x and y.
	census := geometry.Census{Projected: f.nesting == inPosition, CRS: crs}
	var shape geometry.Shape
	widths := map[int]int{}
	width := 0 // the most common length of an array
	p := parser{Scanner: jsonscan.Scanner{Text: text}}
	for p.NextRecord(); !p.Done(); p.NextRecord() {
		if p.parse(&f); p.Err != nil || p.foreign {
			continue
		}
		l.hasID = l.hasID || p.id.Type != table.Null
		if len(p.position) >= 2 {
			x, _ := scalar.Prefix(p.position[0].Text, 0, '.')
			y, _ := scalar.Prefix(p.position[1].Text, 0, '.')
			census.Add(len(p.position), x, y)
		} else if p.shape != nil && shape.Parse(p.shape) == nil {
			census.AddShape(&shape)
		}
		if n := len(p.members); f.kind == arrays {
			if widths[n]++; widths[n] > widths[width] {
				width = n
			}
			continue
		}
		for _, m := range p.members {
			if _, known := l.columns[string(m.key)]; !known {
				l.columns[string(m.key)] = 0
				keys = append(keys, string(m.key))
			}
		}
		if len(keys) > table.MaxColumns {
			return nil, table.ErrColumns
		}
	}
	return l, l.layOut(&census, width, keys)
}

// layOut makes the columns, for arrays of a width or objects with keys.
func (l *layout) layOut(census *geometry.Census, width int, keys []string) error {
	if l.hasID {
		l.head.Columns = []table.Column{{Name: "id"}}
	}
	l.axisAt, l.head.Sparse = len(l.head.Columns), l.kind != arrays
	if l.kind == features || l.kind == geometries || l.nesting == inGeometry || l.nesting == inPosition {
		census.AddTo(&l.head, cmp.Or(l.pointKey, "geometry"), true)
	}
	l.keyAt = len(l.head.Columns)
	if width > 0 && l.names != nil && len(l.names) != width {
		return table.Errorf("there are %d names of columns, but the records have %d values", len(l.names), width)
	}
	l.head.Columns = append(l.head.Columns, make([]table.Column, width)...)
	for i, name := range l.names[:min(width, len(l.names))] {
		l.head.Columns[i].Name = name
	}
	inner := make([]string, len(keys))
	for i, key := range keys {
		l.add(key)
		if name, ok := strings.CutPrefix(key, l.pointKey+"."); ok {
			inner[i] = name
		}
	}
	if l.nesting == inMembers {
		l.head.Point = slices.Sorted(slices.Values(place.Usual(inner)))
		for _, i := range l.head.Point {
			l.head.Columns[i].CRS = l.crs
		}
	}
	return nil
}

func (l *layout) add(key string) {
	l.columns[key] = len(l.head.Columns)
	l.head.Columns = append(l.head.Columns, table.Column{Name: key})
}

// arrange puts the parts of r in row.
func (l *layout) arrange(row *table.Row, r *record) {
	cells := row.Cells
	clear(cells)
	row.Bad, row.Extra = nil, nil
	switch {
	case r.foreign && l.kind == arrays:
		row.Bad = table.Errorf("the record is not an array like the first")
		return
	case r.foreign:
		row.Bad = table.Errorf("the record is not an object")
		return
	case l.kind == arrays && len(r.members) != len(cells):
		row.Bad = table.Errorf("the record has %d values, but the others have %d", len(r.members), len(cells))
		return
	}
	if l.hasID {
		cells[0] = r.id
	} else if r.id.Type != table.Null {
		row.Extra = []byte("id")
	}
	axes := cells[l.axisAt:l.keyAt]
	if copy(axes, r.position) < len(r.position) {
		row.Extra = []byte(geometry.FurtherAxis)
	}
	if r.shape != nil {
		geometry.Defer(axes, r.shape)
	}
	column := l.keyAt
	for _, m := range r.members {
		// Keys nearly always come in the order of the columns.
		if l.kind != arrays && (column == len(cells) || l.head.Columns[column].Name != string(m.key)) {
			found, known := l.columns[string(m.key)]
			if !known {
				row.Extra = m.key
				continue
			}
			column = found
		}
		if cells[column].Type != table.Null {
			row.Bad = table.Errorf("the record has the key %s twice", table.Quote(m.key))
		}
		cells[column] = m.value
		column++
	}
}
