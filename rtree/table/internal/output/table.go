package output

import (
	"bytes"
	"io"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"github.com/hortree/hortree/bulkload/input"
)

const (
	gap = 2 // spaces between columns
	// widest bounds the padding, so that one long text does not stretch every row.
	widest = 60
)

// An aligner turns whole lines of tab-separated cells into a table. It cannot
// wait for the last line, so columns are as wide as all the lines given so
// far need, and may widen further down.
type aligner struct {
	out    io.Writer
	widths []int
	right  []bool
	text   []byte
}

func newAligner(out io.Writer, columns []Column) *aligner {
	a := &aligner{out: out, widths: make([]int, len(columns))}
	for _, c := range columns {
		a.right = append(a.right, c.Kind == input.Integer || c.Kind == input.Number)
	}
	return a
}

func (a *aligner) Write(lines []byte) (int, error) {
	a.cells(lines, func(i int, cell []byte) { a.widths[i] = max(a.widths[i], min(widest, width(cell))) })
	a.text = a.text[:0]
	owed := 0 // spaces, which are written only if something follows them
	a.cells(lines, func(i int, cell []byte) {
		padding := max(0, a.widths[i]-width(cell))
		if a.right[i] {
			owed, padding = owed+padding, 0
		}
		for ; owed > 0 && len(cell) > 0; owed-- {
			a.text = append(a.text, ' ')
		}
		a.text, owed = append(a.text, cell...), owed+padding+gap
		if i == len(a.widths)-1 {
			a.text, owed = append(a.text, '\n'), 0
		}
	})
	_, err := a.out.Write(a.text)
	return len(lines), err
}

func (a *aligner) cells(lines []byte, visit func(column int, cell []byte)) {
	for line := range bytes.Lines(lines) {
		rest := line[:len(line)-1]
		for i := range a.widths {
			var cell []byte
			cell, rest, _ = bytes.Cut(rest, []byte{'\t'})
			visit(i, cell)
		}
	}
}

// width returns how many columns of a terminal printable text takes.
func width(text []byte) int {
	for _, c := range text {
		if c >= utf8.RuneSelf {
			return runewidth.StringWidth(string(text))
		}
	}
	return len(text)
}
