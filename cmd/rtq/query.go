package main

import (
	"cmp"
	"encoding/json"
	"math"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/rtree/table"
)

const maxWorkers = 1024

func newWindowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "window INDEX (--min ... --max ... | --at ... | --where ... | --queries FILE | --in FILE | --self)",
		Aliases: []string{"intersects"},
		Short:   "Find what meets a box, a place or a shape",
		Long: `Find the points, boxes or shapes that meet a box, a place or a shape, even if
only at its edge. They come in the order in which the index stores them.

A bound is a number, inf, -inf, or an ISO 8601 date or time. --where may stand
alone, or narrow down the results of the other flags.`,
		Example: `  rtq window cities.rtq --min -10,35 --max 5,45
  rtq window quakes.rtq --where 'mag>5' --where lon=-120..-115
  rtq window cities.rtq --where lon=170..-170 --wrap --count
  rtq window cities.rtq --in states.geojson --carry name
  rtq window zones.rtq --queries fixes.csv --carry all --unmatched
  rtq window zones.rtq --self --pairs --relation interiors`,
	}
	q := newQueryCommand(cmd, "--min and --max, --at, --where, --in")
	q.registerWindow(cmd)
	q.registerPairs(cmd)
	return cmd
}

const distanceHelp = `
Results are ordered by distance, and then by id. The distance to a box or a shape
is that to its nearest point, and 0 inside it. The metric great-circle gives
metres between longitudes and latitudes in degrees, which it finds by their
names. It ignores the other axes, so --at needs only those two.

--queries matches each row of another table to the index, and --self matches the
index to itself. Both use all cores.`

func newNearestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "nearest INDEX (--at a,b,c | --queries FILE | --self) [-k N]",
		Short: "Find what is nearest to a place or a shape",
		Long:  "Find the k rows nearest to a place or a shape, among those that meet every --where.\n" + distanceHelp,
		Example: `  rtq nearest cities.rtq --at lon=2.35,lat=48.86 -k 5 --metric great-circle
  rtq nearest quakes.rtq --at -118.2,34.1 --where 'mag>=5' --metric great-circle
  rtq nearest cities.rtq --queries shops.csv -k 1 --metric great-circle \
      --max-distance 25km --carry all --unmatched
  rtq nearest roads.rtq --queries fixes.csv -k 1 --closest -o snapped.parquet
  rtq nearest cloud.rtq --self -k 8`,
	}
	q := newDistanceCommand(cmd, "max-distance")
	q.registerK(cmd)
	cmd.Flags().BoolVar(&q.Ties, "ties", false, "also give everything that is just as near as the last result")
	return cmd
}

func newWithinCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "within INDEX (--at a,b,c | --queries FILE | --self) (--radius R | --radius-column NAME)",
		Short: "Find what is within a distance of a place or a shape",
		Long:  "Find the rows whose distance from a place or a shape is R or less.\n" + distanceHelp,
		Example: `  rtq within cities.rtq --at -0.13,51.51 --radius 25km --metric great-circle
  rtq within towns.rtq --queries river.geojson --radius 1km --metric great-circle
  rtq within cloud.rtq --at 1,2,3 --radius 0.5 --weights 1,1,10 --count
  rtq within atoms.rtq --self --pairs --radius 2.5 --period x=10,y=10,z=10`,
	}
	newDistanceCommand(cmd, "radius").registerPairs(cmd)
	cmd.MarkFlagsOneRequired("radius", "radius-column")
	return cmd
}

// A queryCommand is what window, nearest and within have in common.
type queryCommand struct {
	questionFlags
	out   outputFlags
	limit int
	stats bool
}

// newQueryCommand gives cmd the shared flags, and its work. ways names the flags that
// can say what the queries are, besides --self and --queries.
func newQueryCommand(cmd *cobra.Command, ways string) *queryCommand {
	q, flags := &queryCommand{limit: -1}, cmd.Flags()
	flags.BoolVar(&q.Self, "self", false, "run one query from each row of the index, which is not its own result")
	flags.StringSliceVar(&q.Carry, "carry", nil, "copy these `columns` of each query into its results, or all")
	flags.BoolVar(&q.Unmatched, "unmatched", false, "give a query that has no result one row, with the result's fields empty")
	countFlag(cmd, &q.Workers, "workers", "", 1, maxWorkers, "run a batch of queries on `N` threads (default: one for each core)")
	flags.BoolVar(&q.Count, "count", false, "print only the number of results of each query; with --carry, as a table")
	countFlag(cmd, &q.limit, "limit", "", 0, math.MaxInt, "stop each query after `N` results")
	q.out.register(cmd)
	flags.BoolVar(&q.stats, "stats", false, "end standard error with a line of JSON: queries, results, block_reads and seconds")
	cmd.Args = indexOnly
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !q.hasQuery() && (q.Where == nil || cmd.Name() != "window") {
			return usagef("give the query in one way: with %s, --self or --queries", ways)
		}
		if q.limit >= 0 {
			q.Limit = &q.limit
		}
		question, err := q.question(cmd)
		if err = cmp.Or(err, q.out.check()); err != nil {
			return err
		}
		if q.path() == "" && !q.Self { // a collection while the index opens would add a tenth to the time
			defer debug.SetGCPercent(debug.SetGCPercent(400))
		}
		return withIndex(args[0], forReading, func(ix *openIndex) error { return q.run(cmd, ix, question) })
	}
	return q
}

func newDistanceCommand(cmd *cobra.Command, radius string) *queryCommand {
	q := newQueryCommand(cmd, "--at")
	q.registerDistance(cmd)
	q.registerRadius(cmd, radius)
	cmd.Flags().StringVar(&q.RadiusColumn, "radius-column", "", "the `column` in which each query has a greatest distance of its own")
	cmd.Flags().BoolVar(&q.Closest, "closest", false, "add the point of each result that is nearest to the query")
	return q
}

func (q *queryCommand) registerPairs(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&q.Pairs, "pairs", false, "with --self, give each pair once")
}

func (q *queryCommand) run(cmd *cobra.Command, ix *openIndex, question *table.Question) error {
	if q.out.read = []string{q.path()}; (q.path() != "" || q.Self) && (q.out.isNone() || q.out.toFile() || !progress.IsTerminal(cmd.OutOrStdout())) {
		bar, total := startBar(cmd), int64(0)
		defer bar.Clear()
		if q.Self {
			total = ix.info.Points
		}
		question.Progress = func(queries int64) { bar.Set("queries", queries, total) }
	}
	noteDegrees(cmd, ix, question)
	answer, err := ix.Ask(cmd.Context(), question)
	if err != nil {
		return err
	}
	defer answer.Close() //nolint:errcheck // It only reads.
	if q.out.isNone() && !q.Count {
		err = answer.Write(cmd.Context(), nil)
	} else {
		err = q.out.write(cmd, ix, answer.WriteOptions(), func(w *table.Writer) error { return answer.Write(cmd.Context(), w) })
	}
	if err != nil {
		return err
	}
	if advice, ok := answer.Advice(cmd.Context()); ok {
		notef(cmd, "these queries read %.0f leaves each, and would read about %.0f after: rtq compact %s --scale %v",
			advice.Reads, advice.PredictedReads, shellWord(ix.path), advice.Scale)
	}
	if !q.stats {
		return nil
	}
	return json.NewEncoder(cmd.ErrOrStderr()).Encode(answer.Totals())
}
