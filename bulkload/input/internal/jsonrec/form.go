package jsonrec

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// A form is what the records of a file are like.
type form struct {
	kind     kind
	nesting  nesting  // of the point in objects
	pointKey string   // which holds that point
	names    []string // of the items of arrays, if the file gives any
}

type kind uint8

const (
	objects    kind = iota // {"x": 1, "y": 2}
	arrays                 // [1, 2]
	features               // {"type": "Feature", "geometry": ..., "properties": ...}
	geometries             // {"type": "Point", "coordinates": [1, 2]}
)

type nesting uint8

const (
	flat       nesting = iota
	inMembers          // {"place": {"lon": 1, "lat": 2}}
	inGeometry         // {"place": {"type": "Point", "coordinates": [1, 2]}}
	inPosition         // {"position": [1, 2]}
)

// An outline is the keys of an object, and the text of their values.
type outline struct {
	keys   []string
	values [][]byte
}

// outlineOf outlines the object at the start of text, as far as it is sound.
func outlineOf(text []byte) (o outline) {
	s := jsonscan.Scanner{Text: text}
	if s.NextRecord() != '{' {
		return o
	}
	for key := range s.Keys {
		if o.keys, o.values = append(o.keys, string(key)), append(o.values, s.Skip()); len(o.keys) == table.MaxColumns {
			break
		}
	}
	return o
}

// has reports whether there is a key whose value starts with prefix.
func (o outline) has(key, prefix string) bool {
	i := slices.Index(o.keys, key)
	return i >= 0 && bytes.HasPrefix(o.values[i], []byte(prefix))
}

func (o outline) isFeature() bool {
	return o.has("type", `"Feature"`) && o.has("geometry", "") || o.has("geometry", "{") && o.has("properties", "{")
}

func (o outline) hasShapeType() bool {
	i := slices.Index(o.keys, "type")
	return i >= 0 && geometry.TypeNamed(bytes.Trim(o.values[i], `"`)) != geometry.NoType
}

func (o outline) isGeometry() bool {
	return o.hasShapeType() && (o.has("coordinates", "[") || o.has("geometries", "["))
}

// isBareGeometry reports whether o is a geometry with no data beside it.
func (o outline) isBareGeometry() bool {
	return o.isGeometry() && !slices.ContainsFunc(o.keys, func(key string) bool {
		return !slices.Contains([]string{"type", "coordinates", "geometries", "bbox", "crs"}, key)
	})
}

// formOf tells the form of the record at the start of text.
func formOf(text []byte) form {
	s := jsonscan.Scanner{Text: text}
	o := outlineOf(text)
	switch {
	case s.NextRecord() == '[':
		return form{kind: arrays}
	case o.isFeature():
		return form{kind: features}
	case o.isBareGeometry():
		return form{kind: geometries}
	case place.Usual(o.keys) != nil:
		return form{}
	}
	for i, key := range o.keys {
		if how := nestingOf(key, o.values[i]); how != flat {
			return form{nesting: how, pointKey: key}
		}
	}
	return form{}
}

// nestingOf tells how a key's value holds a point, if it does.
func nestingOf(key string, value []byte) nesting {
	usual := []string{"coordinates", "coords", "position", "pos", "point", "xy", "xyz", "location", "loc"}
	switch inner := outlineOf(value); {
	case inner.isGeometry():
		return inGeometry
	case place.Usual(inner.keys) != nil:
		return inMembers
	case slices.Contains(usual, strings.ToLower(key)):
		var position []float64
		if len(value) < 4<<10 && json.Unmarshal(value, &position) == nil && len(position) >= 2 {
			return inPosition
		}
	}
	return flat
}

// namesIn returns the strings of an array that holds only names, or nil.
func namesIn(value []byte) (names []string) {
	if len(value) > table.MaxHeader/4 || json.Unmarshal(value, &names) != nil {
		return nil
	}
	if slices.ContainsFunc(names, func(name string) bool {
		point, comma := scalar.Marks([]byte(name))
		return point || comma || scalar.IsISO([]byte(name))
	}) {
		return nil
	}
	return names
}
