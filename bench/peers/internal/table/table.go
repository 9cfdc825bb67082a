// Package table prints figures as Markdown, ready for the manual.
package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Table is a title, a header and rows.
type Table struct {
	title string
	rows  [][]string
}

// New returns a table with no rows yet.
func New(title string, header ...string) *Table { return NewLabelled(title, 1, header...) }

// NewLabelled returns a table whose rows each start with that many labels. The
// name of such a row is its labels, joined by " | ".
func NewLabelled(title string, labels int, header ...string) *Table {
	rule := strings.Fields(strings.Repeat(" ---", labels) + strings.Repeat(" --:", len(header)-labels))
	return &Table{title: title, rows: [][]string{header, rule}}
}

// Add appends a row: its name, then its figures, each to three digits. A figure
// that is 0, not finite or left off the end was not measured, and shows as a
// dash.
func (t *Table) Add(name string, figures ...float64) {
	row := []string{name}
	for _, x := range figures {
		cell := "–"
		if x != 0 && x-x == 0 {
			decimals := min(max(2-int(math.Floor(math.Log10(math.Abs(x)))), 0), 2)
			if math.Abs(x) < 0.01 {
				decimals = 4
			}
			cell = strconv.FormatFloat(x, 'f', decimals, 64)
		}
		row = append(row, cell)
	}
	for len(row) < len(t.rows[0])-strings.Count(name, " | ") {
		row = append(row, "–")
	}
	t.rows = append(t.rows, row)
}

// Print writes the table to standard output, unless it has no figures.
func (t *Table) Print() {
	if len(t.rows) == 2 {
		return
	}
	fmt.Printf("%s\n\n", t.title)
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
}
