package output

import "slices"

// A template is the fixed text of an output, and where the values go in a row.
type template struct {
	head, foot string
	columns    []Column
	end        string // of each row
	// unmatched, if set, is the template of the rows that have no result.
	unmatched *template
}

func (w *Writer) newTemplate() *template {
	columns := slices.Clone(w.Columns)
	switch w.Format {
	case Table:
		return w.delimited(columns, "\t", func(dst, name []byte) []byte { return append(dst, name...) })
	case JSONLines:
		return &template{columns: members(columns, "{"), end: "}\n"}
	case GeoJSON:
		return w.features(columns)
	}
	return w.delimited(columns, ",", appendCSVField)
}

func (w *Writer) delimited(columns []Column, delimiter string, appendName func(dst, name []byte) []byte) *template {
	t := &template{columns: columns, end: "\n"}
	var head []byte
	for i, c := range columns {
		if i > 0 {
			columns[i].before = delimiter
		}
		if w.Format == CSV && !w.Raw && !w.NoHeader && isFormula([]byte(c.given)) {
			w.defused.Add(1)
		}
		head = appendName(append(head, columns[i].before...), []byte(c.Name))
	}
	if !w.NoHeader {
		t.head = string(head) + "\n"
	}
	return t
}

// members makes the columns the members of a JSON object, after the text open.
func members(columns []Column, open string) []Column {
	for i, c := range columns {
		columns[i].before = open + string(appendJSONString(nil, []byte(c.Name))) + ":"
		open = ","
	}
	return columns
}
