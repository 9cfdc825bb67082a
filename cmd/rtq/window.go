package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

func newWindowCommand() *cobra.Command {
	var window windowFlags
	cmd := &cobra.Command{
		Use:   "window INDEX (--min ... --max ... | --where ... | --queries FILE | --in FILE)",
		Short: "Find the points in a box or a polygon",
		Long: `Find the points in a box or a polygon, including those on its edge. They come in
the order in which the index stores them.

A bound is a number, inf, -inf, or an ISO 8601 date or time. --where may stand
alone, or narrow down the results of the other flags.`,
		Example: `  rtq window cities.rtq --min -10,35 --max 5,45
  rtq window quakes.rtq --where mag=5.. --where lon=-120..-115
  rtq window cities.rtq --where lon=170..-170 --wrap --count
  rtq window cities.rtq --in states.geojson --carry name`,
	}
	window.register(cmd)
	q := makeQueryCommand(cmd, &window, "--min and --max, --where, --in")
	cmd.Flags().StringVar(&q.file.polygons, "in", "", "run one query for each polygon of `FILE`, in GeoJSON or WKT; - is standard input")
	return cmd
}

// windowFlags describe a box.
type windowFlags struct {
	min, max axisValues
	where    whereFlags
}

func (f *windowFlags) register(cmd *cobra.Command) {
	textFlag(cmd, &f.min, "min", "the window's least `coordinates`, as a,b,c or name=a,name=b")
	textFlag(cmd, &f.max, "max", "the window's greatest `coordinates`, written as for --min")
	f.where.register(cmd)
}

func (f *windowFlags) given() bool { return f.min.given() || f.max.given() }

func (f *windowFlags) spec(cmd *cobra.Command, ix *openIndex, _ []int) (search.Spec, error) {
	options, err := f.where.options(cmd, ix, rtree.Euclidean)
	return search.Spec{Window: true, Wrap: f.where.wrap, Limit: rtree.Unlimited, Options: options}, err
}

func (f *windowFlags) query(cmd *cobra.Command, ix *openIndex) (spec search.Spec, row []float64, err error) {
	if spec, err = f.spec(cmd, ix, nil); err != nil {
		return spec, nil, err
	}
	if !f.given() { // the conditions are the window
		box, ok := spec.Options.Region.(rtree.Box)
		if spec.Options.Region = nil; !ok {
			box = rtree.Everywhere(ix.info.Dims)
		}
		return spec, slices.Concat(box.Min, box.Max), nil
	}
	if !f.min.given() || !f.max.given() {
		return spec, nil, usagef("--min and --max go together; --where can bound one side alone")
	}
	low, _, err := f.min.spread("--min", ix, math.Inf(-1))
	if err != nil {
		return spec, nil, err
	}
	high, _, err := f.max.spread("--max", ix, math.Inf(1))
	if err != nil {
		return spec, nil, err
	}
	row = slices.Concat(low, high)
	return spec, row, asUsage(f.check(cmd, ix, row))
}

func (f *windowFlags) check(cmd *cobra.Command, ix *openIndex, row []float64) error {
	return checkBox(cmd, ix, rtree.Box{Min: row[:ix.info.Dims], Max: row[ix.info.Dims:], Wrap: f.where.wrap})
}
