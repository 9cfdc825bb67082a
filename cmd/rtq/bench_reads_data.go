package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/rtree/shape"
)

// load reads all the points or boxes of a file.
func (b *benchReads) load(cmd *cobra.Command, path string) (bench.Data, error) {
	r, err := b.input.open(cmd, []string{path})
	if err != nil {
		return bench.Data{}, err
	}
	defer func() { _ = r.Close() }() // it cannot fail
	data := bench.Data{Name: filepath.Base(path), Dims: len(r.Schema().Coords), Boxes: r.Schema().Shapes || r.Schema().Bounds != nil}
	if path == "-" {
		data.Name = "standard input"
	}
	var encoder shape.Encoder
	for r.Next() {
		if data.Coords = append(data.Coords, r.Record().Coords...); r.Schema().Shapes {
			s, err := encoder.Shape(r.Record().Geometry)
			if err != nil {
				return data, fmt.Errorf("%v: %w", r.Position(), err)
			}
			low, high := s.Bounds()
			data.Coords = append(data.Coords, low[0], low[1], high[0], high[1])
		}
	}
	if err := r.Err(); err != nil {
		return data, err
	}
	noteSkipped(cmd, r.Skipped())
	if len(data.Coords) == 0 {
		return data, fmt.Errorf("%s: there are no points to measure", data.Name)
	}
	notef(cmd, "%s: coordinates %s", data.Name, strings.Join(r.Schema().Names(), ", "))
	return data, nil
}

// generatedFlags say which sets to generate.
type generatedFlags struct {
	names      []string
	dims, axes []int
	points     int
	stretch    float64
}

func (g *generatedFlags) register(cmd *cobra.Command) {
	names, flags := []string{"uniform", "clustered", "correlated", "stretched", "worst-case"}, cmd.Flags()
	flags.StringSliceVar(&g.names, "data", names, "`kinds` of points to generate, or boxes or thin-boxes")
	flags.IntSliceVar(&g.dims, "dims", []int{2, 4, 8}, "`dimensions` to generate each kind in; the worst case has 3 to 16")
	g.points = 20_000
	countFlag(cmd, &g.points, "points", "", 1, 100_000_000, "generate `N` points in each set")
	flags.IntSliceVar(&g.axes, "axis", []int{1}, "long `axes` of stretched data, from 1; each makes a set")
	flags.Float64Var(&g.stretch, "stretch", 10_000, "`factor` by which that axis is longer than the others")
	complete(cmd, "data", append(names, "boxes", "thin-boxes")...)
}

// sets returns every combination of the flags, or none if there are files.
func (g *generatedFlags) sets(cmd *cobra.Command, files bool) ([]bench.Data, error) {
	if files {
		for _, name := range []string{"data", "dims", "points", "axis", "stretch"} {
			if cmd.Flags().Changed(name) {
				return nil, usagef("--%s is for generated points, and cannot be used with INPUT", name)
			}
		}
		return nil, nil
	}
	if len(g.names) == 0 || slices.Contains(g.axes, 0) || g.stretch == 0 { // which the library takes for defaults
		return nil, usagef("--data must not be empty, nor --axis or --stretch 0")
	}
	var sets []bench.Data
	for _, name := range g.names {
		axes := g.axes
		if name != "stretched" {
			axes = axes[:1]
		}
		for _, dims := range g.dims {
			for _, axis := range axes {
				data := bench.Data{Name: name, Dims: dims, Points: g.points, Axis: axis, Stretch: g.stretch}
				if err := data.Validate(); err == nil {
					sets = append(sets, data)
				} else if name != "worst-case" || len(g.names) == 1 { // beside others, it comes where it exists
					return nil, err
				}
			}
		}
	}
	return sets, nil
}
