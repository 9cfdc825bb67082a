package table

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// Build writes an index of the rows of some files to path, as [rtree.Build]
// does. "-", or no file at all, is standard input. Either options may be nil.
//
// read says which columns to take, whether they are points, boxes or shapes, and
// how the files were saved; by default all of that is detected. Its Warn and
// Notify functions are told which columns were chosen, and how many records were
// skipped. If all were, Build fails.
//
// layout says how to lay out the index. Build sets its Holds, Dims, Columns,
// Metadata and Describe itself. While the files are read, its Progress counts
// their bytes if their size is known, and else their records.
func Build(ctx context.Context, path string, files []string, read *input.Options, layout *rtree.BuildOptions) error {
	read = takingKeys(read)
	return input.Read(ctx, files, read, func(r *input.Reader) error {
		l := &loader{encoder: newEncoder(r.Schema()), reader: r, read: read}
		if dims := len(l.schema.Coords); dims > rtree.MaxDims {
			return message.Errorf("%w: %d columns would be coordinates, but an index has at most %d; choose with %v",
				input.ErrData, dims, rtree.MaxDims, columnsOption)
		}
		o := layoutOf(&l.schema, layout)
		o.Progress = l.progress(o.Progress)
		o.Describe = func() (rtree.Description, error) {
			if l.rows == 0 && r.Skipped() > 0 {
				return rtree.Description{}, fmt.Errorf("%w: every record is bad, so no index is written", input.ErrData)
			}
			return l.description(r.Censuses())
		}
		l.warnf("%s", describeChoice(&l.schema))
		if err := rtree.Build(ctx, path, l.points(), o); err != nil {
			return err
		}
		l.conclude(0, r.Censuses())
		return nil
	})
}

func layoutOf(s *schema.Schema, given *rtree.BuildOptions) *rtree.BuildOptions {
	o := *cmp.Or(given, &rtree.BuildOptions{})
	o.Holds, o.Dims, o.Columns, o.Metadata = s.Holds, len(s.Coords), s.Names(), nil
	return &o
}

func describeChoice(s *schema.Schema) string {
	what, columns := "coordinates", s.Coords
	switch s.Holds {
	case rtree.HoldsBoxes:
		what, columns = "boxes", s.Bounds
	case rtree.HoldsShapes:
		what = "shapes"
	}
	names := make([]string, len(columns))
	for i, c := range columns {
		if names[i] = c.Name; c.Kind == input.Time {
			names[i] += " (time)"
		}
	}
	return fmt.Sprintf("%s: %s; id: %s; kept: %s",
		what, strings.Join(names, ", "), cmp.Or(s.ID, "record number"), cmp.Or(strings.Join(s.KeptNames(), ", "), "none"))
}

// Create writes an index of a program's own records to path, as [Build] does for
// files. With nil records the table is empty.
//
// Of columns, only the names of the Coords are needed. An axis of the kind
// [input.Time] is written out as times. The Kept columns get their types from
// the values, and ID names the column that has the keys in files that are
// inserted later. The table holds what layout.Holds says, or shapes or boxes if
// columns has Shapes or Bounds. The schema of another table will do.
func Create(ctx context.Context, path string, columns input.Schema, records iter.Seq2[Record, error], layout *rtree.BuildOptions) error {
	columns, err := declare(columns, cmp.Or(layout, &rtree.BuildOptions{}).Holds)
	if err != nil {
		return err
	}
	e := newEncoder(columns)
	w := newRecordEncoder(e, schema.NewDirectory(e.schema.KeptNames()))
	s := &w.schema
	points := func(yield func(rtree.Point, error) bool) {
		if records == nil {
			return
		}
		number := 0
		for r, err := range records {
			var p rtree.Point
			if number++; err == nil {
				if p, _, err = w.encode(&r, false); w.countIf(err) != nil {
					err = fmt.Errorf("record %d: %w", number, err)
				}
			}
			if !yield(p, err) || err != nil {
				return
			}
		}
	}
	o := layoutOf(s, layout)
	o.Describe = func() (rtree.Description, error) {
		for i, c := range w.added {
			s.Kept[i].Kind = cmp.Or(s.Kept[i].Kind, c.Type(nil).Kind, input.Text)
		}
		return w.description(w.added)
	}
	return rtree.Build(ctx, path, points, o)
}

// declare checks and completes the columns that a program has named.
func declare(c input.Schema, holds rtree.Holds) (input.Schema, error) {
	c.Coords, c.Bounds, c.Kept = slices.Clone(c.Coords), slices.Clone(c.Bounds), slices.Clone(c.Kept)
	c.Shapes, c.Guessed, c.Censuses = c.Shapes || holds == rtree.HoldsShapes, nil, nil
	if holds == rtree.HoldsBoxes && len(c.Bounds) == 0 {
		c.Bounds = schema.BoundsOf(c.Coords)
	}
	for _, axes := range [][]input.Column{c.Coords, c.Bounds} {
		for i := range axes {
			if axes[i].Kind != input.Time {
				axes[i].Kind = input.Number
			}
		}
	}
	switch {
	case len(c.Coords) == 0:
		return c, refuse("the schema has no coordinates")
	case c.Shapes && (len(c.Coords) != 2 || len(c.Bounds) > 0):
		return c, refuse("a table of shapes has two coordinates and no bounds")
	case len(c.Bounds) > 0 && len(c.Bounds) != 2*len(c.Coords):
		return c, refuse("the schema has %d bounds for %d coordinates", len(c.Bounds), len(c.Coords))
	}
	taken, stored := map[string]bool{}, c.Bounds
	if !c.Shapes && len(stored) == 0 {
		stored = c.Coords
	}
	for _, column := range slices.Concat(stored, c.Kept) {
		if column.Name == "" || taken[column.Name] || !utf8.ValidString(column.Name) {
			return c, refuse("the name of the column %q is empty, taken or not UTF-8", column.Name)
		}
		taken[column.Name] = true
	}
	return c, nil
}
