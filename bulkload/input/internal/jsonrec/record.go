package jsonrec

import (
	"bytes"
	"encoding/json"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A member is a key and its value. The items of an array have no keys.
type member struct {
	key   []byte
	value table.Cell
}

// A record is the parts of one JSON record, before they are put in columns.
type record struct {
	id       table.Cell // of a feature
	position []table.Cell
	shape    []byte // the text of a geometry that is not one point
	members  []member
	foreign  bool // it does not have the file's form
}

// A parser reads records, reusing its memory.
type parser struct {
	jsonscan.Scanner
	record
	compacted bytes.Buffer
}

func (p *parser) parse(f *form) {
	p.record = record{position: p.position[:0], members: p.members[:0]}
	p.Arena = p.Arena[:0]
	p.compacted.Reset()
	switch c := p.Peek(); {
	case c == '[' && f.kind == arrays:
		for range p.Items {
			p.add(nil)
		}
	case c != '{' || f.kind == arrays:
		p.value()
		p.foreign = true
	case f.kind == geometries:
		p.geometry()
	case f.kind == features:
		p.feature()
	default:
		for key := range p.Keys {
			if f.nesting != flat && string(key) == f.pointKey {
				p.nestedPoint(key, f.nesting)
			} else {
				p.add(key)
			}
		}
	}
}

// nestedPoint reads the value of the key that holds an object's point.
func (p *parser) nestedPoint(key []byte, how nesting) {
	switch c := p.Peek(); {
	case how == inGeometry && c == '{':
		p.geometry()
	case how == inPosition && c == '[':
		if !p.coordinates() {
			p.shape, p.position = []byte(`{"type": "list of positions"}`), p.position[:0]
		}
	case how == inMembers && c == '{':
		for inner := range p.Keys {
			start := len(p.Arena)
			p.Arena = append(append(append(p.Arena, key...), '.'), inner...)
			p.add(p.Arena[start:])
		}
	case c == 'n':
		p.value()
	default:
		p.add(key)
	}
}

func (p *parser) add(key []byte) {
	if len(p.members) == table.MaxColumns {
		p.Stop(table.ErrColumns)
	}
	p.members = append(p.members, member{key, p.value()})
}

func (p *parser) feature() {
	for key := range p.Keys {
		switch isObject := p.Peek() == '{'; {
		case string(key) == "id":
			p.id = p.value()
		case string(key) == "geometry" && isObject:
			p.geometry()
		case string(key) == "properties" && isObject:
			for key := range p.Keys {
				p.add(key)
			}
		default:
			p.value()
		}
	}
}

// geometry reads the position of a point, and leaves any other shape as text.
func (p *parser) geometry() {
	start := p.At
	if geometry.TypeOf(p.Text[start:]) != geometry.Point {
		p.shape = p.Skip()
		return
	}
	isFlat := true
	for key := range p.Keys {
		if string(key) == "coordinates" && p.Peek() == '[' {
			isFlat = p.coordinates()
		} else {
			p.value()
		}
	}
	if !isFlat {
		p.shape, p.position = p.Text[start:min(p.At, len(p.Text))], p.position[:0]
	}
}

// coordinates reads a position, which may be alone in a list. It reports false
// for any other list of them.
func (p *parser) coordinates() (ok bool) {
	p.position, ok = p.position[:0], true
	number := func() {
		if len(p.position) == geometry.MaxAxes {
			p.Stop(geometry.ErrAxes)
		}
		ok = ok && p.Peek() != '['
		p.position = append(p.position, p.value())
	}
	for i := range p.Items {
		switch {
		case p.Peek() != '[':
			number()
		case i > 0:
			p.Skip()
			ok = false
		default:
			for range p.Items {
				number()
			}
		}
	}
	return ok
}

// value consumes any value.
func (p *parser) value() table.Cell {
	switch p.Peek() {
	case '"':
		return table.Cell{Type: table.String, Text: p.String()}
	case '{', '[':
		start, raw := p.compacted.Len(), p.Skip()
		if err := json.Compact(&p.compacted, raw); err != nil {
			p.Stop(table.Errorf("invalid JSON: %v", err))
		}
		return table.Cell{Type: table.JSON, Text: p.compacted.Bytes()[start:]}
	}
	word := p.Word()
	if ok, _ := scalar.JSONNumber(word); ok {
		return table.Cell{Type: table.Decimal, Text: word}
	}
	switch string(word) {
	case "null":
		return table.StatedNull()
	case "true":
		return table.Cell{Type: table.Bool, Bits: 1}
	case "false":
		return table.Cell{Type: table.Bool}
	case "NaN": // Python writes these three
		return table.FloatCell(math.NaN())
	case "Infinity":
		return table.FloatCell(math.Inf(1))
	case "-Infinity":
		return table.FloatCell(math.Inf(-1))
	default:
		p.At -= len(word)
		p.Fail("a value")
	}
	return table.Cell{}
}
