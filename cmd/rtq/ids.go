package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table"
)

// idFlags list ids, or name a file that does.
type idFlags struct {
	texts        []string
	path, column string
}

// register describes the ids as those of the records to verb.
func (f *idFlags) register(cmd *cobra.Command, verb string) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.texts, "ids", nil, "`ids` of the records to "+verb)
	flags.StringVar(&f.path, "ids-from", "", "read the ids from `FILE`: one on each line, or a table's id column; - is standard input")
	flags.StringVar(&f.column, "id", "", "the `column` of --ids-from that has the ids (default: id, or the only one)")
}

// ways returns how many of the two flags are given.
func (f *idFlags) ways(cmd *cobra.Command) (n int) {
	for _, name := range []string{"ids", "ids-from"} {
		if cmd.Flags().Changed(name) {
			n++
		}
	}
	return n
}

// list returns the ids. read says how the file of --ids-from was saved.
func (f *idFlags) list(cmd *cobra.Command, ix *openIndex, read *input.Options) (*table.List, error) {
	switch read.ID, read.Notify = f.column, notifyTo(cmd); {
	case f.path != "":
		return ix.ReadList(cmd.Context(), f.path, read)
	case cmd.Flags().Changed("id"):
		return nil, usagef("--id names a column of --ids-from, and there is no such file")
	case len(f.texts) == 0:
		return nil, usagef("no ids are given")
	}
	return ix.NewList(f.texts, read)
}
