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
	f.noteMismatches(cmd, ix)
	if box, ok := o.Region.(rtree.Box); ok {
		box.Wrap = f.wrap
		o.Region = box
		if err := checkBox(cmd, ix, box); err != nil {
			return *o, usageError{err}
		}
	}
	return *o, nil
}

// noteMismatches warns of conditions that are unlikely to mean what was meant: a
// range of text, which misses values such as 1,200 or 03/04/2021, and text such
// as ">5" in a column of numbers or times.
func (f *whereFlags) noteMismatches(cmd *cobra.Command, ix *openIndex) {
	for _, condition := range f.conditions {
		name, value, _ := strings.Cut(condition, "=")
		i := slices.IndexFunc(ix.schema.Kept, func(c input.Column) bool { return strings.EqualFold(c.Name, strings.TrimSpace(name)) })
		if i < 0 || value == "" {
			continue
		}
		_, err := input.ParseCoordinate(value)
		switch c, isRange := ix.schema.Kept[i], strings.Contains(value, ".."); {
		case isRange && c.Kind == input.Text:
			notef(cmd, "%s is kept as text, so only its values that are plain numbers or ISO 8601 times can be in a range", c.Name)
		case !isRange && err != nil && (c.Kind == input.Integer || c.Kind == input.Number || c.Kind == input.Time):
			notef(cmd, "%s holds numbers or times, but %q is compared as text; a range is written low..high, low.. or ..high", c.Name, value)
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
