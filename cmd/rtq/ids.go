package main

import (
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
)

// idFlags list ids, or name a file that does.
type idFlags struct {
	texts []string
	path  string
	in    inputFlags
}

// register describes the ids as those of the points to verb.
func (f *idFlags) register(cmd *cobra.Command, verb string) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.texts, "ids", nil, "`ids` of the points to "+verb)
	flags.StringVar(&f.path, "ids-from", "", "read the ids from `FILE`: one on each line, or a table's id column; - is standard input")
	flags.StringVar(&f.in.options.ID, "id", "", "the `column` of --ids-from that has the ids (default: id, or the only one)")
	f.in.registerSyntax(cmd)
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

// read returns the ids, in the order given, for an index with some columns.
func (f *idFlags) read(cmd *cobra.Command, columns *input.Schema) (ids []uint64, err error) {
	if f.path == "" {
		if cmd.Flags().Changed("id") {
			return nil, usagef("--id names a column of --ids-from, and there is no such file")
		}
		return parseIDs(f.texts)
	}
	f.in.options.Queries, f.in.options.Match = input.IDQueries, columns
	file, err := f.in.open(cmd, []string{f.path})
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // It returns nil.
	for file.Next() {
		ids = append(ids, file.Record().ID)
	}
	return ids, file.Err()
}

func parseIDs(texts []string) (ids []uint64, err error) {
	if len(texts) == 0 {
		return nil, usagef("no ids are given")
	}
	ids = make([]uint64, len(texts))
	for i, text := range texts {
		if ids[i], err = strconv.ParseUint(strings.TrimSpace(text), 10, 64); err != nil {
			return nil, usagef("--ids: %q is not a whole number from 0 to %d", text, uint64(math.MaxUint64))
		}
	}
	return ids, nil
}
