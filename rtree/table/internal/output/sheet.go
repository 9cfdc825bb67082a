package output

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// A Sheet is all of an output, as a [Format] gets it.
type Sheet struct {
	Options
	// Schema is that of the table from which the rows come.
	Schema  *schema.Schema
	Columns []Column
	// Rows is how many there are.
	Rows int64

	position []int // the axes of a geometry
	ctx      context.Context
	source   source
	// progress, if set, is told of the passes. So many came before this one, and are to follow.
	progress      func(done, total int64)
	before, after int64
}

// A source sets cells to each row in turn, and calls visit.
type source func(cells []Cell, visit func() error) error

// decoding returns the source of some encoded rows.
func (s *Sheet) decoding(each func(visit func(row []byte) error) error) source {
	return func(cells []Cell, visit func() error) error {
		return each(func(row []byte) error {
			if err := decodeCells(cells, s.Columns, row); err != nil {
				return Invalidf("%v", err)
			}
			return visit()
		})
	}
}

// numbers returns the source of results whose columns are all numbers, and so need no encoding.
func (s *Sheet) numbers(results iter.Seq2[rtree.Point, error]) source {
	return func(cells []Cell, visit func() error) error {
		row := Row{Result: new(rtree.Neighbor)}
		for p, err := range results {
			if err != nil {
				return err
			}
			row.Result.ID, row.Result.Coords = p.ID, p.Coords
			for i := range cells {
				if c := &s.Columns[i]; c.Form == Whole {
					cells[i].Kind, cells[i].Bits = input.Integer, row.whole(c)
				} else {
					cells[i].Kind, cells[i].Bits = input.Number, math.Float64bits(row.float(c))
				}
			}
			if err := visit(); err != nil {
				return err
			}
		}
		return nil
	}
}

// Each visits every row in order, with a cell for each column. The cells last
// until visit returns. It may be called any number of times.
func (s *Sheet) Each(visit func([]Cell) error) error {
	cells, done := make([]Cell, len(s.Columns)), int64(0)
	err := s.source(cells, func() error {
		if done++; done%4096 == 0 {
			if s.progress != nil {
				s.progress(s.before*s.Rows+done, (s.before+1+s.after)*s.Rows)
			}
			if err := s.ctx.Err(); err != nil {
				return err
			}
		}
		return visit(cells)
	})
	if s.before++; err != nil {
		return err
	}
	return s.ctx.Err()
}

// Survey is [Sheet.Each] for a pass that another will follow, so that progress
// counts both.
func (s *Sheet) Survey(visit func([]Cell) error) error {
	s.after = 1
	defer func() { s.after = 0 }()
	return s.Each(visit)
}

// Position returns the columns of a point's east and north, and of its height
// if it has one and that is selected. It warns if no names say which they are.
func (s *Sheet) Position() ([]int, error) {
	if s.Counts || s.Schema.Holds != rtree.HoldsPoints {
		return nil, Invalidf("%s holds only points", s.Format.Name)
	}
	if err := s.findPosition(); err != nil {
		return nil, err
	}
	var columns []int
	for _, axis := range s.position {
		i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Source == FromCoords && c.Index == axis })
		if i >= 0 {
			columns = append(columns, i)
		} else if len(columns) < 2 {
			return nil, Invalidf("%s needs the column %s, which %v leaves out", s.Format.Name, s.Schema.Coords[axis].Name, OptionSelect)
		}
	}
	return columns, nil
}

func (s *Sheet) findPosition() (err error) {
	if s.position == nil {
		if s.position, err = s.Schema.Position(s.Warn); err != nil {
			return Invalidf("%s %w", cmp.Or(s.Format.Title, "a geometry"), err)
		}
	}
	return nil
}

// typeKept gives the kept columns the types that they have in their table.
func (s *Sheet) typeKept() error {
	if !has(s.Columns, FromKept) {
		return nil
	}
	types, err := s.Types()
	if err != nil {
		return err
	}
	for i, c := range s.Columns {
		if c.Source == FromKept {
			s.Columns[i].setType(types[c.Index])
		}
	}
	return nil
}

// typeCarried decides the types of the carried columns, from all their values.
func (s *Sheet) typeCarried() error {
	if !has(s.Columns, FromCarried) {
		return nil
	}
	censuses := make([]input.Census, len(s.Columns))
	err := s.Survey(func(cells []Cell) error {
		for i := range cells {
			if s.Columns[i].Source == FromCarried {
				censuses[i].Add(cells[i].Value)
			}
		}
		return nil
	})
	for i, c := range s.Columns {
		if c.Source == FromCarried {
			s.Columns[i].setType(censuses[i].Type(nil))
		}
	}
	return err
}

// setType goes by the kind that a column was declared to have, where its values say less.
func (c *Column) setType(t input.Type) {
	if c.Type = t; t.Kind == input.Null || t.Kind == input.Integer && !t.Wide && c.Kind == input.Number {
		c.Type.Kind = c.Kind
	}
}
