package main

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bench/bcr"
)

func newBenchBCRCommand() *cobra.Command {
	maxDims, asJSON := 6, false
	cmd := &cobra.Command{
		Use:   "bcr",
		Short: "Compute the worst box-to-curve ratios",
		Long: `Compute the worst box-to-curve ratio of each curve: the most by which the volume
of a section's bounding box can exceed the volume of the section.

The table sets the results beside the figures and the proven lower bounds of Bos
and Haverkort (arXiv:1508.02517). Morton's curve jumps, so its ratio has no bound.`,
		Example: "  rtq bench bcr\n  rtq bench bcr --max-dims 8 --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			curves, err := bcr.All(cmd.Context(), maxDims)
			if err != nil {
				return err
			}
			if asJSON {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(slices.Concat(curves...))
			}
			_, err = io.WriteString(cmd.OutOrStdout(), bcr.Text(curves))
			return err
		},
	}
	countFlag(cmd, &maxDims, "max-dims", "", 2, bcr.MaxDims, fmt.Sprintf("go from 2 to `D` dimensions, at most %d", bcr.MaxDims))
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array of objects with curve, dims and bcr")
	return cmd
}
