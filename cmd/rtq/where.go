package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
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
	f.noteRangesOfText(cmd, ix)
	if box, ok := o.Region.(rtree.Box); ok {
		box.Wrap = f.wrap
		o.Region = box
		if err := checkBox(cmd, ix, box); err != nil {
			return *o, usageError{err}
		}
	}
	return *o, nil
}

// noteRangesOfText warns of ranges that may miss values such as 1,200 or
// 03/04/2021, which a kept column holds as they were typed.
func (f *whereFlags) noteRangesOfText(cmd *cobra.Command, ix *openIndex) {
	for _, c := range ix.schema.Kept {
		isRange := func(condition string) bool {
			value, found := strings.CutPrefix(strings.ToLower(condition), strings.ToLower(c.Name)+"=")
			return found && strings.Contains(value, "..")
		}
		if c.Kind == input.Text && slices.ContainsFunc(f.conditions, isRange) {
			notef(cmd, "%s is kept as text, so only its values that are plain numbers or ISO 8601 times can be in a range", c.Name)
		}
	}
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
