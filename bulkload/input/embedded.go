package input

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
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
	sorts    sorts // that its first values have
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
	if t := geometry.TypeOf(text); t.HasExtent() && c.IsStandard() {
		if c.shapes, c.opener = c.shapes+1, text[0]; shape.Parse(text) == nil {
			c.AddShape(shape)
		}
		return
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
	for k, i := range suspects {
		censuses[k].CRS, censuses[k].Spherical = f.columns[i].CRS, f.columns[i].Spherical
	}
	f.sample(chunk, func(cells []table.Cell) {
		for k, i := range suspects {
			censuses[k].count(&cells[i], &shape)
		}
	})
	// The order is that of their claims to be the file's geometry.
	var order []int
	for k, c := range censuses {
		if c.shapes > 0 && 2*c.shapes >= c.others {
			order = append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return f.rank(&censuses[a]) - f.rank(&censuses[b]) })
	p, isPlaced := f.namedPlace()
	isSettled := f.hasGeometry()
	for _, k := range order {
		switch c, opts := &censuses[k], f.opts; {
		case c.List:
			f.embedList(suspects[k], c)
		case f.isBesideShape(suspects[k], c):
			f.embed(suspects[k], c, false)
		case opts.wantsShapes() && (c.shapes > c.points || opts.Queries != WindowQueries && c.IsStandard()):
			f.embed(suspects[k], c, !isSettled)
			isSettled = true
		case c.isMostlyShapes(): // the corner of a bounding box is no place
			f.embed(suspects[k], c, opts.takesShapes() && len(f.head.Point) == 0 && (!isPlaced || isExtreme(f.columns[p.East].name)))
		default:
			f.embed(suspects[k], c, len(f.head.Point) == 0 && !isPlaced)
		}
	}
}

// isBesideShape reports whether a column of a partial file has points that are not
// meant to replace the index's shapes: ones that it keeps, or mere pairs of numbers.
func (f *file) isBesideShape(i int, c *shapeCensus) bool {
	opts := f.opts
	return opts.Partial && opts.Match != nil && opts.Match.Shapes && c.points == c.shapes && (!c.IsStandard() || f.keeps(f.columns[i].name))
}

func (c *shapeCensus) isMostlyShapes() bool { return 2*c.points < c.shapes }

// rank orders the geometries of a file's columns. A pair is weak evidence.
func (f *file) rank(c *shapeCensus) int {
	switch {
	case c.shapes > c.points && f.opts.wantsShapes():
		return 0
	case c.isMostlyShapes() || c.List:
		return 3
	case c.Pair:
		return 2
	}
	return 1
}

// holdsPoints reports whether e could be the place of an index of points.
func (f *file) holdsPoints(e embedding) bool { return !e.List && !f.columns[e.at].isMostlyShapes }

// embed derives the axes of the geometry in a column.
func (f *file) embed(source int, c *shapeCensus, primary bool) {
	name := f.columns[source].name
	e := embedding{Encoding: c.Encoding, source: source, at: len(f.columns), axes: c.Axes()}
	if c.points > 0 {
		e.sorts = somePoints
	}
	if c.shapes > c.points {
		e.sorts |= someExtent
	}
	switch {
	case c.Keys != nil:
		c.Projected = place.RoleOf(c.Keys[0]) == place.X
	case c.Pair:
		e.LatFirst, e.note = f.pairOrder(name, c)
	}
	// Two numbers could as well be a size or a range, and a document is often
	// just cargo. Other numbers go before them, unless the name says otherwise.
	isWeak := c.Pair || c.Path != nil
	if isDoubtful := isWeak || c.opener == '{' && c.Keys == nil; primary && isDoubtful && f.opts.Queries == NoQueries && !c.isMostlyShapes() && !f.opts.wantsShapes() {
		measures := len(f.measures())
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
	for i := e.at; i < len(f.columns); i++ {
		f.columns[i].sorts, f.columns[i].isMostlyShapes = e.sorts, c.isMostlyShapes()
	}
	f.embedded = append(f.embedded, e)
}

// embedList derives an axis from each number of the lists in a column.
func (f *file) embedList(source int, c *shapeCensus) {
	name := f.columns[source].name
	e := embedding{Encoding: c.Encoding, source: source, at: len(f.columns), axes: c.Axes()}
	for k := range e.axes {
		axis := field{index: len(f.columns), name: name + "_" + strconv.Itoa(k+1), source: name, kind: Number}
		e.point, f.columns = append(e.point, axis.index), append(f.columns, column{field: axis, Column: table.Column{Type: table.Float}, derived: true})
	}
	e.Single = f.columns[source].Single
	f.embedded = append(f.embedded, e)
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
	if len(p.embedded) == 0 {
		return row.Cells
	}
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
