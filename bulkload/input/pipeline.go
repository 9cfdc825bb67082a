package input

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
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
	queue  chan *batch // its capacity bounds the memory in use
	free   chan *batch
	read   atomic.Int64
	total  int64
	first  *plan // of the file that decided the schema
}

func startPipeline(ctx context.Context, paths []string, opts *settings) (*pipeline, error) {
	if paths = slices.Clone(paths); len(paths) == 0 {
		paths = []string{"-"}
	}
	total, err := totalSize(paths)
	if err != nil {
		return nil, err
	}
	// More workers than this would only wait for the goroutine that reads.
	workers := min(runtime.GOMAXPROCS(0), 8)
	depth := workers + 2
	p := &pipeline{
		opts: opts, total: total,
		work: make(chan *batch, depth), queue: make(chan *batch, depth), free: make(chan *batch, depth+3),
	}
	p.ctx, p.cancel = context.WithCancel(ctx)
	p.group.Go(func() { p.produce(paths) })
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
	}
	if err := p.ctx.Err(); err != nil {
		return nil, err
	}
	return b, nil
}

func (p *pipeline) recycle(b *batch) {
	if b.ready != nil {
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
	var b *batch
	select {
	case b = <-p.free:
	default:
		b = &batch{ready: make(chan struct{}, 1)}
	}
	b.source = contents
	select {
	case p.queue <- b:
		p.work <- b
		return p.ctx.Err()
	case <-p.ctx.Done():
		return p.ctx.Err()
	}
}
