package main

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
)

var outputFormats = []string{"csv", "table", "jsonl", "geojson", "none"}

// outputFlags say how to write results.
type outputFlags struct {
	format string
	raw    bool
}

func (f *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.format, "format", "", "output `format`: table, csv, jsonl, geojson or none (default: table on a terminal, else csv)")
	complete(cmd, "format", outputFormats...)
	registerRaw(cmd, &f.raw)
}

func registerRaw(cmd *cobra.Command, raw *bool) {
	cmd.Flags().BoolVar(raw, "raw", false, "write text in CSV byte for byte, even what a spreadsheet would run as a formula")
}

func (f *outputFlags) check() error {
	if f.format != "" && !slices.Contains(outputFormats, strings.ToLower(f.format)) {
		return usagef("the format %q is not one of %s", f.format, strings.Join(outputFormats, ", "))
	}
	return nil
}

func (f *outputFlags) isNone() bool { return strings.EqualFold(f.format, "none") }

// open returns a writer to standard output of the columns that o asks for.
func (f *outputFlags) open(cmd *cobra.Command, ix *openIndex, o table.WriteOptions) (*table.Writer, error) {
	out := cmd.OutOrStdout()
	o.Format, o.Raw, o.Terminal, o.Warn = f.format, f.raw, progress.IsTerminal(out), warnTo(cmd)
	if f.isNone() {
		out, o = io.Discard, table.WriteOptions{}
	} else if o.Format == "" && o.Terminal {
		o.Format = "table"
	}
	return ix.NewWriter(out, &o)
}

// countLines is the output of a plain --count: a number on each line.
type countLines struct{ *bufio.Writer }

func newCountLines(w io.Writer) countLines { return countLines{bufio.NewWriterSize(w, 64<<10)} }

func (countLines) Append(dst []byte, row *table.Row) ([]byte, error) {
	return append(strconv.AppendInt(dst, row.Count, 10), '\n'), nil
}

func (c countLines) Close() error { return c.Flush() }
