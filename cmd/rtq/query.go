package main

import (
	"encoding/json"
	"math"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

const maxWorkers = 1024

// A shape is the flags that describe one kind of query.
type shape interface {
	// given reports whether the flags hold a query of their own.
	given() bool
	// query returns that query.
	query(*cobra.Command, *openIndex) (spec search.Spec, row []float64, err error)
	// spec returns what the queries of a batch share. They lack the absent axes.
	spec(cmd *cobra.Command, ix *openIndex, absent []int) (search.Spec, error)
	// check says what is wrong with one of those queries.
	check(cmd *cobra.Command, ix *openIndex, row []float64) error
}

// A queryCommand is what window, nearest and within have in common.
type queryCommand struct {
	shape                   shape
	file                    queryFile
	self, pairs             bool
	carry                   []string
	out                     outputFlags
	workers, limit          int
	count, stats, unmatched bool
	sample                  batchSample // of the queries that have run
}

// makeQueryCommand gives cmd the shared flags, and its work. own names the other
// flags that can say what the queries are.
func makeQueryCommand(cmd *cobra.Command, sh shape, own string) *queryCommand {
	q := &queryCommand{shape: sh, limit: rtree.Unlimited}
	flags := cmd.Flags()
	q.file.register(cmd)
	flags.StringSliceVar(&q.carry, "carry", nil, "copy these `columns` of each query into its results, or all")
	flags.BoolVar(&q.unmatched, "unmatched", false, "give a query that has no result one row, with the result's fields empty")
	countFlag(cmd, &q.workers, "workers", "", 1, maxWorkers, "run a batch of queries on `N` threads (default: one for each core)")
	flags.BoolVar(&q.count, "count", false, "print only the number of results of each query; with --carry, as a table")
	countFlag(cmd, &q.limit, "limit", "", 0, math.MaxInt, "stop each query after `N` results")
	q.out.register(cmd)
	flags.BoolVar(&q.stats, "stats", false, "end standard error with a line of JSON: queries, results, block_reads and seconds")
	cmd.Args = indexOnly
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := q.checkFlags(cmd, own); err != nil {
			return err
		}
		if !q.isBatch() { // a collection while the index opens would add a tenth to the time
			defer debug.SetGCPercent(debug.SetGCPercent(400))
		}
		return withIndex(args[0], forReading, func(ix *openIndex) error { return q.run(cmd, ix) })
	}
	return q
}

func (q *queryCommand) isWindow() bool {
	_, ok := q.shape.(*windowFlags)
	return ok
}

func (q *queryCommand) isBatch() bool { return q.file.path() != "" || q.self }

func (q *queryCommand) checkFlags(cmd *cobra.Command, own string) error {
	changed, ways := cmd.Flags().Changed, 0
	for _, given := range []bool{q.shape.given(), q.file.queries != "", q.file.polygons != "", q.self} {
		if given {
			ways++
		}
	}
	switch {
	case ways > 1 || ways == 0 && (!q.isWindow() || !changed("where")):
		return usagef("give the query in one way: with %s or --queries", own)
	case q.pairs && !q.self:
		return usagef("--pairs goes with --self")
	case q.pairs && changed("limit"):
		return usagef("--pairs gives every pair, so it cannot have a --limit")
	case changed("carry") && !q.isBatch():
		return usagef("--carry copies columns from a table of queries, and there is none")
	case q.file.path() == "" && (changed("columns") || changed("skip-bad")):
		return usagef("--columns and --skip-bad say how to read a file of queries, and there is none")
	}
	return q.out.check()
}

func (q *queryCommand) run(cmd *cobra.Command, ix *openIndex) (err error) {
	r := &search.Runner{Index: ix.Index, Workers: q.workers, Unmatched: q.unmatched}
	if r.Workers == 0 {
		r.Workers = runtime.GOMAXPROCS(0)
	}
	if q.count {
		r.Report = search.Counts
	} else if q.out.isNone() {
		r.Report = search.Nothing
	}
	if q.isBatch() && (r.Report == search.Nothing || !progress.IsTerminal(cmd.OutOrStdout())) {
		bar, total := startBar(cmd), int64(0)
		defer bar.Clear()
		if q.self {
			total = ix.info.Points
		}
		r.Progress = func(queries int64) { bar.Set("queries", queries, total) }
	}
	switch {
	case q.self:
		err = q.runSelf(cmd, ix, r)
	case q.isBatch():
		err = q.runFile(cmd, ix, r)
	default:
		err = q.runOne(cmd, ix, r)
	}
	if err != nil {
		return err
	}
	if err := r.Out.Close(); err != nil {
		return err
	}
	if q.sample.advise(cmd, ix, r.Totals.Results, r.Totals.BlockReads); !q.stats {
		return nil
	}
	return json.NewEncoder(cmd.ErrOrStderr()).Encode(r.Totals)
}

// prepare completes a runner, once its queries are known.
func (q *queryCommand) prepare(cmd *cobra.Command, ix *openIndex, r *search.Runner, spec search.Spec, carried []input.Column) (err error) {
	r.Spec = spec
	r.Spec.Limit = min(spec.Limit, q.limit)
	if r.Report == search.Nothing || q.count && (q.carry == nil || q.out.isNone()) {
		r.Out = newCountLines(cmd.OutOrStdout())
		return nil
	}
	r.Out, err = q.out.open(cmd, ix, table.WriteOptions{Query: q.isBatch(), Carried: carried, Distance: !spec.Window, Counts: q.count})
	return err
}

// study counts one query of a batch towards the advice on the index's scale.
func (q *queryCommand) study(spec *search.Spec, row []float64) {
	query := rtree.SampleQuery{K: spec.Limit, Options: &spec.Options}
	if spec.Window {
		query.Box = spec.Box(row)
	} else {
		query.At, query.Radius = row, spec.Radius
	}
	q.sample.add(query)
}

func (q *queryCommand) runOne(cmd *cobra.Command, ix *openIndex, r *search.Runner) error {
	spec, row, err := q.shape.query(cmd, ix)
	if err != nil {
		return err
	}
	if err := q.prepare(cmd, ix, r, spec, nil); err != nil {
		return err
	}
	var one search.Block
	one.Add(&search.Query{Row: row}, 0)
	return r.Run(cmd.Context(), &one)
}
