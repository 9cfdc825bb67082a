package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree/table"
)

func newGetCommand() *cobra.Command {
	var ids idFlags
	var in inputFlags
	var out outputFlags
	cmd := &cobra.Command{
		Use:   "get INDEX (--ids 1,2,3 | --ids-from FILE)",
		Short: "Find records by their ids",
		Long: `Print the records that have the ids, in the order asked. Ids that the index lacks
are counted on standard error, and are no error.

One run reads the whole index once, however many ids it is given.`,
		Example: `  rtq get vans.rtq --ids van-a,van-b
  rtq get cities.rtq --ids-from wanted.csv -o wanted.geojson`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if ids.ways(cmd) != 1 {
				return usagef("say which records to get with one of --ids or --ids-from")
			}
			if err := out.check(); err != nil {
				return err
			}
			out.read, in.options.Keep = []string{ids.path}, []string{"none"}
			return withIndex(args[0], forReading, func(ix *openIndex) error {
				list, err := ids.list(cmd, ix, in.with(cmd))
				if err != nil {
					return err
				}
				err = out.write(cmd, ix, table.WriteOptions{}, func(w *table.Writer) error {
					_, err := w.WriteRows(cmd.Context(), list.All(ix.Table))
					return err
				})
				if absent := list.Absent(); err == nil && len(absent) > 0 {
					notef(cmd, "%s not in the index; the first is %s", plural(len(absent), "id is", "ids are"), absent[0])
				}
				return err
			})
		},
	}
	ids.register(cmd, "print")
	in.registerSyntax(cmd)
	out.register(cmd)
	return cmd
}
