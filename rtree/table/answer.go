package table

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
	"github.com/hortree/hortree/rtree/table/internal/schema"
)

// An Answer is a [Question] that has been put to a table, and is ready to run. Take
// its rows once, with [Answer.Rows] or [Answer.Write], and then close it. It is for
// one goroutine.
type Answer struct {
	table    *Table
	question Question
	schema   *schema.Schema
	info     rtree.Info

	where   *where
	options rtree.QueryOptions
	radius  float64
	limit   int // or 0 for none
	// asker makes the queries, and meeting asks what meets a box.
	asker, meeting *shape.Asker

	// The queries come from one of these, or from the question's Each.
	one  *Query
	file *input.Reader
	own  *ownColumns

	carried []input.Column
	absent  []int // the axes for which the queries have no values
	doubts  doubts
	sample  sample
	totals  Totals
	hasRun  bool
}

// Totals say how much work an [Answer] has taken.
type Totals struct {
	Queries    int64 `json:"queries"`
	Results    int64 `json:"results"`
	BlockReads int64 `json:"block_reads"`
	// Seconds is the time on the clock from the first query to the last row.
	Seconds float64 `json:"seconds"`
}

// Ask checks a question and opens its file, if it has one. ctx governs the reading of
// that file until the answer is closed. q may be nil, and is not kept.
//
// The queries run on all cores, within the memory that [rtree.Index.Batch] states,
// and all see one version of the table.
func (t *Table) Ask(ctx context.Context, q *Question) (_ *Answer, err error) {
	a := &Answer{table: t, question: *cmp.Or(q, &Question{})}
	if a.info, err = t.Info(); err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{a.readConditions, a.openQueries, a.settleOptions, a.checkMeasure} {
		if err := step(ctx); err != nil {
			return nil, errors.Join(err, a.Close())
		}
	}
	return a, nil
}

func (a *Answer) readConditions(ctx context.Context) (err error) {
	q := &a.question
	if err := q.check(); err != nil {
		return err
	}
	if !q.byDistance() {
		q.Metric, q.Weights, q.Periods = rtree.Euclidean, AxisValues{}, AxisValues{}
	}
	if a.radius, err = q.Radius.in(q.Metric); err != nil {
		return err
	}
	if a.where, err = a.table.newWhere(ctx, q.Where, q.Read); err != nil {
		return err
	}
	a.schema, a.where.box.Wrap = a.where.schema, q.Wrap
	a.warn(a.where.doubts...)
	if a.limit = q.K; q.Limit != nil && (q.K == 0 || *q.Limit <= q.K) {
		a.limit, q.Ties = *q.Limit, false
	}
	return nil
}

// settleOptions decides what all the queries share, once it is known what they lack.
func (a *Answer) settleOptions(context.Context) (err error) {
	q, o, place := &a.question, &a.options, a.table.place
	a.where.turns = a.schema.Wrapped || q.Wrap && a.mayBeDegrees()
	options, err := a.table.options(q.Metric, a.where)
	if err != nil {
		return err
	}
	*o = *options
	o.OnRead = q.OnRead
	if o.Weights, _, err = a.spread(&q.Weights, optionWeights, 1); err != nil {
		return err
	}
	if o.Periods, _, err = a.spread(&q.Periods, optionPeriods, 0); err != nil {
		return err
	}
	for _, axis := range a.absent {
		switch {
		case !q.byDistance():
		case o.Metric != rtree.GreatCircle:
			if o.Weights == nil {
				o.Weights = slices.Repeat([]float64{1}, a.info.Dims)
			}
			o.Weights[axis] = 0
		case axis == place.East || axis == place.North:
			return refuse("great-circle distance needs both %s and %s", a.name(place.East), a.name(place.North))
		}
	}
	onPlace := *o
	onPlace.LonAxis, onPlace.LatAxis = place.East, max(place.North, 0)
	a.asker, a.meeting = shape.NewAsker(a.info, &onPlace), shape.NewAsker(a.info, &onPlace)
	a.asker.Predicate, a.asker.Wrap = q.Relation, a.where.turns
	a.meeting.Wrap = a.schema.Wrapped
	if box := a.where.box; box.Min != nil {
		if err := a.checkBox(box); err != nil {
			return err
		}
		a.doubtBox(box)
	}
	if a.one == nil {
		return nil
	}
	return (&queryMaker{Answer: a}).locate(new(rtree.Query), a.one)
}

// checkMeasure says what is wrong with the distance, before any row is blamed for it.
func (a *Answer) checkMeasure(ctx context.Context) error {
	q := &a.question
	if !q.byDistance() {
		return nil
	}
	if a.file != nil && a.hasShapes() && slices.ContainsFunc(a.options.Periods, func(period float64) bool { return period != 0 }) {
		return refuse("the queries have shapes, and the distance from a shape takes no %v", optionPeriods)
	}
	none := func(func(rtree.Query, error) bool) {} // so that the options alone are judged
	if _, err := a.table.Index.Batch(ctx, none, io.Discard, nil, &rtree.JoinOptions{QueryOptions: a.options, Workers: 1}); err != nil {
		return err
	}
	return a.doubtMeasure()
}

func (a *Answer) name(axis int) string { return a.schema.Coords[axis].Name }

// WriteOptions returns the options for a [Writer] of the answer's rows, to which the
// caller adds the format.
func (a *Answer) WriteOptions() WriteOptions {
	q := &a.question
	return WriteOptions{
		Query: q.isBatch(), Carried: slices.Clone(a.carried), QueryKeys: q.Self && a.schema.TextKeys, QueryShapes: a.hasShapes(),
		Distance: q.byDistance(), Closest: q.Closest && !q.Count, Counts: q.Count, Notify: q.Notify,
	}
}

// Write gives the rows to w, in the order of the queries, and does not close it. Each
// becomes bytes on the goroutine that found it. With a nil w, every result is found
// and none is written.
func (a *Answer) Write(ctx context.Context, w *Writer) error {
	if w == nil {
		return a.run(ctx, io.Discard, needs{}, nil)
	}
	return a.run(ctx, w, needs{w.rows.NeedsPayloads(), w.rows.NeedsShape()}, func() rowEncoder { return w.Append })
}

// A rowEncoder appends the bytes of a row.
type rowEncoder = func(dst []byte, row *Row) ([]byte, error)

// needs says what an encoder looks at: the payloads of results, and where queries lie.
type needs struct{ payloads, places bool }

// run answers the queries. Each worker gets an encoder, unless newEncoder is nil.
func (a *Answer) run(ctx context.Context, w io.Writer, n needs, newEncoder func() rowEncoder) (err error) {
	if a.hasRun {
		return refuse("the rows of an answer can be taken only once")
	}
	a.hasRun = true
	q, start := &a.question, time.Now()
	o := &rtree.JoinOptions{QueryOptions: a.options, Workers: q.Workers, CountOnly: q.Count, Pairs: q.Pairs, Progress: q.Progress}
	n.places = n.places || q.Closest && a.info.Holds == rtree.HoldsBoxes
	n.payloads = !q.Count && (n.payloads || q.Closest && a.info.Holds == rtree.HoldsShapes)
	o.Stats, o.Payloads = new(rtree.Stats), n.payloads || a.where.readsPayloads() || a.own != nil && a.own.readsPayloads()
	newReporter := func() rtree.Reporter {
		if newEncoder == nil {
			return func(dst []byte, _ *rtree.Answer) ([]byte, error) { return dst, nil }
		}
		return a.newReporter(newEncoder())
	}
	var totals rtree.Totals
	switch {
	case q.Self:
		totals, err = a.table.SelfBatch(ctx, a.ownQueries(n), w, newReporter, o)
	case a.one != nil:
		totals, err = a.table.Index.Batch(ctx, a.queries(n), w, newReporter, o)
	default:
		totals, err = a.table.Batch(ctx, a.queries(n), w, newReporter, o)
	}
	a.totals = Totals{totals.Queries, totals.Results, o.Stats.BlockReads, time.Since(start).Seconds()}
	if failed, ok := errors.AsType[*rtree.QueryError](err); ok && a.one != nil {
		return failed.Err
	}
	if err == nil {
		a.conclude()
	}
	return err
}

// Totals returns the work that the rows have taken.
func (a *Answer) Totals() Totals { return a.totals }

// Close closes the file of queries. It may be called more than once.
func (a *Answer) Close() error {
	if a.file == nil {
		return nil
	}
	return a.file.Close()
}

// unbounded returns the box of a window's place: all of each axis that it leaves out.
func (a *Answer) unbounded(room, at []float64) []float64 {
	room = append(append(room[:0], at...), at...)
	for _, axis := range a.absent {
		room[axis], room[len(at)+axis] = math.Inf(-1), math.Inf(1)
	}
	return room
}
