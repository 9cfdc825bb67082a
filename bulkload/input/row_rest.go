package input

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

var errNegative = errors.New("is negative")

// addBare adds a record that has no Coords.
func (b *batch) addBare(row *table.Row, cells []table.Cell) error {
	return b.addRest(row, cells, extra{bare: true})
}

// addRest completes a record with its id, radius and kept values. Without cells
// it has none of them.
func (b *batch) addRest(row *table.Row, cells []table.Cell, s extra) (err error) {
	p := b.plan
	if s.bare {
		b.Coords = append(b.Coords[:b.rows*len(p.axes)], make([]float64, len(p.axes))...)
	}
	if p.radius.index >= 0 && !s.placeless {
		cell := &cells[p.radius.index]
		if s.radius, err = p.radius.coordinate(cell, true); err != nil {
			return err
		} else if s.radius < 0 {
			return p.radius.fail(cell, errNegative)
		}
	}
	if p.id.index >= 0 && cells == nil {
		b.IDs = append(b.IDs, 0)
	} else if p.id.index >= 0 {
		if err := b.addID(row, &cells[p.id.index], &s); err != nil {
			return fatal{withHint(err, p.idHint)}
		}
	}
	for i := 0; i < len(p.kept) && cells != nil; i++ {
		if f := &p.kept[i]; f.index >= 0 && (cells[f.index].Type != table.Null || p.sparse && !cells[f.index].IsAbsent()) {
			if err := b.addValue(i, cells); err != nil {
				return fatal{err}
			}
		}
	}
	if s.wkbEnd = len(b.wkb); s != (extra{}) {
		b.extras = append(append(b.extras, make([]extra, b.rows-len(b.extras))...), s)
	}
	if len(b.spots) == cap(b.spots) {
		b.double()
	}
	b.spots = append(b.spots, spot{row.Line, int32(b.seen - 1), int32(len(b.kept))})
	b.rows++
	return nil
}

func (b *batch) addValue(column int, cells []table.Cell) (err error) {
	f, start := &b.plan.kept[column], len(b.text)
	var kind Kind
	if f.isWKT {
		b.text, kind = b.appendWKT(b.text, cells[f.index:])
	} else {
		b.text, kind = f.appendValue(b.text, &cells[f.index])
	}
	if kind == Text || kind == JSON {
		if err := b.finishText(f, start, b.plan.opts.Queries == IDQueries || b.plan.opts.feedsIndex()); err != nil {
			return err
		}
	}
	if len(b.text)+8*len(b.kept) > math.MaxInt32/8 {
		return table.Errorf("the kept values are too large; choose fewer with %v", option.Keep)
	}
	b.kept = append(b.kept, kept{int32(start), int32(len(b.text)), uint16(column), kind})
	return nil
}

// finishText makes b.text[start:] valid UTF-8. If it may be a value of the index
// that has been written out, it also takes back what writing added.
func (b *batch) finishText(f *field, start int, isEcho bool) (err error) {
	var guessed bool
	if b.text, guessed, err = repair(b.text, start); err != nil {
		return fmt.Errorf("column %q: %w", f.name, err)
	} else if guessed {
		b.note(errGuessedEncoding)
	}
	if text := b.text[start:]; isEcho && b.plan.delimited && isGuarded(text) {
		b.text = append(b.text[:start], text[1:]...)
	}
	return nil
}

// shortened matches what a spreadsheet makes of an id of twelve digits or more.
var shortened = regexp.MustCompile(`^\d[.,]\d+E\+\d\d$`)

var errShortened = errors.New("has lost digits in a spreadsheet, so that different ids would act as one")

// addID adds the id in a cell, and its spelling if it is a key.
func (b *batch) addID(row *table.Row, cell *table.Cell, s *extra) error {
	p := b.plan
	id, isWhole := wholeNumber(cell, p.id.notation)
	b.IDs = append(b.IDs, id)
	text := scalar.Trim(cell.Text)
	switch isText := cell.Type == table.Field || cell.Type == table.String; {
	case isWhole && (!p.opts.Keys || !isText):
		return nil
	case isWhole && !scalar.IsCode(text) && (!p.hasTextIDs || len(bytes.Trim(cell.Text, "0123456789")) == 0):
		return nil
	case !p.opts.Keys:
		return p.id.fail(cell, errID)
	case isEmpty(cell) || !p.hasTextIDs && isText && (scalar.IsMissing(text) || p.delimited && table.IsTotal(row.Cells)):
		return p.id.fail(cell, errID)
	case len(text) > 4 && text[len(text)-4] == 'E' && shortened.Match(text):
		return p.id.fail(cell, errShortened)
	}
	start := len(b.text)
	b.text = cell.Append(b.text)
	err := b.finishText(&p.id, start, p.opts.Match != nil)
	s.keyStart, s.keyEnd = int32(start), int32(len(b.text))
	return err
}

// isEmpty reports whether a cell has no value at all.
func isEmpty(c *table.Cell) bool {
	switch c.Type {
	case table.Field, table.String, table.Binary:
		return len(scalar.Trim(c.Text)) == 0
	case table.Float, table.Float32:
		return !c.IsFinite()
	}
	return c.Type == table.Null
}
