package table

import (
	"iter"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

// A Question is what to ask of a table: one query or many, and what each is to find.
// With K, Radius or RadiusColumn they are searches by distance, and otherwise
// windows. The zero value is the window that finds every row.
type Question struct {
	// The queries are given in one of these ways.
	//
	// At is one place. If it names only some axes, the others are ignored. Two
	// values alone are the longitude and latitude of a table with more axes.
	At AxisValues
	// Min and Max are the corners of one box.
	Min, Max AxisValues
	// Geometry is one shape, as WKB. It lies on the two axes of the table's place.
	Geometry []byte
	// Queries is the path of a file in any format of package input, each of whose
	// rows is a place, a box or a shape. In is that of a file of polygons.
	Queries, In string
	// Each yields the program's own queries. It may reuse their slices.
	Each iter.Seq2[Query, error]
	// Self makes a query of each row of the table, which is not its own result.
	// Pairs then gives each two rows once, and only if both meet the conditions.
	Self, Pairs bool

	// Read, if set, says how to read the file, and whether to skip its bad rows. Its
	// DateOrder and Decimal also settle what the values of a kept column leave open.
	Read *input.Options
	// Carry names the columns of the file, or with Self those of the table, that go
	// into the rows of their query. It may be {"all"}.
	Carry []string

	// Where has conditions that every result meets, as [Table.Options] takes them.
	Where []string
	// Wrap lets a range whose low end is above its high end wrap round. It also makes
	// each edge of a shape in degrees go the short way round the globe.
	Wrap bool
	// Relation says how the results of a window relate to it.
	Relation rtree.Predicate

	// K, unless it is 0, asks for so many nearest rows. Ties adds those that are
	// just as near as the last.
	K    int
	Ties bool
	// Radius, if set, is the greatest distance of a result. RadiusColumn names a
	// column of the file or, with Self, of the table, that has one for each query.
	// Where there are both, the lesser counts.
	Radius       *Length
	RadiusColumn string
	// Metric, Weights and Periods are as in [rtree.QueryOptions]. Great circles are
	// measured on the table's place.
	Metric           rtree.Metric
	Weights, Periods AxisValues
	// Closest gives each result its point that is nearest to the query.
	Closest bool

	// Limit, if set, stops each query after so many results.
	Limit *int
	// Count gives each query one row, with the number of its results.
	Count bool
	// Unmatched gives one row to a query that has no result, and to a row of the
	// file that is skipped as bad.
	Unmatched bool

	// Workers is how many goroutines search. The default is one for each core.
	Workers int
	// Notify, if set, is told once of each guess that may change the answer.
	Notify func(warning error)
	// Progress, if set, is told now and then how many queries are answered.
	Progress func(queries int64)
	// Trace, if set, is shown each query as it is read, with a value for every axis
	// and its radius, and the options with which it runs. OnRead is as in [rtree.QueryOptions].
	Trace  func(Query, *rtree.QueryOptions)
	OnRead func(leaf int)
}

// A Query is one of the queries of a [Question]. With neither Coords nor Geometry
// it has no place, and finds nothing.
type Query struct {
	// ID comes back as the Query of each [Row].
	ID uint64
	// Coords are a place, with a value for each axis of the table, or a box, with
	// all the minima and then all the maxima.
	Coords []float64
	// Geometry, in place of Coords, is a shape as WKB.
	Geometry []byte
	// Radius, if set, is the greatest distance of this query's results, in the unit
	// of the metric. The question must be by distance: its Radius may be infinite.
	Radius *float64
}

// The fields of a Question, as messages name them.
const (
	optionAt           message.Option = "Question.At"
	optionMin          message.Option = "Question.Min"
	optionMax          message.Option = "Question.Max"
	optionQueries      message.Option = "Question.Queries"
	optionSelf         message.Option = "Question.Self"
	optionPairs        message.Option = "Question.Pairs"
	optionCarry        message.Option = "Question.Carry"
	optionWhere        message.Option = "Question.Where"
	optionWrap         message.Option = "Question.Wrap"
	optionRelation     message.Option = "Question.Relation"
	optionTies         message.Option = "Question.Ties"
	optionRadius       message.Option = "Question.Radius"
	optionRadiusColumn message.Option = "Question.RadiusColumn"
	optionMetric       message.Option = "Question.Metric"
	optionWeights      message.Option = "Question.Weights"
	optionPeriods      message.Option = "Question.Periods"
	optionClosest      message.Option = "Question.Closest"
	optionLimit        message.Option = "Question.Limit"
)

func (q *Question) byDistance() bool { return q.K > 0 || q.Radius != nil || q.RadiusColumn != "" }
func (q *Question) hasFile() bool    { return q.Queries != "" || q.In != "" }
func (q *Question) isBatch() bool    { return q.hasFile() || q.Each != nil || q.Self }

// check says what is wrong with the question, whatever table it is put to.
func (q *Question) check() error {
	ways := 0
	for _, given := range []bool{q.At.Given(), q.Min.Given() || q.Max.Given(), q.Geometry != nil, q.Queries != "", q.In != "", q.Each != nil, q.Self} {
		if given {
			ways++
		}
	}
	switch {
	case ways > 1 || ways == 0 && q.byDistance():
		return refuse("give the query in one way, such as %v, %v or %v", optionAt, optionQueries, optionSelf)
	case q.K < 0 || q.Limit != nil && *q.Limit < 0:
		return refuse("the number of results cannot be negative")
	case q.Min.Given() != q.Max.Given():
		return refuse("%v and %v go together; %v can bound one side alone", optionMin, optionMax, optionWhere)
	case q.Pairs && !q.Self:
		return refuse("%v goes with %v", optionPairs, optionSelf)
	case q.Pairs && (q.Limit != nil || q.K > 0):
		return refuse("%v gives every pair, so it cannot have a %v", optionPairs, optionLimit)
	case q.Pairs && (q.RadiusColumn != "" || q.Relation == rtree.Covers || q.Relation == rtree.CoveredBy):
		return refuse("%v needs each of two rows to find the other, which is not so with %v, or a %v of covers or covered-by", optionPairs, optionRadiusColumn, optionRelation)
	case q.Carry != nil && !q.hasFile() && !q.Self:
		return refuse("%v copies columns from a table of queries, and there is none", optionCarry)
	case q.RadiusColumn != "" && !q.hasFile() && !q.Self:
		return refuse("%v names a column of a table of queries, and there is none", optionRadiusColumn)
	case q.byDistance() && q.Relation != rtree.Intersects:
		return refuse("%v is for windows, not for a search by distance", optionRelation)
	case !q.byDistance() && (q.Ties || q.Closest):
		return refuse("%v and %v are for a search by distance", optionTies, optionClosest)
	}
	return nil
}

// refuse returns an error that matches [rtree.ErrInvalid] without saying so, and can
// follow the name of an option or a line.
func refuse(format string, args ...any) error { return output.Invalidf(format, args...) }
