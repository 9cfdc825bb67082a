package main

import "github.com/spf13/cobra"

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bench",
		Short:   "Compare the curves by block reads and by box sizes",
		Example: "  rtq bench reads points.csv\n  rtq bench bcr",
	}
	cmd.AddCommand(newBenchReadsCommand(), newBenchBCRCommand())
	return cmd
}
