package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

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
