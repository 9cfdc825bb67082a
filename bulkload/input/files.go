package input

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// An entry is one file to read.
type entry struct {
	path   string // or "-"
	layer  string
	size   int64 // -1 for a pipe
	labels []label
	notes  []error // on how it was found
}

func (e *entry) name() string {
	if e.path == "-" {
		return "standard input"
	}
	return e.path
}

// listFiles returns the files at paths, and those in folders, with their total
// size, which is 0 if one is a pipe. It finds a mistyped path before any work is done.
func listFiles(paths []string, layer string) (files []entry, total int64, _ error) {
	if len(paths) == 0 {
		paths = []string{"-"}
	}
	for i, path := range paths {
		found := []entry{{path: path, layer: layer, size: -1}}
		switch info, err := os.Stat(path); {
		case path == "-" && slices.Contains(paths[:i], "-"):
			return nil, 0, table.Usagef("standard input is named twice")
		case path == "-":
		case err != nil:
			return nil, 0, err
		case info.IsDir():
			if found, err = listFolder(path, layer); err != nil {
				return nil, 0, err
			}
		case info.Mode().IsRegular():
			found[0].size = info.Size()
		}
		files = append(files, found...)
	}
	for _, e := range files {
		if e.size < 0 {
			return files, 0, nil
		}
		total += e.size
	}
	return files, total, nil
}

// produce queues the batches of all files, and ends with the first error.
func (p *pipeline) produce(files []entry) {
	defer close(p.queue)
	defer close(p.work)
	var bare *plan // of a file with columns but no records
	told := map[string]bool{}
	for i, e := range files {
		name := e.name()
		before := p.read.Load()
		planned, err := p.readFile(&e, told)
		if bare == nil {
			bare = planned
		}
		last := i == len(files)-1
		if errors.Is(err, table.ErrEmpty) && (!last || bare != nil || p.opts.target() != nil) {
			err = p.tell(name, []error{err}, map[string]bool{})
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
		if p.total > 0 {
			p.read.Store(before + e.size) // some formats need not be read in full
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
func (p *pipeline) readFile(e *entry, told map[string]bool) (*plan, error) {
	f, err := p.open(e.path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	src, err := openSource(f, e.layer, p.opts)
	if err == nil {
		err = p.tell(e.name(), append(e.notes, f.TakeNotes()...), told)
	}
	if err != nil {
		return nil, err
	}
	planned, err := p.feed(withLabels(src, e.labels), e.name())
	if err == nil {
		err = p.tell(e.name(), f.TakeNotes(), told)
	}
	if err != nil {
		return planned, err
	}
	return planned, f.Finish()
}

// tell queues the notes on a file, but for those that were told of another. A
// folder may hold thousands that are alike.
func (p *pipeline) tell(name string, notes []error, told map[string]bool) error {
	batch := source{file: name}
	for _, note := range notes {
		if !told[note.Error()] {
			told[note.Error()], batch.remarks = true, append(batch.remarks, fmt.Errorf("%s: %w", name, note))
		}
	}
	if len(batch.remarks) == 0 {
		return nil
	}
	return p.send(batch)
}
