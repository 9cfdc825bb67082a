package jsonrec

import "github.com/hortree/hortree/bulkload/input/internal/table"

type chunk struct {
	*table.Buffer
	*layout
	line int64
}

func (c *chunk) Scan(visit func(*table.Row) bool) error {
	p := parser{scanner: scanner{text: c.Bytes}}
	row := table.Row{Cells: make([]table.Cell, len(c.head.Columns)), Line: c.line}
	counted := 0
	for p.nextRecord(); !p.done(); p.nextRecord() {
		row.Line += table.CountLines(c.Bytes[counted:p.at])
		counted = p.at
		if p.parse(&c.form); p.isCut() {
			return table.AtLine(row.Line, p.err)
		} else if p.err != nil {
			return table.AtLine(row.Line+table.CountLines(c.Bytes[counted:p.at]), p.err)
		}
		if c.arrange(&row, &p.record); !visit(&row) {
			break
		}
	}
	return nil
}
