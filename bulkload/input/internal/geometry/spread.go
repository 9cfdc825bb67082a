package geometry

import (
	"errors"
	"io"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A spreader is a source in which columns of WKB have given way to their axes.
type spreader struct {
	table.Source
	head  table.Head
	first table.Chunk
	// starts has the first column that each of the source's has become, and
	// then the number of columns. One that has become several is a geometry.
	starts []int
}

// SpreadWKB returns src with a column for each axis in place of its main column of
// WKB, and of any other binary column whose first values are all points.
func SpreadWKB(src table.Source) (table.Source, error) {
	head := src.Head()
	if !slices.ContainsFunc(head.Columns, func(c table.Column) bool { return c.Type == table.Binary }) {
		return src, nil
	}
	first, err := src.Next()
	if errors.Is(err, io.EOF) {
		first = nil
	} else if err != nil {
		return nil, err
	}
	s := &spreader{Source: src, head: head, first: first}
	s.head.Columns, s.head.Point = nil, nil
	isOpen := len(head.Point)+len(head.Axes) == 0 // which columns are the point
	for i, c := range head.Columns {
		s.starts = append(s.starts, len(s.head.Columns))
		primary := isOpen && (c.Name == head.Primary || head.Primary == "" && s.head.Point == nil)
		if census, onlyPoints := censusOf(first, i, c); onlyPoints && census.Seen() || primary && c.WKB {
			census.AddTo(&s.head, c.Name, primary)
		} else {
			s.head.Columns = append(s.head.Columns, c)
		}
	}
	s.starts = append(s.starts, len(s.head.Columns))
	for _, i := range head.Point {
		s.head.Point = append(s.head.Point, s.starts[i])
	}
	return s, nil
}

// censusOf takes the values of a binary column in a chunk, or nil, for WKB.
func censusOf(chunk table.Chunk, i int, c table.Column) (census Census, onlyPoints bool) {
	census.CRS, census.Spherical = c.CRS, c.Spherical
	if chunk == nil || c.Type != table.Binary {
		return census, false
	}
	onlyPoints = true
	var shape Shape
	_ = chunk.Scan(func(row *table.Row) bool { // an error is left for decoding to report in its turn
		if row.Bad == nil && row.Cells[i].Type == table.Binary {
			text := row.Cells[i].Text
			isWKB := len(text) > 0 && text[0] <= 1 && shape.Parse(text) == nil
			if onlyPoints = onlyPoints && isWKB && shape.IsPoints() && shape.vertices <= 1; isWKB {
				census.AddShape(&shape)
			}
		}
		return onlyPoints || c.WKB
	})
	return census, onlyPoints
}

func (s *spreader) Head() table.Head { return s.head }

func (s *spreader) Next() (chunk table.Chunk, err error) {
	if chunk, s.first = s.first, nil; chunk == nil {
		chunk, err = s.Source.Next()
	}
	if err != nil || s.starts[len(s.starts)-1] == len(s.starts)-1 {
		return chunk, err
	}
	return spreadChunk{chunk, s}, nil
}

func (s *spreader) Expect(name string) bool {
	growing, ok := s.Source.(table.Growing)
	if ok = ok && growing.Expect(name); ok {
		s.starts = append(s.starts, s.starts[len(s.starts)-1]+1)
	}
	return ok
}

func (s *spreader) Project(columns []int) {
	var used []int
	for _, column := range columns {
		after, _ := slices.BinarySearch(s.starts, column+1)
		if column >= 0 && after < len(s.starts) {
			used = append(used, after-1)
		}
	}
	if columnar, ok := s.Source.(table.Columnar); ok {
		columnar.Project(used)
	}
}

type spreadChunk struct {
	table.Chunk
	source *spreader
}

func (c spreadChunk) Scan(visit func(*table.Row) bool) error {
	starts := c.source.starts
	cells := make([]table.Cell, starts[len(starts)-1])
	var spread table.Row
	var wkb Encoding
	var shape Shape
	return c.Chunk.Scan(func(row *table.Row) bool {
		spread = *row
		spread.Cells = cells
		for i := 0; i < len(row.Cells) && row.Bad == nil; i++ {
			if axes := cells[starts[i]:starts[i+1]]; len(axes) > 1 {
				wkb.Spread(&spread, axes, &row.Cells[i], &shape)
			} else {
				axes[0] = row.Cells[i]
			}
		}
		return visit(&spread)
	})
}
