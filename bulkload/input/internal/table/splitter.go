package table

import (
	"bytes"
	"io"
	"regexp"
)

// A Splitter cuts text into runs of whole records and counts their lines.
type Splitter struct {
	r     io.Reader
	rest  []byte // read, but not handed out
	line  int64  // on which rest starts
	ended bool
}

// NewSplitter returns a Splitter at line 1 of r.
func NewSplitter(r io.Reader) *Splitter { return &Splitter{r: r, line: 1} }

// shapeStart matches the start of a line or polygon in GeoJSON, WKT or hexadecimal.
var shapeStart = regexp.MustCompile(`(?i)coordinates\\?"+\s*:\s*\[|(point|linestring|polygon)[ zm]*\(|(\b|x)0[01][0-9a-f]{64}`)

// LimitFor returns the limit on the record at the start of text, which is higher
// if it holds a geometry.
func LimitFor(text []byte) int {
	const reach = 256 << 10 // past the other values of the record
	if len(text) >= MaxRecord/2 && shapeStart.Match(text[:min(len(text), reach)]) {
		return MaxShape
	}
	return MaxRecord
}

// Line returns the number of the line that comes next.
func (s *Splitter) Line() int64 { return s.line }

// Peek returns the next size bytes or more, or else all that are left, and
// reports whether the input ends with them.
func (s *Splitter) Peek(size int) (text []byte, ended bool, err error) {
	if !s.ended {
		b := Buffer{s.rest}
		s.ended, err = b.Fill(s.r, size)
		s.rest = b.Bytes
	}
	return s.rest, s.ended, err
}

// Skip drops the first n bytes of what Peek returned.
func (s *Splitter) Skip(n int) {
	s.line += CountLines(s.rest[:n])
	s.rest = s.rest[n:]
}

// Next returns the next run of records and its first line, or io.EOF. cut
// gives the length of the whole records at the start of text: 0 to see more,
// unless ended says that there is no more, or -1 if the records are over.
func (s *Splitter) Next(cut func(text []byte, ended bool) int) (*Buffer, int64, error) {
	b := NewBuffer()
	if len(s.rest) > MaxRecord {
		b.Bytes = s.rest
	} else {
		b.Bytes = append(b.Bytes, s.rest...)
	}
	if cap(s.rest) > ChunkBytes {
		s.rest = nil // a long look ahead is not worth keeping
	}
	for size := ChunkBytes; ; size *= 2 {
		if !s.ended {
			var err error
			if s.ended, err = b.Fill(s.r, size); err != nil {
				return nil, 0, err
			}
		}
		// What was read behind a very long record is handed out in pieces, where it lies.
		text := b.Bytes[:min(len(b.Bytes), max(size, MaxRecord))]
		ended := s.ended && len(text) == len(b.Bytes)
		switch n := cut(text, ended); {
		case n > 0:
			if rest := b.Bytes[n:]; len(rest) > MaxRecord {
				s.rest, b.Bytes = rest, b.Bytes[:n:n]
			} else {
				s.rest, b.Bytes = append(s.rest[:0], rest...), b.Bytes[:n]
			}
			line := s.line
			s.line += CountLines(b.Bytes)
			return b, line, nil
		case ended || n < 0:
			s.rest = append(s.rest[:0], b.Bytes...)
			b.Release()
			return nil, 0, io.EOF
		case size >= LimitFor(b.Bytes):
			return nil, 0, AtLine(s.line, Errorf("a record is longer than the limit of %d MiB; is a quote or bracket left open?", LimitFor(b.Bytes)>>20))
		}
	}
}

// CountLines counts line ends, each of which is LF, CR LF or CR.
func CountLines(text []byte) int64 {
	n := bytes.Count(text, []byte{'\n'})
	for {
		i := bytes.IndexByte(text, '\r')
		if i < 0 {
			return int64(n)
		}
		if text = text[i+1:]; len(text) == 0 || text[0] != '\n' {
			n++
		}
	}
}

// CutLine splits text after its first line end, which it drops.
func CutLine(text []byte) (line, rest []byte) {
	i := 0
	for i < len(text) && text[i] != '\n' && text[i] != '\r' {
		i++
	}
	switch {
	case i == len(text):
		return text, nil
	case bytes.HasPrefix(text[i:], []byte("\r\n")):
		return text[:i], text[i+2:]
	}
	return text[:i], text[i+1:]
}
