package rtree

import (
	"context"
	"iter"

	"github.com/hortree/hortree/rtree/internal/batch"
)

// JoinOptions adjust [Index.Join], [Index.Batch] and their forms for the index's own
// records. Nil means the zero value.
type JoinOptions struct {
	// QueryOptions apply to every query. Their Region, Filter and OnRead are
	// called from several goroutines at once. Stats is added to on the caller's.
	QueryOptions
	// Workers is how many goroutines are at work at a time, the caller's among them.
	// The default is one for each core.
	Workers int
	// CountOnly leaves the Neighbors out of each [Match] or [Answer], which saves time.
	CountOnly bool
	// Pairs makes a self-join give each pair of records once, under the one with
	// the lower id. Both must meet the conditions. Each must find the other if either
	// does, so there can be no limit, and only one radius.
	Pairs bool
	// Progress, if set, is told now and then how many queries have been yielded.
	// It is called on the caller's goroutine.
	Progress func(queries int64)
}

// A Match is one query of a join, with its results. Its slices are reused for the
// next Match; to keep one, call Clone.
type Match struct {
	// Query is the query as it was given, with its ID and Payload.
	Query Point
	// Neighbors are ordered by distance and then by id. There may be none.
	Neighbors []Neighbor
	// Count is the number of results, even with [JoinOptions.CountOnly].
	Count int64
}

// Clone returns a copy that shares no memory with m.
func (m Match) Clone() Match {
	clone := Match{Query: m.Query.Clone(), Count: m.Count}
	for _, n := range m.Neighbors {
		clone.Neighbors = append(clone.Neighbors, n.Clone())
	}
	return clone
}

// Join finds, for each of a stream of queries, the k nearest points that are no
// farther than radius. k may be [Unlimited], and radius may be math.Inf(1). It
// yields one [Match] for every query, in the order of the stream. A query's ID and
// Payload are the caller's own, and come back in its Match.
//
// Join gives the same results as [Index.NearestWithin] would, but sooner: it uses
// all cores, and answers queries that lie close together one after another. All
// queries see the index as it was when the iteration began.
//
// The stream may be of any length and may reuse its slices. Join reads many
// queries ahead of the results that it has yielded. It has the memory budget of
// [Index.Batch], and takes more only for a single query with more results than that.
// An error in the stream, or an invalid query, ends the iteration after the results
// of the queries before it.
func (ix *Index) Join(ctx context.Context, queries iter.Seq2[Point, error], k int, radius float64, options *JoinOptions) iter.Seq2[Match, error] {
	return ix.join(k, radius, options, func(job *batch.Job, q Query) (Totals, error) {
		return job.Run(ctx, func(add func(*Query) bool) error {
			for p, err := range queries {
				if q.ID, q.At, q.Payload = p.ID, p.Coords, p.Payload; q.At == nil {
					q.At = []float64{} // which is refused, where nil would be no place
				}
				if err != nil || !add(&q) {
					return err
				}
			}
			return nil
		})
	})
}

// SelfJoin is [Index.Join] with all the points of the index as the queries, in the
// order of the curve. A point is not among its own results, but other points at the
// same place are, even if they have the same id. A Region or Filter applies to the
// results, and not to the queries.
func (ix *Index) SelfJoin(ctx context.Context, k int, radius float64, options *JoinOptions) iter.Seq2[Match, error] {
	return ix.join(k, radius, options, func(job *batch.Job, form Query) (Totals, error) {
		if job.Pairs && k != Unlimited {
			return Totals{}, batch.ErrLimitedPairs
		}
		return job.RunSelf(ctx, func(p Point, q *Query) error {
			*q = form
			q.ID, q.At, q.Payload = p.ID, p.Coords, p.Payload
			return nil
		})
	})
}

// join runs a batch whose queries have one form, and yields its results.
func (ix *Index) join(k int, radius float64, options *JoinOptions, run func(*batch.Job, Query) (Totals, error)) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		_, err := ix.batch(options, func(v *visit, job *batch.Job) (Totals, error) {
			origin, form := make([]float64, v.snapshot.Header().Axes()), Query{Limit: k % Unlimited, Radius: radius}
			if err := v.Nearest(v.tree, origin, min(k, 0), radius, &job.Options, nil); err != nil {
				return Totals{}, err
			}
			if k == 0 {
				beyond := Everywhere(len(origin)).Max
				form.Region = Box{Min: beyond, Max: beyond}
			}
			job.Emit = func(q Point, neighbors []Neighbor, count int64) bool { return yield(Match{q, neighbors, count}, nil) }
			return run(job, form)
		})
		if err != nil {
			yield(Match{}, err)
		}
	}
}
