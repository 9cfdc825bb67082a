package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/hortree/hortree/rtree/table"
)

// questionFlags say what to ask of an index, for every command that chooses rows.
type questionFlags struct {
	table.Question
	file inputFlags
}

// registerWindow adds the flags of a window, except those that cmd has already.
func (f *questionFlags) registerWindow(cmd *cobra.Command) {
	own := new(cobra.Command)
	textFlag(own, &f.Min, "min", "the window's least `coordinates`, as a,b,c or name=a,name=b")
	textFlag(own, &f.Max, "max", "the window's greatest `coordinates`, written as for --min")
	textFlag(own, &f.Relation, "relation", "the `relation` of a result to its window: intersects, covers, covered-by or interiors",
		"intersects", "covers", "covered-by", "interiors")
	own.Flags().StringVar(&f.In, "in", "", "run one query for each polygon of `FILE`; - is standard input")
	f.registerShared(own)
	cmd.Flags().AddFlagSet(own.Flags())
}

// registerDistance adds the flags that every search by distance has.
func (f *questionFlags) registerDistance(cmd *cobra.Command) {
	textFlag(cmd, &f.Metric, "metric", "`distance`: euclidean, manhattan, chebyshev or great-circle",
		"euclidean", "manhattan", "chebyshev", "great-circle")
	textFlag(cmd, &f.Weights, "weights", "`factors` for each axis's difference, as w1,w2,... or name=w")
	textFlag(cmd, &f.Periods, "period", "axes that wrap round, and their `lengths`, as x=10,y=10")
	if cmd.Flags().Lookup("where") == nil {
		f.registerShared(cmd)
	}
}

func (f *questionFlags) registerK(cmd *cobra.Command) {
	f.K = 10
	countFlag(cmd, &f.K, "neighbors", "k", 1, math.MaxInt, "find the `N` nearest")
}

func (f *questionFlags) registerRadius(cmd *cobra.Command, name string) {
	cmd.Flags().Func(name, "find nothing farther than `R`; with great-circle it may end in m, km, mi, nmi, deg, arcmin or arcsec", func(text string) error {
		f.Radius = new(table.Length)
		return f.Radius.UnmarshalText([]byte(text))
	})
}

func (f *questionFlags) registerShared(cmd *cobra.Command) {
	flags := cmd.Flags()
	textFlag(cmd, &f.At, "at", "the `coordinates` of a place, as a,b,c, or as name=a,name=b to ignore the other axes")
	flags.StringArrayVar(&f.Where, "where", nil, "a `condition` on any column: name=value, name=low..high, name>low, name!=value or 'name in (a,b)'; repeatable")
	complete(cmd, "where")
	flags.BoolVar(&f.Wrap, "wrap", false, "let ranges whose min is above their max, and edges of shapes, go round the globe")
	flags.StringVar(&f.Queries, "queries", "", "run one query for each point, box or shape of `FILE`, in any input format; - is standard input")
	flags.StringSliceVar(&f.file.options.Columns, "columns", nil, "the `columns` of the file that hold a query; unless their names tell, in the order of the axes (default: detected)")
	flags.BoolVar(&f.file.options.SkipBad, "skip-bad", false, "skip the rows of the file that hold no valid query, and report how many")
	f.file.registerSyntax(cmd)
}

// given reports whether the flags choose any rows.
func (f *questionFlags) given() bool { return f.hasQuery() || f.Where != nil }

func (f *questionFlags) hasQuery() bool {
	return f.At.Given() || f.Min.Given() || f.Max.Given() || f.path() != "" || f.Self
}

// path returns that of the file of queries, if there is one.
func (f *questionFlags) path() string { return max(f.Queries, f.In) }

// question returns what the flags ask.
func (f *questionFlags) question(cmd *cobra.Command) (_ *table.Question, err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if slices.Contains([]string{"in", "queries", "radius-column"}, flag.Name) && flag.Value.String() == "" {
			err = usagef("--%s is empty", flag.Name)
		}
	})
	if changed := cmd.Flags().Changed; f.path() == "" && (changed("columns") || changed("skip-bad")) {
		err = usagef("--columns and --skip-bad say how to read a file of queries, and there is none")
	}
	q, read := f.Question, f.file.options
	q.Read, q.Notify, read.Stdin = &read, notifyTo(cmd), cmd.InOrStdin()
	return &q, err
}

// noteDegrees warns of a distance in degrees that nobody has asked for.
func noteDegrees(cmd *cobra.Command, ix *openIndex, q *table.Question) {
	byDistance := q.K > 0 || q.Radius != nil || q.RadiusColumn != ""
	if p := ix.place; byDistance && p.Degrees && !cmd.Flags().Changed("metric") {
		notef(cmd, "%s and %s look like longitude and latitude, but distances are Euclidean, in degrees; --metric great-circle gives metres",
			ix.schema.Coords[p.East].Name, ix.schema.Coords[p.North].Name)
	}
}
