package table

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// The options that the messages about loading name.
const (
	columnsOption = message.Option("Options.Columns")
	idOption      = message.Option("Options.ID")
	keepOption    = message.Option("Options.Keep")
	wrapShapes    = message.Option("Options.Wrap")
	replaceOption = message.Option("InsertOptions.Replace")
	updateOption  = message.Option("InsertOptions.Update")
)

// A loader turns the records of files into points, and notes what a user should
// hear of them.
type loader struct {
	encoder
	reader    *input.Reader
	read      *input.Options
	place     input.Place
	projected bool // the CRS says that the coordinates are not degrees

	rows, textKeys, offGlobe, longEdges int64
	firstTextKey, padded                string
	firstLongEdge                       input.Position
}

// points returns the records as points. It allocates nothing for a record.
func (l *loader) points() iter.Seq2[rtree.Point, error] {
	return func(yield func(rtree.Point, error) bool) {
		degrees, known := l.schema.CRS.Degrees()
		l.place, l.projected = l.schema.Place(), known && !degrees
		if l.read.Wrap && (!l.schema.Shapes || l.projected) {
			l.warnf("%v has no effect, as the index does not hold shapes in degrees", wrapShapes)
		}
		var d draft
		for l.reader.Next() {
			record := l.reader.Record()
			d.id, d.key, d.coords, d.values = record.ID, nil, record.Coords, record.Kept
			if record.Key != nil {
				l.readKey(&d, record.Key)
			}
			if len(d.coords) == 0 {
				if err := l.readShape(&d, record.Geometry); err != nil {
					if err = l.reader.Reject(dataError{err}); err == nil {
						continue
					}
					yield(rtree.Point{}, err)
					return
				}
			}
			p, err := l.point(&d)
			if err != nil {
				yield(p, fmt.Errorf("%v: %w: %w", l.reader.Position(), input.ErrData, err))
				return
			}
			l.took(&d)
			if l.count(p.Coords); !yield(p, nil) {
				return
			}
		}
		if err := l.reader.Err(); err != nil {
			yield(rtree.Point{}, err)
		}
	}
}

func (l *loader) readKey(d *draft, key []byte) {
	switch l.setKey(d, key); {
	case d.key != nil:
		if l.textKeys++; l.textKeys == 1 {
			l.firstTextKey = string(key)
		}
	case l.padded == "" && len(key) > 1 && key[0] == '0':
		l.padded = string(key)
	}
}

// readShape is for a record that has no coordinates. In an update it may have no
// geometry either.
func (l *loader) readShape(d *draft, wkb []byte) (err error) {
	if len(wkb) == 0 {
		return l.fillPlace(d)
	}
	l.shapes.Wrap, l.shapes.Spherical = l.read.Wrap && !l.projected, l.reader.Spherical()
	d.shape, err = l.shapes.Shape(wkb)
	switch {
	case err != nil:
	case d.shape.Empty():
		err = fmt.Errorf("the %s is empty", d.shape.Type())
	case l.shapes.Wrap || l.shapes.Spherical:
		l.schema.Wrapped = true
	case !l.projected && d.shape.NeedsWrap():
		if l.longEdges++; l.longEdges == 1 {
			l.firstLongEdge = l.reader.Position()
		}
	}
	return err
}

func (l *loader) count(coords []float64) {
	l.rows++
	// For a point these are the same coordinate, and else its least and greatest.
	if lat := l.place.North; l.place.Degrees && (coords[lat] < -90 || coords[len(coords)-len(l.schema.Coords)+lat] > 90) {
		l.offGlobe++
	}
}

// progress measures in bytes, or in records if the input's size is unknown.
func (l *loader) progress(report func(rtree.Progress)) func(rtree.Progress) {
	if report == nil {
		return nil
	}
	return func(p rtree.Progress) {
		if p.Phase == rtree.Reading && l.reader != nil {
			if done, total := l.reader.Progress(); total > 0 {
				p.Done, p.Total = done, total
			}
		}
		report(p)
	}
}

// conclude gives the warnings about the records as a whole. The table had so many
// rows before, and has the censuses now.
func (l *loader) conclude(before int64, censuses []input.Census) {
	if n := l.reader.Skipped(); n > 0 {
		l.warnf("skipped %s", amount(n, "bad record", "bad records"))
	}
	if l.textKeys > 0 && !l.schema.TextIDs && l.textKeys < before+l.rows { // they came among numbers
		l.warnf("%s text and not a plain number, such as %q; ids are compared as they are spelled", amount(l.textKeys, "id is", "ids are"), l.firstTextKey)
	}
	if l.padded != "" {
		l.warnf("%w", droppedZeros(&l.schema, l.padded))
	}
	if l.offGlobe > 0 {
		one, many := "point is", "points are"
		if l.schema.Holds != rtree.HoldsPoints {
			one, many = "record reaches", "records reach"
		}
		l.warnf("%s off the globe, as %s is not from -90 to 90; look for a fill value, or for columns that are swapped or not in degrees",
			amount(l.offGlobe, one, many), l.schema.Coords[l.place.North].Name)
	}
	if l.longEdges > 0 {
		l.warnf("%s an edge that spans over 180 degrees, which is taken the long way round the globe (the first is at %v); %v takes the short way, across the antimeridian",
			amount(l.longEdges, "shape has", "shapes have"), l.firstLongEdge, wrapShapes)
	}
	if misfits := l.describeMisfits(censuses); misfits != "" {
		l.warnf("values that do not fit their column's type are kept as text: %s", misfits)
	}
}

// droppedZeros is the warning for a key that a table stores without its zeros.
func droppedZeros(s *schema.Schema, key string) error {
	return fmt.Errorf("this index has always dropped the zeros before an id, so %s is %s; build it again to keep them", key, s.Respell(key))
}

// describeMisfits lists the first columns in which new values do not fit the
// type that the censuses give.
func (l *loader) describeMisfits(censuses []input.Census) string {
	var columns []string
	for i, added := range l.reader.Censuses() {
		if i >= len(censuses) {
			break
		}
		kind := censuses[i].Type(nil)
		if n, example := added.Misfits(kind); n > 0 && kind.Err() == nil { // a condition on such dates asks for their order
			columns = append(columns, fmt.Sprintf("%d in %s (%v), such as %q", n, l.schema.Kept[i].Name, kind.Kind, example))
		}
	}
	const most = 3
	if len(columns) > most {
		columns = append(columns[:most], "and some in "+amount(len(columns)-most, "more column", "more columns"))
	}
	return strings.Join(columns, "; ")
}

func (l *loader) warnf(format string, args ...any) {
	message.Tell(l.read.Notify, l.read.Warn, message.Errorf(format, args...))
}

// takingKeys returns a copy of read, which may be nil, that takes ids of text.
func takingKeys(read *input.Options) *input.Options {
	o := *cmp.Or(read, &input.Options{})
	o.Keys = true
	return &o
}

// amount is like "1 row" or "2 rows".
func amount[N int | int64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
