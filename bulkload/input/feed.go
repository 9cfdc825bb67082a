package input

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// feed queues the chunks of the file called name, and returns how they are read.
func (p *pipeline) feed(src table.Source, name string) (*plan, error) {
	found, err := survey(src, p.opts)
	if err != nil {
		return nil, err
	}
	found.name = name
	found.isXYZ = p.opts.Format == "xyz" || slices.Contains([]string{"xyz", "pts"}, extension(name))
	planned, err := found.plan(p.first)
	if err != nil {
		return nil, err
	}
	if found.chunk == nil {
		return planned, nil
	}
	if p.first == nil {
		if p.first = planned; p.opts.rereads && !planned.mayBeRevised() {
			p.opts.tapes.Close()
		}
	}
	next := source{file: name, plan: planned, chunk: found.chunk}
	for _, note := range found.notes {
		next.remarks = append(next.remarks, fmt.Errorf("%s: %w", name, note))
	}
	for err == nil {
		if err = p.send(next); err == nil {
			next.remarks = nil
			next.chunk, err = found.src.Next()
		}
	}
	if !errors.Is(err, io.EOF) {
		return planned, err
	}
	if c, ok := src.(table.Concluding); ok && c.Conclusion() != nil {
		return planned, p.send(source{file: name, remarks: []error{fmt.Errorf("%s: %w", name, c.Conclusion())}})
	}
	return planned, nil
}
