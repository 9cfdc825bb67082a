package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// runSelf runs a query from each point of the index.
func (q *queryCommand) runSelf(cmd *cobra.Command, ix *openIndex, r *search.Runner) error {
	spec, err := q.shape.spec(cmd, ix, nil)
	if err != nil {
		return err
	}
	own, err := chooseOwnColumns(ix, q.carry)
	if err != nil {
		return err
	}
	if err := q.prepare(cmd, ix, r, spec, own.columns); err != nil {
		return err
	}
	return r.Self(cmd.Context(), q.pairs, len(own.columns) > 0, func(p rtree.Point) ([]input.Value, error) {
		q.study(&r.Spec, p.Coords)
		return own.values(p)
	})
}

// ownColumns are the columns of an index that --self carries.
type ownColumns struct {
	ix            *openIndex
	columns       []input.Column
	sources       []int // in the coordinates followed by the kept columns
	kept, carried []input.Value
}

func chooseOwnColumns(ix *openIndex, names []string) (*ownColumns, error) {
	all, own := slices.Concat(ix.schema.Coords, ix.schema.Kept), &ownColumns{ix: ix}
	named := input.Schema{Coords: all}
	if len(names) == 1 && strings.EqualFold(names[0], "all") {
		names = named.Names()
	} else if len(names) == 1 && strings.EqualFold(names[0], "none") {
		names = nil
	}
	for _, name := range names {
		i, ok := named.Find(name)
		switch {
		case ok:
			own.columns, own.sources = append(own.columns, all[i]), append(own.sources, i)
		case !strings.EqualFold(name, "id") && name != ix.schema.ID: // the id is the column query
			return nil, usagef("--carry: there is no column %s; the columns are %s", strconv.Quote(name), strings.Join(named.Names(), ", "))
		}
	}
	return own, nil
}

// values returns those of a point, which last until the next call.
func (c *ownColumns) values(p rtree.Point) (_ []input.Value, err error) {
	if len(c.columns) == 0 {
		return nil, nil
	}
	if c.kept, err = c.ix.Values(c.kept[:0], p); err != nil {
		return nil, err
	}
	c.carried = c.carried[:0]
	for i, source := range c.sources {
		if kind := c.columns[i].Kind; source < len(p.Coords) {
			c.carried = append(c.carried, input.Value{Kind: kind, Text: []byte(table.FormatCoordinate(kind, p.Coords[source]))})
		} else {
			c.carried = append(c.carried, c.kept[source-len(p.Coords)])
		}
	}
	return c.carried, nil
}
