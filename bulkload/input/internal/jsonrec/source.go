// Package jsonrec reads records from JSON: an array of them, a sequence such
// as JSON Lines, or a GeoJSON FeatureCollection.
package jsonrec

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Looks reports whether head is the start of JSON records.
func Looks(head []byte) bool {
	s := jsonscan.Scanner{Text: head[preamble(head):]}
	if s.Peek() == ',' {
		return false
	}
	opener := s.NextRecord()
	s.At++
	switch c := s.Peek(); opener {
	case '{':
		return c == '"' || c == '}'
	case '[':
		return c != 0 && bytes.IndexByte([]byte(`{["]-0123456789`), c) >= 0
	}
	return false
}

// preamble returns the length of the comments and code fence above the JSON.
func preamble(text []byte) int {
	rest := text
	for {
		trimmed := bytes.TrimLeft(rest, " \t\r\n")
		if !bytes.HasPrefix(trimmed, []byte("//")) && !bytes.HasPrefix(trimmed, []byte("#")) && !bytes.HasPrefix(trimmed, []byte(fence)) {
			return len(text) - len(rest)
		}
		_, rest = table.CutLine(trimmed)
	}
}

// firstChunkBytes is the text from which the columns are learnt.
const firstChunkBytes = 512 << 10

const fence = "```"

type source struct {
	*layout
	split    *table.Splitter
	inArray  bool // the records are the items of an array
	inObject bool // which is the value of a key
	closed   bool // the last record has been cut
	first    *chunk
	complete bool   // first holds every record
	lateCRS  string // what follows the records
}

// Open finds the records in UTF-8 text, and takes the columns from the first
// chunk of them.
func Open(r io.Reader) (table.Source, error) {
	s := &source{split: table.NewSplitter(r)}
	around, err := s.enter()
	if err != nil {
		return nil, err
	}
	if around.names == nil {
		if around.names, err = s.skipHeader(); err != nil {
			return nil, err
		}
	}
	first, err := s.cutChunk()
	var text []byte
	if err == nil {
		text = first.Bytes
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	f := formOf(text)
	if f.names = around.names; around.key == "features" && f.nesting != inMembers { // ArcGIS has x and y
		f = form{kind: features}
	}
	if s.layout, err = learn(text, f, around.crs); err != nil {
		return nil, err
	}
	if s.inObject && around.key != "features" {
		s.head.Warnings = []error{errors.New("the records are read from the key " + table.Quote([]byte(around.key)))}
	}
	if first != nil {
		rest, ended, err := s.split.Peek(1 << 10)
		if err != nil {
			return nil, err
		}
		s.first, s.complete = first, s.closed || ended && len(bytes.TrimSpace(rest)) == 0
		first.layout = s.layout
		if len(s.head.Columns) == 0 { // perhaps for a syntax error, which says more
			err = first.Scan(func(*table.Row) bool { return true })
		}
		return s, err
	}
	return s, nil
}

// enter moves to the first record.
func (s *source) enter() (around envelope, _ error) {
	for size := firstChunkBytes; ; size *= 2 {
		text, ended, err := s.split.Peek(size)
		if err != nil {
			return around, err
		}
		sc := jsonscan.Scanner{Text: text, At: preamble(text)}
		c := sc.NextRecord()
		start := sc.At
		switch {
		case sc.Done() && ended:
			return around, table.ErrEmpty
		case c == '[':
			// [1, 2] is a record, and so is a line of JSON Lines that holds it.
			sc.At++
			if c := sc.Peek(); c == '{' || c == '[' || c == ']' {
				s.inArray, start = true, sc.At
			}
		case c == '{':
			if around = openEnvelope(&sc); around.at > 0 {
				s.inArray, s.inObject, start = true, true, around.at
			} else if sc.IsCut() && !ended && size < table.LimitFor(text) {
				continue
			}
		default:
			sc.Fail("an array or an object")
			return around, table.AtLine(1+table.CountLines(text[:sc.At]), sc.Err)
		}
		s.split.Skip(start)
		return around, nil
	}
}

// skipHeader takes a first record like ["x", "y"] for the names of the columns.
func (s *source) skipHeader() ([]string, error) {
	text, _, err := s.split.Peek(table.ChunkBytes)
	sc := jsonscan.Scanner{Text: text}
	if err != nil || sc.NextRecord() != '[' {
		return nil, err
	}
	names := namesIn(sc.Skip())
	if len(names) > 0 {
		s.split.Skip(sc.At)
	}
	return names, nil
}

func (s *source) Head() table.Head { return s.head }

// Conclusion tells of a CRS that came too late to describe the columns.
func (s *source) Conclusion() error {
	if s.lateCRS == s.crs || geometry.IsDefault(s.lateCRS) {
		return nil
	}
	return fmt.Errorf("the CRS %s is not kept, since it stands after the features; move it before them", table.Quote([]byte(s.lateCRS)))
}

func (s *source) Expect(name string) bool {
	if s.complete || s.kind == arrays || s.kind == geometries {
		return false
	}
	s.add(name)
	return true
}

func (s *source) Next() (table.Chunk, error) {
	if first := s.first; first != nil {
		s.first = nil
		return first, nil
	}
	c, err := s.cutChunk()
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (s *source) cutChunk() (*chunk, error) {
	if !s.closed {
		buffer, line, err := s.split.Next(s.cut)
		if err == nil {
			return &chunk{buffer, s.layout, line}, nil
		} else if !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	return nil, s.leave()
}

// cut takes the whole records at the start of text.
func (s *source) cut(text []byte, ended bool) int {
	sc := jsonscan.Scanner{Text: text}
	for whole := 0; ; whole = sc.At {
		c := sc.NextRecord()
		switch {
		case c == ']' && s.inArray, c == '`' && !s.inArray:
			s.closed = true
			return cmp.Or(whole, -1)
		case sc.Done():
			return whole
		}
		sc.Skip()
		switch {
		case !ended && (sc.IsCut() || sc.At == len(text)):
			return whole
		case sc.Err != nil:
			return len(text) // Scan says what is wrong, and where
		}
	}
}

// leave checks what follows the last record, and returns io.EOF if all is well.
func (s *source) leave() error {
	text, ended, err := s.split.Peek(table.ChunkBytes)
	if err == nil && !ended {
		text, _, err = s.split.Peek(table.MaxRecord)
	}
	if err != nil {
		return err
	}
	sc := jsonscan.Scanner{Text: text}
	if s.inArray {
		if sc.NextRecord() != ']' {
			sc.Fail("]")
		}
		sc.At++
	}
	if s.inObject && sc.Err == nil {
		if c := sc.Peek(); c == ',' { // which keys takes for the opening brace
			for key := range sc.Keys {
				if isCRS, value := string(key) == "crs", sc.Skip(); isCRS {
					s.lateCRS = crsIn(value)
				}
			}
		} else if c == '}' {
			sc.At++
		} else {
			sc.Fail("}")
		}
	}
	if sc.Err == nil {
		sc.At += preamble(text[sc.At:])
		if sc.Peek(); sc.Done() {
			return io.EOF
		}
		sc.Fail("nothing after the records")
	}
	return table.AtLine(s.split.Line()+table.CountLines(text[:min(sc.At, len(text))]), sc.Err)
}
