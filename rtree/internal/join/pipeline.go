package join

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

const (
	// budget is the bytes that the queries of a stretch may take, and that its
	// results are meant to. They may take twice that.
	budget = 16 << 20
	// The first stretch is short, since nothing is known of the results yet.
	firstStretch, longestStretch = 1 << 10, 1 << 18
	// The points of the index are in order already, and gain nothing by a long one.
	longestSelfStretch = 1 << 12
)

// A pipeline is one run of a Job.
type pipeline struct {
	*Job
	ctx  context.Context
	self bool
	dims int

	filling, running *stretch // the second may be empty
	length           int      // the queries at which filling is full
	read, emitted    int64
	ended            bool // by Emit or by err
	err              error

	workers   []worker // the first is the caller's goroutine
	group     sync.WaitGroup
	sorter    sorter
	neighbors []query.Neighbor
}

func (j *Job) start(ctx context.Context, self bool) (*pipeline, error) {
	if j.Workers < 0 {
		return nil, fmt.Errorf("%w: JoinOptions.Workers is %d, but must not be negative", storage.ErrInvalid, j.Workers)
	}
	p := &pipeline{Job: j, ctx: ctx, self: self, dims: j.Snapshot.Header().Dims, length: firstStretch}
	p.filling, p.running = &stretch{dims: p.dims}, &stretch{dims: p.dims}
	p.workers = make([]worker, min(cmp.Or(j.Workers, runtime.GOMAXPROCS(0)), firstStretch))
	for i := range p.workers {
		if err := p.workers[i].init(p); err != nil {
			return nil, err
		}
	}
	return p, ctx.Err()
}

// add takes a copy of the next query, and reports whether the join goes on.
func (p *pipeline) add(q storage.Point, from source) bool {
	s := p.filling
	s.add(q, from)
	if p.read++; len(s.queries) >= p.length || s.queryBytes() >= budget {
		p.advance()
	}
	return !p.ended
}

// finish answers and emits the queries that are left. It returns the first error,
// which may be the one that ended the stream.
func (p *pipeline) finish(last error) error {
	for range 2 {
		if !p.ended {
			p.advance()
		}
	}
	if p.ended {
		return p.err
	}
	return last
}

// advance completes the running stretch, starts the one that has been filled, and
// meanwhile emits the first. That is then free to be filled again.
func (p *pipeline) advance() {
	next, done := p.filling, p.running
	p.filling, p.running = done, next
	p.plan(next, 0, len(next.queries))
	p.complete(done)
	if done.overflowed.Load() {
		p.answerInParts(done, 0, len(done.queries))
		p.launch(next)
	} else {
		p.launch(next)
		p.emit(done)
	}
	done.reset()
}

// answerInParts answers and emits some queries whose results do not fit together.
func (p *pipeline) answerInParts(s *stretch, from, to int) {
	for part := (to - from + 3) / 4; from < to && !p.ended; from += part {
		p.plan(s, from, min(from+part, to))
		p.launch(s)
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
	s.order = p.sorter.sort(s.order, order, s.coords[from*p.dims:to*p.dims], to-from)
	s.begin(from, len(p.workers))
}

// launch has the other goroutines start on a stretch.
func (p *pipeline) launch(s *stretch) {
	for i := 1; i < min(len(p.workers), s.shares()) && !p.ended; i++ {
		p.group.Go(func() {
			w := &p.workers[i]
			defer func() { w.panicked = cmp.Or(recover(), w.panicked) }()
			w.work(s)
		})
	}
}

// complete helps with a stretch until it is answered. A panic in a caller's
// function, such as a filter, goes on from here.
func (p *pipeline) complete(s *stretch) {
	p.workers[0].work(s)
	p.wait()
	for i := range p.workers {
		if r := p.workers[i].panicked; r != nil {
			panic(r)
		}
	}
}

func (p *pipeline) wait() {
	p.group.Wait()
	for i := range p.workers {
		if w := &p.workers[i]; p.Options.Stats != nil {
			p.Options.Stats.BlockReads += w.stats.BlockReads
			p.Options.Stats.UsefulReads += w.stats.UsefulReads
			w.stats = query.Stats{}
		}
	}
}

// stop ends the other goroutines, however the join has ended.
func (p *pipeline) stop() {
	p.running.overflowed.Store(true)
	p.filling.overflowed.Store(true)
	p.wait()
}

// emit hands out the results of the answered queries of a stretch, and learns
// from them how long the next may be.
func (p *pipeline) emit(s *stretch) {
	for i := s.from; i < s.from+len(s.order) && !p.ended; i++ {
		a := &s.answers[i]
		if p.err = p.ctx.Err(); p.err == nil && a.failed {
			p.err = numbered(p.emitted, s.shelves[a.shelf].errs[a.at])
		}
		if p.ended = p.err != nil; p.ended {
			return
		}
		if !p.CountOnly {
			s.touchAhead(i, p.Options.Payloads)
			p.neighbors = s.neighbors(p.neighbors, a, p.Options.Payloads)
		}
		p.ended = !p.Emit(s.query(i), p.neighbors, a.count)
		p.emitted++
	}
	if len(s.order) == 0 || p.ended {
		return
	}
	fits := budget * int64(len(s.order)) / (s.resultBytes.Load() + 1)
	if p.length = int(min(fits, 8*int64(p.length), longestStretch)); p.self {
		p.length = min(p.length, longestSelfStretch)
	}
	if p.length = max(p.length, 1); p.Progress != nil {
		p.Progress(p.emitted)
	}
}
