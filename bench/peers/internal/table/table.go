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
func New(title string, header ...string) *Table {
	rule := strings.Fields("---" + strings.Repeat(" ---:", len(header)-1))
	return &Table{title: title, rows: [][]string{header, rule}}
}

// Add appends a row: its name, then its figures, each to three digits. A figure
// that is 0 or not finite was not measured, and shows as a dash.
func (t *Table) Add(name string, figures ...float64) {
	row := []string{name}
	for _, x := range figures {
		cell := "–"
		if x != 0 && x-x == 0 {
			decimals := min(max(2-int(math.Floor(math.Log10(math.Abs(x)))), 0), 2)
			cell = strconv.FormatFloat(x, 'f', decimals, 64)
		}
		row = append(row, cell)
	}
	t.rows = append(t.rows, row)
}

// Print writes the table to standard output.
func (t *Table) Print() {
	fmt.Printf("%s\n\n", t.title)
	for _, row := range t.rows {
		fmt.Printf("| %s |\n", strings.Join(row, " | "))
	}
	fmt.Println()
}
