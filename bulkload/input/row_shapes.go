package input

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

var (
	errNoGeometry    = table.Errorf("the record has no geometry")
	errHeights       = errors.New("heights are dropped, since shapes have two dimensions")
	errShapesSkipped = message.Errorf("only the points are read, and lines and polygons are skipped; %v reads them all", option.Shapes)
)

// addMany adds a row whose coordinates come from a geometry that is not one point.
func (b *batch) addMany(row *table.Row, cells []table.Cell) error {
	p, s := b.plan, &b.shape
	first := slices.IndexFunc(p.axes, func(a field) bool { return a.index >= 0 && cells[a.index].Type == table.Shape })
	encoded := cells[p.axes[first].index].Text
	switch t := geometry.TypeOf(encoded); {
	case p.shapes == pointOrShape || p.shapes == pointsOrLines && t.HasExtent():
		return b.addShape(row, cells)
	case t.HasExtent():
		return b.refuseShape(t)
	}
	if err := s.Parse(encoded); err != nil {
		return fmt.Errorf("%w: %s", err, table.Quote(encoded))
	} else if s.IsEmpty() {
		return table.Errorf("the %s is empty", s.Type)
	}
	one := slices.Clone(cells)
	for point := range slices.Chunk(s.Coords, s.Axes) {
		for i, c := range cells {
			if c.Type == table.Shape && &c.Text[0] == &encoded[0] {
				if one[i] = (table.Cell{}); c.Bits < uint64(len(point)) {
					one[i] = table.FloatCell(point[c.Bits])
				}
			}
		}
		if err := b.addPoint(row, one); err != nil {
			return err
		}
	}
	return nil
}

// refuseShape returns the error for a line or polygon among points, or nil if the
// input is to be read again as shapes.
func (b *batch) refuseShape(t geometry.Type) error {
	p := b.plan
	err := table.Errorf("want a point, but found a %q", t)
	switch {
	case p.overturnedBy == someExtent:
		b.overturns = someExtent
		return nil
	case !p.opts.takesShapes():
	case p.opts.SkipBad:
		b.note(errShapesSkipped)
	default:
		return message.Errorf("%w; %v reads whole geometries", err, option.Shapes)
	}
	return err
}

// addShape adds a row as one geometry.
func (b *batch) addShape(row *table.Row, cells []table.Cell) error {
	p, s := b.plan, &b.shape
	if err := b.readShape(row, cells); err != nil {
		return err
	}
	if p.shapes == onlyPolygons && (!p.opts.Shapes || s.Type != geometry.Polygon && s.Type != geometry.MultiPolygon) {
		polygons, err := s.Polygons()
		if err != nil {
			return err
		} else if !p.opts.Shapes {
			b.polygons = append(b.polygons, make([]geometry.Polygons, b.rows-len(b.polygons))...)
			b.polygons = append(b.polygons, polygons)
			return b.addBare(row, cells)
		}
	}
	switch {
	case s.IsEmpty() && p.shapes != onlyPolygons:
		return table.Errorf("the %s is empty", s.Type)
	case s.IsPoints() && p.overturnedBy == somePoints:
		b.overturns = somePoints
	case s.HasHeights && !b.droppedHeights:
		b.droppedHeights = true
		b.note(errHeights)
	}
	if len(b.wkb) == 0 {
		b.wkb, s.WKB = s.WKB, b.wkb // it may be large
	} else {
		b.wkb = append(b.wkb, s.WKB...)
	}
	return b.addBare(row, cells)
}

// readShape sets b.shape to the geometry of a row.
func (b *batch) readShape(row *table.Row, cells []table.Cell) error {
	p, s := b.plan, &b.shape
	if p.geometry != nil {
		switch x := &cells[p.geometry[0]]; x.Type {
		case table.Null:
			return errNoGeometry
		case table.Shape:
			if err := s.Parse(x.Text); err != nil {
				return err
			}
			return s.Check()
		}
	}
	x, errX := p.axes[0].coordinate(&cells[p.axes[0].index], false)
	y, errY := p.axes[1].coordinate(&cells[p.axes[1].index], false)
	s.SetPoint(x, y)
	s.HasHeights = p.hasHeights && cells[p.geometry[2]].Type != table.Null || string(row.Extra) == geometry.FurtherAxis
	return cmp.Or(errX, errY)
}

// appendWKT appends the geometry whose axes start at cells[0], and returns its kind.
func (b *batch) appendWKT(dst []byte, cells []table.Cell) ([]byte, Kind) {
	var number field
	number.notation.Decimal = '.'
	x, errX := number.coordinate(&cells[0], false)
	y, errY := number.coordinate(&cells[1], false)
	if errX == nil && errY == nil {
		b.spare.SetPoint(x, y)
	} else if cells[0].Type != table.Shape || b.spare.Parse(cells[0].Text) != nil {
		return dst, Null
	}
	return b.spare.AppendWKT(dst), Text
}
