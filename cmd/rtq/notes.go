package main

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
)

// notef writes one line to standard error, made safe for a terminal, and with
// flags in place of the library's option fields.
func notef(cmd *cobra.Command, format string, args ...any) {
	cmd.PrintErrln("rtq:", table.Printable(nameFlags(cmd, fmt.Sprintf(format, args...))))
}

// warnTo returns a function that passes the library's warnings on to the user.
func warnTo(cmd *cobra.Command) func(string) {
	return func(message string) { notef(cmd, "%s", message) }
}

// optionOrQuote finds the fields that the library names, as in Options.SkipBad,
// and the quoted text of users, which must stay as it is.
var optionOrQuote = regexp.MustCompile(`\b\w*Options\.[A-Z]\w*|"(?:[^"\\]|\\.)*"`)

// flagOf gives the flag that sets each option field.
var flagOf = map[string]string{
	"Columns": "--columns", "ID": "--id", "Keep": "--keep", "SkipBad": "--skip-bad",
	"Format": "--input-format", "Encoding": "--encoding", "Delimiter": "--delimiter", "Decimal": "--decimal",
	"Header": "--header", "SkipLines": "--skip-lines", "DateOrder": "--date-order", "Quote": "--quote", "PairOrder": "--pair-order",
	"Curve": "--curve", "Scale": "--scale", "LeafSize": "--leaf-size", "Sketch": "--sketch", "Memory": "--memory",
	"Metric": "--metric", "Weights": "--weights", "Periods": "--period", "Workers": "--workers", "Pairs": "--pairs",
	"Carried": "--carry", "Raw": "--raw", "WithIDs": "--with-ids", "RowGroupSize": "--row-group-size", "Replace": "--replace",
}

// nameFlags rewrites a message of the library for the command line.
func nameFlags(cmd *cobra.Command, message string) string {
	return optionOrQuote.ReplaceAllStringFunc(message, func(found string) string {
		_, field, _ := strings.Cut(found, "Options.")
		if field == "Keep" && cmd.Flags().Lookup("carry") != nil {
			field = "Carried" // what is kept of a query is carried
		}
		if flag, ok := flagOf[field]; ok && found[0] != '"' {
			return flag
		}
		return found
	})
}

// startBar returns a progress bar on cmd's standard error, whose messages then
// keep clear of it. The caller clears it when the work is over.
func startBar(cmd *cobra.Command) *progress.Bar {
	bar := progress.New(cmd.ErrOrStderr())
	cmd.SetErr(bar)
	return bar
}
