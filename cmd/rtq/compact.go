package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
)

func newCompactCommand() *cobra.Command {
	var options rtree.CompactOptions
	var scale rtree.Scale
	open := &rtree.OpenOptions{Writable: true}
	cmd := &cobra.Command{
		Use:   "compact INDEX",
		Short: "Repack an index and give back its free space",
		Long: `Build an index again from its own points, with full leaves that are laid out
for the points there are now, and put it in place of the old one atomically. The
folder needs room for the second file. The types of the kept columns are decided
anew from the values that are left.

--scale gives the axes new units, which changes how many leaves a query reads,
but never its answer. When a batch of queries would read far fewer leaves under
another scale, rtq prints the command to run.`,
		Example: `  rtq compact cities.rtq --memory 1GiB
  rtq compact quakes.rtq --scale spread`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("scale") {
				options.Scale = &scale
			}
			return awaitIndex(cmd.Context(), args[0], open, func(ix *openIndex) error { return compactIndex(cmd, ix, options) })
		},
	}
	registerMemory(cmd, &options.Memory)
	registerWait(cmd, &open.Wait)
	textFlag(cmd, &scale, "scale", "new `units` of the axes: auto, same, spread or u1,u2,... (default: keep the index's setting)", "auto", "same", "spread")
	cmd.Flags().Lookup("scale").DefValue = ""
	return cmd
}

// refitIfOutgrown compacts an index whose inserts have outgrown its frame. The
// inserts are committed, so a failure here is only worth a note.
func refitIfOutgrown(cmd *cobra.Command, ix *openIndex, memory int64) {
	outgrown, err := ix.Outgrown()
	if outgrown {
		notef(cmd, "the points have outgrown the layout of %s, so it is being compacted", ix.path)
		if ix.info, err = ix.Info(); err == nil {
			err = compactIndex(cmd, ix, rtree.CompactOptions{Memory: memory})
		}
	}
	if err != nil {
		notef(cmd, "the points are inserted, but queries may be slow until rtq compact succeeds: %v", err)
	}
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
