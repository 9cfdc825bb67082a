package geometry

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// An Encoding is a way in which one cell holds a whole point. The zero value
// is any that [Shape.Parse] reads.
type Encoding struct {
	Pair     bool     // numbers with commas, like (50.85, 4.35)
	List     bool     // four or more numbers in square brackets, which are no place
	Single   bool     // those of a list were float32
	LatFirst bool     // of a pair
	Keys     []string // of the axes in a JSON object, like {"lat": 50.85, "lon": 4.35}
	Path     []string // the keys that lead to that object, if it lies within others
	Partial  bool     // the cell holds more than the point: other keys, or lines above a pair
}

// IsStandard reports whether e is WKT, WKB or GeoJSON, which can hold any shape.
func (e *Encoding) IsStandard() bool { return !e.Pair && !e.List && e.Keys == nil }

// EncodingOf returns the encoding of a value, if it holds a geometry.
func EncodingOf(text []byte) (Encoding, bool) {
	var s Shape
	if t := TypeOf(text); t.HasExtent() {
		return Encoding{}, true
	} else if s.parseList(text) == nil && s.Axes > 3 {
		return Encoding{List: true}, true
	}
	if last := lastLine(text); s.parsePair(last) == nil {
		return Encoding{Pair: true, Partial: len(last) < len(text)}, true
	}
	var members map[string]json.RawMessage
	if bytes.HasPrefix(text, []byte{'{'}) && json.Unmarshal(text, &members) == nil && members["coordinates"] == nil && members["geometries"] == nil {
		return findKeys(members, nil)
	}
	return Encoding{}, s.Parse(text) == nil
}

// findKeys looks for the axes in an object that path leads to, or in those within it.
func findKeys(members map[string]json.RawMessage, path []string) (e Encoding, ok bool) {
	const deepest = 3
	keys := slices.Sorted(maps.Keys(members))
	for _, i := range place.Usual(keys) {
		e.Keys = append(e.Keys, keys[i])
	}
	if e.Keys != nil {
		e.Path, e.Partial = path, len(e.Keys) < len(keys)
		return e, true
	}
	for _, key := range keys {
		var inner map[string]json.RawMessage
		if len(path) < deepest && json.Unmarshal(members[key], &inner) == nil {
			if e, ok = findKeys(inner, append(path, key)); ok {
				e.Partial = true
				break
			}
		}
	}
	return e, ok
}

// lastLine returns what is in parentheses on a line of its own at the end of text,
// as open-data portals put a pair below an address; or else all of text.
func lastLine(text []byte) []byte {
	return text[bytes.LastIndex(text, []byte("\n("))+1:]
}

// Parse sets s to the geometry in text.
func (e *Encoding) Parse(s *Shape, text []byte) error {
	switch {
	case e.Keys != nil:
		return s.parseMembers(text, e.Path, e.Keys)
	case e.List:
		err := s.parseList(text)
		for i := 0; e.Single && i < len(s.Coords); i++ {
			s.Coords[i] = float64(float32(s.Coords[i]))
		}
		return err
	case !e.Pair:
		return s.Parse(text)
	case e.Partial:
		text = lastLine(text)
	}
	err := s.parsePair(text)
	if err == nil && e.LatFirst {
		s.Coords[0], s.Coords[1] = s.Coords[1], s.Coords[0]
	}
	return err
}

var errPair = table.Errorf("the value is not a pair of numbers")

func (s *Shape) parsePair(text []byte) error {
	s.reset(Point)
	inner, ok := unwrap(text, '(', ')')
	if !ok {
		inner, ok = unwrap(text, '[', ']')
	}
	// Without brackets or decimal points, 1,5 is one number.
	if ok || bytes.Count(text, []byte{'.'}) >= 2 || bytes.Contains(text, []byte(", ")) {
		s.Coords, ok = appendNumbers(s.Coords, inner)
	}
	if s.Axes = len(s.Coords); !ok || s.Axes < 2 || s.Axes > 3 {
		return errPair
	}
	return nil
}

func (s *Shape) parseList(text []byte) error {
	s.reset(Point)
	inner, ok := unwrap(text, '[', ']')
	if ok {
		s.Coords, ok = appendNumbers(s.Coords, inner)
	}
	if s.Axes = len(s.Coords); !ok || s.Axes < 2 || s.Axes > MaxAxes {
		return errPair
	}
	return nil
}

// unwrap returns what stands between the brackets at the ends of text.
func unwrap(text []byte, opener, closer byte) ([]byte, bool) {
	if n := len(text); n >= 2 && text[0] == opener && text[n-1] == closer {
		return scalar.Trim(text[1 : n-1]), true
	}
	return text, false
}

// appendNumbers appends the numbers of a list with commas, and reports whether
// it holds nothing else.
func appendNumbers(dst []float64, text []byte) ([]float64, bool) {
	for item := range bytes.SplitSeq(text, []byte{','}) {
		item = scalar.Trim(item)
		x, end := scalar.Prefix(item, 0, '.')
		if end == 0 || end < len(item) || len(dst) > MaxAxes {
			return dst, false
		}
		dst = append(dst, x)
	}
	return dst, true
}

func (s *Shape) parseMembers(text []byte, path, keys []string) error {
	s.reset(Point)
	var members map[string]json.RawMessage
	_ = json.Unmarshal(text, &members) // on an error there are no members
	for _, key := range path {
		text, members = members[key], nil
		_ = json.Unmarshal(text, &members)
	}
	for _, key := range keys {
		number := bytes.Trim(members[key], `"`)
		x, end := scalar.Prefix(number, 0, '.')
		if end == 0 || end < len(number) {
			break
		}
		s.Coords = append(s.Coords, x)
	}
	if s.Axes = len(s.Coords); s.Axes < 2 {
		return errPair
	}
	return nil
}

// Encoded returns the text in a cell that may hold a geometry, or nil.
func Encoded(cell *table.Cell) []byte {
	text := cell.Text
	switch cell.Type {
	case table.Field, table.String, table.JSON:
		text = scalar.Trim(text)
	case table.Binary:
	default:
		return nil
	}
	if scalar.IsMissing(text) {
		return nil
	}
	return text
}

// FurtherAxis is what a row has extra if its point has more axes than the first ones.
const FurtherAxis = "a further axis"

// Spread sets axes, which are cells of row, to the point in a cell. If that
// holds anything else, so do they, for a closer look later. s is for scratch.
func (e *Encoding) Spread(row *table.Row, axes []table.Cell, cell *table.Cell, s *Shape) {
	clear(axes)
	text := Encoded(cell)
	if text == nil {
		return
	}
	if e.IsStandard() && TypeOf(text) != Point {
		Defer(axes, text)
		return
	}
	switch err := e.Parse(s, text); {
	case err != nil && !e.IsStandard(), e.List && s.Axes != len(axes):
		axes[0] = table.Cell{Type: table.JSON, Text: text} // which no notation takes for a number
		axes[1] = axes[0]
	case err != nil:
		Defer(axes, text)
	default:
		for i, x := range s.Coords[:min(len(s.Coords), len(axes))] {
			axes[i] = table.FloatCell(x)
		}
		if len(s.Coords) > len(axes) {
			row.Extra = []byte(FurtherAxis)
		}
	}
}

// Defer puts an encoded shape that is not one point in each of its axes.
func Defer(axes []table.Cell, text []byte) {
	for i := range axes {
		axes[i] = table.Cell{Type: table.Shape, Text: text, Bits: uint64(i)}
	}
}
