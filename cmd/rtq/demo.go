package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/rtree"
)

const demoPoints, demoDims = 100_000, 6

func newDemoCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "demo",
		Short: "Generate points, build, query, and compare block reads with Butz's curve",
		Long: `Generate points, build an index, ask it a question, and compare its block reads
with those of an index in the order of Butz's Hilbert curve. It takes a few
seconds and leaves no files.`,
		Example: "  rtq demo",
		Args:    cobra.NoArgs,
		RunE:    runDemo,
	}
}

func runDemo(cmd *cobra.Command, _ []string) error {
	rng := rand.New(rand.NewPCG(1, 2))
	coords := make([]float64, demoPoints*demoDims)
	for i := range coords {
		coords[i] = rng.Float64()
	}
	// Each step is printed only when its files are gone, as a closed pipe may
	// end the program.
	for _, step := range []func(context.Context, *strings.Builder, []float64) error{demoQuery, demoCompare} {
		var text strings.Builder
		if err := step(cmd.Context(), &text, coords); err != nil {
			return err
		}
		if _, err := fmt.Fprint(cmd.OutOrStdout(), text.String()); err != nil {
			return err
		}
	}
	return nil
}

// demoQuery builds an index and finds the points nearest to its centre.
func demoQuery(ctx context.Context, w *strings.Builder, coords []float64) (err error) {
	dir, err := os.MkdirTemp("", "rtq-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	var points []rtree.Point
	for row := range slices.Chunk(coords, demoDims) {
		points = append(points, rtree.Point{ID: uint64(len(points)), Coords: row})
	}
	path := filepath.Join(dir, "demo.rtq")
	if err := rtree.Build(ctx, path, rtree.Points(points), nil); err != nil {
		return err
	}
	index, err := rtree.Open(path, nil)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, index.Close()) }()
	info, err := index.Info()
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Built an index of %d random points in %d dimensions: %d blocks, %.1f MB.\n", info.Points, info.Dims, info.Leaves, float64(info.FileBytes)/1e6)
	w.WriteString("\nThe 3 points nearest to the centre:\n")
	var stats rtree.Stats
	for n, err := range index.Nearest(slices.Repeat([]float64{0.5}, demoDims), 3, &rtree.QueryOptions{Stats: &stats}) {
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "  id %5d  at %.2f  distance %.3f\n", n.ID, n.Coords, n.Distance)
	}
	fmt.Fprintf(w, "Finding them read %s.\n", plural(stats.BlockReads, "block", "blocks"))
	return nil
}

// demoCompare measures the same points on two curves.
func demoCompare(ctx context.Context, w *strings.Builder, coords []float64) error {
	const window, nearest = "window-100", "nearest-10"
	ours, butz := curve.Hyperorthogonal.String(), curve.Butz.String()
	options := &bench.Options{Orders: []string{ours}, Workloads: []string{window, nearest}, Queries: 200}
	r, err := bench.Reads(ctx, bench.Data{Dims: demoDims, Coords: coords}, options)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "\n%-41s %13s %11s\n", fmt.Sprintf("Mean block reads of %d queries", r.Seeds*r.Queries), "window of 100", "10 nearest")
	for _, sketches := range []bool{false, true} {
		for _, order := range []string{butz, ours} {
			label := order + " order"
			if sketches {
				label += " + sketches"
			}
			fmt.Fprintf(w, "  %-39s %13.1f %11.1f", label, r.Row(window, order, sketches).Mean, r.Row(nearest, order, sketches).Mean)
			if sketches && order == ours {
				w.WriteString("  <- the default")
			}
			w.WriteByte('\n')
		}
	}
	change := func(workload string) (byCurve, bySketches float64) {
		plain := r.Row(workload, ours, false)
		return 100 * (plain.VsButz.Value - 1), 100 * (r.Row(workload, ours, true).Mean/plain.Mean - 1)
	}
	windowCurve, windowSketches := change(window)
	nearestCurve, nearestSketches := change(nearest)
	fmt.Fprintf(w, "  %-39s %+12.0f%% %+10.0f%%\n", "change due to the curve", windowCurve, nearestCurve)
	fmt.Fprintf(w, "  %-39s %+12.0f%% %+10.0f%%\n", "change due to sketches", windowSketches, nearestSketches)
	w.WriteString(`
Sketches, four bits for each coordinate, are what saves reads. The curve buys a
guarantee instead: no section of it has a bounding box over 4 times its volume,
while for Butz's curve that factor grows without limit with the dimensions.

Next: rtq build INDEX FILE for your own points; rtq bench reads to measure more.
`)
	return nil
}
