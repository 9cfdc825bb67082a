package main

import (
	"os"

	"github.com/spf13/cobra"
)

// refuseOverwrite returns a usage error if output is, under any name, one of
// the files that the command reads. The path "-" is standard input.
func refuseOverwrite(cmd *cobra.Command, output string, inputs ...string) error {
	target, err := os.Stat(output)
	if err != nil || !target.Mode().IsRegular() {
		return nil
	}
	for _, path := range inputs {
		source, err := os.Stat(path)
		if stdin, ok := cmd.InOrStdin().(*os.File); ok && path == "-" {
			source, err = stdin.Stat()
		}
		if err == nil && os.SameFile(target, source) {
			return usagef("%s is read by this command, and will not be overwritten", output)
		}
	}
	return nil
}
