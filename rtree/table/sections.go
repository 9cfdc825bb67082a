package table

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

// Positions tells where the rows of some files lie on a curve that is fitted to
// the table's own records. If those are a sample of a larger table, then ranges
// of positions cut that into compact parts, for as many indexes.
//
// files and read are as for [Build], and must give the table's axes. visit gets
// a position below 2^63 for each row, some rows at a time. That of a box or a
// shape is its centre's, and that of a multipoint its first point's.
func (t *Table) Positions(ctx context.Context, files []string, read *input.Options, visit func([]uint64) error) error {
	order, err := t.fitCurve()
	if err != nil {
		return err
	}
	o := *cmp.Or(read, &input.Options{})
	o.Keep, o.Keys, o.Shapes = []string{"none"}, true, o.Shapes || t.schema.Shapes
	return input.Read(ctx, files, &o, func(r *input.Reader) error {
		dims, positions := order.Dims(), make([]uint64, 4096)
		if names := r.Schema().Names(); len(names) != dims {
			return fmt.Errorf("%w: the input has the axes %q, and the index has %q", input.ErrData, names, t.schema.Names())
		}
		var centres []float64
		var last input.Position
		var shapes shape.Encoder
		for more := true; more; centres = centres[:0] {
			for len(centres) < len(positions)*dims {
				if more = r.Next(); !more {
					break
				}
				if r.Position() == last {
					continue
				}
				coords := r.Record().Coords
				if last = r.Position(); len(coords) == 0 {
					s, err := shapes.Shape(r.Record().Geometry)
					if err != nil {
						return fmt.Errorf("%v: %w: %v", last, input.ErrData, err) //nolint:errorlint // The data is at fault, and no argument.
					}
					low, high := s.Bounds()
					coords = []float64{low[0], low[1], high[0], high[1]}
				}
				centres = appendCentre(centres, coords, dims)
			}
			order.Keys(positions, centres, 63)
			if err := cmp.Or(r.Err(), visit(positions[:len(centres)/dims])); err != nil {
				return err
			}
		}
		return nil
	})
}

func (t *Table) fitCurve() (*curve.Order, error) {
	info, err := t.Info()
	if err != nil {
		return nil, err
	}
	sample := curve.NewSample(info.Dims)
	var centre []float64
	for p, err := range t.Index.Window(rtree.Everywhere(info.Dims), nil) {
		if err != nil {
			return nil, err
		}
		centre = appendCentre(centre[:0], p.Coords, info.Dims)
		sample.Add(centre)
	}
	return curve.Fit(info.Curve, info.Scale, sample)
}

// appendCentre takes a point, or the minima and then the maxima of a box.
func appendCentre(dst, coords []float64, dims int) []float64 {
	for axis, high := range coords[len(coords)-dims:] {
		dst = append(dst, coords[axis]/2+high/2)
	}
	return dst
}

// Sections cuts the table along its curve into at most n runs of leaves, and
// returns the box of each. Every record lies within one of them, so a query that
// meets none need not open the index. It reads no leaf.
func (t *Table) Sections(n int) (boxes []rtree.Box, _ error) {
	if n < 1 {
		return nil, invalidf("%d sections are too few", n)
	}
	err := t.View(func(view *rtree.Index) error {
		info, err := view.Info()
		if err != nil {
			return err
		}
		run, seen := (info.Leaves-1)/n+1, 0
		for leaf, err := range view.Leaves() {
			if err != nil {
				return err
			}
			if seen++; (seen-1)%run == 0 {
				boxes = append(boxes, rtree.Box{Min: slices.Clone(leaf.Min), Max: slices.Clone(leaf.Max)})
			}
			for axis, box := 0, boxes[len(boxes)-1]; axis < info.Dims; axis++ {
				box.Min[axis], box.Max[axis] = min(box.Min[axis], leaf.Min[axis]), max(box.Max[axis], leaf.Max[axis])
			}
		}
		return nil
	})
	return boxes, err
}
