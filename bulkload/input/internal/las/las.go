// Package las reads LAS 1.0 to 1.4 point clouds, point formats 0 to 10.
package las

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"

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
	if header[atMinor] == 4 && size >= atLongCount+8 && layout.Count == 0 {
		layout.Count = le.Uint64(header[atLongCount:])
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
	if _, err := r.Peek(layout.Stride); err == nil && layout.Count == 0 && header[atMinor] < 3 {
		return nil, table.Errorf("the LAS header counts no points, but there are some; its writer did not finish")
	}
	return packed.NewSource(r, layout, table.Head{Point: []int{0, 1, 2}, Cloud: true}), nil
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

// standardFields returns the fields of a point format, and its size.
func standardFields(format byte) (fields []packed.Field, size int) {
	add := func(kind packed.Kind, bytes int, names ...string) {
		for _, name := range names {
			fields = append(fields, packed.Field{Name: name, Kind: kind, Offset: size, Size: bytes})
			size += bytes
		}
	}
	// addBits divides a byte among fields, from its lowest bit up.
	addBits := func(widths []uint8, names ...string) {
		var shift uint8
		for i, width := range widths {
			fields = append(fields, packed.Field{Name: names[i], Kind: packed.Uint, Offset: size, Size: 1, Shift: shift, Width: width})
			shift += width
		}
		size++
	}
	is := func(formats ...byte) bool { return slices.Contains(formats, format) }

	add(packed.Int, 4, "x", "y", "z")
	add(packed.Uint, 2, "intensity")
	if format < 6 {
		addBits([]uint8{3, 3, 1, 1}, "return_number", "number_of_returns", "scan_direction_flag", "edge_of_flight_line")
		addBits([]uint8{5, 1, 1, 1}, "classification", "synthetic", "key_point", "withheld")
		add(packed.Int, 1, "scan_angle")
		add(packed.Uint, 1, "user_data")
	} else {
		addBits([]uint8{4, 4}, "return_number", "number_of_returns")
		addBits([]uint8{1, 1, 1, 1, 2, 1, 1},
			"synthetic", "key_point", "withheld", "overlap", "scanner_channel", "scan_direction_flag", "edge_of_flight_line")
		add(packed.Uint, 1, "classification", "user_data")
		add(packed.Int, 2, "scan_angle")
		fields[len(fields)-1].Scale = 0.006 // to degrees, as in the older formats
	}
	add(packed.Uint, 2, "point_source_id")
	if !is(0, 2) {
		add(packed.Float, 8, "gps_time")
	}
	if is(2, 3, 5, 7, 8, 10) {
		add(packed.Uint, 2, "red", "green", "blue")
	}
	if is(8, 10) {
		add(packed.Uint, 2, "nir")
	}
	if is(4, 5, 9, 10) {
		size += 29 // a reference to a waveform
	}
	return fields, size
}

// addExtraFields adds the fields that the file describes itself, from offset
// on. It stops at a descriptor that makes no sense; the points do not need it.
func addExtraFields(layout *packed.Layout, offset int, descriptors []byte) {
	const (
		size, atType, atOptions, atName, atScale, atBias = 192, 2, 3, 4, 112, 136
		hasScale, hasBias                                = 1 << 3, 1 << 4
	)
	for ; len(descriptors) >= size; descriptors = descriptors[size:] {
		d := descriptors[:size]
		code, options := int(d[atType])-1, d[atOptions]
		if code < 0 { // undocumented bytes
			offset += int(options)
			continue
		}
		// Types 1 to 10 are single numbers, and the next twenty pairs and triples.
		f := packed.Field{Kind: packed.Uint, Size: [...]int{1, 1, 2, 2, 4, 4, 8, 8, 4, 8}[code%10]}
		if code%10 >= 8 {
			f.Kind = packed.Float
		} else if code%2 == 1 {
			f.Kind = packed.Int
		}
		count := code/10 + 1
		if count > 3 || offset+count*f.Size > layout.Stride {
			return
		}
		for i := range count {
			if f.Name, f.Offset = text(d[atName:atName+32]), offset; count > 1 {
				f.Name += "_" + strconv.Itoa(i+1)
			}
			if options&hasBias != 0 {
				f.Scale, f.Bias = 1, float(d[atBias+8*i:])
			}
			if options&hasScale != 0 {
				f.Scale = float(d[atScale+8*i:])
			}
			layout.Fields = append(layout.Fields, f)
			offset += f.Size
		}
	}
}
