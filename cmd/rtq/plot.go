package main

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/chart"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

type plotCommand struct {
	path     string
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
  rtq plot cloud.rtq -o side.png --axes x,z --at 1,2,3 -k 100`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(p.check(cmd), refuseOverwrite(cmd, p.path, args[0])); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error { return p.draw(cmd, ix) })
		},
	}
	cmd.Flags().StringVarP(&p.path, "output", "o", "", "write to `FILE`, which ends in .svg or .png")
	must(cmd.MarkFlagRequired("output"))
	cmd.Flags().StringSliceVar(&p.axes, "axes", nil, "the two `axes` to show, by name or 1-based number (default: lon and lat, else the first two)")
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
	case changed("axes") && len(p.axes) != 2:
		return usagef("--axes needs two axes, as in x,z")
	case p.window.given() && p.distance.given():
		return usagef("give one query: a window, or --at")
	case !p.distance.given() && slices.ContainsFunc([]string{"neighbors", "radius", "metric", "weights"}, changed):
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
	if p.distance.given() {
		err = traceQuery(cmd, ix, scene, &p.distance)
	} else if p.window.given() || cmd.Flags().Changed("where") {
		err = traceQuery(cmd, ix, scene, &p.window)
	}
	if err != nil {
		return err
	}
	return scene.Write(cmd.Context(), p.path)
}

// traceQuery runs a query, and records in the scene what it does.
func traceQuery(cmd *cobra.Command, ix *openIndex, scene *chart.Scene, sh shape) error {
	spec, row, err := sh.query(cmd, ix)
	if err != nil {
		return err
	}
	q := &chart.Query{Read: map[int]bool{}}
	spec.Options.OnRead = func(leaf int) { q.Read[leaf] = true }
	var farthest float64
	_, err = spec.Each(ix.Index, &search.Query{Row: row}, func(n rtree.Neighbor) error {
		q.Add(scene.Project(n.Coords))
		farthest = n.Distance
		return cmd.Context().Err()
	})
	if err != nil {
		return err
	}
	if scene.Query = q; spec.Window {
		q.Outlines = scene.WindowOutlines(spec.Box(row))
	} else {
		if !math.IsInf(spec.Radius, 1) && q.Results < int64(spec.Limit) {
			farthest = spec.Radius
		}
		q.Centre, q.Outlines = new(scene.Project(row)), scene.BallOutlines(row, farthest, &spec.Options)
	}
	notef(cmd, "the query read %d of %s, and found %s", len(q.Read), plural(ix.info.Leaves, "leaf", "leaves"), plural(q.Results, "point", "points"))
	return nil
}
