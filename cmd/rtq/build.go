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
		Short: "Build an index from files of points, boxes or shapes",
		Long: `Build an index from tables, GIS files or point clouds, which may be compressed;
--input-format lists them. An INPUT may be a folder. "-" or no INPUT is standard
input. The index appears complete or not at all.

Some columns become the coordinates, by which records are found, and the others
are kept and come back with the results. Without --columns the coordinates are
the file's geometry; else every column, when all but the id are numeric; else
lon and lat, or x, y and z, by their usual names; else the numeric columns.
A file of lines or polygons gives an index of shapes.`,
		Example: `  rtq build cities.rtq cities.csv
  rtq build quakes.rtq 2023.csv.gz 2024.csv.gz --columns lon,lat,time --keep mag
  rtq build zones.rtq zones.gpkg --layer parking --id code
  rtq build tiles.rtq tiles.csv --boxes west,south,east,north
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
		notef(cmd, "built %s: %s", path, summary(&ix.info))
		return nil
	})
}

// summary describes an index that has just been packed.
func summary(info *rtree.Info) string {
	return fmt.Sprintf("%s in %s, %s, scale %v",
		records(info, info.Points), plural(info.Leaves, "leaf", "leaves"), roughSize(info.FileBytes), info.Scale)
}

// records counts the records of an index by their name, as in "2 boxes".
func records(info *rtree.Info, n int64) string {
	one := map[rtree.Holds]string{rtree.HoldsPoints: "point", rtree.HoldsBoxes: "box", rtree.HoldsShapes: "shape"}
	return plural(n, one[info.Holds], info.Holds.String())
}
