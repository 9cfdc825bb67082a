package parquetrec

import (
	"bytes"
	"encoding/json"
	"fmt"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A node is a leaf column, or a group with its children.
type node struct {
	column   *parquet.Column
	children []*node
	cursors  []*cursor // of all the leaves below; never empty
	cellType table.Type
	// bare is set on the wrappers that Parquet puts inside lists and maps,
	// which stand for their only child.
	bare bool
}

func newNode(p *pager, column *parquet.Column, leaves []format.SchemaElement) (*node, error) {
	n := &node{column: column, cellType: table.JSON}
	if column.Depth() > table.MaxDepth {
		return nil, fmt.Errorf("columns are nested deeper than the limit of %d", table.MaxDepth)
	}
	if column.Leaf() {
		t := column.Type()
		c := &cursor{pager: p, column: column, kind: t.Kind(), top: byte(column.MaxDefinitionLevel())}
		c.size = map[parquet.Kind]int{
			parquet.Int32: 4, parquet.Float: 4, parquet.Int64: 8, parquet.Double: 8, parquet.Int96: 12,
			parquet.FixedLenByteArray: t.Length(),
		}[c.kind]
		n.cellType, c.convert = converterOf(t, &leaves[column.Index()])
		n.cursors = []*cursor{c}
		return n, nil
	}
	for _, column := range column.Columns() {
		child, err := newNode(p, column, leaves)
		if err != nil {
			return nil, err
		}
		n.children, n.cursors = append(n.children, child), append(n.cursors, child.cursors...)
	}
	if len(n.cursors) == 0 {
		return nil, fmt.Errorf("the group %q has no columns", column.Name())
	}
	if logical := column.Type().LogicalType(); logical != nil && len(n.children) == 1 && n.children[0].column.Repeated() {
		_, isList := logical.Value.(*format.ListType)
		n.bare = true
		n.children[0].bare = isList && len(n.children[0].children) == 1
	}
	return n, nil
}

// read consumes the node's value in one row: a leaf as it is, else as JSON.
func (n *node) read(arena *[]byte) (table.Cell, error) {
	if n.children == nil && !n.column.Repeated() {
		return n.readLeaf(arena)
	}
	start := len(*arena)
	err := n.appendField(arena, start)
	if text := (*arena)[start:]; string(text) != "null" {
		return table.Cell{Type: table.JSON, Text: text}, err
	}
	return table.Cell{}, err
}

func (n *node) readLeaf(arena *[]byte) (table.Cell, error) {
	c := n.cursors[0]
	raw, ok, err := c.next()
	if !ok {
		return table.Cell{}, err
	}
	return c.convert(raw, arena), nil
}

// skipAbsent consumes the node if it is null, or is repeated no times. The
// levels of any one leaf tell.
func (n *node) skipAbsent() (isAbsent bool, _ error) {
	_, define, _, err := n.cursors[0].peek()
	if err != nil || int(define) >= n.column.MaxDefinitionLevel() {
		return false, err
	}
	for _, c := range n.cursors {
		if _, _, err := c.next(); err != nil {
			return false, err
		}
	}
	return true, nil
}

// repeats reports whether the repeated node has a further value.
func (n *node) repeats() (bool, error) {
	repeat, _, _, err := n.cursors[0].peek()
	return int(repeat) == n.column.MaxRepetitionLevel(), err
}

// appendField appends the node, which may be null or repeated. start is where
// the whole value began.
func (n *node) appendField(out *[]byte, start int) error {
	switch isAbsent, err := n.skipAbsent(); {
	case err != nil:
		return err
	case isAbsent && n.column.Repeated():
		*out = append(*out, "[]"...)
		return nil
	case isAbsent:
		*out = append(*out, "null"...)
		return nil
	case !n.column.Repeated():
		return n.appendValue(out, start)
	}
	for separator := byte('['); ; separator = ',' {
		if *out = append(*out, separator); len(*out)-start > table.MaxRecord {
			return fmt.Errorf("a list is longer than the limit of %d MiB", table.MaxRecord>>20)
		}
		if err := n.appendValue(out, start); err != nil {
			return err
		}
		if more, err := n.repeats(); !more {
			*out = append(*out, ']')
			return err
		}
	}
}

func (n *node) appendValue(out *[]byte, start int) error {
	if n.children == nil {
		var scratch []byte
		cell, err := n.readLeaf(&scratch)
		*out = appendJSON(*out, &cell)
		return err
	}
	if n.bare {
		return n.children[0].appendField(out, start)
	}
	separator := byte('{')
	for _, child := range n.children {
		*out = append(appendString(append(*out, separator), child.column.Name()), ':')
		if err := child.appendField(out, start); err != nil {
			return err
		}
		separator = ','
	}
	*out = append(*out, '}')
	return nil
}

func appendJSON(dst []byte, cell *table.Cell) []byte {
	switch cell.Type {
	case table.Null:
		return append(dst, "null"...)
	case table.Bool, table.Int, table.Uint, table.Decimal, table.JSON:
		return cell.Append(dst)
	case table.Float, table.Float32:
		if cell.IsFinite() {
			return cell.Append(dst)
		}
	}
	return appendString(dst, string(cell.Append(nil)))
}

func appendString(dst []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always marshals
	return append(dst, quoted...)
}

// convertJSON makes a cell of a value in a column of JSON documents.
func convertJSON(raw []byte, arena *[]byte) table.Cell {
	start := len(*arena)
	out := bytes.NewBuffer(*arena)
	if json.Compact(out, raw) != nil {
		*arena = append(*arena, raw...)
		return table.Cell{Type: table.String, Text: (*arena)[start:]}
	}
	*arena = out.Bytes()
	text := (*arena)[start:]
	switch text[0] {
	case '{', '[':
		return table.Cell{Type: table.JSON, Text: text}
	case 'n':
		return table.Cell{}
	case 't':
		return table.Cell{Type: table.Bool, Bits: 1}
	case 'f':
		return table.Cell{Type: table.Bool}
	case '"':
		var s string
		_ = json.Unmarshal(text, &s) // Compact has checked it
		return table.Cell{Type: table.String, Text: []byte(s)}
	}
	return table.Cell{Type: table.Decimal, Text: text}
}
