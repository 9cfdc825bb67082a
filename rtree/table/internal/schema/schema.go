package schema

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

// The versions of the metadata. A table has the lowest that can describe it.
const (
	plainVersion = 1 // points with plain keys
	version      = 2
)

// maxMetadata leaves room for the names of the axes in what an index allows.
const maxMetadata = 1<<20 - 1<<16

// A Schema says what the records of an index hold. It is not changed once it is
// in use.
type Schema struct {
	input.Schema
	Holds rtree.Holds `json:"-"`
	// TextKeys is set once any row has had a key that is not plain.
	TextKeys bool `json:"text_keys,omitempty"`
	// Spelled is set unless the index may have been given 007 and have stored 7.
	Spelled bool `json:"spelled,omitempty"`
	// Wrapped is set once any shape has been brought into longitudes from -180 to 180.
	Wrapped bool `json:"wrapped,omitempty"`

	// raw is set if the payloads are another program's. Each is then the value
	// of the only kept column.
	raw bool
	// borrowed is set if the index's metadata is another program's.
	borrowed bool
}

// New returns the schema of a table with some columns.
func New(columns input.Schema) *Schema {
	s := &Schema{Schema: columns}
	switch {
	case s.Shapes:
		s.Holds = rtree.HoldsShapes
	case len(s.Bounds) > 0:
		s.Holds = rtree.HoldsBoxes
	}
	return s
}

type metadata struct {
	Version int `json:"rtq"`
	Schema
}

// Metadata returns what [Of] reads back as s. Censuses are left out if there is
// no room for them.
func (s *Schema) Metadata() ([]byte, error) {
	m := metadata{plainVersion, *s}
	if s.TextKeys || s.Holds != rtree.HoldsPoints {
		m.Version = version
	}
	text, err := json.Marshal(m)
	if len(text) > maxMetadata {
		m.Censuses = nil
		return json.Marshal(m)
	}
	return text, err
}

// Of returns the schema of an index. One that was not built from a table has
// numeric coordinates, and a kept column called payload if any point may have one.
func Of(info *rtree.Info) (*Schema, error) {
	var m metadata
	malformed := json.Unmarshal(info.Metadata, &m)
	s, isTable := New(m.Schema.Schema), m.Version >= plainVersion
	switch {
	case !isTable:
		s = New(plainColumns(info))
		s.borrowed = len(info.Metadata) > 0
	case m.Version > version:
		return nil, fmt.Errorf("%w: its columns are stored in version %d, and this program reads version %d", rtree.ErrVersion, m.Version, version)
	case malformed != nil || !s.describes(info):
		return nil, fmt.Errorf("%w: its metadata does not describe its %d axes", rtree.ErrCorrupt, info.Dims)
	default:
		s.TextKeys, s.Spelled, s.Wrapped = m.TextKeys, m.Spelled, m.Wrapped
	}
	hasOwnPayloads := s.TextKeys || s.Shapes && isTable
	if len(s.Kept) == 0 && info.PayloadBytes > 0 && !hasOwnPayloads {
		s.Kept, s.Censuses, s.raw = []input.Column{{Name: "payload", Kind: input.Text}}, nil, true
	}
	return s, nil
}

func (s *Schema) describes(info *rtree.Info) bool {
	return s.Holds == info.Holds && len(s.Coords) == info.Dims &&
		(len(s.Bounds) == 0 || len(s.Bounds) == 2*info.Dims) && (len(s.Censuses) == 0 || len(s.Censuses) == len(s.Kept))
}

// plainColumns names axes that have no names as package input would.
func plainColumns(info *rtree.Info) input.Schema {
	s := input.Schema{Coords: make([]input.Column, info.Dims), Unnamed: len(info.Columns) == 0, Shapes: info.Holds == rtree.HoldsShapes}
	for i := range s.Coords {
		name := "c" + strconv.Itoa(i+1)
		if i < len(info.Columns) && info.Columns[i] != "" {
			name = strings.ToValidUTF8(info.Columns[i], "\ufffd")
		} else if info.Dims <= 3 {
			name = "xyz"[i : i+1]
		}
		s.Coords[i] = input.Column{Name: name, Kind: input.Number}
	}
	if info.Holds == rtree.HoldsBoxes {
		s.Bounds = BoundsOf(s.Coords)
	}
	return s
}

// BoundsOf names the minima and then the maxima of some axes, as min_x and max_x.
func BoundsOf(axes []input.Column) []input.Column {
	bounds := slices.Concat(axes, axes)
	for i, axis := range axes {
		bounds[i].Name, bounds[len(axes)+i].Name = "min_"+axis.Name, "max_"+axis.Name
	}
	return bounds
}

// Stored returns the columns of a point's Coords: the axes, or for boxes and
// shapes the minima and then the maxima.
func (s *Schema) Stored() []input.Column {
	switch s.Holds {
	case rtree.HoldsBoxes:
		return s.Bounds
	case rtree.HoldsShapes:
		return BoundsOf(s.Coords)
	}
	return s.Coords
}

// HasPayloads reports whether any part of a row is in its payload.
func (s *Schema) HasPayloads() bool { return len(s.Kept) > 0 || s.TextKeys || s.Shapes }

// IsForeign reports whether the index has payloads or metadata of another
// program, so that this package must not write its own.
func (s *Schema) IsForeign() bool { return s.raw || s.borrowed }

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

// HasColumnsOf reports whether rows of s mean the same under another schema.
func (s *Schema) HasColumnsOf(other *Schema) bool {
	return s.Holds == other.Holds && s.CRS == other.CRS && slices.Equal(s.Coords, other.Coords) &&
		slices.Equal(s.Bounds, other.Bounds) && slices.Equal(s.ownKept(), other.ownKept())
}

func (s *Schema) ownKept() []string {
	if s.raw {
		return nil
	}
	return s.KeptNames()
}
