package main

import (
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/chart"
	"github.com/hortree/hortree/rtree"
	shapes "github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table"
)

type plotCommand struct {
	path string
	axes []string
	ask  questionFlags
}

func newPlotCommand() *cobra.Command {
	var p plotCommand
	cmd := &cobra.Command{
		Use:   "plot INDEX -o FILE",
		Short: "Draw the records and leaves, and those that a query reads",
		Long: `Draw the points, boxes or shapes, and the boxes of the leaves, on two axes, as SVG
or PNG. Given the flags of window, nearest or within, it marks the leaves that the
query reads and the records that it finds. --at alone finds the 10 nearest.`,
		Example: `  rtq plot cities.rtq -o leaves.png
  rtq plot cities.rtq -o europe.svg --min -10,35 --max 5,45
  rtq plot cities.rtq -o states.png --in states.geojson
  rtq plot cloud.rtq -o side.png --axes x,z --at 1,2,3 -k 100`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(p.check(cmd), refuseOverwrite(cmd, p.path, args[0], p.ask.path())); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error { return p.draw(cmd, ix) })
		},
	}
	cmd.Flags().StringVarP(&p.path, "output", "o", "", "write to `FILE`, which ends in .svg or .png")
	must(cmd.MarkFlagRequired("output"))
	cmd.Flags().StringSliceVar(&p.axes, "axes", nil, "the two `axes` to show, by name or 1-based number (default: the place, such as lon and lat, else the first two)")
	p.ask.registerWindow(cmd)
	p.ask.registerDistance(cmd)
	p.ask.registerK(cmd)
	p.ask.registerRadius(cmd, "radius")
	return cmd
}

func (p *plotCommand) check(cmd *cobra.Command) error {
	changed := cmd.Flags().Changed
	byDistance := slices.ContainsFunc([]string{"neighbors", "radius", "metric", "weights", "period"}, changed)
	switch {
	case chart.Format(p.path) == "":
		return usagef("--output needs a file that ends in .svg or .png, not %q", p.path)
	case changed("axes") && len(p.axes) != 2:
		return usagef("--axes needs two axes, as in x,z")
	case byDistance && !changed("at") && p.ask.path() == "":
		return usagef("a search by distance needs --at")
	case changed("radius") && !changed("neighbors"), !byDistance && (!changed("at") || changed("relation")):
		p.ask.K = 0
	}
	return nil
}

func (p *plotCommand) draw(cmd *cobra.Command, ix *openIndex) (err error) {
	scene := &chart.Scene{Name: filepath.Base(ix.path), Index: ix.Index, Info: &ix.info, Columns: ix.schema.Coords}
	scene.Axes = [2]int{ix.place.East, max(ix.place.North, 0)}
	for i, name := range p.axes {
		if scene.Axes[i], err = ix.Axis(name); err != nil {
			return usagef("--axes: %v", err)
		}
	}
	question, err := p.ask.question(cmd)
	if err == nil && p.ask.given() {
		err = trace(cmd, ix, scene, question)
	}
	if err != nil {
		return err
	}
	if q := scene.Query; q != nil {
		one := [...]string{rtree.HoldsPoints: "point", rtree.HoldsBoxes: "box", rtree.HoldsShapes: "shape"}[ix.info.Holds]
		notef(cmd, "the query read %d of %s, and found %s",
			len(q.Read), plural(ix.info.Leaves, "leaf", "leaves"), plural(q.Results, one, ix.info.Holds.String()))
	}
	return scene.Write(cmd.Context(), p.path)
}

// trace asks a question, and adds its outlines, reads and results to the scene.
func trace(cmd *cobra.Command, ix *openIndex, scene *chart.Scene, question *table.Question) error {
	q := &chart.Query{Read: map[int]bool{}}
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
		q.Outlines = append(q.Outlines, outlines(ix, scene, query, question.Wrap)...)
		centre, radius, options = slices.Clone(query.Coords), query.Radius, *o
	}
	scene.Query = q
	if question.K == 0 && question.Radius == nil || !question.At.Given() {
		return traceRows(cmd, ix, scene, question)
	}
	answer, err := askIndex(cmd, ix, question)
	if err != nil {
		return err
	}
	var farthest float64
	for row, err := range answer.Rows(cmd.Context()) {
		if err != nil {
			return errors.Join(err, answer.Close())
		}
		scene.AddResult(row.Result.Point)
		farthest = row.Result.Distance
	}
	if radius != nil && !math.IsInf(*radius, 1) && (question.K == 0 || q.Results < int64(question.K)) {
		farthest = *radius
	}
	q.Centre, q.Outlines = new(scene.Project(centre)), scene.BallOutlines(centre, farthest, &options)
	return answer.Close()
}

// traceRows adds each record that any query finds, once.
func traceRows(cmd *cobra.Command, ix *openIndex, scene *chart.Scene, question *table.Question) error {
	selection, err := ix.Select(cmd.Context(), question)
	if err != nil {
		return err
	}
	for record, err := range selection.Rows(ix.Index) {
		if err := cmp.Or(err, cmd.Context().Err()); err != nil {
			return err
		}
		scene.AddResult(record)
	}
	return nil
}

// outlines returns those of a query that is a place, a box or a shape.
func outlines(ix *openIndex, scene *chart.Scene, query table.Query, wrap bool) [][]chart.XY {
	if dims := ix.info.Dims; len(query.Coords) > 0 {
		return scene.WindowOutlines(rtree.Box{Min: query.Coords[:dims], Max: query.Coords[len(query.Coords)-dims:]})
	}
	s, _ := (&shapes.Encoder{Wrap: wrap}).Shape(query.Geometry) // the search reports a bad one
	return scene.ShapeOutlines(s, [2]int{ix.place.East, ix.place.North})
}
