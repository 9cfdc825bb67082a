package search

import (
	"context"
	"io"
	"time"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// A worker takes up to batchQueries at a time, so that taking them and handing
// in their output costs next to nothing for each.
const batchQueries = 256

// A Report is what to write for each query.
type Report uint8

// The reports.
const (
	Rows    Report = iota // a row for each result
	Counts                // the number of results
	Nothing               // though every result is visited
)

// Totals are the sums over all queries run so far.
type Totals struct {
	Queries    int64 `json:"queries"`
	Results    int64 `json:"results"`
	BlockReads int64 `json:"block_reads"`
	// Seconds is the time on the clock spent in running queries and writing results.
	Seconds float64 `json:"seconds"`
}

// An Output makes the text of rows on any goroutine, and takes it from one at a
// time, as a [table.Writer] does.
type Output interface {
	Append(dst []byte, row *table.Row) ([]byte, error)
	io.WriteCloser
}

// A Runner runs queries and writes their reports, in bounded memory.
type Runner struct {
	Index  *rtree.Index
	Spec   Spec
	Report Report
	// Unmatched gives a row also to a query that has no result.
	Unmatched bool
	Out       Output
	Workers   int
	// Progress, if set, is told about how many queries are done.
	Progress func(queries int64)

	Totals Totals
}

// Run runs the queries of a block. Searches by distance run as a join, unless
// they are too few to share any leaves. Their results then stream out, however
// many they are, where a join holds all those of one query.
func (r *Runner) Run(ctx context.Context, b *Block) error {
	if !r.Spec.Window && b.Len() > batchQueries {
		return r.join(ctx, b)
	}
	return r.work(ctx, func(c *crew) error {
		// Few queries may be heavy ones, and come in small batches to share them out.
		size := max(1, min(batchQueries, b.Len()/r.Workers/16))
		for first := 0; first < b.Len(); first += size {
			if err := c.do(func(w *worker) error { return w.run(b, first, min(first+size, b.Len())) }); err != nil {
				return err
			}
			r.progress(int64(first))
		}
		r.Totals.Queries += int64(b.Len())
		return nil
	})
}

// work gives a crew to lead, which hands it jobs, and waits for them to end.
func (r *Runner) work(ctx context.Context, lead func(*crew) error) error {
	start, c := time.Now(), r.newCrew(ctx)
	err := c.finish(lead(c))
	r.Totals.Seconds += time.Since(start).Seconds()
	for _, w := range c.workers {
		r.Totals.Results += w.results
		r.Totals.BlockReads += w.stats.BlockReads
	}
	return err
}

func (r *Runner) progress(queries int64) {
	if r.Progress != nil {
		r.Progress(r.Totals.Queries + queries)
	}
}

// options reads payloads only if something looks at them.
func (r *Runner) options(stats *rtree.Stats) rtree.QueryOptions {
	o := r.Spec.Options
	o.Stats, o.Payloads = stats, o.Payloads && (r.Report == Rows || o.Filter != nil)
	return o
}
