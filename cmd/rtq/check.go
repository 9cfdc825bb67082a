package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func newCheckCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check INDEX",
		Short: "Verify every checksum and invariant",
		Long: `Read a whole index, and verify its checksums, the order of its points, its boxes,
counts, sketches and kept columns. Each fault is reported with its place, and
the exit status is then 1.`,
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
	if err := checkKept(cmd.Context(), ix); err != nil {
		return fmt.Errorf("%s: %w", ix.path, err)
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: ok, %s in %s\n", table.Printable(ix.path),
		plural(ix.info.Points, "point", "points"), plural(ix.info.Leaves, "leaf", "leaves"))
	return err
}

// checkKept reads the kept columns of every point.
func checkKept(ctx context.Context, ix *openIndex) error {
	if len(ix.schema.Kept) == 0 {
		return nil
	}
	var values []input.Value
	for p, err := range ix.Window(rtree.Everywhere(ix.info.Dims), &rtree.QueryOptions{Payloads: true}) {
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if values, err = ix.Values(values[:0], p); err != nil {
			return err
		}
	}
	return nil
}
