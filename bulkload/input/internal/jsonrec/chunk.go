package jsonrec

import (
	"github.com/hortree/hortree/bulkload/input/internal/jsonscan"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

type chunk struct {
	*table.Buffer
	*layout
	line int64
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	p := parser{Scanner: jsonscan.Scanner{Text: c.Bytes}}
	row := table.Row{Cells: make([]table.Cell, len(c.head.Columns)), Line: c.line}
	counted := 0
	for p.NextRecord(); !p.Done(); p.NextRecord() {
		row.Line += table.CountLines(c.Bytes[counted:p.At])
		counted = p.At
		if p.parse(&c.form); p.IsCut() {
			return table.AtLine(row.Line, p.Err)
		} else if p.Err != nil {
			return table.AtLine(row.Line+table.CountLines(c.Bytes[counted:p.At]), p.Err)
		}
		if c.arrange(&row, &p.record); !visit(&row) {
			break
		}
	}
	return nil
}
