package input

import (
	"errors"
	"os"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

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

// produce queues the batches of all files, and ends with the first error.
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
		if errors.Is(err, table.ErrEmpty) && (!last || bare != nil || p.opts.target() != nil) {
			err = p.send(source{file: name, warnings: []string{name + ": " + err.Error()}})
		}
		if err == nil && last && p.first == nil {
			if bare == nil {
				bare = &plan{schema: *p.opts.target()}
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
		return stream.Open(p.ctx, path, &p.read, p.opts.tapes)
	case p.opts.Stdin != nil:
		return stream.OpenPipe(p.ctx, p.opts.Stdin, &p.read, p.opts.tapes)
	}
	return stream.OpenPipe(p.ctx, os.Stdin, &p.read, p.opts.tapes)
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
	planned, err := p.feed(src, name)
	if err != nil {
		return planned, err
	}
	return planned, f.Finish()
}
