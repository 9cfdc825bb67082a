package delimited

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// NewChunk returns the chunk for whole records, without quotes, that start on a line.
func NewChunk(text *table.Buffer, line int64, head table.Head) table.Chunk {
	return &chunk{text, &dialect{delimiter: head.Delimiter, noQuotes: true}, line, len(head.Columns)}
}

type chunk struct {
	*table.Buffer
	*dialect
	line    int64
	columns int
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	t := tokenizer{text: c.Bytes, line: c.line, dialect: c.dialect}
	var row table.Row
	for t.at < len(t.text) {
		row.Line, row.Bad = t.line, nil
		start := t.at
		if err := t.next(); err != nil {
			return err
		}
		used := filled(t.cells)
		fits := used <= c.columns && len(t.cells) >= c.columns
		if used == 0 || c.isComment(t.text[start:], t.cells, fits) {
			continue
		}
		if row.Note = nil; t.stray {
			row.Note = errStray
		}
		if row.Cells = nil; fits {
			row.Cells = t.cells[:c.columns]
		} else {
			row.Bad = c.misfit(len(t.cells), t.text[start:t.at])
		}
		if !visit(&row) {
			break
		}
	}
	return nil
}

// isComment is wary, since a record may well start with #1 or #N/A.
func (c *chunk) isComment(line []byte, cells []table.Cell, fits bool) bool {
	if fits && c.delimiter != ' ' && c.columns > 1 {
		return false
	}
	n := commentMark(line)
	if n == 0 || scalar.IsMissing(cells[0].Text) {
		return false
	}
	return n == len(line) || line[n] <= ' ' || !fits && len(cells) == 1
}

func (c *chunk) misfit(fields int, record []byte) error {
	err := table.Errorf("the record has %d fields, but the table has %d columns", fields, c.columns)
	if fields > c.columns && c.delimiter == ',' {
		return message.Errorf("%w (text or a number with a comma in it needs quotes, or another %v)", err, option.Delimiter)
	} else if fields < c.columns && !c.noQuotes && bytes.IndexByte(record, '"') >= 0 {
		return fmt.Errorf("%w (%w)", err, quoteHint)
	}
	return err
}

// Decode parses numbers where they stand, without finding the fields first.
func (c *chunk) Decode(dst *table.Points, columns []int, id int, decimal byte) bool {
	const unused, isID = -1, -2
	axes := slices.Repeat([]int{unused}, c.columns)
	for axis, column := range columns {
		axes[column] = axis
	}
	text, delimiter := c.Bytes, c.delimiter
	if decimal == delimiter || id >= 0 && axes[id] != unused || !c.noQuotes && bytes.IndexByte(text, '"') >= 0 {
		return false
	}
	if id >= 0 {
		axes[id] = isID
	}
	// Growing once spares the page faults of doubling; the eighth to spare
	// lets later chunks reuse the memory.
	coords := dst.Coords
	if need := min(len(text), (bytes.Count(text, []byte{'\n'})+1)*len(columns)); need > cap(coords) {
		coords = make([]float64, 0, need+need/8)
	}
	last := tokenizer{text: text, dialect: c.dialect}
	for i := 0; i < len(text); i = skipLineEnd(text, i) {
		last.at = i
		base := len(coords)
		coords = slices.Grow(coords, len(columns))[:base+len(columns)]
		for column, axis := range axes {
			i = skipPadding(text, i, delimiter)
			start := i
			switch axis {
			case unused:
				if i = fieldEnd(text, i, delimiter); column == 0 && commentMark(text[start:i]) > 0 {
					return false
				}
				start = -1
			case isID:
				var n uint64
				n, i = scalar.UintPrefix(text, i)
				if dst.IDs = append(dst.IDs, n); i > start+1 && text[start] == '0' { // 007 may be a key
					return false
				}
			default:
				coords[base+axis], i = scalar.Prefix(text, i, decimal)
			}
			if i == start {
				return false
			}
			if column < len(axes)-1 {
				if i == len(text) || text[i] != delimiter {
					return false
				}
				i++
			} else if delimiter == ' ' && text[i-1] <= ' ' { // the last field is absent
				return false
			}
		}
		if i = skipPadding(text, i, delimiter); i < len(text) && !isLineEnd(text[i]) {
			return false
		}
	}
	dst.Coords, dst.FirstLine = coords, c.line
	return last.next() == nil && !table.IsTotal(last.cells)
}
