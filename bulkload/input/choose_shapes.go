package input

import (
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A shapePlan says what becomes of a geometry that is not one point.
type shapePlan struct {
	shapes     shapeUse
	geometry   []int // the columns of its axes, if a record may be a whole geometry
	spherical  bool
	hasHeights bool // in its third axis

	// Whether the input holds points or shapes was decided from its first records.
	// A later one of this sort overturns that.
	overturnedBy sorts
}

type shapeUse uint8

const (
	onlyPoints    shapeUse = iota // a multipoint is its points, and other shapes are bad
	pointsOrLines                 // a multipoint is its points, and other shapes are whole
	pointOrShape                  // all but a point is whole
	onlyShapes                    // a point is whole too
	onlyPolygons                  // all other shapes are bad
)

// sorts is a set of sorts of geometry.
type sorts uint8

const (
	somePoints sorts = 1 << iota // or multipoints
	someExtent
)

// countSorts notes which sorts of geometry each of the file's own has at first.
func (f *file) countSorts(cells []table.Cell) {
	s := &f.shape
	for i, cell := range cells {
		switch c := &f.columns[i]; {
		case c.Geometry == "" || cell.Type == table.Null:
		case cell.Type == table.Shape && geometry.TypeOf(cell.Text).HasExtent():
			c.sorts |= someExtent
		case cell.Type != table.Shape || cell.Bits == 0 && s.Parse(cell.Text) == nil && !s.IsEmpty():
			c.sorts |= somePoints
		}
	}
}

// wantsShapes reports whether a geometry with extent goes before a named place.
func (s *settings) wantsShapes() bool {
	return s.Queries == PolygonQueries || s.Shapes && s.Queries != PointQueries ||
		s.Match != nil && s.Match.Shapes && (s.Queries == NoQueries || s.listsRows())
}

// takesShapes reports whether a record could be one.
func (s *settings) takesShapes() bool {
	return s.wantsShapes() || s.Shapes || s.Queries == NoQueries && s.Match == nil && s.Boxes == nil
}

// geometryOf returns all the axes of the geometry that supplies some columns, its
// x and y among them, or nil. Columns of -1 are passed over.
func (f *file) geometryOf(columns []int) []int {
	columns = slices.DeleteFunc(slices.Clone(columns), func(i int) bool { return i < 0 })
	if len(columns) < 2 || f.columns[columns[0]].Geometry == "" {
		return nil
	}
	axes := f.where(func(c *column) bool { return c.Geometry == f.columns[columns[0]].Geometry })
	if len(axes) < 2 || !slices.Contains(columns, axes[0]) || !slices.Contains(columns, axes[1]) ||
		slices.ContainsFunc(columns, func(i int) bool { return !slices.Contains(axes, i) }) {
		return nil
	}
	return axes
}

// chosenGeometry returns the axes of the geometry that Columns names, or else of
// the file's main one. They are nil if there is none.
func (f *file) chosenGeometry() ([]int, error) {
	if len(f.opts.Columns) == 0 {
		return f.geometryOf(f.head.Point), nil
	}
	given, err := f.resolve(option.Columns, f.opts.Columns)
	return f.geometryOf(given), err
}

// shapeAxes returns the x and y of records that must be shapes. A file without a
// geometry may have a place, of which each record makes a point, unless
// the file is partial.
func (f *file) shapeAxes() ([]int, error) {
	axes, err := f.chosenGeometry()
	switch {
	case err != nil:
		return nil, err
	case axes != nil:
		return axes[:2], nil
	case f.chunk == nil && (f.want != nil || len(f.columns) == 0):
		return nil, table.ErrEmpty
	case f.kind == PolygonQueries:
		return nil, table.Errorf("found no polygons as GeoJSON, WKT or WKB; %s", f.describe())
	case len(f.opts.Columns) > 0:
		if axes, _ = f.resolve(option.Columns, f.opts.Columns); len(axes) != 2 {
			return nil, table.Usagef("%v must name a geometry, or the two columns of a point; %s", option.Columns, f.describe())
		}
		if p, isPlaced := f.placeOf(axes); isPlaced {
			return []int{p.East, p.North}, nil
		}
		return axes, nil
	}
	if f.opts.Partial { // a place beside a shape must not replace it
		return []int{-1, -1}, nil
	}
	// Neither the corner of a box nor the centre that an index keeps is the shape.
	if p, isPlaced := f.namedPlace(); isPlaced && !isExtreme(f.columns[p.East].name) && !f.keeps(f.columns[p.East].name) {
		return []int{p.East, p.North}, nil
	}
	return nil, table.Errorf("found no geometry as GeoJSON, WKT or WKB; %s", f.describe())
}

// planShapes decides what becomes of shapes, and returns the axes that are left.
func (f *file) planShapes(p *plan, axes []int) []int {
	opts, whole := f.opts, f.geometryOf(axes)
	switch {
	case f.kind == PolygonQueries:
		p.shapes = onlyPolygons
	case f.mustBeShapes():
		p.shapes = onlyShapes
	case whole == nil || f.boxes() != nil:
	case p.queries && opts.Shapes && opts.Queries == PointQueries && opts.Match.Bounds == nil && !opts.Match.Shapes:
		p.shapes = pointsOrLines
	case p.queries && opts.Shapes:
		p.shapes = pointOrShape
	case f.want == nil:
		f.pointsOrShapes(p, &f.columns[whole[0]])
	}
	if f.first != nil {
		p.overturnedBy = f.first.overturnedBy
	}
	if p.shapes == onlyPoints {
		return axes
	}
	if p.geometry = whole; whole != nil {
		p.spherical, p.hasHeights = f.columns[whole[0]].Spherical, len(whole) > 2 && !strings.HasSuffix(f.columns[whole[2]].name, "m")
	}
	if p.schema.Shapes = p.shapes == onlyShapes; p.schema.Shapes && whole != nil {
		axes = whole[:2]
	}
	if f.kind == PolygonQueries {
		p.axes = []field{f.axis(axes[0]), f.axis(axes[1])}
	}
	return axes
}

// mustBeShapes reports whether options, the index or an earlier file ask for shapes.
func (f *file) mustBeShapes() bool {
	return f.kind == PolygonQueries || f.want != nil && f.want.Shapes && f.kind != PointQueries || f.want == nil && f.opts.Shapes
}

// pointsOrShapes decides how to read a geometry, whose first axis is c, when
// nobody has said.
func (f *file) pointsOrShapes(p *plan, c *column) {
	seen := c.sorts | f.opts.seen
	// To skip all but the points is a use of SkipBad, unless they are only strays
	// in an ordinary column of shapes.
	prefersPoints := f.opts.SkipBad && !c.isMostlyShapes
	switch {
	case prefersPoints && seen&somePoints != 0:
	case seen&someExtent == 0:
		p.overturnedBy = someExtent
	case prefersPoints:
		p.shapes, p.overturnedBy = onlyShapes, somePoints
	default:
		p.shapes = onlyShapes
	}
	if !f.opts.rereads {
		p.overturnedBy = 0
	}
}
