package main

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/plot"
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
			if err := cmp.Or(checkPicture("output", p.path), p.check(cmd), refuseOverwrite(cmd, p.path, args[0], p.ask.path())); err != nil {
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
	case changed("axes") && len(p.axes) != 2:
		return usagef("--axes needs two axes, as in x,z")
	case byDistance && !changed("at") && p.ask.path() == "":
		return usagef("a search by distance needs --at")
	case changed("radius") && !changed("neighbors"), !byDistance && (!changed("at") || changed("relation")):
		p.ask.K = 0
	}
	return nil
}

// checkPicture refuses a flag's path before any work is done for it.
func checkPicture(flag, path string) error {
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".svg" && ext != ".png" {
		return usagef("--%s needs a file that ends in .svg or .png, not %q", flag, path)
	}
	return nil
}

func (p *plotCommand) draw(cmd *cobra.Command, ix *openIndex) error {
	question, err := p.ask.question(cmd)
	if err != nil {
		return err
	}
	options := &plot.Options{Name: filepath.Base(ix.path), Axes: p.axes}
	if p.ask.given() {
		options.Question = question
		noteDegrees(cmd, ix, question)
	}
	r, err := plot.Write(cmd.Context(), p.path, ix.Table, options)
	if holds := ix.info.Holds; err == nil && p.ask.given() {
		one := [...]string{rtree.HoldsPoints: "point", rtree.HoldsBoxes: "box", rtree.HoldsShapes: "shape"}[holds]
		notef(cmd, "the query read %d of %s, and found %s", r.Read, plural(ix.info.Leaves, "leaf", "leaves"), plural(r.Results, one, holds.String()))
	}
	return err
}
