package main

import "github.com/spf13/cobra"

func newDemoCommand() *cobra.Command {
	return &cobra.Command{Use: "demo", Short: "Generate points, build, query, and compare block reads with Butz's curve"}
}
