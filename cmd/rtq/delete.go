package main

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

func newDeleteCommand() *cobra.Command {
	var ids []string
	var window windowFlags
	cmd := &cobra.Command{
		Use:   "delete INDEX (--ids 1,2,3 | --min ... --max ... | --where ...)",
		Short: "Remove points by id or by window",
		Long: `Remove every point that has one of the ids, or that lies in the window, in one
transaction. "rtq window" with the same flags shows what would go.`,
		Example: `  rtq delete cities.rtq --ids 17,42
  rtq delete quakes.rtq --where time=..1999-12-31T23:59:59`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("ids") == window.given() {
				return usagef("say what to delete with one of --ids, --min and --max, or --where")
			}
			return withIndex(args[0], forWriting, func(ix *openIndex) error {
				if window.given() {
					return deleteWindow(cmd, ix, &window)
				}
				return deleteIDs(cmd, ix, ids)
			})
		},
	}
	cmd.Flags().StringSliceVar(&ids, "ids", nil, "`ids` of the points to remove")
	window.register(cmd)
	return cmd
}

func deleteWindow(cmd *cobra.Command, ix *openIndex, window *windowFlags) error {
	spec, row, err := flagQuery(cmd, ix, window)
	if err != nil {
		return err
	}
	_, err = deletePoints(cmd, ix, func(tx *rtree.Tx) (int64, error) { return tx.DeleteWindow(spec.Box(row)) })
	return err
}

func deleteIDs(cmd *cobra.Command, ix *openIndex, texts []string) (err error) {
	if len(texts) == 0 {
		return usagef("--ids is empty")
	}
	ids := make([]uint64, len(texts))
	for i, text := range texts {
		if ids[i], err = strconv.ParseUint(strings.TrimSpace(text), 10, 64); err != nil {
			return usagef("--ids: %q is not a whole number from 0 to %d", text, uint64(math.MaxUint64))
		}
	}
	slices.Sort(ids)
	ids = slices.Compact(ids)
	deleted, err := deletePoints(cmd, ix, func(tx *rtree.Tx) (int64, error) { return tx.DeleteIDs(ids...) })
	if err == nil && deleted < int64(len(ids)) {
		notef(cmd, "not every id was found in the index")
	}
	return err
}

func deletePoints(cmd *cobra.Command, ix *openIndex, remove func(*rtree.Tx) (int64, error)) (deleted int64, err error) {
	err = ix.Update(cmd.Context(), func(tx *rtree.Tx) (err error) {
		deleted, err = remove(tx)
		return err
	})
	if err == nil {
		notef(cmd, "deleted %s; %s has %d", plural(deleted, "point", "points"), ix.path, ix.info.Points-deleted)
	}
	return deleted, err
}
