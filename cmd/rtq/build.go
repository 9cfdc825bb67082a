package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

func newBuildCommand() *cobra.Command {
	var in inputFlags
	var layout buildFlags
	cmd := &cobra.Command{
		Use:   "build INDEX [INPUT...]",
		Short: "Build an index from files of points",
		Long: `Build an index from CSV, TSV, XYZ, JSON, GeoJSON, Parquet, NumPy, LAS or PLY
files, which may be compressed with gzip or zstd. "-" or no INPUT is standard
input. The index appears complete or not at all.

Some columns become the coordinates, by which points are found, and the others
are kept and come back with the results. Without --columns the coordinates are
the file's geometry; else every column, when all but the id are numeric; else
lon and lat, or x, y and z, by their usual names; else the numeric columns.`,
		Example: `  rtq build cities.rtq cities.csv
  rtq build quakes.rtq 2023.csv.gz 2024.csv.gz --columns lon,lat,time --keep mag
  rtq build cloud.rtq scan.las --memory 1GiB --force`,
		Args: indexAndInputs,
		RunE: func(cmd *cobra.Command, args []string) error {
			return buildIndex(cmd, args[0], args[1:], &in, layout.options)
		},
	}
	in.register(cmd)
	layout.register(cmd)
	registerMemory(cmd, &layout.options.Memory)
	cmd.Flags().BoolVar(&layout.options.Replace, "force", false, "replace an existing index, atomically")
	return cmd
}

func buildIndex(cmd *cobra.Command, path string, inputs []string, in *inputFlags, options rtree.BuildOptions) error {
	if len(inputs) == 0 {
		inputs = []string{"-"}
	}
	if err := refuseOverwrite(cmd, path, inputs...); err != nil {
		return err
	}
	if err := refuseInputAsIndex(path); err != nil {
		return err
	}
	// Build would refuse too, but only after a wait for the first input.
	if _, err := os.Lstat(path); err == nil && !options.Replace {
		return fmt.Errorf("%s already exists; --force replaces it", path)
	}
	bar := startBar(cmd)
	defer bar.Clear()
	options.Progress = func(p rtree.Progress) { bar.Set(p.Phase.String(), p.Done, p.Total) }
	if err := table.Build(cmd.Context(), path, inputs, in.with(cmd), &options); err != nil {
		return err
	}
	return withIndex(path, forReading, func(ix *openIndex) error {
		if ix.place.Degrees {
			if err := ix.noteOffGlobe(cmd, "; look for a fill value, or for columns that are swapped or not in degrees"); err != nil {
				return err
			}
		}
		notef(cmd, "built %s: %s", path, summary(&ix.info))
		return nil
	})
}

// summary describes an index that has just been packed.
func summary(info *rtree.Info) string {
	return fmt.Sprintf("%s in %s, %s, scale %v",
		plural(info.Points, "point", "points"), plural(info.Leaves, "leaf", "leaves"), roughSize(info.FileBytes), info.Scale)
}
