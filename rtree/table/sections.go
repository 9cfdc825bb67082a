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
	order, err := t.fitCurve(ctx)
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
			order.positions(positions, centres)
			if err := cmp.Or(r.Err(), visit(positions[:len(centres)/dims])); err != nil {
				return err
			}
		}
		return nil
	})
}

// A fittedCurve is a curve, and the box of the centres that lie in its frame.
type fittedCurve struct {
	*curve.Order
	framed rtree.Box
}

func (t *Table) fitCurve(ctx context.Context) (c fittedCurve, _ error) {
	info, err := t.Info()
	if err != nil {
		return c, err
	}
	sample := curve.NewSample(info.Dims)
	if err := eachCentre(ctx, t.Index, info.Dims, func(centre, _ []float64) { sample.Add(centre) }); err != nil {
		return c, err
	}
	if c.Order, err = curve.Fit(info.Curve, info.Scale, sample); err != nil {
		return c, err
	}
	err = eachCentre(ctx, t.Index, info.Dims, func(centre, _ []float64) {
		if c.Side(centre) == 0 {
			extend(&c.framed, centre, centre)
		}
	})
	return c, err
}

// positions first moves the centres into the frame. A sample always misses some
// on each side, and those would be neighbours on the curve, so that one box round
// a few of them would cover everything.
func (c *fittedCurve) positions(dst []uint64, centres []float64) {
	for axis, low := range c.framed.Min {
		for i := axis; i < len(centres); i += c.Dims() {
			centres[i] = min(max(centres[i], low), c.framed.Max[axis])
		}
	}
	c.Keys(dst, centres, 63) // for programs that have no unsigned numbers
}

func eachCentre(ctx context.Context, ix *rtree.Index, dims int, visit func(centre, coords []float64)) error {
	var centre []float64
	for p, err := range ix.Window(rtree.Everywhere(dims), nil) {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		centre = appendCentre(centre[:0], p.Coords, dims)
		visit(centre, p.Coords)
	}
	return nil
}

// appendCentre takes a point, or the minima and then the maxima of a box.
func appendCentre(dst, coords []float64, dims int) []float64 {
	for axis, high := range coords[len(coords)-dims:] {
		dst = append(dst, coords[axis]/2+high/2)
	}
	return dst
}

// Sections cuts the table into at most n parts of about the same size, and
// returns the box of each. Every record lies within one of them, so a query that
// meets none need not open the index.
//
// The parts are ranges of the [Table.Positions] of along, which may be t. If t
// holds such a range itself, then its boxes stay within the room of that range.
func (t *Table) Sections(ctx context.Context, n int, along *Table) (boxes []rtree.Box, _ error) {
	order, err := along.fitCurve(ctx)
	if err != nil {
		return nil, err
	}
	dims := len(t.schema.Coords)
	if n < 1 || order.Dims() != dims {
		return nil, refuse("%d axes cannot be cut into %d sections of a curve with %d", dims, n, order.Dims())
	}
	position := func(centre []float64) uint64 {
		var key [1]uint64
		order.positions(key[:], centre)
		return key[0]
	}
	err = t.View(func(view *rtree.Index) error {
		info, err := view.Info()
		if err != nil || info.Points == 0 {
			return err
		}
		var sample []uint64
		n, seen := int(min(int64(n), info.Points)), int64(0)
		err = eachCentre(ctx, view, dims, func(centre, _ []float64) {
			if seen++; seen%max(1, info.Points/int64(n)/16) == 0 {
				sample = append(sample, position(centre))
			}
		})
		if err != nil {
			return err
		}
		slices.Sort(sample)
		cuts := make([]uint64, n-1)
		for i := range cuts {
			cuts[i] = sample[(i+1)*len(sample)/n-1]
		}
		boxes = make([]rtree.Box, n)
		return eachCentre(ctx, view, dims, func(centre, coords []float64) {
			i, _ := slices.BinarySearch(cuts, position(centre))
			extend(&boxes[i], coords[:dims], coords[len(coords)-dims:])
		})
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(boxes, func(box rtree.Box) bool { return box.Min == nil }), nil
}

func extend(box *rtree.Box, low, high []float64) {
	if box.Min == nil {
		box.Min, box.Max = slices.Clone(low), slices.Clone(high)
	}
	for axis := range low {
		box.Min[axis], box.Max[axis] = min(box.Min[axis], low[axis]), max(box.Max[axis], high[axis])
	}
}
