package main

import (
	"context"
	"io"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

// The groups under which help lists the commands.
const (
	groupChange = "change"
	groupQuery  = "query"
	groupLook   = "look"
)

// run runs one command line, reports any error, and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	started := false
	prepare(root, &started)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !started { // cobra refused the flags or arguments
		err = usageError{err}
	}
	return report(ctx, cmd, err)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "rtq",
		Short: "Build and query on-disk R-trees of points, boxes and shapes",
		Long: `rtq keeps points of 1 to 32 dimensions, boxes, or lines and polygons in an index
file, and answers exact window, nearest and radius queries on it.

Exit status is 0 on success, 1 if the data or the index is at fault, and 2 for
wrong usage.`,
		Example: `  rtq demo
  rtq build cities.rtq cities.csv
  rtq nearest cities.rtq --at 2.35,48.86 -k 5 --metric great-circle`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupChange, Title: "Build and change:"},
		&cobra.Group{ID: groupQuery, Title: "Query:"},
		&cobra.Group{ID: groupLook, Title: "Look and measure:"},
	)
	add := func(group string, commands ...*cobra.Command) {
		for _, cmd := range commands {
			cmd.GroupID = group
			root.AddCommand(cmd)
		}
	}
	add(groupChange, newDemoCommand(), newBuildCommand(), newInsertCommand(), newDeleteCommand(), newCompactCommand(), newBackupCommand())
	add(groupQuery, newWindowCommand(), newNearestCommand(), newWithinCommand(), newGetCommand())
	add(groupLook, newInfoCommand(), newCheckCommand(), newExportCommand(), newPlotCommand(), newBenchCommand(), newCurveCommand())
	return root
}

// prepare makes each command set *started when its own work begins, and makes
// those that only hold others refuse a missing or unknown command.
func prepare(cmd *cobra.Command, started *bool) {
	if !cmd.Runnable() {
		cmd.Args, cmd.RunE = cobra.ArbitraryArgs, refuseCommand
	} else if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return work(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		prepare(sub, started)
	}
}

func refuseCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		cmd.PrintErrln(cmd.UsageString())
		return usagef("a command is needed")
	}
	cmd.SuggestionsMinimumDistance = 2
	if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
		return usagef("unknown command %q; did you mean %s?", args[0], strings.Join(near, " or "))
	}
	return usagef("unknown command %q", args[0])
}

// version is the module's version, which go build takes from the repository.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
