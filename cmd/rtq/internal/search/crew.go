package search

import (
	"context"
	"sync"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/table"
)

// A worker that has chunkBytes of output waits for its turn to write.
const chunkBytes = 1 << 20

// A crew does jobs on several goroutines, and writes their output in the order
// in which they were given.
type crew struct {
	ctx     context.Context
	runner  *Runner
	out     *sequencer
	jobs    chan job
	given   int
	workers []*worker
	group   sync.WaitGroup
}

type job struct {
	turn int
	work func(*worker) error
}

func (r *Runner) newCrew(ctx context.Context) *crew {
	return &crew{ctx: ctx, runner: r, out: newSequencer(r.Out), jobs: make(chan job, r.Workers)}
}

// do has a worker do a job, and returns the first error of any job so far. A
// crew of one works on the caller's goroutine.
func (c *crew) do(work func(*worker) error) error {
	j, alone := job{c.given, work}, c.runner.Workers == 1
	if c.given++; len(c.workers) < c.runner.Workers {
		w := c.newWorker()
		if c.workers = append(c.workers, w); !alone {
			c.group.Go(func() {
				for j := range c.jobs {
					w.do(j)
				}
			})
		}
	}
	if alone {
		c.workers[0].do(j)
	} else {
		c.jobs <- j
	}
	return c.out.fail(nil)
}

// finish waits for the jobs, and returns the first error: theirs, or err.
func (c *crew) finish(err error) error {
	_ = c.out.fail(err) // it is returned below
	close(c.jobs)
	c.group.Wait()
	return c.out.fail(nil)
}

type worker struct {
	*crew
	spec  Spec
	visit func(rtree.Neighbor) error // nil unless rows are written

	turn    int
	row     table.Row
	result  rtree.Neighbor
	text    []byte
	results int64
	stats   rtree.Stats
	_       [64]byte // keeps the next worker off this cache line
}

func (c *crew) newWorker() *worker {
	w := &worker{crew: c, spec: c.runner.Spec}
	if w.spec.Options = c.runner.options(&w.stats); c.runner.Report == Rows {
		w.visit = func(n rtree.Neighbor) error {
			w.result = n
			return w.appendRow(&w.result)
		}
	}
	return w
}

func (w *worker) do(j job) {
	w.turn = j.turn
	err := w.out.fail(w.ctx.Err())
	if err == nil {
		err = j.work(w)
	}
	if err == nil {
		err = w.handIn(true)
	}
	_ = w.out.fail(err) // the crew returns it
}

// run runs some of a block's queries one by one.
func (w *worker) run(b *Block, first, end int) (err error) {
	for i := first; i < end; i++ {
		q := b.At(i)
		w.row.Query, w.row.Carried = q.Number, q.Carried
		var n int64
		switch err = w.ctx.Err(); {
		case err != nil:
		case w.runner.Report == Counts:
			n, err = w.spec.count(w.runner.Index, &q)
		default:
			n, err = w.spec.Each(w.runner.Index, &q, w.visit)
		}
		if err != nil {
			return err
		}
		if err := w.endQuery(n); err != nil {
			return err
		}
	}
	return nil
}

// endQuery writes what is due once a query has had all its results.
func (w *worker) endQuery(results int64) error {
	w.results, w.row.Count = w.results+results, results
	if r := w.runner; r.Report == Counts || r.Report == Rows && r.Unmatched && results == 0 {
		return w.appendRow(nil)
	}
	return nil
}

func (w *worker) appendRow(result *rtree.Neighbor) (err error) {
	w.row.Result = result
	if w.text, err = w.runner.Out.Append(w.text, &w.row); err != nil || len(w.text) < chunkBytes {
		return err
	}
	if err := w.ctx.Err(); err != nil {
		return err
	}
	return w.handIn(false)
}

func (w *worker) handIn(last bool) (err error) {
	w.text, err = w.out.write(w.turn, w.text, last)
	return err
}
