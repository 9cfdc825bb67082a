// Package schema keeps the columns of a table in an index: their names and
// kinds in its metadata, and the kept values in each point's payload. Both
// encodings are part of the file format, and are described in
// docs/file-format.md.
package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// version is that of the metadata and of the payloads.
const version = 1

// A Schema says what the points of an index hold.
type Schema struct {
	input.Schema
	// raw is set if the payloads are another program's. Each is then the value
	// of the only kept column.
	raw bool
}

type metadata struct {
	Version int `json:"rtq"`
	input.Schema
}

// Metadata returns what [Of] reads back as s.
func (s *Schema) Metadata() ([]byte, error) { return json.Marshal(metadata{version, s.Schema}) }

// Of returns the schema of an index. One that was not built from a table has
// numeric coordinates, and a kept column called payload if any point has one.
func Of(info *rtree.Info) (*Schema, error) {
	var mark struct {
		Version int `json:"rtq"`
	}
	var m metadata
	switch err := json.Unmarshal(info.Metadata, &mark); {
	case err != nil || mark.Version < version:
		m.Coords, m.Unnamed = plainCoords(info), len(info.Columns) == 0
	case mark.Version > version:
		return nil, fmt.Errorf("%w: its columns are stored in version %d, and this program reads version %d", rtree.ErrVersion, mark.Version, version)
	case json.Unmarshal(info.Metadata, &m) != nil || len(m.Coords) != info.Dims:
		return nil, fmt.Errorf("%w: its metadata does not describe its %d axes", rtree.ErrCorrupt, info.Dims)
	}
	s := &Schema{Schema: m.Schema}
	if len(s.Kept) == 0 && info.PayloadBytes > 0 {
		s.Kept, s.raw = []input.Column{{Name: "payload", Kind: input.Text}}, true
	}
	return s, nil
}

// plainCoords names axes that have no names as package input would.
func plainCoords(info *rtree.Info) []input.Column {
	coords := make([]input.Column, info.Dims)
	for i := range coords {
		name := "c" + strconv.Itoa(i+1)
		if i < len(info.Columns) && info.Columns[i] != "" {
			name = strings.ToValidUTF8(info.Columns[i], "\ufffd")
		} else if info.Dims <= 3 {
			name = "xyz"[i : i+1]
		}
		coords[i] = input.Column{Name: name, Kind: input.Number}
	}
	return coords
}

// KeptNames returns the names of the kept columns.
func (s *Schema) KeptNames() []string { return input.Schema{Coords: s.Kept}.Names() }

// Position returns the axes that make a geometry: east, north, and height if
// there is one. It warns if no names say which they are.
func (s *Schema) Position(warn func(string)) ([]int, error) {
	place := s.Place()
	if place.North < 0 {
		return nil, errors.New("needs two coordinates, and the index has one")
	}
	if place.Assumed {
		warn(fmt.Sprintf("no names say where the place is, so a position starts with %s and %s, the first two axes",
			s.Coords[place.East].Name, s.Coords[place.North].Name))
	}
	if place.Height >= 0 {
		return []int{place.East, place.North, place.Height}, nil
	}
	return []int{place.East, place.North}, nil
}

// OutputNames returns the names of the coordinates and then the kept columns,
// made distinct from each other and from the reserved ones by [Distinct].
// spell, unless nil, is applied first.
func (s *Schema) OutputNames(spell func(string) string, reserved ...string) []string {
	return Distinct(append(s.Names(), s.KeptNames()...), spell, reserved...)
}

// Distinct changes names, and returns them, so that they differ from each other
// and from the reserved ones even when letter case is ignored, as SQL engines
// do. A name that is taken gets the first free suffix of _2, _3 and so on.
// spell, unless nil, is applied first.
func Distinct(names []string, spell func(string) string, reserved ...string) []string {
	given, taken := map[string]bool{}, map[string]bool{}
	for _, name := range reserved {
		taken[strings.ToLower(name)] = true
	}
	for i := range names {
		if spell != nil {
			names[i] = spell(names[i])
		}
		given[strings.ToLower(names[i])] = true
	}
	for i, base := range names {
		key := strings.ToLower(base)
		for n := 2; taken[key] || n > 2 && given[key]; n++ {
			names[i] = base + "_" + strconv.Itoa(n)
			key = strings.ToLower(names[i])
		}
		taken[key] = true
	}
	return names
}
