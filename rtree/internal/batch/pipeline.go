package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/hortree/hortree/bulkload/message"
	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

const (
	// Two stretches are held at a time. The queries of each may take queryBudget
	// bytes. Its results are meant to take resultBudget, and may take half as much again.
	queryBudget, resultBudget = 16 << 20, 32 << 20
	// The first stretch is short, since nothing is known of the results yet.
	firstStretch = 1 << 10
	// The records of the index are in order already, and gain nothing by a long one.
	longestSelfStretch = 1 << 12
	// Results are fetched so many queries before they are handed out.
	fetchAhead = 12
)

// A pipeline is one run of a Job.
type pipeline struct {
	*Job
	*memory
	ctx         context.Context
	self        bool
	axes, width int   // of a query, and the words in the row of a result
	counted     []int // the axes that a distance depends on

	radius *float64 // of a self-join's first query

	filling, running *stretch // the second may be empty
	length           int      // the queries at which filling is full
	totals           Totals
	ended            bool  // by Emit or by err
	err, refused     error // the second is about the query after the last that was added

	workers   []*worker
	group     sync.WaitGroup
	neighbors []query.Neighbor
	payloads  []byte
}

// memory is what one batch leaves to the next, which would otherwise spend a third of
// its time in having the system supply it.
type memory struct {
	stretches [2]stretch
	sorter    sorter
}

var memories = sync.Pool{New: func() any { return new(memory) }}

func (j *Job) start(ctx context.Context, self bool) (*pipeline, error) {
	if j.Workers < 0 {
		return nil, message.Errorf("%w: %v is %d, but must not be negative", storage.ErrInvalid, message.Option("JoinOptions.Workers"), j.Workers)
	}
	h, o := j.Snapshot.Header(), &j.Options
	p := &pipeline{Job: j, ctx: ctx, self: self, axes: h.Axes(), width: 2 + h.Dims, length: firstStretch}
	// A search for no points judges the options alone.
	if err := new(query.Searcher).Nearest(j.Tree, make([]float64, p.axes), 0, 0, o, nil); err != nil {
		return nil, err
	}
	for axis := range p.axes {
		if len(o.Weights) == 0 || o.Weights[axis] != 0 {
			p.counted = append(p.counted, axis)
		}
	}
	if o.Metric == query.GreatCircle {
		p.counted = []int{o.LonAxis, o.LatAxis}
		if o.LonAxis == o.LatAxis {
			p.counted[1] = 1
		}
	}
	p.memory = memories.Get().(*memory)
	p.filling, p.running = &p.stretches[0], &p.stretches[1]
	p.filling.axes, p.running.axes = p.axes, p.axes
	p.workers = make([]*worker, min(cmp.Or(j.Workers, runtime.GOMAXPROCS(0)), firstStretch))
	return p, ctx.Err()
}

// add takes a copy of the next query, and reports whether the batch goes on.
func (p *pipeline) add(q *query.Query) bool {
	s := p.filling
	if q.At != nil && len(q.At) != p.axes {
		p.refused = &QueryError{p.totals.Queries + int64(len(p.running.queries)+len(s.queries)), q.ID,
			fmt.Errorf("%w: it has %d coordinates, but the index has %d dimensions", storage.ErrInvalid, len(q.At), p.axes)}
		return false
	}
	if s.add(q); len(s.queries) >= p.length || s.queryBytes >= queryBudget {
		p.advance()
	}
	return p.goesOn()
}

func (p *pipeline) goesOn() bool {
	if err := p.ctx.Err(); err != nil && !p.ended {
		p.ended, p.err = true, err
	}
	return !p.ended
}

// finish answers and hands out the queries that are left. It returns the first
// error, which may be the one that ended the stream.
func (p *pipeline) finish(last error) error {
	for range 2 {
		if p.goesOn() {
			p.advance()
		}
	}
	if p.ended {
		return p.err
	}
	return cmp.Or(p.refused, last)
}

// advance completes the running stretch, starts the one that has been filled, and
// meanwhile hands out the first. That is then free to be filled again.
func (p *pipeline) advance() {
	next, done := p.filling, p.running
	p.filling, p.running = done, next
	p.plan(next, 0, len(next.queries))
	if len(next.queries) == 1 { // it is best answered when it can stream
		next.overflowed.Store(true)
	}
	if p.complete(done); done.overflowed.Load() {
		p.answerInParts(done, 0, len(done.queries))
		p.launch(next, 1, len(p.workers))
	} else {
		p.launch(next, 1, len(p.workers))
		p.emit(done)
	}
	done.reset()
}

// answerInParts answers and hands out some queries whose results do not fit together.
func (p *pipeline) answerInParts(s *stretch, from, to int) {
	for part := max(1, min(int(s.answered.Load())/2, (to-from+1)/2)); from < to && p.goesOn(); from += part {
		p.plan(s, from, min(from+part, to))
		p.launch(s, 1, len(p.workers))
		if p.complete(s); s.overflowed.Load() {
			p.answerInParts(s, from, min(from+part, to))
		} else {
			p.emit(s)
		}
	}
}

// plan makes some queries of a stretch the ones to answer.
func (p *pipeline) plan(s *stretch, from, to int) {
	order := p.Order
	if p.self {
		order = nil
	}
	s.order = p.sorter.sort(s.order, order, s.places[from*p.axes:to*p.axes], to-from)
	s.begin(from, len(p.workers))
}

var errExited = errors.New("a function that the batch called has ended its goroutine")

// launch has some of the workers start on a stretch.
func (p *pipeline) launch(s *stretch, first, end int) {
	for i := first; i < min(end, s.shares()) && !p.ended; i++ {
		if p.workers[i] == nil {
			p.workers[i] = newWorker(p)
		}
		w := p.workers[i]
		p.group.Go(func() {
			err := errExited
			defer func() {
				if w.panicked = recover(); err != nil {
					s.fail(w.index, err)
					w.broken = true
				}
			}()
			err = w.work(s)
		})
	}
}

// complete waits until a stretch is answered, while the first worker takes the place
// of the caller's goroutine. A panic in a caller's function goes on from here.
func (p *pipeline) complete(s *stretch) {
	p.launch(s, 0, 1)
	p.group.Wait()
	for _, w := range p.workers {
		if w == nil {
			continue
		}
		if w.panicked != nil {
			panic(w.panicked)
		}
		if w.broken && !p.ended { // it has left queries unanswered
			p.ended, p.err = true, s.failure
		}
		if stats := p.Options.Stats; stats != nil {
			stats.BlockReads += w.stats.BlockReads
			stats.UsefulReads += w.stats.UsefulReads
			w.stats = query.Stats{}
		}
	}
}

// stop ends the workers, however the batch has ended.
func (p *pipeline) stop() {
	p.running.overflowed.Store(true)
	p.filling.overflowed.Store(true)
	p.group.Wait()
	p.running.reset()
	p.filling.reset()
	memories.Put(p.memory)
}

// emit hands out the answered queries of a stretch, and learns from them how long
// the next may be.
func (p *pipeline) emit(s *stretch) {
	for i := s.from; i < s.from+len(s.order) && p.goesOn(); i++ {
		if int64(i) == s.failed.Load() {
			p.ended, p.err = true, &QueryError{p.totals.Queries, s.queries[i].id, s.failure}
			return
		}
		a := &s.answers[i]
		if p.Emit != nil {
			s.fetch(i+fetchAhead, p.width)
			p.ended = !p.Emit(s.point(i), p.results(s.shelves[a.shelf], a), a.count)
		} else if a.from < a.to {
			_, p.err = p.Out.Write(s.shelves[a.shelf].text[a.from:a.to])
			p.ended = p.err != nil
		}
		p.totals.Queries, p.totals.Results = p.totals.Queries+1, p.totals.Results+a.count
	}
	if len(s.order) == 0 || p.ended {
		return
	}
	fits := resultBudget * int64(len(s.order)) / (s.resultBytes.Load() + 1)
	if p.length = int(min(fits, 512*int64(p.length), queryBudget)); p.self {
		p.length = min(p.length, longestSelfStretch)
	}
	if p.length = max(p.length, 1); p.Progress != nil {
		p.Progress(p.totals.Queries)
	}
}

// results returns those of an answer. Their payloads are copies, so that a caller
// who keeps one too long cannot fault.
func (p *pipeline) results(sh *shelf, a *answer) []query.Neighbor {
	if p.CountOnly {
		return nil
	}
	p.neighbors, p.payloads = neighbors(p.neighbors, &sh.Rows, int(a.from), int(a.count), p.width), p.payloads[:0]
	for i := 0; p.Options.Payloads && i < len(p.neighbors); i++ {
		if n, start := &p.neighbors[i], len(p.payloads); n.Payload != nil {
			p.payloads = append(p.payloads, n.Payload...)
			n.Payload = p.payloads[start:len(p.payloads):len(p.payloads)]
		}
	}
	return p.neighbors
}
