package input

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A pipeline reads ahead of the Reader. One goroutine opens the files,
// decompresses them and cuts them into chunks; workers decode the chunks into
// batches; and a queue hands the batches over in their order.
type pipeline struct {
	ctx    context.Context
	cancel context.CancelFunc
	group  sync.WaitGroup
	opts   *settings
	work   chan *batch
	queue  chan *batch
	room   *semaphore.Weighted // for the bytes of the chunks in queue
	free   chan *batch
	read   atomic.Int64
	total  int64
	first  *plan // of the file that decided the schema
}

// These bound the memory in use. More workers would only wait for the
// goroutine that reads, or for the one that takes the records.
const (
	maxWorkers  = 4
	queuedBytes = (maxWorkers + 2) * table.ChunkBytes
)

func startPipeline(ctx context.Context, paths []string, opts *settings) (*pipeline, error) {
	files, total, err := listFiles(paths, opts.Layer)
	if err != nil {
		return nil, err
	}
	workers := min(runtime.GOMAXPROCS(0), maxWorkers)
	depth := workers + 2
	p := &pipeline{
		opts: opts, total: total, room: semaphore.NewWeighted(queuedBytes),
		work: make(chan *batch, depth), queue: make(chan *batch, depth), free: make(chan *batch, depth+3),
	}
	p.ctx, p.cancel = context.WithCancel(ctx)
	p.group.Go(func() { p.produce(files) })
	for range workers {
		p.group.Go(func() {
			for b := range p.work {
				b.decode()
				b.ready <- struct{}{}
			}
		})
	}
	return p, nil
}

func (p *pipeline) progress() (read, total int64) {
	if read = p.read.Load(); p.total > 0 {
		read = min(read, p.total) // random access reads some bytes twice
	}
	return read, p.total
}

// next returns the next batch, or nil at the end or on cancellation.
func (p *pipeline) next() (*batch, error) {
	b := <-p.queue
	if b != nil {
		<-b.ready
		p.room.Release(b.weight)
	}
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	return b, nil
}

// recycle takes back a batch, unless a long record has made it large.
func (p *pipeline) recycle(b *batch) {
	if b.ready != nil && cap(b.text) <= 4*table.ChunkBytes {
		b.chunk = nil
		select {
		case p.free <- b:
		default:
		}
	}
}

func (p *pipeline) stop() {
	p.cancel()
	p.group.Wait()
}

// send queues a batch for the contents of one.
func (p *pipeline) send(contents source) error {
	var weight int64
	if contents.chunk != nil {
		weight = min(int64(contents.chunk.Size()), queuedBytes)
	}
	if err := p.room.Acquire(p.ctx, weight); err != nil {
		return err
	}
	var b *batch
	select {
	case b = <-p.free:
	default:
		b = &batch{ready: make(chan struct{}, 1)}
	}
	b.source, b.weight = contents, weight
	select {
	case p.queue <- b:
		p.work <- b
		return p.ctx.Err()
	case <-p.ctx.Done():
		return p.ctx.Err()
	}
}
