package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

func newInsertCommand() *cobra.Command {
	var in inputFlags
	cmd := &cobra.Command{
		Use:   "insert INDEX [INPUT...]",
		Short: "Add points to an index",
		Long: `Add all the records of the inputs to an index, or none of them. Columns are
matched by name, or by position where the input has no names. Records without
ids are numbered on from the largest id that the index ever held.

The change is held in memory until it is committed.`,
		Example: `  rtq insert cities.rtq more-cities.csv
  echo 2.35,48.86 | rtq insert cities.rtq`,
		Args: indexAndInputs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forWriting, func(ix *openIndex) error { return insertRecords(cmd, ix, args[1:], &in) })
		},
	}
	in.register(cmd)
	return cmd
}

func insertRecords(cmd *cobra.Command, ix *openIndex, inputs []string, in *inputFlags) error {
	bar := startBar(cmd)
	defer bar.Clear()
	in.options.Match, in.options.FirstID = &ix.schema.Schema, ix.info.NextID
	r, err := in.open(cmd, inputs)
	if err != nil {
		return err
	}
	defer r.Close() //nolint:errcheck // It returns nil.
	if r.Schema().ID == "" && ix.info.NextID == math.MaxUint64 {
		return fmt.Errorf("%s has used up the ids, so records cannot be numbered; give ids with --id", ix.path)
	}
	var inserted int64
	err = ix.Update(cmd.Context(), func(tx *rtree.Tx) error {
		for p, err := range recordPoints(r, ix.schema) {
			if err != nil {
				return err
			}
			if err := tx.Insert(p); err != nil {
				return fmt.Errorf("%v: %w", r.Position(), err)
			}
			if inserted++; inserted%4096 == 0 {
				done, total := readingProgress(r, inserted)
				bar.Set("inserting", done, total)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	noteSkipped(cmd, r)
	notef(cmd, "inserted %s; %s has %d", plural(inserted, "point", "points"), ix.path, ix.info.Points+inserted)
	return nil
}
