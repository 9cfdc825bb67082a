package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/cmd/rtq/internal/search"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/polygon"
)

// A queryFile is the flags that name a file of queries, and say how to read it.
type queryFile struct {
	queries, polygons string
	inputFlags
	reached bool // a polygon has been read whose box meets that of the points
}

func (f *queryFile) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.queries, "queries", "", "run one query for each row of `FILE`, in any input format; - is standard input")
	f.registerReading(cmd)
}

// registerReading adds the flags that say how to read the file.
func (f *queryFile) registerReading(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.options.Columns, "columns", nil, "the `columns` of the file that hold a query; unless their names tell, in the order of the axes (default: detected)")
	flags.BoolVar(&f.options.SkipBad, "skip-bad", false, "skip the rows of the file that hold no valid query, and report how many")
	f.registerSyntax(cmd)
}

func (f *queryFile) path() string { return cmp.Or(f.queries, f.polygons) }

// runFile reads and runs the queries by turns, so that the runner's time is
// that of the queries alone.
func (q *queryCommand) runFile(cmd *cobra.Command, ix *openIndex, r *search.Runner) error {
	file, err := q.file.openFor(cmd, ix, q.isWindow(), q.carry)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // It returns nil.
	spec, err := q.shape.spec(cmd, ix, file.Absent())
	if err != nil {
		return err
	}
	if spec.Options.Metric != rtree.GreatCircle {
		noteAbsent(cmd, ix, file.Absent())
	}
	if err := q.prepare(cmd, ix, r, spec, file.Schema().Kept); err != nil {
		return err
	}
	block := search.NewBlock()
	var invalid int64
	for more := true; more; block.Reset() {
		for more && !block.Full() {
			if more = file.Next(); !more {
				break
			}
			if err := q.addQuery(cmd, ix, &r.Spec, block, file.Record()); err != nil {
				if err = fmt.Errorf("%v: %w", file.Position(), cause(err)); !q.file.options.SkipBad {
					return fmt.Errorf("%w; --skip-bad skips such records", err)
				}
				if invalid++; invalid == 1 && file.Skipped() == 0 {
					notef(cmd, "first record skipped: %v", err)
				}
			}
		}
		if err := file.Err(); err != nil {
			return err
		}
		if err := r.Run(cmd.Context(), block); err != nil {
			return err
		}
	}
	noteSkipped(cmd, file.Skipped()+invalid)
	if q.file.polygons != "" && r.Totals.Queries > 0 && ix.info.Points > 0 && !q.file.reached {
		noteApart(cmd, ix)
	}
	return nil
}

// openFor starts reading the file as queries on an index, with the columns to
// carry. The caller closes the reader.
func (f *queryFile) openFor(cmd *cobra.Command, ix *openIndex, windows bool, carry []string) (*input.Reader, error) {
	o := &f.options
	o.Match, o.Keep, o.Queries = &ix.schema, carry, input.PointQueries
	if f.polygons != "" {
		if err := checkPolygonAxes(cmd, ix); err != nil {
			return nil, err
		}
		o.Queries = input.PolygonQueries
	} else if windows {
		o.Queries = input.WindowQueries
	}
	return f.open(cmd, []string{f.path()})
}

// addQuery adds a record to the block, or says what is wrong with it.
func (q *queryCommand) addQuery(cmd *cobra.Command, ix *openIndex, spec *search.Spec, block *search.Block, record *input.Record) (err error) {
	query, vertices := search.Query{Number: record.ID, Row: record.Coords, Carried: record.Kept}, 0
	if q.file.polygons != "" {
		if query.Region, err = polygon.New(record.Polygons, ix.place.East, ix.place.North); err != nil {
			return err
		}
		query.Row, vertices = windowAround(ix, record.Polygons)
		q.file.reached = q.file.reached || reachesPoints(ix, spec.Box(query.Row))
	}
	if err := q.shape.check(cmd, ix, query.Row); err != nil {
		return err
	}
	q.study(spec, query.Row)
	block.Add(&query, 2*vertices)
	return nil
}

func noteAbsent(cmd *cobra.Command, ix *openIndex, absent []int) {
	var names []string
	for _, axis := range absent {
		names = append(names, ix.schema.Coords[axis].Name)
	}
	if names != nil {
		notef(cmd, "the queries have no columns for these axes, which are therefore ignored: %s", strings.Join(names, ", "))
	}
}
