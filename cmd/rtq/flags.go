package main

import (
	"encoding"
	"errors"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

// inputFlags say how to read files of records.
type inputFlags struct{ options input.Options }

// register adds every input flag to cmd.
func (f *inputFlags) register(cmd *cobra.Command) {
	o, flags := &f.options, cmd.Flags()
	flags.StringSliceVar(&o.Columns, "columns", nil, "coordinate `columns`, by name or 1-based number (default: detected)")
	flags.StringVar(&o.ID, "id", "", "`column` of ids, which may be text, or none (default: a column id of numbers, else the record number)")
	flags.StringSliceVar(&o.Keep, "keep", nil, "other `columns` to store, or all or none (default: all; none for point clouds)")
	flags.BoolVar(&o.SkipBad, "skip-bad", false, "skip records with a missing or unreadable coordinate or shape, and report how many")
	flags.StringSliceVar(&o.Boxes, "boxes", nil, "read boxes: the `columns` of the minima, then those of the maxima")
	flags.BoolVar(&o.Shapes, "shapes", false, "read shapes, even from a file of points; --columns picks the geometry")
	flags.BoolVar(&o.Wrap, "wrap", false, "let each edge of a shape in degrees go the short way round the globe")
	f.registerSyntax(cmd)
}

// registerSyntax adds only the flags that say how a file was saved.
func (f *inputFlags) registerSyntax(cmd *cobra.Command) {
	o, flags := &f.options, cmd.Flags()
	flags.StringVar(&o.Format, "input-format", "", "input `format`: "+strings.Join(input.Formats(), ", ")+" (default: detected)")
	flags.StringVar(&o.Layer, "layer", "", "the layer, sheet or member with this `name`, in a file that has several")
	flags.StringVar(&o.Encoding, "encoding", "", "text `encoding` of the input, such as utf-16le or windows-1251")
	flags.StringVar(&o.Delimiter, "delimiter", "", "field `separator`: one character, or comma, semicolon, tab, pipe or space")
	flags.StringVar(&o.Decimal, "decimal", "", "decimal `mark` of the input: point or comma")
	flags.StringVar(&o.Header, "header", "", "whether the input names its columns: `yes|no`")
	flags.IntVar(&o.SkipLines, "skip-lines", 0, "drop `N` lines from the top of the input")
	flags.StringVar(&o.DateOrder, "date-order", "", "how to read dates like 03/04/2021: `dmy|mdy`")
	flags.StringVar(&o.Quote, "quote", "", "whether quotation marks enclose fields, or are text: `double|backslash|none`")
	flags.StringVar(&o.PairOrder, "pair-order", "", "how to read a place like \"(50.85, 4.35)\" in one column: `latlon|lonlat`")
	complete(cmd, "quote", "double", "backslash", "none")
	complete(cmd, "pair-order", "latlon", "lonlat")
	complete(cmd, "input-format", input.Formats()...)
	complete(cmd, "delimiter", "comma", "semicolon", "tab", "pipe", "space")
	complete(cmd, "decimal", "point", "comma")
	complete(cmd, "header", "yes", "no")
	complete(cmd, "date-order", "dmy", "mdy")
}

// with returns the options for reading on behalf of cmd, whose standard error
// gets the warnings.
func (f *inputFlags) with(cmd *cobra.Command) *input.Options {
	o := f.options
	o.Stdin, o.Notify = cmd.InOrStdin(), notifyTo(cmd)
	return &o
}

// open starts reading the files at paths, or standard input. The caller closes
// the reader.
func (f *inputFlags) open(cmd *cobra.Command, paths []string) (*input.Reader, error) {
	return input.Open(cmd.Context(), paths, f.with(cmd))
}

// noteSkipped says how many records --skip-bad has skipped, if any.
func noteSkipped(cmd *cobra.Command, n int64) {
	if n > 0 {
		notef(cmd, "skipped %s", plural(n, "bad record", "bad records"))
	}
}

func registerWait(cmd *cobra.Command, wait *time.Duration) {
	cmd.Flags().Func("wait", "how long to wait for another writer, as a `duration` such as 30s (default 1s)", func(text string) (err error) {
		if *wait, err = time.ParseDuration(text); err != nil || *wait < 0 {
			return errors.New("want a duration such as 30s or 5m")
		}
		*wait = max(*wait, time.Nanosecond) // 0 would be the default
		return nil
	})
}

// buildFlags say how to lay out an index.
type buildFlags struct{ options rtree.BuildOptions }

// register adds every layout flag to cmd. A command that varies a setting
// itself registers the others one by one.
func (f *buildFlags) register(cmd *cobra.Command) {
	registerCurve(cmd, &f.options.Curve)
	f.registerLeafSize(cmd)
	f.registerScale(cmd)
	f.registerSketch(cmd)
}

func (f *buildFlags) registerLeafSize(cmd *cobra.Command) {
	countFlag(cmd, &f.options.LeafSize, "leaf-size", "", 1, rtree.MaxLeafSize, "`B` points in a leaf (default: as many as fill one block)")
}

func (f *buildFlags) registerScale(cmd *cobra.Command) {
	textFlag(cmd, &f.options.Scale, "scale", "`units` of the axes: auto, same, spread or u1,u2,...", "auto", "same", "spread")
}

func (f *buildFlags) registerSketch(cmd *cobra.Command) {
	textFlag(cmd, &f.options.Sketch, "sketch", "keep leaf sketches, which save block reads: `auto|on|off`", "auto", "on", "off")
}

func registerCurve(cmd *cobra.Command, kind *curve.Kind) {
	var names []string
	for _, k := range curve.Kinds() {
		names = append(names, k.String())
	}
	textFlag(cmd, kind, "curve", "`curve`: "+strings.Join(names, ", "), names...)
}

// A textSetting is a value that reads and prints itself.
type textSetting interface {
	encoding.TextUnmarshaler
	String() string
}

// textFlag adds a flag that sets value, with choices for shell completion.
func textFlag(cmd *cobra.Command, value textSetting, name, usage string, choices ...string) {
	cmd.Flags().Var(textValue{value}, name, usage)
	complete(cmd, name, choices...)
}

type textValue struct{ textSetting }

func (v textValue) Set(text string) error { return v.UnmarshalText([]byte(text)) }
func (v textValue) Type() string          { return "value" }

// complete gives the shell the choices for a flag that cmd has.
func complete(cmd *cobra.Command, name string, choices ...string) {
	must(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// must stops at a mistake in how the commands are declared.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
