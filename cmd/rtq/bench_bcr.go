package main

import "github.com/spf13/cobra"

func newBenchBCRCommand() *cobra.Command {
	return &cobra.Command{Use: "bcr", Short: "Compute the worst box-to-curve ratios"}
}
