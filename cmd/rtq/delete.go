package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
)

func newDeleteCommand() *cobra.Command {
	var ids idFlags
	var window windowFlags
	cmd := &cobra.Command{
		Use:   "delete INDEX (--ids 1,2,3 | --ids-from FILE | --min ... --max ... | --where ...)",
		Short: "Remove points by id, by window or by condition",
		Long: `Remove every point that has one of the ids, or that lies in the window and meets
the conditions, in one transaction. "rtq get" or "rtq window" with the same
flags shows what would go.`,
		Example: `  rtq delete cities.rtq --ids 17,42
  rtq delete quakes.rtq --where time=..1999-12-31T23:59:59
  rtq window cities.rtq --in lakes.geojson | rtq delete cities.rtq --ids-from -`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			switch byWindow := window.given() || cmd.Flags().Changed("where"); {
			case byWindow && ids.ways(cmd) == 0:
				return withIndex(args[0], forWriting, func(ix *openIndex) error { return deleteWindow(cmd, ix, &window) })
			case !byWindow && ids.ways(cmd) == 1:
				return deleteIDs(cmd, args[0], &ids)
			}
			return usagef("say what to delete with one of --ids, --ids-from, --min and --max, or --where")
		},
	}
	ids.register(cmd, "remove")
	window.register(cmd)
	return cmd
}

func deleteWindow(cmd *cobra.Command, ix *openIndex, window *windowFlags) error {
	spec, row, err := window.query(cmd, ix)
	if err != nil {
		return err
	}
	deleted, err := ix.Delete(cmd.Context(), spec.Box(row), &spec.Options)
	if err == nil {
		noteDeleted(cmd, ix, deleted)
	}
	return err
}

// deleteIDs locks the index only once it has all the ids, since they may come
// through a pipe from a query on the same index.
func deleteIDs(cmd *cobra.Command, path string, flags *idFlags) error {
	var columns input.Schema
	if flags.path != "" {
		if err := withIndex(path, forReading, func(ix *openIndex) error { columns = ix.schema; return nil }); err != nil {
			return err
		}
	}
	ids, err := flags.read(cmd, &columns)
	if err != nil {
		return err
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	return withIndex(path, forWriting, func(ix *openIndex) error {
		var deleted int64
		err := ix.Update(cmd.Context(), func(tx *rtree.Tx) (err error) {
			deleted, err = tx.DeleteIDs(ids...)
			return err
		})
		if err != nil {
			return err
		}
		if noteDeleted(cmd, ix, deleted); deleted < int64(len(ids)) {
			notef(cmd, "not every id was found in the index")
		}
		return nil
	})
}

func noteDeleted(cmd *cobra.Command, ix *openIndex, deleted int64) {
	notef(cmd, "deleted %s; %s has %d", plural(deleted, "point", "points"), ix.path, ix.info.Points-deleted)
}
