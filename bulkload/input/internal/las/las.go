// Package las reads LAS 1.0 to 1.4 point clouds, point formats 0 to 10.
//
// The Go libraries for LAS open files by name, so they cannot read a pipe or
// compressed input. Here only the header is parsed; package packed reads the
// records.
package las

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Offsets into the public header block. Everything is little-endian.
const (
	atMajor      = 24
	atMinor      = 25
	atHeaderSize = 94  // uint16
	atPoints     = 96  // uint32: where the point records start
	atRecords    = 100 // uint32: the number of variable-length records
	atFormat     = 104 // the top two bits mark compression
	atStride     = 105 // uint16
	atCount      = 107 // uint32
	atScales     = 131 // 3 float64
	atBiases     = 155 // 3 float64
	shortHeader  = 227
	atWaveforms  = 227 // uint64, since 1.3: where the waveforms start
	atExtended   = 235 // uint64, since 1.4: where the extended records start
	atLongCount  = 247 // uint64, since 1.4
)

var (
	le        = binary.LittleEndian
	errHeader = table.Errorf("the LAS header is damaged or cut short")
)

// Open reads everything before the point records.
func Open(r *bufio.Reader) (table.Source, error) {
	header, err := read(r, shortHeader)
	if err != nil {
		return nil, err
	}
	size, format := int(le.Uint16(header[atHeaderSize:])), header[atFormat]
	switch {
	case string(header[:4]) != "LASF":
		return nil, table.Errorf("this is not a LAS file")
	case format >= 64:
		return nil, table.Errorf("this is compressed LAS (LAZ); decompress it first, with `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`")
	case header[atMajor] != 1 || header[atMinor] > 4 || format > 10:
		return nil, table.Errorf("LAS %d.%d with point format %d is not supported", header[atMajor], header[atMinor], format)
	case size < shortHeader:
		return nil, errHeader
	}
	rest, err := read(r, size-shortHeader)
	if err != nil {
		return nil, err
	}
	header = append(header, rest...)

	layout := &packed.Layout{Stride: int(le.Uint16(header[atStride:])), Count: uint64(le.Uint32(header[atCount:]))}
	head := table.Head{Point: []int{0, 1, 2}, Cloud: true}
	if long := longField(header, 4, atLongCount); layout.Count == 0 {
		layout.Count = long
	} else if long != 0 && long != layout.Count { // the specification lets the older count win
		head.Notes = []string{fmt.Sprintf("the LAS header counts both %d and %d points; the first is used", layout.Count, long)}
	}
	var end int
	if layout.Fields, end = standardFields(format); end > layout.Stride {
		return nil, errHeader
	}
	for axis := range 3 {
		f := &layout.Fields[axis]
		f.Scale, f.Bias = float(header[atScales+8*axis:]), float(header[atBiases+8*axis:])
		if sum := f.Scale + f.Bias; f.Scale == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, errHeader
		}
	}
	descriptors, err := skipToPoints(r, header)
	if err != nil {
		return nil, err
	}
	addExtraFields(layout, end, descriptors)
	start := uint64(le.Uint32(header[atPoints:]))
	endsHere := longField(header, 3, atWaveforms) == start || longField(header, 4, atExtended) == start
	if _, err := r.Peek(layout.Stride); err == nil && layout.Count == 0 && !endsHere {
		return nil, table.Errorf("the LAS header counts no points, but there are some; its writer did not finish")
	}
	return packed.NewSource(r, layout, head), nil
}

// longField returns a uint64 that headers have since a minor version, or 0.
func longField(header []byte, since byte, at int) uint64 {
	if header[atMinor] < since || len(header) < at+8 {
		return 0
	}
	return le.Uint64(header[at:])
}

func float(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }

func read(r io.Reader, size int) ([]byte, error) {
	var b table.Buffer
	if _, err := b.Fill(r, size); err != nil || len(b.Bytes) == size {
		return b.Bytes, err
	}
	return nil, errHeader
}

// skipToPoints passes the variable-length records, and returns the body of
// the one that describes extra bytes.
func skipToPoints(r *bufio.Reader, header []byte) (descriptors []byte, _ error) {
	const headSize, atUser, atID, atSize, extraBytesID = 54, 2, 18, 20, 4
	left := int(le.Uint32(header[atPoints:])) - len(header)
	for n := le.Uint32(header[atRecords:]); n > 0 && left >= headSize; n-- {
		head, err := read(r, headSize)
		if err != nil {
			return nil, err
		}
		body, err := read(r, int(le.Uint16(head[atSize:])))
		if err != nil {
			return nil, err
		}
		if text(head[atUser:atID]) == "LASF_Spec" && le.Uint16(head[atID:]) == extraBytesID {
			descriptors = body
		}
		left -= headSize + len(body)
	}
	if left < 0 {
		return nil, errHeader
	}
	_, err := r.Discard(left)
	if errors.Is(err, io.EOF) {
		err = errHeader
	}
	return descriptors, err
}

func text(padded []byte) string {
	name, _, _ := bytes.Cut(padded, []byte{0})
	return string(bytes.ToValidUTF8(name, []byte("?")))
}
