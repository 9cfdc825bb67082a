package input

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/delimited"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// Options choose columns and settle what a file leaves open. The zero value
// detects everything. Settings are spelled as a user would type them, and
// [Open] refuses a bad one with [ErrUsage].
//
// A column is given by its name or its 1-based number. Names match exactly,
// or failing that in any letter case.
type Options struct {
	// Columns are the coordinates, in this order. The name of a geometry
	// column stands for all its axes. The default is the file's geometry, x, y
	// and z of a point cloud, or the coordinates of an exported index; else
	// every column, when all but the id hold numbers or times; else longitude
	// and latitude, or x, y and z, by their usual names; else the columns that
	// hold numbers. [Read] tells how such a guess can be taken back.
	Columns []string

	// Shapes makes each record a whole geometry, even where the input could be
	// read as points. Columns may name the geometry. Without Shapes, a geometry
	// is read whole if it holds lines or polygons; see [Read] and SkipBad.
	//
	// With PointQueries or WindowQueries, it lets each query be a point, a box or
	// any geometry; the length of its Coords tells which. PolygonQueries then come
	// as [Record.Geometry].
	Shapes bool

	// Wrap says that each edge of a shape in degrees goes the short way round the
	// globe. The reader leaves geometry as it is; package table applies this.
	Wrap bool

	// Boxes makes each record a box. It lists the columns of the minima, and
	// then those of the maxima.
	Boxes []string

	// ID is the column of ids, or "none" to number the records. The
	// default is a column named id if it holds whole numbers.
	ID string

	// Keys lets ids be text, which then comes as [Record.Key]. Without it such an
	// id is an error, and 007 is 7.
	Keys bool

	// FirstID is the id of the first record when records are numbered.
	// Numbers run on across files and count skipped records.
	FirstID uint64

	// Keep lists the other columns to return, which are then not guessed to be
	// coordinates, or is {"all"} or
	// {"none"}. The default is all, but none for LAS, PLY and queries. Queries
	// can also keep the columns that supply their coordinates.
	Keep []string

	// SkipBad skips and counts records with a missing or
	// unreadable coordinate or the wrong number of fields. It never skips
	// what is merely ambiguous, a bad id, or damage to the file. Unless Shapes
	// is set, it also skips the lines and polygons of a geometry that has points.
	SkipBad bool

	// Placeless has the records that SkipBad skips handed out all the same,
	// marked as [Record.Placeless].
	Placeless bool

	// Match is the schema of an existing index. Records then have exactly its
	// Coords and Kept, found by name or meaning, or by position where the
	// input has no names. A kept column that is absent, or that Keep leaves out, is null.
	// Columns, if set, says which columns supply the coordinates.
	Match *Schema

	// Partial lets the input lack coordinates of Match, as when it only changes
	// some columns; see [Reader.Absent] and [Reader.Lacks]. A shape then comes
	// only from a geometry or from Columns. With [IDQueries] it
	// adds to each id what the input has of Match's columns, and passes over
	// records without an id.
	Partial bool

	// Queries reads the input as queries on the index that Match describes.
	Queries Queries

	// Radius is the column that holds each query's [Record.Radius].
	Radius string

	// Layer is one layer, sheet or member of a file that has several.
	Layer string

	// Format is one of [Formats]. The default goes by
	// content, then by extension.
	Format string

	// Encoding names the text encoding, such as "utf-16le",
	// "windows-1251" or "shift_jis". A byte-order mark overrides it.
	Encoding string

	// Delimiter is one ASCII character, or "comma",
	// "semicolon", "tab", "pipe" or "space" (any run of blanks).
	Delimiter string

	// Decimal is "point" or "comma" (also "." or ","). The other
	// mark may then separate thousands.
	Decimal string

	// Header is "yes" or "no": whether delimited text names its
	// columns.
	Header string

	// SkipLines drops so many lines from the top of delimited
	// text.
	SkipLines int

	// DateOrder is "dmy" or "mdy", for dates like 03/04/2021.
	DateOrder string

	// Quote is "double", the default, or "none" for delimited text in which a
	// quote is a character like any other. "backslash" is for Spark's way of
	// escaping quotes, which is nearly always detected.
	Quote string

	// PairOrder is "latlon" or "lonlat", for a column of pairs like
	// "(50.85, 4.35)". The default is latitude first, unless the values, the
	// column's name or square brackets suggest otherwise.
	PairOrder string

	// Stdin is read for the path "-". The default is os.Stdin.
	Stdin io.Reader

	// Warn, if set, is told once of each assumption made and each thing left
	// out. It is called from within Open and Next.
	Warn func(message string)

	// Notify is like Warn, but gets a value for [message.Spell].
	Notify func(warning error)
}

// Queries says what kind of query each record holds. Queries are numbered, and
// may have infinite coordinates.
//
// Their columns are matched to the axes of [Options.Match] by name, then by
// meaning, so that X or pickup_lng supplies longitude. Failing that they go by
// position if there are just enough of them, with a warning if they have
// names. A file may leave axes out; see [Reader.Absent]. [Options.Columns]
// says which columns to use, and also their order if it gives numbers or names
// that mean nothing.
type Queries uint8

const (
	// NoQueries reads points.
	NoQueries Queries = iota
	// PointQueries have one coordinate for each axis of the index.
	PointQueries
	// WindowQueries have all the minima, then all the maxima. For an axis x
	// their names are like min_x, x_min or xmin, and for the place also west,
	// south, east and north.
	WindowQueries
	// PolygonQueries have no coordinates, but [Record.Polygons], or with
	// [Options.Shapes] a [Record.Geometry]. They come from a file's geometry, or
	// from a column of WKT or WKB, which may be the only one. They need no Match.
	PolygonQueries
	// IDQueries have only an id, from the column that [Options.ID] names, or
	// else the one that gave Match its ids, the one called id, or the only one.
	// They need no Match.
	IDQueries
)

// settings are Options, checked and parsed.
type settings struct {
	Options
	encoding  stream.Encoding
	layout    delimited.Options
	notation  scalar.Notation
	pairOrder pairOrder
	warned    map[string]bool

	// These serve Read.
	rereads   bool
	revisable bool    // guessed columns may yet be given up
	seen      sorts   // of geometry, by earlier readings
	unfit     []unfit // as the first reading found
	tapes     *stream.Tapes
}

type pairOrder uint8

const (
	latFirstOrder pairOrder = iota + 1
	lonFirstOrder
)

var (
	decimalMarks = map[string]byte{"point": '.', "dot": '.', ".": '.', "comma": ',', ",": ','}
	dateOrders   = map[string]scalar.DateOrder{"dmy": scalar.DayFirst, "mdy": scalar.MonthFirst}
)

func parseOptions(opts *Options) (*settings, error) {
	s := &settings{warned: map[string]bool{}}
	if opts != nil {
		s.Options = *opts
	}
	if len(s.Boxes) == 0 {
		s.Boxes = nil
	}
	s.Format = strings.ToLower(s.Format)
	switch {
	case s.Format == "auto":
		s.Format = ""
	case s.Format != "" && !slices.Contains(Formats(), s.Format):
		return nil, table.Usagef("%v %q: want one of %s", option.Format, s.Format, strings.Join(Formats(), ", "))
	}
	switch {
	case s.SkipLines < 0:
		return nil, table.Usagef("%v %d is negative", option.SkipLines, s.SkipLines)
	case s.Queries > IDQueries:
		return nil, table.Usagef("unknown kind of queries %d", s.Queries)
	case (s.Queries == PointQueries || s.Queries == WindowQueries) && s.Match == nil:
		return nil, table.Usagef("queries need the schema of their index")
	case s.Boxes != nil && (s.Shapes || len(s.Columns) > 0 || s.Queries != NoQueries):
		return nil, table.Usagef("%v names all the coordinates, so it cannot go with %v, %v or queries", option.Boxes, option.Columns, option.Shapes)
	case s.Boxes != nil && s.Match != nil && s.Match.Bounds == nil:
		return nil, table.Usagef("%v is set, but the index does not hold boxes", option.Boxes)
	case s.Shapes && s.Queries == NoQueries && s.Match != nil && !s.Match.Shapes:
		return nil, table.Usagef("%v is set, but the index does not hold shapes", option.Shapes)
	case s.Match != nil && s.Match.Shapes && len(s.Match.Coords) != 2, s.Match != nil && s.Match.Bounds != nil && len(s.Match.Bounds) != 2*len(s.Match.Coords):
		return nil, table.Usagef("the schema to match has the wrong number of axes for its shapes or boxes")
	case s.Match != nil && len(s.Match.Coords) == 0:
		return nil, table.Usagef("the schema to match has no coordinates")
	}
	// A record that is skipped as bad keeps its number, and so must a row of units.
	s.layout.SkipLines, s.layout.KeepUnits = s.SkipLines, s.SkipBad
	if s.Queries == IDQueries && s.Keys && s.ID == "" && s.Match != nil && s.Match.TextIDs {
		s.layout.Names = []string{"id", s.Match.ID}
	}
	s.layout.NoQuotes = strings.EqualFold(s.Quote, "none")
	var errEncoding error
	s.encoding, errEncoding = stream.LookupEncoding(s.Encoding)
	return s, cmp.Or(
		errEncoding,
		s.parseDelimiter(),
		pick(&s.notation.Decimal, option.Decimal, s.Decimal, "point or comma", decimalMarks),
		pick(&s.notation.Order, option.DateOrder, s.DateOrder, "dmy or mdy", dateOrders),
		pick(&s.layout.Backslash, option.Quote, s.Quote, "double or none, or backslash", map[string]bool{"double": false, `"`: false, "none": false, "backslash": true}),
		pick(&s.pairOrder, option.PairOrder, strings.ReplaceAll(s.PairOrder, ",", ""), "latlon or lonlat",
			map[string]pairOrder{"latlon": latFirstOrder, "yx": latFirstOrder, "lonlat": lonFirstOrder, "xy": lonFirstOrder}),
		pick(&s.layout.Header, option.Header, s.Header, "yes or no", map[string]delimited.Header{
			"yes": delimited.HeaderYes, "true": delimited.HeaderYes,
			"no": delimited.HeaderNo, "false": delimited.HeaderNo,
		}),
	)
}

func (s *settings) parseDelimiter() error {
	if d := s.Delimiter; len(d) == 1 && delimited.CanDelimit(d[0]) {
		s.layout.Delimiter = d[0]
		return nil
	}
	return pick(&s.layout.Delimiter, option.Delimiter, s.Delimiter,
		"one punctuation mark, or comma, semicolon, tab, pipe or space",
		map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "pipe": '|', "space": ' '})
}

// pick stores the choice that text names. Empty and "auto" leave dst alone.
func pick[T any](dst *T, name message.Option, text, want string, choices map[string]T) error {
	key := strings.ToLower(text)
	if choice, ok := choices[key]; ok {
		*dst = choice
	} else if key != "" && key != "auto" {
		return table.Usagef("%v %q: want %s", name, text, want)
	}
	return nil
}
