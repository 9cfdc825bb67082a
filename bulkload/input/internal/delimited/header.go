package delimited

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/internal/place"
)

// top tells a file's titles, header and first record apart. It goes by the
// columns that hold values lower down: a header has words in those.
type top struct {
	sample
	records []line // the lines that are not comments
	numeric []int  // columns that mostly hold values
	used    int    // columns up to the last that a record of full width fills
}

func newTop(s sample, records []line) top {
	t := top{sample: s, records: records}
	balance := make([]int, s.width)
	seen := make([]bool, s.width)
	full := slices.DeleteFunc(slices.Clone(records), func(l line) bool { return len(l.fields) != s.width })
	for n, l := range full {
		t.used = max(t.used, l.used)
		for i, c := range l.classes {
			switch {
			case n < len(full)/2:
			case c == value:
				balance[i]++
				seen[i] = true
			case c == word:
				balance[i]--
			}
		}
	}
	for i := range balance {
		if seen[i] && balance[i] >= 0 {
			t.numeric = append(t.numeric, i)
		}
	}
	return t
}

// tally counts the words and values that l has in the numeric columns.
func (t top) tally(l line) (words, values int) {
	for _, i := range t.numeric {
		switch {
		case i >= len(l.classes):
		case l.classes[i] == word:
			words++
		case l.classes[i] == value:
			values++
		}
	}
	return words, values
}

// usualNames counts the fields of l that are common names of columns.
func usualNames(l line) (n int) {
	for _, field := range l.fields {
		if place.RoleOf(field) != place.NoRole || slices.Contains([]string{"id", "name"}, strings.ToLower(field)) {
			n++
		}
	}
	return n
}

// isHeader reports whether l could name the columns.
func (t top) isHeader(l line) bool {
	words, values := t.tally(l)
	switch {
	case usualNames(l) < 2 && (len(l.fields) < t.used || 2*l.used <= t.used):
		return false // a title, which a spreadsheet pads with delimiters
	case len(t.numeric) == 0:
		return l.count(word) > 0
	case l.fields[0] == "" && l.used > 2 && isCounting(l.fields[1:]):
		return true
	}
	// A name that is a number, such as a year, is allowed among others.
	return words > values || words > 0 && usualNames(l) > 0 || strings.EqualFold(l.fields[0], "name")
}

func (t top) isRecord(l line) bool {
	_, values := t.tally(l)
	return 2*values > len(t.numeric) && !t.isHeader(l)
}

// find returns the header, or else nil and the first record.
func (t top) find(text []byte, opts Options) (header *line, first line, err error) {
	n := slices.IndexFunc(t.records, t.isRecord)
	if n < 0 {
		n = len(t.records)
	}
	above := t.records[:n]
	if opts.Header == HeaderNo {
		// Only what is too narrow to be a record is taken for a title.
		i := slices.IndexFunc(t.records, func(l line) bool { return l.used >= t.used || l.count(word) < l.used })
		return nil, t.records[max(0, i)], nil
	}
	if opts.Header == HeaderYes && opts.SkipLines > 0 {
		return &t.records[0], line{}, nil
	}
	if header = t.bestHeader(above); header == nil {
		header = t.commentHeader(text)
	}
	if header == nil && opts.Header == HeaderYes {
		i := slices.IndexFunc(t.records, func(l line) bool { return len(l.fields) >= t.used })
		header = &t.records[i]
	}
	if header != nil {
		return header, line{}, nil
	}
	first, err = t.firstRecord(n)
	return nil, first, err
}

// bestHeader picks the line with the most usual names, then the most distinct
// ones. That passes over titles, names of groups and units.
func (t top) bestHeader(above []line) (best *line) {
	bestScore := 0
	for i, l := range above {
		if !t.isHeader(l) {
			continue
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(append([]string{""}, l.fields...))))
		score := len(distinct)
		if 2*l.count(empty) <= len(l.fields) {
			score += usualNames(l) * table.MaxColumns
		}
		// On a tie the upper line wins, so that the lower is reported as a bad
		// record and not lost; but a blank line sets a title apart.
		if score > bestScore || score == bestScore && len(t.numeric) > 0 && l.number > above[i-1].number+1 {
			best, bestScore = &above[i], score
		}
	}
	return best
}

// commentHeader finds names in the comment just above the first record, where
// NumPy and CloudCompare put them.
func (t top) commentHeader(text []byte) *line {
	i := slices.IndexFunc(t.lines, func(l line) bool { return !l.comment })
	if i < 1 {
		return nil
	}
	comment := t.lines[i-1]
	raw := text[comment.start:comment.end]
	if mark := commentMark(raw); comment.fields[0] != "#" || t.delimiter == ' ' {
		raw = raw[mark:]
	} else {
		return &comment // a column of row numbers is often called #
	}
	bare := newSample(raw, comment.number, t.dialect).lines
	if len(bare) != 1 || bare[0].used != t.used || !t.isHeader(bare[0]) {
		return nil
	}
	// Prose can have the right number of words by chance.
	isProse := t.delimiter == ' ' || t.used == 1 || slices.ContainsFunc(bare[0].fields, func(f string) bool { return strings.Contains(f, " ") })
	if isProse && usualNames(bare[0]) == 0 {
		return nil
	}
	bare[0].end = comment.end
	return &bare[0]
}

// firstRecord starts a table without a header, in which t.records[n] is the
// first line that is clearly a record.
func (t top) firstRecord(n int) (line, error) {
	first := t.records[0]
	// PTS point clouds start with the number of points.
	if n == 1 && t.delimiter == ' ' && t.used >= 3 && first.used == 1 && first.count(value) == 1 && len(t.records) > 1 {
		return t.records[1], nil
	}
	words, values := t.tally(first)
	switch {
	case words > 0 && values > 0, t.isPandasHeader(first):
		return line{}, table.AtLine(first.number,
			table.Errorf("this could be a header or a record; say whether there is a header with %v yes or %v no", option.Header, option.Header))
	case first.count(word) == 0 || values > 0 || 2*first.used > t.used && len(first.fields) >= t.used:
		return first, nil
	case n == len(t.records):
	case t.records[n-1].number+1 < t.records[n].number && !slices.ContainsFunc(t.records[:n], func(l line) bool { return l.count(word) == 0 }):
		return t.records[n], nil // a title, set apart
	}
	return line{}, table.AtLine(first.number, table.Errorf(
		"this line has %d fields, but the records have %d; if it is a title, give %v no or %v; if it is the header, check %v and %v",
		first.used, t.used, option.Header, option.SkipLines, option.Delimiter, option.Decimal))
}

// isPandasHeader reports whether l is 0,1,2 above columns of fractions.
func (t top) isPandasHeader(l line) bool {
	const enough = 3 // records, to rule out chance
	if len(t.records) <= enough || len(l.fields) < 2 || !isCounting(l.fields) {
		return false
	}
	return !slices.ContainsFunc(t.records[1:], func(r line) bool {
		return slices.ContainsFunc(r.fields, func(f string) bool { return !strings.ContainsAny(f, ".,") })
	})
}

// molecule matches the XYZ format of chemistry: a count of atoms, a line of
// free text, and an atom with its three coordinates.
var molecule = regexp.MustCompile(`^[ \t]*\d+[ \t]*(?:\r\n?|\n)([^\r\n]*)(?:\r\n?|\n)([ \t]*[A-Za-z]{1,3}\d*(?:[ \t]+[-+]?[\d.]+(?:[eE][-+]?\d+)?){3})`)

// moleculeTop returns the length of the count and comment above a molecule's
// atoms. It is 0 for other text, and if the comment names the columns.
func moleculeTop(text []byte) int {
	m := molecule.FindSubmatchIndex(text)
	if m == nil {
		return 0
	}
	comment := strings.Fields(string(text[m[2]:m[3]]))
	atom, _ := table.CutLine(text[m[4]:])
	if len(comment) == len(bytes.Fields(atom)) && usualNames(line{fields: comment}) >= 2 {
		return 0
	}
	return m[4]
}

// unit matches the usual units of coordinates, and anything in brackets.
var unit = regexp.MustCompile(`(?i)^([(\[].*[)\]]|(decimal[ _])?deg(rees?)?([ _]?\w+)?|dd|[°º\x{fffd}] ?[NE]?|rad(ians)?|[kcmnuµ]?m|(kilo)?met(er|re)s?|ft|feet|px|[mk]?pc|s|sec(onds)?|utc)$`)

// unitsBelow returns the line of units just below the header, or nil.
func (t top) unitsBelow(header *line) *line {
	i := slices.IndexFunc(t.records, func(l line) bool { return l.number > header.number })
	if i < 0 {
		return nil
	}
	l := &t.records[i]
	if _, values := t.tally(*l); values > 0 || !slices.ContainsFunc(t.numeric, func(k int) bool { return k < l.used && unit.MatchString(l.fields[k]) }) {
		return nil
	}
	return l
}
