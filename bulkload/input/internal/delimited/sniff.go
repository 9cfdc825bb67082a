package delimited

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A class is what a field looks like.
type class uint8

const (
	empty class = iota
	missing
	word
	value // a number, a time or a geometry
)

func classify(field []byte) class {
	field = scalar.Trim(field)
	if len(field) == 0 {
		return empty
	}
	if scalar.IsMissing(field) {
		return missing
	}
	if _, err := (scalar.Notation{Decimal: '.'}).Float(field); !errors.Is(err, scalar.ErrNumber) {
		return value
	}
	if _, err := (scalar.Notation{}).Time(field); !errors.Is(err, scalar.ErrTime) {
		return value
	}
	if _, err := scalar.Degrees(field, "NSEW"); err == nil && bytes.Contains(field, []byte("°")) || scalar.IsSexagesimal(field) || geometry.IsText(field) {
		return value
	}
	return word
}

// A line is one record of the sample that is not blank.
type line struct {
	fields     []string
	classes    []class
	used       int // fields up to the last that is not empty
	start, end int
	number     int64
	comment    bool
	isGeometry bool // its first field is
}

func (l line) count(c class) (n int) {
	for _, have := range l.classes {
		if have == c {
			n++
		}
	}
	return n
}

// A sample is the top of a file, split by one delimiter.
type sample struct {
	dialect // with the most common number of fields as its width
	lines   []line
	spans   bool  // a quote is not closed on its line
	err     error // what ended the sample early
}

// sampleBy splits text by a delimiter. If a quote spans lines, what a whole
// record is like is first learnt from the lines one by one.
func sampleBy(text []byte, firstLine int64, delimiter byte, opts Options) sample {
	d := dialect{delimiter: delimiter, noQuotes: opts.NoQuotes}
	d.backslash = opts.Backslash || d.showsBackslashes(text)
	s := newSample(text, firstLine, d)
	if !s.spans {
		return s
	}
	single := newSample(text, firstLine, dialect{delimiter: delimiter, oneLine: true, backslash: d.backslash})
	d.width, d.numeric = single.width, newTop(single, single.records()).numeric
	return newSample(text, firstLine, d)
}

func newSample(text []byte, firstLine int64, d dialect) sample {
	const mostRecords, mostFields, fewestRecords = 200, 4000, 6
	s := sample{dialect: dialect{delimiter: d.delimiter, noQuotes: d.noQuotes, backslash: d.backslash}}
	t := tokenizer{text: text, line: firstLine, dialect: &d}
	widths := map[int]int{}
	for records, fields := 0, 0; t.at < len(text) && records < mostRecords && (fields < mostFields || records < fewestRecords); {
		l := line{start: t.at, number: t.line}
		// A comment is free text, in which a quote means nothing.
		raw, rest := table.CutLine(text[t.at:])
		mark := commentMark(raw)
		if mark > 0 {
			t.text = text[:len(text)-len(rest)]
		}
		err := t.next()
		if t.text = text; err != nil && mark > 0 {
			t.at, t.line = len(text)-len(rest), l.number+1
			continue
		} else if err != nil {
			s.err, s.spans = err, true
			break
		}
		s.spans = s.spans || t.line > l.number+1
		if l.end, l.used = t.at, filled(t.cells); l.used == 0 {
			continue
		}
		l.fields, l.classes = slices.Grow(l.fields, len(t.cells)), slices.Grow(l.classes, len(t.cells))
		for _, cell := range t.cells {
			field := scalar.Trim(cell.Text)
			l.fields = append(l.fields, string(field[:min(len(field), table.MaxHeader)]))
			l.classes = append(l.classes, classify(cell.Text))
		}
		l.isGeometry = d.delimiter == unitSeparator && geometry.IsText(scalar.Trim(t.cells[0].Text))
		// "#1,2,3" and "#N/A,2,3" are records.
		l.comment = mark > 0 && l.classes[0] != missing && (mark == len(raw) || raw[mark] <= ' ' || l.count(value) == 0)
		s.lines = append(s.lines, l)
		if !l.comment {
			records, fields = records+1, fields+l.count(value)+l.count(word)
			// Lines with values count double, so that titles cannot outvote them.
			widths[len(l.fields)] += 1 + min(1, l.count(value))
			if widths[len(l.fields)] >= widths[s.width] {
				s.width = len(l.fields)
			}
		}
	}
	return s
}

// records returns the lines that are not comments.
func (s sample) records() []line {
	return slices.DeleteFunc(slices.Clone(s.lines), func(l line) bool { return l.comment })
}

// score says how well the delimiter explains the sample: it should give lines
// of one width, and leave numbers standing alone.
func (s sample) score() float64 {
	if s.width < 2 {
		return 0
	}
	var lines, regular, values, fields float64
	for _, l := range s.lines {
		if l.comment {
			continue
		}
		lines++
		if len(l.fields) == s.width {
			regular++
			values += float64(l.count(value))
			fields += float64(l.count(value) + l.count(word))
		}
	}
	if s.delimiter == ' ' && values == 0 && regular > 1 {
		return 0
	}
	return regular/lines + min(1, values) + values/max(1, fields)
}

// unitSeparator is the delimiter of text that has none.
const unitSeparator = 0x1f

// bestSample splits text by the delimiter that suits it best.
func bestSample(text []byte, firstLine int64, opts Options) sample {
	// The commas and blanks of a geometry that stands alone divide nothing.
	if bytes.IndexByte(text, '(') >= 0 {
		s := sampleBy(text, firstLine, unitSeparator, opts)
		if lines := s.records(); slices.ContainsFunc(lines[:min(3, len(lines))], func(l line) bool { return l.isGeometry }) {
			return s
		}
	}
	best := sampleBy(text, firstLine, ',', opts)
	top := best.score()
	for _, delimiter := range []byte{';', '\t', '|', ' '} {
		if bytes.IndexByte(text, delimiter) < 0 {
			continue
		}
		s := sampleBy(text, firstLine, delimiter, opts)
		score := s.score()
		// Blanks also split names and times, and merge empty fields between
		// tabs, so they must explain more than just a few extra numbers.
		if delimiter == ' ' && top > 0 && (best.delimiter == '\t' && best.regular() || score < top+0.2) {
			continue
		}
		if score > top {
			best, top = s, score
		}
	}
	return best
}

// regular reports that no field of the last line is several numbers with
// blanks between them.
func (s sample) regular() bool {
	last := s.lines[len(s.lines)-1]
	for i, field := range last.fields {
		if parts := strings.Fields(field); last.classes[i] == word &&
			!slices.ContainsFunc(parts, func(p string) bool { return classify([]byte(p)) != value }) {
			return false
		}
	}
	return true
}

// A layout is where the records start, and what they hold.
type layout struct {
	head    table.Head
	dialect dialect
	start   int
}

func sniff(text []byte, firstLine int64, opts Options) (layout, error) {
	var s sample
	if opts.Delimiter != 0 {
		s = sampleBy(text, firstLine, opts.Delimiter, opts)
	} else {
		s = bestSample(text, firstLine, opts)
	}
	records := s.records()
	if len(records) == 0 {
		if s.err != nil {
			return layout{}, s.err
		}
		return layout{}, table.ErrEmpty
	}
	top := newTop(s, records)
	header, first, err := top.find(text, opts)
	if err != nil {
		return layout{}, err
	}
	if opts.Delimiter == 0 && header != nil && isQuotedWhole(records) {
		return layout{}, table.AtLine(header.number, table.Errorf(
			"each line is one quoted field, as when a spreadsheet holds a table in one column; remove the quotes, or give %v if it really is one column", option.Delimiter))
	}
	found := layout{head: table.Head{Delimiter: s.delimiter}, dialect: s.dialect}
	found.dialect.numeric = top.numeric
	width := top.used
	if header != nil {
		found.start, first = header.end, *header
		width = max(header.used, min(width, len(header.fields)))
		if units := top.unitsBelow(header); units != nil && !opts.KeepUnits {
			found.start = units.end
			found.head.Warnings = []error{fmt.Errorf("skipped the units on line %d", units.number)}
		}
	} else {
		found.start = first.start
	}
	found.head.Columns = make([]table.Column, width)
	for i := 0; header != nil && i < width; i++ {
		found.head.Columns[i].Name = header.fields[i]
	}
	if records[0].number < first.number {
		found.head.Warnings = append(found.head.Warnings, fmt.Errorf("skipped what stands above the table, which starts on line %d", first.number))
	}
	return found, nil
}

// isQuotedWhole reports whether every line is a single field with commas in
// it, so that "1,2" under "x,y" would pass for one number.
func isQuotedWhole(lines []line) bool {
	return !slices.ContainsFunc(lines, func(l line) bool { return l.used != 1 || !strings.Contains(l.fields[0], ",") })
}

// isCounting reports whether fields are 0, 1, 2 and so on, which is how
// pandas names columns that have no names.
func isCounting(fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(i) {
			return false
		}
	}
	return len(fields) > 0
}
