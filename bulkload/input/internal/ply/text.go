package ply

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/delimited"
	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// textSource reads vertices that stand one to a line.
type textSource struct {
	split  *table.Splitter
	head   table.Head
	above  int64 // lines of the header
	vertex element
	left   uint64 // records of the current element
	last   bool   // no records follow the vertices
}

func openText(r io.Reader, h *header, at int, head table.Head) (table.Source, error) {
	s := &textSource{split: table.NewSplitter(r), head: head, above: h.lines, vertex: h.elements[at]}
	s.last = !slices.ContainsFunc(h.elements[at+1:], func(e element) bool { return e.count > 0 })
	for _, e := range h.elements[:at] {
		for s.left = e.count; s.left > 0 && len(e.properties) > 0; {
			buffer, _, err := s.split.Next(s.cut)
			if errors.Is(err, io.EOF) {
				return nil, packed.Truncated(0, s.vertex.count)
			} else if err != nil {
				return nil, err
			}
			buffer.Release()
		}
	}
	s.left = s.vertex.count
	return s, nil
}

// cut takes whole lines, as far as the current element goes.
func (s *textSource) cut(text []byte, ended bool) int {
	rest := text
	for s.left > 0 && len(rest) > 0 {
		line, after := table.CutLine(rest)
		if len(after) == 0 && !ended {
			break
		}
		if line = bytes.TrimSpace(line); len(line) > 0 && line[0] != '#' {
			s.left--
		}
		rest = after
	}
	return len(text) - len(rest)
}

func (s *textSource) Head() table.Head { return s.head }

func (s *textSource) Next() (table.Chunk, error) {
	if s.left == 0 {
		return nil, s.end()
	}
	buffer, line, err := s.split.Next(s.cut)
	if errors.Is(err, io.EOF) {
		return nil, packed.Truncated(s.vertex.count-s.left, s.vertex.count)
	} else if err != nil {
		return nil, err
	}
	if len(s.head.Columns) < len(s.vertex.properties) {
		buffer.Bytes = s.vertex.dropLists(buffer.Bytes)
	}
	return delimited.NewChunk(buffer, s.above+line, s.head), nil
}

// end returns io.EOF, unless there are more vertices than the header counts.
func (s *textSource) end() error {
	text, _, err := s.split.Peek(1 << 10)
	if text = bytes.TrimSpace(text); err == nil && s.last && len(text) > 0 && bytes.ContainsAny(text[:1], "+-.0123456789") {
		return table.Errorf("there are more than the %d vertices that the PLY header claims", s.vertex.count)
	} else if err != nil {
		return err
	}
	return io.EOF
}

// dropLists rewrites lines of text without their lists. A line that does not
// add up gets a word too many, and so becomes a bad record.
func (e element) dropLists(text []byte) []byte {
	out := make([]byte, 0, len(text))
	for len(text) > 0 {
		var line []byte
		line, text = table.CutLine(text)
		words := bytes.Fields(line)
		for _, p := range e.properties {
			if len(words) == 0 {
				break
			}
			n := 0
			if p.length == nil {
				out = append(append(out, words[0]...), ' ')
			} else if length, err := strconv.ParseUint(string(words[0]), 10, 31); err == nil && int(length) < len(words) {
				n = int(length)
			} else {
				out = append(out, bytes.Repeat([]byte("? "), len(e.properties))...)
				break
			}
			words = words[1+n:]
		}
		out = append(append(out, bytes.Join(words, []byte{' '})...), '\n')
	}
	return out
}
