// Package npy reads NumPy .npy files, versions 1 to 3: a matrix with a point
// in each row, or a vector of numbers or of structures.
//
// It does not use npyio, which refuses version 3, allocates whatever length a
// header claims, and reads numbers with one call each.
package npy

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"golang.org/x/text/encoding/charmap"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Magic starts every file.
const Magic = "\x93NUMPY"

// Open reads the header from r. For an array in Fortran order it then calls
// random, for access to the rest.
func Open(r *bufio.Reader, random func() (*io.SectionReader, error)) (table.Source, error) {
	header, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	shape, err := parseShape(header.get("shape"))
	if err != nil {
		return nil, err
	}
	dtype, order := header.get("descr"), header.get("fortran_order").text
	switch {
	case order != "True" && order != "False":
		return nil, errHeader
	case len(shape) == 0 || len(shape) > 2 || len(shape) == 2 && dtype.group && shape[1] != 1:
		return nil, table.Errorf("the array has shape %v; want one row for each point", shape)
	}
	layout := &packed.Layout{Count: shape[0]}
	if err := addArray(layout, "", dtype, shape[1:]); err != nil {
		return nil, err
	}
	if len(layout.Fields) == 0 {
		return nil, table.Errorf("the array has no columns")
	}
	if order == "False" || len(shape) == 1 || shape[1] == 1 {
		return whole{packed.NewSource(r, layout, table.Head{}), r}, nil
	}
	data, err := random()
	if err != nil {
		return nil, err
	}
	if have := uint64(data.Size()) / uint64(layout.Stride); have < layout.Count {
		return nil, packed.Truncated(have, layout.Count)
	} else if have > layout.Count {
		return nil, errSurplus
	}
	return packed.NewSource(&transposer{data: data, layout: layout}, layout, table.Head{}), nil
}

func readHeader(r io.Reader) (literal, error) {
	var b table.Buffer
	need := func(size int) error {
		if _, err := b.Fill(r, size); err != nil || len(b.Bytes) >= size {
			return err
		}
		return errHeader
	}
	const versionAt, sizeAt = 6, 8
	if err := need(sizeAt + 4); err != nil {
		return literal{}, err
	}
	if string(b.Bytes[:versionAt]) != Magic {
		return literal{}, table.Errorf("this is not a NumPy file")
	}
	version := b.Bytes[versionAt]
	start, size := sizeAt+4, binary.LittleEndian.Uint32(b.Bytes[sizeAt:])
	if version == 1 {
		start, size = sizeAt+2, size&0xffff
	}
	if version < 1 || version > 3 || size > table.MaxHeader {
		return literal{}, errHeader
	}
	if err := need(start + int(size)); err != nil {
		return literal{}, err
	}
	text := b.Bytes[start:]
	if version < 3 {
		text, _ = charmap.ISO8859_1.NewDecoder().Bytes(text) // every byte is a letter
	}
	header, _, err := parseLiteral(string(text), 0)
	return header, err
}

var errSurplus = table.Errorf("there is more data than the NumPy header claims; were several arrays saved to one file?")

// whole refuses data after the array, which would otherwise be lost unseen.
type whole struct {
	table.Source
	r *bufio.Reader
}

func (w whole) Next() (table.Chunk, error) {
	chunk, err := w.Source.Next()
	if errors.Is(err, io.EOF) {
		if _, err = w.r.Peek(1); err == nil {
			err = errSurplus
		}
	}
	return chunk, err
}

// A transposer reads a matrix stored by columns as rows. Reads must be of
// whole rows, and not past the last.
type transposer struct {
	data   io.ReaderAt
	layout *packed.Layout
	row    int64
	column []byte
}

func (t *transposer) Read(p []byte) (int, error) {
	stride, size := t.layout.Stride, t.layout.Fields[0].Size
	rows := len(p) / stride
	if cap(t.column) < rows*size {
		t.column = make([]byte, rows*size)
	}
	column := t.column[:rows*size]
	for i, f := range t.layout.Fields {
		if n, err := t.data.ReadAt(column, (int64(i)*int64(t.layout.Count)+t.row)*int64(size)); n < len(column) {
			return 0, err
		}
		for row := range rows {
			copy(p[row*stride+f.Offset:], column[row*size:(row+1)*size])
		}
	}
	t.row += int64(rows)
	return rows * stride, nil
}
