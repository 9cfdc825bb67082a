package rtree

import (
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/hortree/hortree/rtree/internal/batch"
)

// A Reporter appends to dst the bytes for some results of a query, such as lines of
// text, and returns the longer slice. It is called at least once for each query,
// and several times for one with many results.
//
// If the bytes of many queries outgrow the batch's memory, they are dropped and
// made again later. So a Reporter should have no other effect that counts.
type Reporter = func(dst []byte, a *Answer) ([]byte, error)

// An Answer is a query with the next of its results. It lasts only until the
// [Reporter] returns. Its payloads are views of the file, and must not be changed.
//
//	type Answer struct {
//		Query     *Query
//		Neighbors []Neighbor // there may be none
//		Count     int64      // the results so far, with these
//		Last      bool       // whether those are all
//	}
type Answer = batch.Answer

// Totals count the queries of a batch that were written, and their results.
//
//	type Totals struct{ Queries, Results int64 }
type Totals = batch.Totals

// A QueryError is why one query of a batch or a join failed.
//
//	type QueryError struct {
//		Number int64  // its place in the stream, from 0
//		ID     uint64 // its own
//		Err    error
//	}
type QueryError = batch.QueryError

// Batch answers a stream of queries of any kind, on all cores. Each worker gets a
// [Reporter] from newReporter, which turns results into bytes on the goroutine that
// found them. Batch writes those to w in the order of the stream, a query at a time,
// so w should have a buffer. No two writes overlap, but those of a query with very many
// results come from a worker. All queries see the index as it was when Batch began.
//
// The stream may be of any length. It may reuse the slices of a query, and those of a
// [Box] that is its Region. Any other Region, From or Refiner is kept until its query
// has been answered. Batch reads many queries ahead, and holds at most 128 MiB of them
// and their results, and a few more for each worker. To count pairs it also holds all
// the results of a query that is repeated.
//
// An error in the stream, or a [QueryError], ends the batch after the bytes of the
// queries before it.
func (ix *Index) Batch(ctx context.Context, queries iter.Seq2[Query, error], w io.Writer, newReporter func() Reporter, options *JoinOptions) (Totals, error) {
	return ix.batch(options, func(_ *visit, job *batch.Job) (Totals, error) {
		job.Out, job.NewReporter = w, newReporter
		return job.Run(ctx, func(add func(*Query) bool) (err error) {
			var q Query
			for q, err = range queries {
				if err != nil || !add(&q) {
					break
				}
			}
			return err
		})
	})
}

// SelfBatch is [Index.Batch] with the query that ask makes of each record of the index,
// in the order of the curve. A record is never among its own results. It has its
// payload if the options ask for those, as a view that lasts until SelfBatch returns.
func (ix *Index) SelfBatch(ctx context.Context, ask func(record Point) (Query, error), w io.Writer, newReporter func() Reporter, options *JoinOptions) (Totals, error) {
	return ix.batch(options, func(_ *visit, job *batch.Job) (Totals, error) {
		job.Out, job.NewReporter = w, newReporter
		return job.RunSelf(ctx, func(record Point, q *Query) (err error) {
			*q, err = ask(record)
			return err
		})
	})
}

func (ix *Index) batch(options *JoinOptions, run func(*visit, *batch.Job) (Totals, error)) (Totals, error) {
	v, err := ix.enter()
	if err != nil {
		return Totals{}, err
	}
	defer v.leave()
	o := cmp.Or(options, &JoinOptions{})
	return run(v, &batch.Job{
		Snapshot: v.snapshot, Tree: v.tree, Order: v.order,
		Options: o.QueryOptions, Workers: o.Workers, CountOnly: o.CountOnly, Pairs: o.Pairs, Progress: o.Progress,
	})
}
