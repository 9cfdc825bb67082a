package input

import (
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Errors from this package match one of these, or else come from the file
// system or the context.
var (
	// ErrUsage means that the options are wrong, or name a column that the
	// input lacks. Such an error also matches rtree.ErrInvalid.
	ErrUsage = table.ErrUsage
	// ErrData means that the input is unreadable, ambiguous, damaged or past
	// a limit.
	ErrData = table.ErrData
)

// Kind is the type of a value. Every value is held as UTF-8 text.
type Kind uint8

const (
	// Null is no value: a JSON or Parquet null, an absent key, or an empty
	// CSV field without quotes.
	Null Kind = iota
	// Text is any string, perhaps empty. Bytes that are not text, NaN and
	// infinities also come as Text: in hexadecimal, and as NaN, +Inf, -Inf.
	Text
	// Integer is a JSON number without fraction or exponent, of any size.
	Integer
	// Number is any JSON number, with the digits that the file gave.
	Number
	// Bool is true or false.
	Bool
	// Time is an ISO 8601 date or time, which [ParseCoordinate] reads.
	Time
	// JSON is a compact JSON array or object.
	JSON
)

var kindNames = [...]string{"null", "text", "integer", "number", "bool", "time", "json"}

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return fmt.Sprintf("Kind(%d)", k)
}

// MarshalText returns the kind's name.
func (k Kind) MarshalText() ([]byte, error) { return []byte(k.String()), nil }

// UnmarshalText is the inverse of MarshalText.
func (k *Kind) UnmarshalText(text []byte) error {
	i := slices.Index(kindNames[:], string(text))
	if i < 0 {
		return table.Usagef("%w", table.Errorf("unknown kind of value %q", text)) // an argument that was stored, so of both classes
	}
	*k = Kind(i)
	return nil
}

// A Column is a name and the kind of its values.
type Column struct {
	Name string `json:"name"`
	Kind Kind   `json:"kind"`
}

// A Schema says what the records hold. It can be stored as JSON and given
// back as [Options.Match].
type Schema struct {
	// Coords are the coordinates. Their kind is Number, or Time for Unix
	// seconds. Columns without names are called c1, c2 and so on, or x, y, z
	// if there are at most three and all are numeric.
	Coords []Column `json:"coords"`

	// Bounds is set if the records are boxes. It has the columns of the minima
	// and then those of the maxima, for the axes that Coords has.
	Bounds []Column `json:"bounds,omitempty"`

	// Shapes reports that the records are geometries, on the two axes of Coords.
	// Of queries it reports that some of the first are.
	Shapes bool `json:"shapes,omitempty"`

	// ID is the name of the id column, or empty if records are numbered.
	ID string `json:"id,omitempty"`

	// TextIDs reports that the first ids were text. Then 1.0 and 1e3 are keys
	// too, and not ways to write the ids 1 and 1000.
	TextIDs bool `json:"text_ids,omitempty"`

	// Kept are the other columns returned. Text formats have no types, so a
	// kind here is that of the first records, and never Null; a later value
	// may differ, and has its own Kind.
	Kept []Column `json:"kept,omitempty"`

	// Censuses may hold one for each of Kept, for use in [Options.Match]. Where
	// an input has another decimal mark or order of dates than the column, its
	// values are then rewritten so that they keep their meaning. [Reader.Schema]
	// leaves it nil, as [Reader.Censuses] are complete only at the end.
	Censuses []Census `json:"censuses,omitempty"`

	// CRS is the coordinate reference system that the input declares. It is
	// empty if there is none, or if it is WGS 84 and the names of the axes say
	// that they are longitude and latitude.
	CRS CRS `json:"crs,omitempty"`

	// Unnamed reports that the input had no names for the coordinates, so that
	// x, y and z say nothing about their meaning or their units.
	Unnamed bool `json:"unnamed,omitempty"`

	// Guessed names the coordinates beside the place that nobody chose, and that
	// were taken only because they hold numbers.
	Guessed []string `json:"guessed,omitempty"`

	// LAS is the header of the LAS file that the points came from, with the
	// records that describe them, so that they can be written back alike.
	LAS []byte `json:"las,omitempty"`
}

// Names returns the names of the coordinates.
func (s Schema) Names() []string {
	names := make([]string, len(s.Coords))
	for i, c := range s.Coords {
		names[i] = c.Name
	}
	return names
}

// A Value is one kept field.
type Value struct {
	Kind Kind
	Text []byte // empty for Null
}

// A Record is one point, box, shape or query. Coords and Kept follow the [Schema]. Each
// point of a multipoint is a Record, with the id and kept values of the whole.
type Record struct {
	ID     uint64
	Coords []float64 // never NaN; finite except in queries
	Kept   []Value

	// Key is the id as it is spelled, if [Options.Keys] is set and it is not a
	// plain whole number. ID then means nothing.
	Key []byte

	// Geometry is set in place of Coords if the record is a shape. It is
	// little-endian WKB in two dimensions, with the vertices, rings and parts of
	// the input. All vertices are finite, and only a polygon of
	// [PolygonQueries] may have none.
	Geometry []byte

	// Radius is the value of [Options.Radius], which is not negative.
	Radius float64

	// Placeless marks a bad record that [Options.Placeless] hands out. It has
	// its number, and its kept values if they could be read.
	Placeless bool

	// Polygons is set for [PolygonQueries], unless [Options.Shapes] asks for
	// Geometry instead. A polygon is a list of rings, of
	// which the first is its outline and the rest are holes. A ring is a list of
	// finite vertices, each with east before north. Unlike the other slices,
	// these stay valid after the next record is read.
	Polygons [][][][2]float64
}

// A Position says where in the input a record stands.
type Position struct {
	File   string // the path, or "standard input"
	Line   int64  // from 1; 0 in binary formats
	Record int64  // from 1 within the file, counting skipped records; 0 if unknown
}

// String is like "a.csv: line 7", or "a.npy: record 7" where there are no lines.
func (p Position) String() string {
	switch {
	case p.Line > 0 && p.Record > p.Line: // many records to a line, as in compact JSON
		return fmt.Sprintf("%s: line %d, record %d", p.File, p.Line, p.Record)
	case p.Line > 0:
		return fmt.Sprintf("%s: line %d", p.File, p.Line)
	case p.Record > 0:
		return fmt.Sprintf("%s: record %d", p.File, p.Record)
	}
	return p.File
}
