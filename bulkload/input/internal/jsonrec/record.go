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
	id         table.Cell // of a feature
	position   []table.Cell
	shape      []byte // the text of a geometry that is not one point
	multiPoint bool   // which is its type
	members    []member
	foreign    bool // it does not have the file's form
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
		if p.coordinates(true) > 1 {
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

func (p *parser) geometry() {
	var kind []byte
	start, points := p.At, 0
	for key := range p.Keys {
		switch c := p.Peek(); {
		case string(key) == "type" && c == '"':
			kind = p.String()
		case string(key) == "coordinates" && c == '[':
			points = p.coordinates(true)
		default:
			p.value()
		}
	}
	p.multiPoint = string(kind) == "MultiPoint"
	if points > 1 || !p.multiPoint && !bytes.EqualFold(kind, []byte("Point")) {
		p.shape, p.position = p.Text[start:min(p.At, len(p.Text))], p.position[:0]
	}
}

// coordinates reads a position, or the first of a list of them, and returns
// the number of positions.
func (p *parser) coordinates(outer bool) (points int) {
	p.position = p.position[:0]
	for i := range p.Items {
		switch nested := p.Peek() == '['; {
		case nested && outer && i == 0:
			points = p.coordinates(false)
		case nested:
			p.Skip()
			points += 2
		case len(p.position) == geometry.MaxAxes:
			p.Stop(table.Errorf("a position has more than the limit of %d numbers", geometry.MaxAxes))
		default:
			p.position = append(p.position, p.value())
			points = max(points, 1)
		}
	}
	return points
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
