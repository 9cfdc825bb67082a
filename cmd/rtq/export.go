package main

import (
	"cmp"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
	"github.com/hortree/hortree/storage"
)

var exportFormats = []string{"csv", "jsonl", "geojson", "npy", "parquet", "geoparquet"}

type exportCommand struct {
	path, format string
	groupRows    int
	raw, withIDs bool
}

func newExportCommand() *cobra.Command {
	var e exportCommand
	cmd := &cobra.Command{
		Use:   "export INDEX [-o FILE]",
		Short: "Write all points to a file",
		Long: `Write all points, in the format that FILE's extension names. The file appears
complete or not at all.

The points come in the order in which the index stores them, so those that are
near each other stay together. In Parquet each row group therefore covers a small
box, and query engines skip the groups that a window misses. The format
geoparquet is Parquet with a geometry column as well, for GIS programs.`,
		Example: `  rtq export cities.rtq -o cities.parquet
  rtq export cities.rtq -o cities.parquet --format geoparquet
  rtq export cities.rtq --format jsonl | head`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.settle(cmd, args[0]); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error {
				if e.path == "-" {
					return e.write(cmd, ix, cmd.OutOrStdout())
				}
				return storage.WriteFile(e.path, func(w io.Writer) error { return e.write(cmd, ix, w) })
			})
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&e.path, "output", "o", "-", "write to `FILE`; - is standard output")
	flags.StringVar(&e.format, "format", "", "output `format`: "+strings.Join(exportFormats, ", ")+" (default: by extension, else csv)")
	complete(cmd, "format", exportFormats...)
	countFlag(cmd, &e.groupRows, "row-group-size", "", 1, math.MaxInt32, "`N` rows in each Parquet row group (default: a 256th of all, from 4096 to 131072)")
	flags.BoolVar(&e.withIDs, "with-ids", false, "write npy as a structured array of ids and named axes, not as a matrix")
	registerRaw(cmd, &e.raw)
	return cmd
}

// settle decides the format, and checks the flags against it.
func (e *exportCommand) settle(cmd *cobra.Command, index string) error {
	if e.format == "" && e.path != "-" {
		e.format = strings.TrimPrefix(filepath.Ext(e.path), ".")
	}
	if e.format = cmp.Or(strings.ToLower(e.format), "csv"); e.format == "ndjson" {
		e.format = "jsonl"
	}
	parquet := strings.HasSuffix(e.format, "parquet")
	switch {
	case e.path == "":
		return usagef("--output is empty")
	case !slices.Contains(exportFormats, e.format):
		return usagef("the format %q is not one of %s; choose with --format", e.format, strings.Join(exportFormats, ", "))
	case e.groupRows != 0 && !parquet:
		return usagef("--row-group-size is for parquet, not %s", e.format)
	case e.path != "-":
		return refuseOverwrite(cmd, e.path, index)
	case (e.format == "npy" || parquet) && progress.IsTerminal(cmd.OutOrStdout()):
		return usagef("%s is not text; name a file with -o", e.format)
	}
	return nil
}

func (e *exportCommand) write(cmd *cobra.Command, ix *openIndex, w io.Writer) error {
	bar, onScreen := startBar(cmd), progress.IsTerminal(w)
	defer bar.Clear()
	o := &table.ExportOptions{Format: e.format, RowGroupSize: e.groupRows, WithIDs: e.withIDs, Terminal: onScreen, Raw: e.raw, Warn: warnTo(cmd)}
	if !onScreen {
		o.Progress = func(done, total int64) { bar.Set("exporting", done, total) }
	}
	return ix.Export(cmd.Context(), w, o)
}
