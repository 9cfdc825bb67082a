package main

import (
	"bufio"
	"cmp"
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bench"
	"github.com/hortree/hortree/bench/chart"
)

// benchReads is the command "bench reads".
type benchReads struct {
	input     inputFlags
	layout    buildFlags
	generated generatedFlags
	options   bench.Options

	json, summary bool
	plot          string
}

func newBenchReadsCommand() *cobra.Command {
	b := &benchReads{options: bench.Options{Seeds: 5, Queries: 100}}
	cmd := &cobra.Command{
		Use:   "reads [INPUT...]",
		Short: "Compare the block reads of five curves and two packings",
		Long: `Build a real index in each order, without sketches and with, run the same
queries on all of them, check that the answers agree, and count the leaves read.

Each INPUT is a set of its own, and is held in memory; - is standard input.
Lines and polygons count as their boxes. Without INPUT the data is generated.

Orders:
  hyperorthogonal, hyperorthogonal-face, butz, skilling, morton
  str          Sort-Tile-Recursive packing
  median       top-down split on the axis of widest variance

Workloads, centred on random points; a number is the results aimed for:
  point        the point itself
  window-10, window-100, window-1000
               a cube
  oblong-100   a window whose sides differ by up to 16 times
  slab-100     a window that is unbounded on half of the axes
  empty        a cube beside the point that just misses the data
  radius-100   a Euclidean ball
  nearest-1    the nearest to a place beside the point
  nearest-10   the ten nearest`,
		Example: `  rtq bench reads --summary
  rtq bench reads points.csv --shuffle-axes --plot reads.svg
  rtq bench reads --data boxes,thin-boxes --dims 2,3 --summary
  rtq bench reads --data uniform --dims 2,4,8,16 --workloads nearest-10 --json`,
		RunE: b.run,
	}
	o, flags := &b.options, cmd.Flags()
	flags.StringSliceVar(&o.Orders, "orders", nil, "measure only these `orders`, and butz")
	flags.StringSliceVar(&o.Workloads, "workloads", nil, "run only these `workloads`")
	countFlag(cmd, &o.Seeds, "seeds", "", 2, 1000, "repeat `N` times, with new queries and new generated points")
	countFlag(cmd, &o.Queries, "queries", "", 1, 1_000_000, "`N` queries for each seed and workload")
	flags.BoolVar(&o.ShuffleAxes, "shuffle-axes", false, "put the axes in a new random order for each seed")
	textFlag(cmd, &o.QueryScale, "query-scale", "`units` in which queries are cubes and balls: auto (as --scale), same, spread or u1,u2,...", "auto", "same", "spread")
	flags.BoolVar(&b.json, "json", false, "print the reports as a JSON array")
	flags.BoolVar(&b.summary, "summary", false, "print only one line for each set and workload")
	flags.StringVar(&b.plot, "plot", "", "also draw a chart in `FILE`, which ends in .svg or .png")
	cmd.MarkFlagsMutuallyExclusive("json", "summary")
	b.generated.register(cmd)
	b.layout.registerLeafSize(cmd)
	b.layout.registerScale(cmd)
	flags.StringSliceVar(&b.input.options.Columns, "columns", nil, "coordinate `columns` of INPUT, by name or 1-based number (default: detected)")
	flags.StringSliceVar(&b.input.options.Boxes, "boxes", nil, "INPUT has boxes: the `columns` of the minima, then those of the maxima")
	flags.BoolVar(&b.input.options.SkipBad, "skip-bad", false, "skip records with a missing or unreadable coordinate")
	b.input.options.Keep = []string{"none"}
	b.input.registerSyntax(cmd)
	return cmd
}

func (b *benchReads) run(cmd *cobra.Command, paths []string) error {
	if cmd.Flags().Changed("plot") {
		if err := cmp.Or(checkPicture("plot", b.plot), refuseOverwrite(cmd, b.plot, paths...)); err != nil {
			return err
		}
	}
	reports, err := b.measure(cmd, paths)
	if err != nil {
		return err
	}
	// Neither output is given up for a fault of the other.
	var chartErr error
	if b.plot != "" {
		chartErr = chart.Write(b.plot, reports)
	}
	out := bufio.NewWriter(cmd.OutOrStdout())
	if b.json {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(reports)
	} else {
		_, err = out.WriteString(bench.Text(reports, b.summary))
	}
	return cmp.Or(chartErr, err, out.Flush())
}

func (b *benchReads) measure(cmd *cobra.Command, paths []string) ([]*bench.Report, error) {
	sets, err := b.generated.sets(cmd, len(paths) > 0)
	if err != nil {
		return nil, err
	}
	bar := startBar(cmd)
	defer bar.Clear()
	options, n := b.options, len(sets)+len(paths)
	options.LeafSize, options.Scale = b.layout.options.LeafSize, b.layout.options.Scale
	reports := make([]*bench.Report, n)
	for i := range reports {
		var data bench.Data
		if len(paths) == 0 {
			data = sets[i]
		} else if data, err = b.load(cmd, paths[i]); err != nil {
			return nil, err
		}
		options.Progress = func(done, total int) { bar.Set("measuring", int64(i*total+done), int64(n*total)) }
		if reports[i], err = bench.Reads(cmd.Context(), data, &options); err != nil {
			return nil, err
		}
	}
	return reports, nil
}
