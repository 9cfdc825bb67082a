package input

import (
	"bytes"
	"math"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
	"github.com/hortree/hortree/bulkload/message"
)

// An embedding is a geometry that a table holds in one ordinary column, such
// as POINT (4.35 50.85). The column stays, and columns for the geometry's axes
// are derived from it. They follow the columns of the file's head.
type embedding struct {
	geometry.Encoding
	source   int   // the column that holds it
	at, axes int   // the first derived column, and how many there are
	point    []int // those that every value has
	note     error
}

// A shapeCensus counts the geometries among the first values of a column.
type shapeCensus struct {
	geometry.Census
	geometry.Encoding
	points, shapes, others int
	widest                 [2]float64 // of the first two numbers of a pair
	opener                 byte       // the first byte of a value
}

func (c *shapeCensus) count(cell *table.Cell, shape *geometry.Shape) {
	const patience = 20
	text := geometry.Encoded(cell)
	if text == nil || c.others > patience+c.shapes {
		return
	}
	ok := true
	if c.shapes == 0 {
		c.Encoding, ok = geometry.EncodingOf(text)
	}
	c.Partial = c.Partial || c.Pair && bytes.IndexByte(text, '\n') >= 0
	if !ok || c.Parse(shape, text) != nil {
		c.others++
		return
	}
	c.opener = text[0]
	c.AddShape(shape)
	if c.shapes++; shape.IsPoints() {
		c.points++
	}
	if c.Pair {
		c.widest = [2]float64{max(c.widest[0], math.Abs(shape.Coords[0])), max(c.widest[1], math.Abs(shape.Coords[1]))}
	}
}

// findEmbedded derives columns from those that mostly hold geometries. The
// first of them is the file's point, unless the file has another.
func (f *file) findEmbedded(chunk table.Chunk) {
	suspects := f.where(func(c *column) bool { return c.Geometry == "" && c.words > c.numbers })
	if len(suspects) == 0 {
		return
	}
	censuses := make([]shapeCensus, len(suspects))
	var shape geometry.Shape
	f.sample(chunk, func(cells []table.Cell) {
		for k, i := range suspects {
			censuses[k].count(&cells[i], &shape)
		}
	})
	wantsPolygons := f.opts.Queries == PolygonQueries
	_, isPlaced := f.namedPlace()
	for _, pairs := range []bool{false, true} { // a pair is the weaker evidence
		for k, c := range censuses {
			hits := c.points
			if wantsPolygons {
				hits = c.shapes - c.points
			}
			if c.Pair == pairs && hits > 0 && 2*c.shapes >= c.others && (wantsPolygons || 2*hits >= c.shapes) {
				f.embed(suspects[k], &c, wantsPolygons && !f.hasGeometry() || len(f.head.Point) == 0 && !isPlaced)
			}
		}
	}
}

// embed derives the axes of the geometry in a column.
func (f *file) embed(source int, c *shapeCensus, primary bool) {
	name := f.columns[source].name
	e := embedding{Encoding: c.Encoding, source: source, at: len(f.columns), axes: c.Axes()}
	switch {
	case c.Keys != nil:
		c.Projected = place.RoleOf(c.Keys[0]) == place.X
	case c.Pair:
		e.LatFirst, e.note = f.pairOrder(name, c)
	}
	// Two numbers could as well be a size or a range, and a document is often
	// just cargo. Other numbers go before them, unless the name says otherwise.
	isWeak := c.Pair || c.Path != nil
	if isDoubtful := isWeak || c.opener == '{' && c.Keys == nil; primary && isDoubtful && f.opts.Queries == NoQueries {
		measures := len(f.measures(f.byName("id")))
		primary = soundsLikePlace(name) || measures == 0 || measures == 1 && isWeak && !c.Projected
	}
	var derived table.Head
	c.AddTo(&derived, name, true)
	for _, axis := range derived.Point {
		e.point = append(e.point, e.at+axis)
	}
	if primary {
		f.head.Point = e.point
	}
	isTaken := slices.ContainsFunc(derived.Columns, func(d table.Column) bool { return f.byName(d.Name) >= 0 })
	for _, d := range derived.Columns {
		if isTaken || !primary {
			d.Name = name + "." + d.Name
		}
		f.columns = append(f.columns, column{field: field{index: len(f.columns), name: d.Name, source: name, kind: Number}, Column: d, derived: true})
	}
	f.embedded = append(f.embedded, e)
}

func soundsLikePlace(name string) bool {
	return slices.ContainsFunc(place.Words(name), func(word string) bool {
		return slices.ContainsFunc([]string{"loc", "coord", "geo", "gps", "pos", "point", "place", "cent", "lat", "lon", "lng", "xy", "wkt", "shape"},
			func(start string) bool { return strings.HasPrefix(word, start) })
	})
}

// pairOrder decides whether latitude comes first in a column of pairs, and
// whether they are degrees at all.
func (f *file) pairOrder(name string, c *shapeCensus) (latFirst bool, note error) {
	canBe := func(lat int) bool { return c.widest[lat] <= 90 && c.widest[1-lat] <= 360 }
	squashed := squash(name)
	switch order := f.opts.pairOrder; {
	case order != 0:
		c.Projected = !canBe(0) && !canBe(1)
		return order == latFirstOrder, nil
	case strings.HasPrefix(squashed, "xy") || !canBe(0) && !canBe(1):
		c.Projected = true
		return false, message.Errorf("%q is read as (x, y); if y comes first, give %v latlon", name, option.PairOrder)
	}
	c.Projected = false
	lonFirst := c.opener == '[' // as in GeoJSON
	if lat, lon := strings.Index(squashed, "lat"), max(strings.Index(squashed, "lon"), strings.Index(squashed, "lng")); lat >= 0 && lon >= 0 {
		lonFirst = lon < lat
	}
	if !canBe(0) || lonFirst && canBe(1) {
		return false, message.Errorf("%q is read as (lon, lat); if latitude comes first, give %v latlon", name, option.PairOrder)
	}
	return true, message.Errorf("%q is read as (lat, lon); if longitude comes first, give %v lonlat", name, option.PairOrder)
}

// hasGeometry reports whether the file's point is a geometry.
func (f *file) hasGeometry() bool {
	return len(f.head.Point) >= 2 && f.columns[f.head.Point[0]].Geometry != ""
}

// embeddingsOf returns the embeddings from which any of columns is derived.
func (f *file) embeddingsOf(columns []int) []embedding {
	return slices.DeleteFunc(slices.Clone(f.embedded), func(e embedding) bool {
		return !slices.ContainsFunc(columns, func(i int) bool { return e.at <= i && i < e.at+e.axes })
	})
}

// derive returns the cells of a row with those of the derived columns.
func (b *batch) derive(row *table.Row) []table.Cell {
	p := b.plan
	// A key that was expected, and so is not in the head, follows the derived columns.
	b.cells = slices.Grow(b.cells[:0], p.width)[:p.width]
	copy(b.cells, row.Cells[:p.headWidth])
	late := row.Cells[p.headWidth:]
	copy(b.cells[p.width-len(late):], late)
	for i := range p.embedded {
		e := &p.embedded[i]
		e.Spread(row, b.cells[e.at:e.at+e.axes], &row.Cells[e.source], &b.shape)
	}
	return b.cells
}
