package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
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

// totalSize returns the size of all files, or 0 if one is a pipe. It finds a
// mistyped path before any work is done.
func totalSize(paths []string) (int64, error) {
	var total int64
	known := true
	for i, path := range paths {
		if path == "-" {
			if slices.Contains(paths[:i], "-") {
				return 0, table.Usagef("standard input is named twice")
			}
			known = false
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return 0, err
		}
		if info.IsDir() {
			return 0, table.Errorf("%s is a folder; name the files in it", path)
		}
		total += info.Size()
		known = known && info.Mode().IsRegular()
	}
	if !known {
		return 0, nil
	}
	return total, nil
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

func (p *pipeline) produce(paths []string) {
	defer close(p.queue)
	defer close(p.work)
	var bare *plan // of a file with columns but no records
	for i, path := range paths {
		name := path
		if path == "-" {
			name = "standard input"
		}
		before := p.read.Load()
		planned, err := p.readFile(path, name)
		if bare == nil {
			bare = planned
		}
		last := i == len(paths)-1
		if errors.Is(err, table.ErrEmpty) && (!last || bare != nil || p.opts.Match != nil) {
			err = p.send(source{file: name, warnings: []string{name + ": " + err.Error()}})
		}
		if err == nil && last && p.first == nil {
			if bare == nil {
				bare = &plan{schema: p.opts.target()}
			}
			err = p.send(source{file: name, plan: bare})
		}
		if err != nil {
			_ = p.send(source{file: name, err: err}) // fails only if nobody is listening
			return
		}
		if info, err := os.Stat(path); err == nil && p.total > 0 {
			p.read.Store(before + info.Size()) // some formats need not be read in full
		}
	}
}

func (p *pipeline) open(path string) (*stream.File, error) {
	switch {
	case path != "-":
		return stream.Open(p.ctx, path, &p.read)
	case p.opts.Stdin != nil:
		return stream.OpenPipe(p.ctx, p.opts.Stdin, &p.read)
	}
	return stream.OpenPipe(p.ctx, os.Stdin, &p.read)
}

// readFile queues the chunks of one file and returns how they are read.
func (p *pipeline) readFile(path, name string) (*plan, error) {
	f, err := p.open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	src, err := openSource(f, name, p.opts)
	if err != nil {
		return nil, err
	}
	found, chunk, err := survey(src, p.opts)
	if err != nil {
		return nil, err
	}
	planned, err := found.plan(p.first)
	if err != nil {
		return nil, err
	}
	if chunk == nil {
		return planned, f.Finish()
	}
	if p.first == nil {
		p.first = planned
	}
	next := source{file: name, plan: planned, chunk: chunk}
	for _, note := range found.notes {
		next.warnings = append(next.warnings, fmt.Sprintf("%s: %s", name, note))
	}
	for err == nil {
		if err = p.send(next); err == nil {
			next.warnings = nil
			next.chunk, err = src.Next()
		}
	}
	if errors.Is(err, io.EOF) {
		err = f.Finish()
	}
	return planned, err
}
