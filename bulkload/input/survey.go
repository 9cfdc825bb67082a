package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/scalar"
	"github.com/hortree/hortree/bulkload/input/internal/table"
	"github.com/hortree/hortree/bulkload/message"
)

// A file is what the head and first records of an input say about it.
type file struct {
	src         table.Source
	head        table.Head
	opts        *settings
	chunk       table.Chunk // the first that has records, or nil
	isXYZ       bool        // its name says that it is a point cloud
	columns     []column
	embedded    []embedding
	notation    scalar.Notation
	named       bool // the file names its columns
	records     int  // in the sample
	notes       []error
	scratch     []byte
	shape       geometry.Shape // for scratch too
	name        string         // for messages
	guessesMark bool           // from its semicolons
	showsMark   bool           // the decimal mark is given, or some number shows it

	// These are set while it is planned.
	first *plan   // of the file that decided the schema, or nil if this one does
	want  *Schema // what is decided already, or nil
	kind  Queries
	id    int // the column of ids, or -1
}

// sampleCells bounds the work of a survey.
const sampleCells = 10_000

// survey reads up to the first chunk that has records.
func survey(src table.Source, opts *settings) (*file, error) {
	src, err := geometry.SpreadWKB(src)
	if err != nil {
		return nil, err
	}
	f := &file{src: src, head: src.Head(), opts: opts, id: -1}
	f.notes = f.head.Warnings
	if err := f.nameColumns(); err != nil {
		return nil, err
	}
	if axes, err := f.resolve(option.Columns, f.head.Axes); err == nil && axes != nil {
		f.head.Point = axes
	}
	for {
		chunk, err := src.Next()
		if errors.Is(err, io.EOF) {
			f.settle(nil)
			return f, nil
		} else if err != nil {
			return nil, err
		}
		err = chunk.Scan(func(*table.Row) bool { f.records++; return false })
		if f.records > 0 {
			f.chunk = chunk
			f.settle(chunk)
			f.findEmbedded(chunk)
			return f, nil
		}
		if chunk.Release(); err != nil {
			return nil, err
		}
	}
}

// note tells the user of an assumption.
func (f *file) note(format string, args ...any) {
	f.notes = append(f.notes, message.Errorf(format, args...))
}

// nameColumns gives every column a name of its own.
func (f *file) nameColumns() error {
	all := f.head.Columns
	f.columns = make([]column, len(all))
	given := make(map[string]bool, len(all))
	for _, c := range all {
		f.named = f.named || c.Name != "" && !c.Label
		given[c.Name] = true
	}
	taken := make(map[string]bool, len(all))
	repeats := map[string]int{}
	for i, c := range all {
		text, guessed, err := repair([]byte(c.Name), 0)
		if err != nil {
			return fmt.Errorf("the name of column %d: %w", i+1, err)
		} else if guessed {
			f.notes = append(f.notes, errGuessedEncoding)
		}
		base := string(text)
		if base == "" {
			base = "c" + strconv.Itoa(i+1)
		}
		name := base
		for taken[name] || name != c.Name && given[name] {
			repeats[base]++
			name = base + "_" + strconv.Itoa(repeats[base]+1)
		}
		taken[name] = true
		f.columns[i] = column{field: field{index: i, name: name}, Column: c}
	}
	return nil
}

// sample visits the first well-formed records of chunk. An error
// is left for decoding to report in its turn.
func (f *file) sample(chunk table.Chunk, visit func(cells []table.Cell)) {
	if chunk == nil {
		return
	}
	f.records = 0
	_ = chunk.Scan(func(row *table.Row) bool {
		if row.Bad == nil {
			visit(row.Cells)
			f.records++
		}
		return f.records*len(f.columns) < sampleCells || f.records < 20
	})
}

// settle decides the notation and kind of each column from a chunk, or nil.
func (f *file) settle(chunk table.Chunk) {
	f.notation = f.opts.notation
	f.notation.ShortYears, f.showsMark = f.notation.Order != 0, f.notation.Decimal != 0
	if f.notation.Grouped = f.notation.Decimal != 0; !f.notation.Grouped {
		f.notation.Decimal = f.decimalMark(chunk)
	}
	for i := range f.columns {
		f.columns[i].notation = f.notation
	}
	f.sample(chunk, f.count)
	for i := range f.columns {
		c := &f.columns[i]
		switch {
		case c.notation.Order != 0:
		case c.dayFirst > 0 && c.monthFirst == 0:
			c.notation.Order = scalar.DayFirst
		case c.monthFirst > 0 && c.dayFirst == 0:
			c.notation.Order = scalar.MonthFirst
		}
		c.notation.Grouped = c.notation.Grouped || c.grouped > 0
		if c.kind == Null {
			c.kind = declaredKind(c.Type)
		}
	}
	if own := f.ownColumns(); !f.named && f.opts.Queries != IDQueries && len(own) <= 3 && len(f.measures()) == len(own) {
		for i := range own {
			f.columns[i].name = "xyz"[i : i+1]
		}
	}
}

// decimalMark goes by the numbers that can be read in one way only.
func (f *file) decimalMark(chunk table.Chunk) byte {
	var points, commas int
	var doubtful []byte // a number like 1,234
	look := func(cell *table.Cell) {
		if cell.Type != table.Field && cell.Type != table.String || !bytes.ContainsAny(cell.Text, ".,") {
			return
		}
		switch point, comma := scalar.Marks(scalar.Trim(cell.Text)); {
		case point && comma:
			if bytes.IndexByte(doubtful, ',') < 0 {
				doubtful = append(doubtful[:0], cell.Text...)
			}
		case point:
			points++
		case comma:
			commas++
		}
	}
	f.sample(chunk, func(cells []table.Cell) {
		for i := range cells {
			look(&cells[i])
		}
	})
	mark := byte('.')
	f.showsMark = points+commas > 0
	// Between commas, a quoted "1,5" is as likely a list as a number.
	if commas > points && (points == 0 || f.head.Delimiter != ',') {
		mark = ','
	}
	// Semicolons suggest a decimal comma, but prove nothing either way.
	if points+commas == 0 && doubtful != nil && f.head.Delimiter == ';' {
		name, other := "point", "comma"
		f.guessesMark = true
		if bytes.IndexByte(doubtful, ',') >= 0 {
			mark, name, other = ',', other, name
		}
		f.note("%s is read with a decimal %s; if that separates thousands, give %v %s",
			table.Quote(doubtful), name, option.Decimal, other)
	}
	return mark
}
