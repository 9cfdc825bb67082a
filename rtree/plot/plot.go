package plot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/plot/internal/scene"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table"
)

// Options adjust a picture. Nil, like the zero value, shows the leaves on the axes of
// the table's place.
type Options struct {
	// Name is that of the index, for the title.
	Name string
	// Axes, if set, are the two to show, as [table.Table.Axis] takes them.
	Axes []string
	// Question, if set, is asked, and drawn with its results and the leaves that it
	// reads. Its Trace and OnRead are not called.
	Question *table.Question
}

// A Report says how many leaves a picture's question read, and how many records it found.
type Report struct {
	Read    int
	Results int64
}

// Write draws a table into a file whose name ends in .svg or .png. Records are drawn
// as pixels, so the file does not grow with them.
func Write(ctx context.Context, path string, t *table.Table, options *Options) (r Report, err error) {
	o, schema := cmp.Or(options, &Options{}), t.Schema()
	info, err := t.Info()
	if err != nil {
		return r, err
	}
	s := &scene.Scene{Name: cmp.Or(o.Name, "index"), Index: t.Index, Info: &info, Columns: schema.Coords}
	s.Axes = [2]int{schema.Place().East, max(schema.Place().North, 0)}
	if len(o.Axes) != 0 && len(o.Axes) != 2 {
		return r, fmt.Errorf("%w: a picture has two axes, not %d", rtree.ErrInvalid, len(o.Axes))
	}
	for i, name := range o.Axes {
		if s.Axes[i], err = t.Axis(name); err != nil {
			return r, message.Errorf("%v: %w", message.Option("Options.Axes"), err)
		}
	}
	if o.Question != nil {
		if err := trace(ctx, t, s, new(*o.Question)); err != nil {
			return r, err
		}
		r = Report{len(s.Query.Read), s.Query.Results}
	}
	return r, s.Write(ctx, path)
}

// Save writes a picture of the caller's own as [Write] does: on white, and to a file
// that is whole or not there.
func Save(path string, width, height vg.Length, paint func(draw.Canvas)) error {
	return scene.Save(path, width, height, paint)
}

// trace asks a question, and adds its outlines, reads and results to the scene.
func trace(ctx context.Context, t *table.Table, s *scene.Scene, question *table.Question) error {
	q := &scene.Query{Read: map[int]bool{}}
	var reading sync.Mutex
	question.OnRead = func(leaf int) {
		reading.Lock()
		defer reading.Unlock()
		q.Read[leaf] = true
	}
	var centre []float64
	var radius *float64
	var options rtree.QueryOptions
	question.Trace = func(query table.Query, o *rtree.QueryOptions) {
		q.Outlines = append(q.Outlines, outlines(t, s, query, question.Wrap)...)
		centre, radius, options = slices.Clone(query.Coords), query.Radius, *o
	}
	s.Query = q
	if question.K == 0 && question.Radius == nil || !question.At.Given() {
		return traceRows(ctx, t, s, question)
	}
	answer, err := t.Ask(ctx, question)
	if err != nil {
		return err
	}
	var farthest float64
	for row, err := range answer.Rows(ctx) {
		if err != nil {
			return errors.Join(err, answer.Close())
		}
		s.AddResult(row.Result.Point)
		farthest = row.Result.Distance
	}
	if radius != nil && !math.IsInf(*radius, 1) && (question.K == 0 || q.Results < int64(question.K)) {
		farthest = *radius
	}
	q.Centre, q.Outlines = new(s.Project(centre)), s.BallOutlines(centre, farthest, &options)
	return answer.Close()
}

// traceRows adds each record that any query finds, once.
func traceRows(ctx context.Context, t *table.Table, s *scene.Scene, question *table.Question) error {
	selection, err := t.Select(ctx, question)
	if err != nil {
		return err
	}
	for record, err := range selection.Rows(t.Index) {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		s.AddResult(record)
	}
	return nil
}

// outlines returns those of a query that is a place, a box or a shape.
func outlines(t *table.Table, s *scene.Scene, query table.Query, wrap bool) [][]scene.XY {
	if dims := s.Info.Dims; len(query.Coords) > 0 {
		return s.WindowOutlines(rtree.Box{Min: query.Coords[:dims], Max: query.Coords[len(query.Coords)-dims:]})
	}
	place := t.Schema().Place()
	asked, _ := (&shape.Encoder{Wrap: wrap}).Shape(query.Geometry) // the search reports a bad one
	return s.ShapeOutlines(asked, [2]int{place.East, place.North})
}
