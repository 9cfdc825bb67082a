package ply

import (
	"bufio"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

type header struct {
	format   string
	elements []element
	lines    int64
}

type element struct {
	name       string
	count      uint64
	properties []property
}

// A property is one number, or a list of them that starts with its length.
type property struct {
	value  packed.Field
	length *packed.Field // nil unless a list
}

func readHeader(r *bufio.Reader) (*header, error) {
	h := new(header)
	var end byte // of the first line
	for size := 0; ; {
		var line []byte
		c, err := r.ReadByte()
		for ; err == nil && c != '\n' && c != '\r' && size < table.MaxHeader; c, err = r.ReadByte() {
			line = append(line, c)
			size++
		}
		if size++; err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		words := strings.Fields(string(line))
		last := len(words) == 1 && words[0] == "end_header"
		if !last && (err != nil || size > table.MaxHeader) {
			return nil, table.Errorf("the PLY header has no end_header within the limit of %d MiB", table.MaxHeader>>20)
		}
		// Where lines end in CR alone, an LF after the header is binary data.
		if next, _ := r.Peek(1); c == '\r' && string(next) == "\n" && (!last || end != '\r') {
			c, _ = r.ReadByte()
		}
		if h.lines++; h.lines == 1 {
			if end = c; len(words) != 1 || !strings.EqualFold(words[0], "ply") {
				return nil, table.Errorf("this is not a PLY file")
			}
		} else if last {
			return h, nil
		} else if !h.add(words) {
			return nil, table.AtLine(h.lines, table.Errorf("%s does not belong in a PLY header", table.Quote(line)))
		}
	}
}

// add takes in one line of the header, and reports whether it made sense.
func (h *header) add(words []string) bool {
	if len(words) == 0 {
		return true
	}
	switch args := words[1:]; words[0] {
	case "comment", "obj_info":
		return true
	case "format":
		if len(args) > 0 {
			h.format = args[0]
		}
		return h.format == "ascii" || h.format == "binary_little_endian" || h.format == "binary_big_endian"
	case "element":
		if len(args) != 2 || h.format == "" {
			return false
		}
		count, err := strconv.ParseUint(args[1], 10, 63)
		h.elements = append(h.elements, element{name: args[0], count: count})
		return err == nil && len(h.elements) <= table.MaxColumns
	case "property":
		var p property
		if len(args) == 4 && args[0] == "list" {
			length := h.field(args[1], "")
			if p.length, args = &length, args[2:]; length.Size == 0 || length.Kind == packed.Float {
				return false
			}
		}
		if len(args) != 2 || len(h.elements) == 0 {
			return false
		}
		p.value = h.field(args[0], args[1])
		e := &h.elements[len(h.elements)-1]
		e.properties = append(e.properties, p)
		return p.value.Size > 0 && len(e.properties) <= table.MaxColumns
	}
	return false
}

// field returns a field of the named type, with size 0 if there is no such type.
func (h *header) field(typeName, name string) packed.Field {
	f := packed.Field{Name: name, BigEndian: h.format == "binary_big_endian"}
	typeName, unsigned := strings.CutPrefix(typeName, "u")
	if unsigned {
		f.Kind = packed.Uint
	}
	switch typeName {
	case "bool":
		f.Kind, f.Size = packed.Uint, 1
	case "char", "int8":
		f.Size = 1
	case "short", "int16":
		f.Size = 2
	case "int", "int32":
		f.Size = 4
	case "int64":
		f.Size = 8
	case "float", "float32":
		f.Kind, f.Size = packed.Float, 4
	case "double", "float64":
		f.Kind, f.Size = packed.Float, 8
	}
	return f
}
