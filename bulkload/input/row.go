package input

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// add decodes one row, and reports whether to go on.
func (b *batch) add(row *table.Row) bool {
	p := b.plan
	rows, coords, ids, kept := b.rows, len(b.Coords), len(b.IDs), len(b.kept)
	b.seen++
	if row.Note != nil {
		b.note(row.Note)
	}
	cells, err := row.Cells, row.Bad
	if err == nil && len(p.embedded) > 0 {
		cells = b.derive(row)
	}
	switch {
	case err != nil:
	case p.polygons >= 0:
		err = b.addPolygons(row, cells)
	default:
		err = b.addPoints(row, cells)
	}
	if err == nil {
		if row.Extra != nil && p.keepsAll && len(b.notes) < 8 {
			b.note(message.Errorf("left out %s, which the first records do not have; a key can be named in %v", table.Quote(row.Extra), option.Keep))
		}
		b.endsInTotal = p.delimited && table.IsTotal(row.Cells)
		return true
	}
	b.rows, b.spots, b.Coords, b.IDs, b.kept = rows, b.spots[:rows], b.Coords[:coords], b.IDs[:ids], b.kept[:kept]
	if errors.Is(err, errID) && p.delimited && table.IsTotal(row.Cells) {
		err = errTotals
	}
	return b.reject(fault{row.Line, b.seen - 1, err})
}

// A fatal error is about a record that is good as a point, so that skipping
// it would lose one.
type fatal struct{ error }

func (e fatal) Unwrap() error { return e.error }

// withHint ends err with advice, if there is any.
func withHint(err, hint error) error {
	if hint == nil {
		return err
	}
	return fmt.Errorf("%w; %w", err, hint)
}

// isAmbiguous reports whether err calls for an option.
func isAmbiguous(err error) bool {
	return errors.Is(err, scalar.ErrMark) || errors.Is(err, scalar.ErrOtherMark) ||
		errors.Is(err, scalar.ErrOrder) || errors.Is(err, scalar.ErrYear)
}

// reject skips a bad record or ends the input at it, and reports which.
func (b *batch) reject(f fault) (skipped bool) {
	_, isFatal := errors.AsType[fatal](f.err)
	switch {
	case isFatal || isAmbiguous(f.err):
	case !b.plan.skipBad:
		f.err = withHint(f.err, b.plan.hint)
	default:
		if b.skipped++; b.firstSkip.err == nil {
			b.firstSkip = f
		}
		return true
	}
	b.fault = f
	b.seen--
	return false
}

// addPoints adds the point of a row, or each point of its multipoint.
func (b *batch) addPoints(row *table.Row, cells []table.Cell) error {
	err := b.addPoint(row, cells)
	if err == nil || !errors.Is(err, errShape) {
		return err
	}
	b.Coords = b.Coords[:b.rows*len(b.plan.axes)]
	first := slices.IndexFunc(b.plan.axes, func(a field) bool { return a.index >= 0 && cells[a.index].Type == table.Shape })
	encoded, s := cells[b.plan.axes[first].index].Text, &b.shape
	switch err := s.Parse(encoded); {
	case err != nil:
		return fmt.Errorf("%w: %s", err, table.Quote(encoded))
	case !s.IsPoints():
		return table.Errorf("want a point, but found a %s", table.Quote([]byte(s.Type)))
	case len(s.Coords) == 0:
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

func (b *batch) addPoint(row *table.Row, cells []table.Cell) error {
	p := b.plan
	known := len(b.unfit)
	for i := range p.axes {
		axis := &p.axes[i]
		if axis.index < 0 {
			b.Coords = append(b.Coords, axis.absent)
			continue
		}
		cell := &cells[axis.index]
		x, err := axis.coordinate(cell, p.queries)
		b.Coords = append(b.Coords, x)
		switch {
		case err == nil && axis.exact && isRounded(cell, x):
			if err = axis.fail(cell, errRounded); !p.revisable {
				b.note(message.Errorf("column %q holds whole numbers that are rounded as coordinates; to keep them, leave it out of %v", axis.name, option.Columns))
				continue
			}
		case err == nil:
			continue
		case !axis.optional || !p.revisable || isAmbiguous(err) || p.delimited && table.IsTotal(row.Cells):
			b.unfit = b.unfit[:known] // a record without a place says nothing about guesses
			return err
		}
		if !slices.ContainsFunc(b.unfit, func(u unfit) bool { return u.name == axis.guess }) {
			b.unfit = append(b.unfit, unfit{axis.guess, fault{row.Line, b.seen - 1, err}})
		}
	}
	return b.addRest(row, cells)
}

func (b *batch) addPolygons(row *table.Row, cells []table.Cell) error {
	cell := &cells[b.plan.polygons]
	switch cell.Type {
	case table.Shape:
	case table.Null:
		return table.Errorf("the record has no geometry")
	default:
		return geometry.NotPolygon("Point")
	}
	polygons, err := geometry.ParsePolygons(cell.Text)
	if err != nil {
		return err
	}
	b.polygons = append(b.polygons[:b.rows], polygons)
	return b.addRest(row, cells)
}

// addRest completes a record with its id and kept values.
func (b *batch) addRest(row *table.Row, cells []table.Cell) error {
	p := b.plan
	if p.id.index >= 0 {
		id, err := p.id.id(&cells[p.id.index])
		if err != nil {
			return fatal{withHint(err, p.idHint)}
		}
		b.IDs = append(b.IDs, id)
	}
	for i := range p.kept {
		f := &p.kept[i]
		if f.index < 0 || cells[f.index].Type == table.Null {
			continue
		}
		start := len(b.text)
		var kind Kind
		b.text, kind = f.appendValue(b.text, &cells[f.index])
		if kind == Text || kind == JSON {
			var guessed bool
			var err error
			if b.text, guessed, err = repair(b.text, start); err != nil {
				return fatal{fmt.Errorf("column %q: %w", f.name, err)}
			} else if guessed {
				b.note(errGuessedEncoding)
			}
		}
		if len(b.text)+8*len(b.kept) > math.MaxInt32/8 {
			return fatal{table.Errorf("the kept values are too large; choose fewer with %v", option.Keep)}
		}
		b.kept = append(b.kept, kept{int32(start), int32(len(b.text)), uint16(i), kind})
	}
	b.spots = append(b.spots, spot{row.Line, int32(b.seen - 1), int32(len(b.kept))})
	b.rows++
	return nil
}
