package search

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hortree/hortree/cmd/rtq/internal/output"
	"github.com/hortree/hortree/rtree"
)

const (
	// A worker takes up to batchQueries at a time, so that taking them and
	// handing in their output costs next to nothing for each.
	batchQueries = 256
	// A worker that has chunkBytes of output waits for its turn to write.
	chunkBytes = 1 << 20
)

// A Report is what to write for each query.
type Report uint8

// The reports.
const (
	Rows    Report = iota // a row for each result
	Counts                // a line with the number of results
	Nothing               // though every result is visited
)

// Totals are the sums over all queries run so far.
type Totals struct {
	Queries    int64 `json:"queries"`
	Results    int64 `json:"results"`
	BlockReads int64 `json:"block_reads"`
	// Seconds is the time on the clock inside [Runner.Run].
	Seconds float64 `json:"seconds"`
}

// A Runner runs queries and writes their reports, in constant memory.
type Runner struct {
	Index   *rtree.Index
	Spec    Spec
	Report  Report
	Out     *output.Writer
	Workers int
	// Progress, if set, is told how many queries have been started. It is
	// called from any goroutine.
	Progress func(queries int64)

	Totals  Totals
	workers []*worker
}

// Run runs a query for each row of width numbers. Queries are numbered on from
// the last call.
func (r *Runner) Run(ctx context.Context, rows []float64, width int) error {
	start, queries := time.Now(), len(rows)/width
	for len(r.workers) < min(r.Workers, queries) {
		r.workers = append(r.workers, r.newWorker())
	}
	// Few queries may be heavy ones, and come in small batches to share them out.
	size := max(1, min(batchQueries, queries/r.Workers/16))
	out := newSequencer(r.Out)
	var taken atomic.Int64
	var group sync.WaitGroup
	for _, w := range r.workers {
		w.ctx, w.out = ctx, out
		group.Go(func() {
			for {
				w.batch = int(taken.Add(1) - 1)
				first := w.batch * size
				if first >= queries {
					return
				}
				if w.query = r.Totals.Queries + int64(first); r.Progress != nil {
					r.Progress(w.query)
				}
				if err := w.runBatch(rows[first*width:min(first+size, queries)*width], width); err != nil {
					out.fail(err)
					return
				}
			}
		})
	}
	group.Wait()
	r.Totals.Seconds += time.Since(start).Seconds()
	r.Totals.Queries += int64(queries)
	for _, w := range r.workers {
		r.Totals.Results += w.results
		r.Totals.BlockReads += w.stats.BlockReads
		w.results, w.stats = 0, rtree.Stats{}
	}
	return out.err
}

type worker struct {
	index   *rtree.Index
	spec    Spec
	report  Report
	encoder *output.Encoder
	visit   func(rtree.Neighbor) error // nil unless rows are written

	ctx     context.Context
	out     *sequencer
	batch   int
	query   int64
	text    []byte
	results int64
	stats   rtree.Stats
	_       [64]byte // keeps the next worker off this cache line
}

func (r *Runner) newWorker() *worker {
	w := &worker{index: r.Index, spec: r.Spec, report: r.Report}
	w.spec.Options.Stats = &w.stats
	if r.Report == Rows {
		w.encoder, w.visit = r.Out.NewEncoder(), w.appendRow
	} else {
		w.spec.Options.Payloads = false
	}
	return w
}

func (w *worker) runBatch(rows []float64, width int) error {
	for ; len(rows) > 0; rows = rows[width:] {
		var n int64
		err := w.ctx.Err()
		switch {
		case err != nil:
		case w.report == Counts:
			n, err = w.spec.count(w.index, rows[:width])
			w.text = append(strconv.AppendInt(w.text, n, 10), '\n')
		default:
			n, err = w.spec.Each(w.index, rows[:width], w.visit)
		}
		if err != nil {
			return err
		}
		w.results += n
		w.query++
	}
	return w.handIn(true)
}

func (w *worker) appendRow(n rtree.Neighbor) (err error) {
	if w.text, err = w.encoder.Append(w.text, w.query, &n); err != nil || len(w.text) < chunkBytes {
		return err
	}
	if err := w.ctx.Err(); err != nil {
		return err
	}
	return w.handIn(false)
}

func (w *worker) handIn(last bool) error {
	err := w.out.write(w.batch, w.text, last)
	w.text = w.text[:0]
	return err
}
