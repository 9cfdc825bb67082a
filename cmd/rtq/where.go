package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// whereFlags are conditions that every result must meet.
type whereFlags struct {
	conditions []string
	wrap       bool
}

func (f *whereFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&f.conditions, "where", nil,
		"a condition on any column, as `name=low..high`, name=low.., name=..high or name=value; repeatable")
	cmd.Flags().BoolVar(&f.wrap, "wrap", false, "let a range whose min is above its max wrap round, as for longitudes")
	complete(cmd, "where")
}

// options returns the options of queries by a metric, under the conditions.
func (f *whereFlags) options(cmd *cobra.Command, ix *openIndex, metric rtree.Metric) (rtree.QueryOptions, error) {
	o, err := ix.Options(metric, f.conditions...)
	if err != nil {
		return rtree.QueryOptions{}, usagef("%s", cause(err))
	}
	if box, ok := o.Region.(rtree.Box); ok {
		box.Wrap = f.wrap
		o.Region = box
		if err := checkBox(cmd, ix, box); err != nil {
			return *o, usageError{err}
		}
	}
	return *o, nil
}

// checkBox says what is wrong with a box, and warns if it is likely a mistake.
func checkBox(cmd *cobra.Command, ix *openIndex, box rtree.Box) error {
	for axis, c := range ix.schema.Coords {
		if low, high := box.Min[axis], box.Max[axis]; low > high && !box.Wrap {
			return fmt.Errorf("the min of %s, %s, is above its max, %s; --wrap makes such a range wrap round",
				c.Name, table.FormatCoordinate(c.Kind, low), table.FormatCoordinate(c.Kind, high))
		}
	}
	ix.noteOtherLongitudes(cmd, box)
	return nil
}
