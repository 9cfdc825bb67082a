package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/chart"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
	shapes "github.com/hortree/hortree/rtree/shape"
)

type plotCommand struct {
	path     string
	file     queryFile
	axes     []string
	window   windowFlags
	distance distanceFlags
}

func newPlotCommand() *cobra.Command {
	var p plotCommand
	cmd := &cobra.Command{
		Use:   "plot INDEX -o FILE",
		Short: "Draw the points and leaves, and those that a query reads",
		Long: `Draw the points and the boxes of the leaves on two axes, as SVG or PNG. Given the
flags of window, nearest or within, it marks the leaves that the query reads and
the points that it finds.`,
		Example: `  rtq plot cities.rtq -o leaves.png
  rtq plot cities.rtq -o europe.svg --min -10,35 --max 5,45
  rtq plot cities.rtq -o states.png --in states.geojson
  rtq plot cloud.rtq -o side.png --axes x,z --at 1,2,3 -k 100`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(p.check(cmd), refuseOverwrite(cmd, p.path, args[0], p.file.polygons)); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error { return p.draw(cmd, ix) })
		},
	}
	cmd.Flags().StringVarP(&p.path, "output", "o", "", "write to `FILE`, which ends in .svg or .png")
	must(cmd.MarkFlagRequired("output"))
	cmd.Flags().StringSliceVar(&p.axes, "axes", nil, "the two `axes` to show, by name or 1-based number (default: the place, such as lon and lat, else the first two)")
	cmd.Flags().StringVar(&p.file.polygons, "in", "", "find the points in the polygons of `FILE`, in GeoJSON or WKT; - is standard input")
	p.file.registerReading(cmd)
	p.window.register(cmd)
	p.distance.register(cmd, &p.window.where)
	p.distance.registerK(cmd)
	p.distance.registerRadius(cmd)
	return cmd
}

func (p *plotCommand) check(cmd *cobra.Command) error {
	changed := cmd.Flags().Changed
	switch {
	case chart.Format(p.path) == "":
		return usagef("--output needs a file that ends in .svg or .png, not %q", p.path)
	case changed("in") && p.file.polygons == "":
		return usagef("--in is empty")
	case changed("axes") && len(p.axes) != 2:
		return usagef("--axes needs two axes, as in x,z")
	case p.window.given() && p.distance.given(), changed("in") && (p.window.given() || p.distance.given()):
		return usagef("give one query: a window, --in or --at")
	case !p.distance.given() && slices.ContainsFunc([]string{"neighbors", "radius", "metric", "weights", "period"}, changed):
		return usagef("a search by distance needs --at")
	case changed("radius") && !changed("neighbors"):
		p.distance.k = rtree.Unlimited
	}
	return nil
}

func (p *plotCommand) draw(cmd *cobra.Command, ix *openIndex) (err error) {
	scene := &chart.Scene{Name: filepath.Base(ix.path), Index: ix.Index, Info: &ix.info, Columns: ix.schema.Coords}
	scene.Axes = [2]int{ix.place.East, max(ix.place.North, 0)}
	for i, name := range p.axes {
		if scene.Axes[i], err = ix.Axis(name); err != nil {
			return usagef("--axes: %v", cause(err))
		}
	}
	switch {
	case cmd.Flags().Changed("in"):
		err = p.tracePolygons(cmd, ix, scene)
	case p.distance.given():
		err = traceShape(cmd, ix, scene, &p.distance)
	case p.window.given() || cmd.Flags().Changed("where"):
		err = traceShape(cmd, ix, scene, &p.window)
	}
	if err != nil {
		return err
	}
	if q := scene.Query; q != nil {
		notef(cmd, "the query read %d of %s, and found %s", len(q.Read), plural(ix.info.Leaves, "leaf", "leaves"), plural(q.Results, "point", "points"))
	}
	return scene.Write(cmd.Context(), p.path)
}

// trace runs a query, and adds its reads and results to the scene. It returns the
// distance of the last result.
func trace(cmd *cobra.Command, scene *chart.Scene, spec search.Spec, query *search.Query) (farthest float64, err error) {
	q := &chart.Query{Read: map[int]bool{}}
	scene.Query, spec.Options.OnRead = q, func(leaf int) { q.Read[leaf] = true }
	_, err = spec.Each(scene.Index, query, func(n rtree.Neighbor) error {
		scene.AddResult(n.Point)
		farthest = n.Distance
		return cmd.Context().Err()
	})
	return farthest, err
}

// traceShape traces the window or the search by distance that the flags describe.
func traceShape(cmd *cobra.Command, ix *openIndex, scene *chart.Scene, sh shape) error {
	spec, row, err := sh.query(cmd, ix)
	if err != nil {
		return err
	}
	farthest, err := trace(cmd, scene, spec, &search.Query{Row: row})
	if err != nil {
		return err
	}
	q := scene.Query
	if spec.Window {
		q.Outlines = scene.WindowOutlines(spec.Box(row))
		return nil
	}
	if !math.IsInf(spec.Radius, 1) && q.Results < int64(spec.Limit) {
		farthest = spec.Radius
	}
	q.Centre, q.Outlines = new(scene.Project(row)), scene.BallOutlines(row, farthest, &spec.Options)
	return nil
}

// tracePolygons traces one query for all the polygons of the file, so that a point
// in several of them counts once.
func (p *plotCommand) tracePolygons(cmd *cobra.Command, ix *openIndex, scene *chart.Scene) error {
	spec, err := p.window.spec(cmd, ix, nil)
	if err != nil {
		return err
	}
	parts, err := p.file.readParts(cmd, ix)
	if err != nil {
		return err
	}
	s, err := shapes.MultiPolygon(parts...)
	if err != nil {
		return fmt.Errorf("%s: %w", p.file.polygons, dataError{cause(err)})
	}
	_, err = trace(cmd, scene, spec, &search.Query{Region: &shapes.Region{Shape: s, XAxis: ix.place.East, YAxis: ix.place.North}})
	scene.Query.Outlines = scene.ShapeOutlines(s, [2]int{ix.place.East, ix.place.North})
	return err
}

// readParts returns the parts of all the polygons in the file.
func (f *queryFile) readParts(cmd *cobra.Command, ix *openIndex) (parts []polygon.Part, err error) {
	file, err := f.openFor(cmd, ix, true, nil)
	if err != nil {
		return nil, err
	}
	for file.Next() {
		parts = append(parts, file.Record().Polygons...)
	}
	noteSkipped(cmd, file.Skipped())
	return parts, errors.Join(file.Err(), file.Close())
}
