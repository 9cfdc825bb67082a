package batch

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"slices"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/curve"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// A Job is what all the queries of a batch share. Its fields are those of the
// arguments and options of rtree's Batch.
type Job struct {
	Snapshot *storage.Snapshot
	Tree     *query.Tree
	Order    *curve.Order // nil if there is none

	Options          query.Options
	Workers          int
	CountOnly, Pairs bool
	Progress         func(queries int64)

	// Results either become bytes for Out, on the workers,
	NewReporter func() Reporter
	Out         io.Writer
	// or go to Emit, on the caller's goroutine, which reports whether to go on.
	Emit func(q storage.Point, neighbors []query.Neighbor, count int64) bool
}

// A Reporter appends to dst the bytes for some results of a query.
type Reporter = func(dst []byte, a *Answer) ([]byte, error)

// An Answer is a query with the next of its results.
type Answer struct {
	Query     *query.Query
	Neighbors []query.Neighbor
	Count     int64 // the results so far, with these
	Last      bool
}

// Totals are sums over the queries that have been handed out.
type Totals struct{ Queries, Results int64 }

// A QueryError is why one query of a batch failed.
type QueryError struct {
	Number int64 // in the stream, from 0
	ID     uint64
	Err    error
}

func (e *QueryError) Error() string {
	return fmt.Sprintf("query %d, counting from 0: %v", e.Number, e.Err)
}

func (e *QueryError) Unwrap() error { return e.Err }

const pairsOption = message.Option("JoinOptions.Pairs")

// ErrLimitedPairs refuses a self-join for pairs whose queries have a limit.
var ErrLimitedPairs = message.Errorf("%w: %v needs k to be Unlimited, as one point can be nearest to another that is not nearest to it", storage.ErrInvalid, pairsOption)

// Run answers the queries that feed adds, until add returns false.
func (j *Job) Run(ctx context.Context, feed func(add func(*query.Query) bool) error) (Totals, error) {
	if j.Pairs {
		return Totals{}, message.Errorf("%w: %v is only for a self-join", storage.ErrInvalid, pairsOption)
	}
	return j.run(ctx, false, func(p *pipeline) error { return feed(p.add) })
}

// RunSelf has ask make a query of each record of the index.
func (j *Job) RunSelf(ctx context.Context, ask func(record storage.Point, q *query.Query) error) (Totals, error) {
	return j.run(ctx, true, func(p *pipeline) (failure error) {
		var (
			searcher query.Searcher
			q        query.Query
			all      = query.Query{Region: query.Everywhere(p.axes)}
			rows     = query.Rows{Sources: []uint64{}}
			records  []query.Neighbor
		)
		_, err := searcher.Collect(j.Tree, &all, &query.Options{Payloads: j.Options.Payloads}, &rows, func() bool {
			records = neighbors(records, &rows, 0, len(rows.Sources), p.width)
			for i := range records {
				if failure = ask(records[i].Point, &q); failure == nil {
					failure = p.addOwn(&records[i].Point, rows.Sources[i], &q)
				}
				if failure != nil || !p.add(&q) {
					return false
				}
			}
			truncate(&rows, 0, p.width)
			return true
		})
		if err != nil {
			return err
		}
		return failure
	})
}

func (j *Job) run(ctx context.Context, self bool, feed func(*pipeline) error) (_ Totals, err error) {
	p, err := j.start(ctx, self)
	if err != nil {
		return Totals{}, err
	}
	defer j.Snapshot.Recover(&err, debug.SetPanicOnFault(true))
	defer p.stop()
	err = p.finish(feed(p))
	return p.totals, err
}

// An own is the record that a query of a self-join was made of.
type own struct {
	id, source uint64
	// among is how many of the query's results it is, or -1 if only they can tell.
	among  int8
	barred bool // whether the query can have no results
}

// addOwn notes the record of the query that is about to be added, and makes room for it.
func (p *pipeline) addOwn(record *storage.Point, source uint64, q *query.Query) error {
	if p.Pairs && q.Limit%math.MaxInt != 0 {
		return ErrLimitedPairs
	}
	if p.radius == nil {
		p.radius = new(q.Radius)
	}
	if p.Pairs && (q.Predicate == query.Covers || q.Predicate == query.CoveredBy || q.Radius != *p.radius) {
		return message.Errorf("%w: %v needs one radius, and a relation that holds both ways", storage.ErrInvalid, pairsOption)
	}
	o := own{id: record.ID, source: source, among: -1}
	admitted := !p.Pairs && !p.CountOnly || p.admits(record)
	offGlobe := p.Options.Metric == query.GreatCircle && len(q.At) == p.axes && math.Abs(q.At[p.counted[1]]) > 90
	switch {
	case offGlobe || p.Pairs && !admitted:
		o.barred = true
	case !admitted:
		o.among = 0
	case p.CountOnly && plain(q) && slices.Equal(q.At, record.Coords):
		o.among = 1
	}
	if q.Limit %= math.MaxInt; q.Limit > 0 {
		q.Limit++ // for the record itself
	}
	p.filling.owns = append(p.filling.owns, o)
	return nil
}

// admits reports whether a record meets the conditions.
func (p *pipeline) admits(record *storage.Point) bool {
	o, coords := &p.Options, record.Coords
	switch box, _ := asBox(o.Region); {
	case o.Region == nil:
	case len(coords) == p.axes || len(box.Min) == len(coords):
		if !o.Region.Contains(coords) {
			return false
		}
	case o.Region.Relate(coords[:p.axes], coords[p.axes:]) == query.Outside:
		return false
	}
	return o.Filter == nil || o.Filter(*record)
}

func asBox(region query.Region) (box query.Box, ok bool) {
	if p, ok := region.(*query.Box); ok && p != nil {
		return *p, true
	}
	box, ok = region.(query.Box)
	return box, ok
}

// plain reports whether a query is by distance from a point, and has no code of its own.
func plain(q *query.Query) bool {
	return q.At != nil && q.From == nil && q.Region == nil && q.Refiner == nil
}
