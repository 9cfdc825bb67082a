// Package delimited reads CSV, TSV and space-aligned text. Unlike
// encoding/csv it can cut a file into chunks for other cores to parse, tells
// an empty field from a quoted empty one, and allocates nothing for a record.
package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Header says whether the text names its columns; zero means to detect it.
type Header uint8

// The two answers.
const (
	HeaderYes Header = iota + 1
	HeaderNo
)

// Options override what Open would detect.
type Options struct {
	Delimiter byte
	Header    Header
	SkipLines int
	NoQuotes  bool // quotes are text like any other
	Backslash bool // a backslash escapes quotes and backslashes within quotes
	KeepUnits bool // a row of units below the header is a record, and so a bad one
	// Names, if set, allows for a bare list of text, in which blanks divide nothing
	// and the first line is a header only if it has one of these.
	Names []string
}

// CanDelimit reports whether c may be a delimiter.
func CanDelimit(c byte) bool {
	isLetter := (c|0x20)-'a' < 26
	return c > 0 && c < 0x7f && !isLetter && c-'0' > 9 && !bytes.ContainsRune([]byte("\"\r\n.+-"), rune(c))
}

type source struct {
	split *table.Splitter
	layout
}

// Open reads the top of UTF-8 text to find its delimiter and header.
func Open(r io.Reader, opts Options) (table.Source, error) {
	s := &source{split: table.NewSplitter(r)}
	if err := s.skipTop(&opts); err != nil {
		return nil, err
	}
	for skipped := 0; skipped <= table.MaxHeader; {
		text, ended, err := s.sample()
		if err != nil {
			return nil, err
		}
		found, err := sniff(text, s.split.Line(), opts)
		if opts.Names != nil && !errors.Is(err, table.ErrEmpty) && isList(found.head, text, opts) {
			found, err = layout{head: table.Head{Columns: make([]table.Column, 1), Delimiter: unitSeparator}, dialect: dialect{delimiter: unitSeparator, noQuotes: opts.NoQuotes}}, nil
		}
		if errors.Is(err, table.ErrEmpty) && !ended { // only comments so far
			s.split.Skip(len(text))
			skipped += len(text)
			continue
		} else if err != nil {
			return nil, err
		}
		s.layout = found
		s.split.Skip(found.start)
		return s, nil
	}
	return nil, table.Errorf("there are only comments and empty lines within the limit of %d MiB; %v passes more", table.MaxHeader>>20, option.SkipLines)
}

// isList reports whether text, which would be read with a head, is a bare list.
func isList(head table.Head, text []byte, opts Options) bool {
	isNamed := slices.ContainsFunc(head.Columns, func(c table.Column) bool {
		return c.Name != "" && slices.ContainsFunc(opts.Names, func(name string) bool { return strings.EqualFold(name, c.Name) })
	})
	return !isNamed && opts.Delimiter == 0 && opts.Header != HeaderYes && (len(head.Columns) == 1 || !bytes.ContainsAny(text, ",;\t|"))
}

// skipTop drops the lines that the user asked to and the top of a molecule,
// and obeys Excel's sep= line.
func (s *source) skipTop(opts *Options) error {
	for skipped, size := 0, 4<<10; ; {
		text, ended, err := s.split.Peek(size)
		line, rest := table.CutLine(text)
		if err != nil || len(text) == 0 {
			return err
		}
		if skipped < opts.SkipLines {
			switch {
			case len(rest) > 0 || ended:
				s.split.Skip(len(text) - len(rest))
				skipped++
			case size < table.LimitFor(text):
				size *= 2
			default:
				return s.errLongLine(text)
			}
			continue
		}
		if top := moleculeTop(text); top > 0 && opts.SkipLines == 0 && opts.Header != HeaderYes {
			opts.Header = HeaderNo
			s.split.Skip(top)
			return nil
		}
		line = bytes.ReplaceAll(line[:min(len(line), 16)], []byte{'"'}, nil)
		if len(line) > 4 && bytes.EqualFold(line[:4], []byte("sep=")) && CanDelimit(line[4]) {
			opts.Delimiter = cmp.Or(opts.Delimiter, line[4])
			s.split.Skip(len(text) - len(rest))
		}
		return nil
	}
}

// sample returns whole lines from the top: several, however long they are.
func (s *source) sample() (text []byte, ended bool, _ error) {
	for size, lines := 64<<10, int64(100); ; size, lines = min(4*size, size+table.MaxShape/4), lines/6 {
		text, ended, err := s.split.Peek(size)
		if err != nil || ended {
			return text, ended, err
		}
		if table.CountLines(text) >= max(2, lines) || size >= table.LimitFor(text) {
			if n := bytes.LastIndexAny(text[:len(text)-1], "\r\n"); n >= 0 {
				return text[:skipLineEnd(text, n)], false, nil
			}
			return nil, false, s.errLongLine(text)
		}
	}
}

func (s *source) errLongLine(text []byte) error {
	return table.AtLine(s.split.Line(), table.Errorf("the line is longer than the limit of %d MiB", table.LimitFor(text)>>20))
}

func (s *source) Head() table.Head { return s.head }

func (s *source) Next() (table.Chunk, error) {
	buffer, line, err := s.split.Next(func(text []byte, ended bool) int {
		if ended {
			return len(text)
		}
		return s.dialect.wholeRecords(text)
	})
	if err != nil {
		return nil, err
	}
	return &chunk{buffer, &s.dialect, line, len(s.head.Columns)}, nil
}
