package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/hortree/hortree/bulkload/input"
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
