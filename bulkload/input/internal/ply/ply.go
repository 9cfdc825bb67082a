// Package ply reads the vertices of PLY files, as text or in either byte order.
// Only the header is its own: packages delimited and packed stream the records.
package ply

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Open reads up to the first vertex. Properties that are lists are left out.
func Open(r *bufio.Reader) (table.Source, error) {
	h, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(h.elements, func(e element) bool { return strings.EqualFold(e.name, "vertex") })
	if at < 0 {
		return nil, table.Errorf("the PLY file has no vertex element")
	}
	vertex := h.elements[at]
	layout := &packed.Layout{Count: vertex.count}
	head := table.Head{Cloud: true}
	for _, p := range vertex.properties {
		if p.length == nil {
			if slices.Contains([]string{"x", "y", "z"}, strings.ToLower(p.value.Name)) {
				head.Point = append(head.Point, len(layout.Fields))
			}
			p.value.Offset = layout.Stride
			layout.Fields = append(layout.Fields, p.value)
			layout.Stride += p.value.Size
		}
	}
	if layout.Stride == 0 {
		return nil, table.Errorf("the PLY vertices have no coordinates")
	}
	if h.format == "ascii" {
		head.Columns, head.Delimiter = layout.Columns(), ' '
		return openText(r, h, at, head)
	}
	var scratch []byte
	for _, e := range h.elements[:at] {
		for i := uint64(0); i < e.count && len(e.properties) > 0; i++ {
			if scratch, err = e.read(scratch[:0], r); errors.Is(err, io.EOF) {
				return nil, packed.Truncated(0, vertex.count)
			} else if err != nil {
				return nil, err
			}
		}
	}
	if len(layout.Fields) < len(vertex.properties) {
		return packed.NewSource(&unlister{r, vertex}, layout, head), nil
	}
	return packed.NewSource(r, layout, head), nil
}

// read appends the bytes of one binary record, without its lists.
func (e element) read(dst []byte, r *bufio.Reader) ([]byte, error) {
	for _, p := range e.properties {
		f := &p.value
		if p.length != nil {
			f = p.length
		}
		b, err := r.Peek(f.Size)
		if err != nil {
			return dst, err
		}
		size := f.Size
		if p.length == nil {
			dst = append(dst, b...)
		} else if n := f.Float(b); n < 0 || n > table.MaxRecord {
			return dst, table.Errorf("the PLY data is damaged: a list claims %.0f items", n)
		} else {
			size += int(n) * p.value.Size
		}
		if _, err := r.Discard(size); err != nil {
			return dst, err
		}
	}
	return dst, nil
}

// An unlister reads records without their lists, one to a call.
type unlister struct {
	r *bufio.Reader
	element
}

func (u *unlister) Read(p []byte) (int, error) {
	record, err := u.read(p[:0], u.r)
	if err != nil {
		return 0, err
	}
	return len(record), nil
}
