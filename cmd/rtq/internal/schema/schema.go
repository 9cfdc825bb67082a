// Package schema keeps the columns of rtq's input in an index: their names and
// kinds in its metadata, and the kept values in each point's payload. Both
// encodings are part of the file format, and are described in docs/rtq.md.
package schema

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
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

// Of returns the schema of an index. One that rtq did not build has numeric
// coordinates, and a kept column called payload if any point has one.
func Of(info *rtree.Info) (*Schema, error) {
	var mark struct {
		Version int `json:"rtq"`
	}
	var m metadata
	switch err := json.Unmarshal(info.Metadata, &mark); {
	case err != nil || mark.Version < version:
		m.Coords = plainCoords(info)
	case mark.Version > version:
		return nil, fmt.Errorf("%w: its columns are stored in version %d, and this rtq reads version %d", rtree.ErrVersion, mark.Version, version)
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

// Axis returns the coordinate with a name, in any letter case if need be, or
// with a number from 1.
func (s *Schema) Axis(name string) (int, error) {
	names := s.Names()
	isName := func(n string) bool { return strings.EqualFold(n, strings.TrimSpace(name)) }
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(names, isName); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(name); err == nil && 1 <= n && n <= len(names) {
		return n - 1, nil
	}
	cause := "there is no coordinate %q"
	if slices.ContainsFunc(s.KeptNames(), isName) {
		cause = "%q is a kept column, not a coordinate"
	}
	return 0, fmt.Errorf(cause+"; the coordinates are %s", name, strings.Join(names, ", "))
}

// LonLat returns the axes of longitude and latitude, and whether their names
// say so. If not, they are the first two.
func (s *Schema) LonLat() (lon, lat int, named bool) {
	if lon, lat, ok := input.LonLat(s.Names()); ok {
		return lon, lat, true
	}
	return 0, 1, false
}

// Everywhere returns the window that holds every point.
func (s *Schema) Everywhere() rtree.Box {
	return rtree.Box{
		Min: slices.Repeat([]float64{math.Inf(-1)}, len(s.Coords)),
		Max: slices.Repeat([]float64{math.Inf(1)}, len(s.Coords)),
	}
}

// OutputNames returns the names of the coordinates and then the kept columns,
// changed so that they differ from each other and from the reserved ones even
// when letter case is ignored, as SQL engines do. A name that is taken gets
// the first free suffix of _2, _3 and so on. spell, unless nil, is applied first.
func (s *Schema) OutputNames(spell func(string) string, reserved ...string) []string {
	names := append(s.Names(), s.KeptNames()...)
	given, taken := map[string]bool{}, map[string]bool{}
	for _, name := range reserved {
		taken[name] = true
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
