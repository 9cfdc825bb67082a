package main

import (
	"cmp"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
)

// outputFlags say how to write rows, for every command that does.
type outputFlags struct {
	path    string
	options table.WriteOptions
	typed   bool
	// read are the files that the command reads besides the index, and must not overwrite.
	read []string
}

func (f *outputFlags) register(cmd *cobra.Command) {
	f.registerWith(cmd, append(table.Formats(), "none"), "by extension, else table on a terminal, else csv", true)
}

func (f *outputFlags) registerWith(cmd *cobra.Command, formats []string, byDefault string, typed bool) {
	flags, o := cmd.Flags(), &f.options
	flags.StringVarP(&f.path, "output", "o", "-", "write to `FILE`, which appears whole or not at all; - is standard output")
	flags.StringVar(&o.Format, "format", "", "output `format`: "+strings.Join(formats, ", ")+" (default: "+byDefault+")")
	complete(cmd, "format", formats...)
	flags.StringSliceVar(&o.Select, "select", nil, "write only these `columns`, in this order; one may be geometry")
	flags.BoolVar(&o.Raw, "raw", false, "write text in CSV byte for byte, even what a spreadsheet would run as a formula")
	flags.BoolVar(&f.typed, "typed", typed, "give each Parquet column its type, even where that respells a value")
	countFlag(cmd, &o.RowGroupSize, "row-group-size", "", 1, math.MaxInt32, "`N` rows in each Parquet row group (default: a 256th of all, from 4096 to 131072)")
	flags.BoolVar(&o.Microseconds, "microseconds", false, "cut times in Parquet to microseconds, since Spark cannot read nanoseconds")
	flags.BoolVar(&o.WithIDs, "with-ids", false, "write npy as a structured array of ids and named axes, not as a matrix")
}

// check says what is wrong with the flags, before any work is done.
func (f *outputFlags) check() error {
	switch {
	case f.path == "":
		return usagef("--output is empty")
	case f.isNone() && f.toFile():
		return usagef("--format none writes nothing, so it cannot have an --output")
	case f.isNone():
		return nil
	}
	format, err := table.FormatOf(f.path, f.options.Format)
	if err != nil {
		return usagef("%w; choose with --format", err)
	}
	if f.options.RowGroupSize != 0 && !strings.HasSuffix(format, "parquet") {
		return usagef("--row-group-size is for parquet, not %s", format)
	}
	return nil
}

func (f *outputFlags) isNone() bool { return strings.EqualFold(f.options.Format, "none") }
func (f *outputFlags) toFile() bool { return f.path != "-" }

// settle returns o with what the flags add, if the output may go where they say.
func (f *outputFlags) settle(cmd *cobra.Command, ix *openIndex, o table.WriteOptions) (_ *table.WriteOptions, err error) {
	given := &f.options
	o.Select, o.Raw, o.RowGroupSize, o.Microseconds, o.WithIDs = given.Select, given.Raw, given.RowGroupSize, given.Microseconds, given.WithIDs
	o.Untyped, o.Terminal, o.Notify = !f.typed, !f.toFile() && progress.IsTerminal(cmd.OutOrStdout()), notifyTo(cmd)
	if o.Format, err = table.FormatOf(f.path, given.Format); err != nil {
		return nil, asUsage(err)
	}
	if f.toFile() {
		return &o, refuseOverwrite(cmd, f.path, append(f.read, ix.path)...)
	}
	if o.Terminal && !slices.Contains([]string{"csv", "table", "jsonl", "geojson", "xyz"}, o.Format) {
		return nil, usagef("%s is not text; name a file with -o", o.Format)
	}
	return &o, nil
}

// write gives work a writer of the columns that o asks for, and then closes it.
func (f *outputFlags) write(cmd *cobra.Command, ix *openIndex, o table.WriteOptions, work func(*table.Writer) error) error {
	to, options := cmd.OutOrStdout(), &o
	if f.isNone() && !o.Counts {
		to = io.Discard
	} else if f.isNone() {
		asNumbers(options)
	} else {
		var err error
		if options, err = f.settle(cmd, ix, o); err != nil {
			return err
		}
		if f.toFile() {
			return ix.WriteFile(cmd.Context(), f.path, options, work)
		}
		if isPlainCount(cmd, options) {
			asNumbers(options)
		} else if options.Terminal && f.options.Format == "" {
			options.Format = "table"
		}
	}
	w, err := ix.NewWriter(to, options)
	if err != nil {
		return err
	}
	if err := cmp.Or(work(w), cmd.Context().Err()); err != nil {
		return err
	}
	return w.Close()
}

// isPlainCount reports whether nothing asks for more than a number on each line.
func isPlainCount(cmd *cobra.Command, o *table.WriteOptions) bool {
	isText := slices.Contains([]string{"csv", "table", "jsonl", "geojson"}, o.Format)
	return o.Counts && isText && !cmd.Flags().Changed("carry") && len(o.Select) == 0
}

func asNumbers(o *table.WriteOptions) {
	o.Format, o.Select, o.NoHeader = "csv", []string{"count"}, true
}
