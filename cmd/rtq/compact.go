package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

func newCompactCommand() *cobra.Command {
	var options rtree.CompactOptions
	cmd := &cobra.Command{
		Use:   "compact INDEX",
		Short: "Repack an index and give back its free space",
		Long: `Build an index again from its own points, with full leaves and the curve fitted
to the points there are now, and put it in place of the old one atomically. The
folder needs room for the second file.`,
		Example: "  rtq compact cities.rtq --memory 1GiB",
		Args:    indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withIndex(args[0], forWriting, func(ix *openIndex) error { return compactIndex(cmd, ix, options) })
		},
	}
	registerMemory(cmd, &options.Memory)
	return cmd
}

func compactIndex(cmd *cobra.Command, ix *openIndex, options rtree.CompactOptions) error {
	bar := startBar(cmd)
	defer bar.Clear()
	options.Progress = func(p rtree.Progress) { bar.Set(p.Phase.String(), p.Done, ix.info.Points) }
	if err := ix.Compact(cmd.Context(), &options); err != nil {
		return err
	}
	info, err := ix.Info()
	if err == nil {
		notef(cmd, "compacted %s from %s: %s", ix.path, roughSize(ix.info.FileBytes), summary(&info))
	}
	return err
}
