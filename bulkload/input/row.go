package input

import (
	"errors"
	"fmt"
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
	before := b.size()
	b.seen++
	if row.Note != nil {
		b.note(row.Note)
	}
	var cells []table.Cell
	err := row.Bad
	if err == nil {
		cells = b.derive(row)
		err = b.addRecord(row, cells)
	}
	if err == nil {
		if row.Extra != nil && p.keepsAll && len(b.notes) < 8 && (!p.schema.Shapes || string(row.Extra) != geometry.FurtherAxis) {
			b.note(message.Errorf("left out %s, which the first records do not have; a key can be named in %v", table.Quote(row.Extra), option.Keep))
		}
		b.endsInTotal = p.delimited && table.IsTotal(row.Cells)
		return true
	}
	b.shrink(before)
	if errors.Is(err, errID) && p.delimited && table.IsTotal(row.Cells) {
		err = errTotals
	}
	if !b.reject(fault{row.Line, b.seen - 1, err}) {
		return false
	}
	if p.opts.Placeless && b.addRest(row, cells, extra{bare: true, placeless: true}) != nil {
		b.shrink(before)
		_ = b.addRest(row, nil, extra{bare: true, placeless: true}) // with no cells it cannot fail
	}
	return true
}

// addRecord adds what a well-formed row holds.
func (b *batch) addRecord(row *table.Row, cells []table.Cell) (err error) {
	p := b.plan
	isListed := p.opts.listsRows()
	switch {
	case isListed && isEmpty(&cells[p.id.index]):
		return nil
	case p.hasNoAxes:
		return b.addBare(row, cells)
	case p.shapes >= onlyShapes:
		err = b.addShape(row, cells)
	default:
		if err = b.addPoint(row, cells); err != nil && errors.Is(err, errShape) {
			b.Coords = b.Coords[:b.rows*len(p.axes)]
			err = b.addMany(row, cells)
		}
	}
	if _, isFatal := errors.AsType[fatal](err); isListed && err != nil && !isFatal {
		return b.addBare(row, cells) // the id is enough
	}
	return err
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
		errors.Is(err, scalar.ErrOrder) || errors.Is(err, scalar.ErrYear) || errors.Is(err, scalar.ErrHours)
}

// reject skips a bad record or ends the input at it, and reports which.
func (b *batch) reject(f fault) (skipped bool) {
	_, isFatal := errors.AsType[fatal](f.err)
	switch {
	case isFatal || isAmbiguous(f.err):
	case !b.plan.opts.SkipBad:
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

// addPoint adds a point or a box.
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
		case !axis.optional || !p.revisable || isAmbiguous(err) && axis.kind == Time || p.delimited && table.IsTotal(row.Cells):
			b.unfit = b.unfit[:known] // a record without a place says nothing about guesses
			return err
		}
		if !slices.ContainsFunc(b.unfit, func(u unfit) bool { return u.name == axis.guess }) {
			b.unfit = append(b.unfit, unfit{axis.guess, fault{row.Line, b.seen - 1, err}})
		}
	}
	if p.schema.Bounds != nil {
		box, dims := b.Coords[b.rows*len(p.axes):], len(p.axes)/2
		for k, low := range box[:dims] {
			if low > box[dims+k] {
				return p.axes[k].fail(&cells[p.axes[k].index], fmt.Errorf("is above its maximum in %q", p.axes[dims+k].name))
			}
		}
	}
	return b.addRest(row, cells, extra{})
}
