package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree/table"
)

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check INDEX",
		Short: "Verify every checksum and invariant",
		Long: `Read a whole index, and verify its checksums, the order of its records, its boxes,
counts, sketches, kept columns and geometry. Each fault is reported with its
place, and the exit status is then 1.`,
		Example: "  rtq check cities.rtq",
		Args:    indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forReading, func(ix *openIndex) error { return checkIndex(cmd, ix) })
		},
	}
}

func checkIndex(cmd *cobra.Command, ix *openIndex) error {
	err := ix.Check(cmd.Context())
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return faultList(joined.Unwrap())
	} else if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: ok, %s in %s\n", table.Printable(ix.path),
		records(&ix.info, ix.info.Points), plural(ix.info.Leaves, "leaf", "leaves"))
	return err
}
