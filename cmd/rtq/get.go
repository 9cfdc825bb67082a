package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func newGetCommand() *cobra.Command {
	var ids idFlags
	var out outputFlags
	cmd := &cobra.Command{
		Use:   "get INDEX (--ids 1,2,3 | --ids-from FILE)",
		Short: "Find points by their ids",
		Long: `Print the points that have the ids, in the order asked. Ids that the index lacks
are counted on standard error, and are no error.

One run reads the whole index once, however many ids it is given.`,
		Example: `  rtq get cities.rtq --ids 17,42
  rtq get cities.rtq --ids-from wanted.csv --format geojson`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if ids.ways(cmd) != 1 {
				return usagef("say which points to get with one of --ids or --ids-from")
			}
			if err := out.check(); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error {
				wanted, err := ids.read(cmd, &ix.schema)
				if err != nil {
					return err
				}
				return getPoints(cmd, ix, wanted, &out)
			})
		},
	}
	ids.register(cmd, "print")
	out.register(cmd)
	return cmd
}

func getPoints(cmd *cobra.Command, ix *openIndex, ids []uint64, out *outputFlags) error {
	rows, err := out.open(cmd, ix, table.WriteOptions{})
	if err != nil {
		return err
	}
	absent := make(map[uint64]bool, len(ids))
	for _, id := range ids {
		absent[id] = true
	}
	var text []byte
	for p, err := range ix.Get(ids, &rtree.QueryOptions{Payloads: len(ix.schema.Kept) > 0}) {
		if err := cmp.Or(err, cmd.Context().Err()); err != nil {
			return err
		}
		delete(absent, p.ID)
		if text, err = rows.Append(text[:0], &table.Row{Result: &rtree.Neighbor{Point: p}}); err != nil {
			return err
		}
		if _, err := rows.Write(text); err != nil {
			return err
		}
	}
	if err := rows.Close(); err != nil || len(absent) == 0 {
		return err
	}
	first := ids[slices.IndexFunc(ids, func(id uint64) bool { return absent[id] })]
	notef(cmd, "%s not in the index; the first is %d", plural(len(absent), "id is", "ids are"), first)
	return nil
}
