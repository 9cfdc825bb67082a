package main

import (
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/output"
	"github.com/hortree/hortree/cmd/rtq/internal/progress"
	"github.com/hortree/hortree/cmd/rtq/internal/schema"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
)

const (
	maxWorkers = 1024
	// blockNumbers bounds the queries that are read before any of them is run.
	blockNumbers = 1 << 20
)

// A shape is the flags that describe one kind of query.
type shape interface {
	// given reports whether the flags hold a query of their own.
	given() bool
	// spec returns what all queries share. It comes before row and check.
	spec(*cobra.Command, *openIndex) (search.Spec, error)
	// row returns the flags' own query.
	row(*schema.Schema) ([]float64, error)
	// check says what is wrong with a row, from the flags or from a file.
	check(row []float64, s *schema.Schema) error
}

// flagQuery returns the one query that a shape's flags hold.
func flagQuery(cmd *cobra.Command, ix *openIndex, sh shape) (spec search.Spec, row []float64, err error) {
	if row, err = sh.row(ix.schema); err != nil {
		return spec, nil, err
	}
	if spec, err = sh.spec(cmd, ix); err != nil {
		return spec, nil, err
	}
	if err := sh.check(row, ix.schema); err != nil {
		return spec, nil, usageError{err}
	}
	return spec, row, nil
}

// A queryCommand is what window, nearest and within have in common.
type queryCommand struct {
	shape             shape
	queries, format   string
	in                inputFlags
	workers, limit    int
	count, stats, raw bool
}

// makeQueryCommand gives cmd the shared flags, and its work. own names the
// flags that hold a query.
func makeQueryCommand(cmd *cobra.Command, sh shape, own string) {
	q := &queryCommand{shape: sh, limit: rtree.Unlimited}
	flags := cmd.Flags()
	flags.StringVar(&q.queries, "queries", "", "run one query for each row of `FILE`, in any input format; - is standard input")
	countFlag(cmd, &q.workers, "workers", "", 1, maxWorkers, "run --queries on `N` threads (default: one for each core)")
	flags.BoolVar(&q.count, "count", false, "print only the number of results of each query")
	countFlag(cmd, &q.limit, "limit", "", 0, math.MaxInt, "stop each query after `N` results")
	flags.StringVar(&q.format, "format", "", "output `format`: table, csv, jsonl, geojson or none (default: table on a terminal, else csv)")
	complete(cmd, "format", output.Formats()...)
	registerRaw(cmd, &q.raw)
	flags.BoolVar(&q.stats, "stats", false, "end standard error with a line of JSON: queries, results, block_reads and seconds")
	q.in.registerSyntax(cmd)
	cmd.Args = indexOnly
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if sh.given() == (q.queries != "") {
			return usagef("give the query in one way: with %s or --queries", own)
		}
		options, err := q.outputOptions(cmd)
		if err != nil {
			return usageError{err}
		}
		// Queries make little garbage, and a collection while the index opens
		// would add a tenth to the time of a single one.
		defer debug.SetGCPercent(debug.SetGCPercent(400))
		return withIndex(args[0], forReading, func(ix *openIndex) error { return q.run(cmd, ix, options) })
	}
}

func (q *queryCommand) outputOptions(cmd *cobra.Command) (o output.Options, err error) {
	o = output.Options{Query: q.queries != "", Terminal: progress.IsTerminal(cmd.OutOrStdout()), Raw: q.raw}
	if q.format != "" {
		o.Format, err = output.ParseFormat(q.format)
	} else if o.Terminal {
		o.Format = output.Table
	}
	if q.count {
		o.Format = output.None
	}
	return o, err
}

func (q *queryCommand) run(cmd *cobra.Command, ix *openIndex, options output.Options) (err error) {
	r := &search.Runner{Index: ix.Index, Workers: q.workers}
	var row []float64
	if q.queries == "" {
		r.Spec, row, err = flagQuery(cmd, ix, q.shape)
	} else {
		r.Spec, err = q.shape.spec(cmd, ix)
	}
	if err != nil {
		return err
	}
	r.Spec.Limit = min(r.Spec.Limit, q.limit)
	r.Spec.Options.Payloads = len(ix.schema.Kept) > 0
	if r.Workers == 0 {
		r.Workers = runtime.GOMAXPROCS(0)
	}
	if q.count {
		r.Report = search.Counts
	} else if options.Format == output.None {
		r.Report = search.Nothing
	}
	options.Distance = !r.Spec.Window
	if r.Out, err = output.NewWriter(cmd.OutOrStdout(), ix.schema, options); err != nil {
		return usageError{err}
	}

	if row != nil {
		err = r.Run(cmd.Context(), row, len(row))
	} else {
		err = q.runFile(cmd, ix.schema, r)
	}
	if err != nil {
		return err
	}
	if err := r.Out.Close(); err != nil {
		return err
	}
	noteDefused(cmd, r.Out)
	if q.stats {
		return json.NewEncoder(cmd.ErrOrStderr()).Encode(r.Totals)
	}
	return nil
}

// runFile reads and runs the queries by turns, so that the runner's time is
// that of the queries alone.
func (q *queryCommand) runFile(cmd *cobra.Command, s *schema.Schema, r *search.Runner) error {
	q.in.options.Match, q.in.options.Queries = &s.Schema, input.PointQueries
	if r.Spec.Window {
		q.in.options.Queries = input.WindowQueries
	}
	if r.Report == search.Nothing || !progress.IsTerminal(cmd.OutOrStdout()) {
		bar := startBar(cmd)
		defer bar.Clear()
		r.Progress = func(queries int64) { bar.Set("queries", queries, 0) }
	}
	file, err := q.in.open(cmd, []string{q.queries})
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // It returns nil.
	var rows []float64
	for more := true; more; rows = rows[:0] {
		for more = file.Next(); more; more = file.Next() {
			row := file.Record().Coords
			if err := q.shape.check(row, s); err != nil {
				return fmt.Errorf("%v: %w", file.Position(), err)
			}
			if rows = append(rows, row...); len(rows) >= blockNumbers {
				break
			}
		}
		if err := file.Err(); err != nil {
			return err
		}
		if err := r.Run(cmd.Context(), rows, len(file.Schema().Coords)); err != nil {
			return err
		}
	}
	return nil
}

func registerRaw(cmd *cobra.Command, raw *bool) {
	cmd.Flags().BoolVar(raw, "raw", false, "write text in CSV byte for byte, even what a spreadsheet would run as a formula")
}

func noteDefused(cmd *cobra.Command, w *output.Writer) {
	if n := w.Defused(); n > 0 {
		notef(cmd, "put an apostrophe before %s that a spreadsheet would run as a formula; --raw writes text exactly", plural(n, "text", "texts"))
	}
}
