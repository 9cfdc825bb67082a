package main

import (
	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree/table"
)

type exportCommand struct {
	out  outputFlags
	part questionFlags
}

func newExportCommand() *cobra.Command {
	var e exportCommand
	cmd := &cobra.Command{
		Use:   "export INDEX [-o FILE]",
		Short: "Write all records, or a part, to a file",
		Long: `Write all records, or those that window would find, in the format that FILE's
extension names.

They come in the order in which the index stores them, so those that are near
each other stay together. In Parquet each row group therefore covers a small box,
and query engines skip the groups that a window misses. The format geoparquet is
Parquet with a geometry column as well, for GIS programs.`,
		Example: `  rtq export cities.rtq -o cities.parquet --typed
  rtq export cities.rtq -o cities.parquet --format geoparquet
  rtq export scan.rtq --in plot.geojson -o clip.las
  rtq export cities.rtq --select name,lon,lat --format jsonl | head`,
		Args: indexOnly,
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := e.out.check(); err != nil {
				return err
			}
			return withIndex(args[0], forReading, func(ix *openIndex) error { return e.run(cmd, ix) })
		},
	}
	e.out.registerWith(cmd, table.Formats(), "by extension, else csv", false)
	e.part.registerWindow(cmd)
	return cmd
}

func (e *exportCommand) run(cmd *cobra.Command, ix *openIndex) error {
	bar := startBar(cmd)
	defer bar.Clear()
	e.out.read = []string{e.part.path()}
	w, err := e.out.settle(cmd, ix, table.WriteOptions{})
	if err != nil {
		return err
	}
	o := &table.ExportOptions{
		Format: w.Format, Select: w.Select, Typed: e.out.typed, Microseconds: w.Microseconds, RowGroupSize: w.RowGroupSize, WithIDs: w.WithIDs,
		Terminal: w.Terminal, Raw: w.Raw, Notify: w.Notify,
	}
	q, err := e.part.question(cmd)
	if err == nil && e.part.given() {
		o.Part, err = ix.Select(cmd.Context(), q)
	}
	if err != nil {
		return err
	}
	if !o.Terminal {
		o.Progress = func(done, total int64) { bar.Set("exporting", done, total) }
	}
	if e.out.toFile() {
		return ix.ExportFile(cmd.Context(), e.out.path, o)
	}
	return ix.Export(cmd.Context(), cmd.OutOrStdout(), o)
}
