// Package las reads LAS 1.0 to 1.5 point clouds, point formats 0 to 10.
//
// The Go libraries for LAS open files by name, so they cannot read a pipe or
// compressed input. Here only the header is parsed; package packed reads the
// records.
package las

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Offsets into the public header block. Everything is little-endian.
const (
	atMajor         = 24
	atMinor         = 25
	atHeaderSize    = 94  // uint16
	atPoints        = 96  // uint32: where the point records start
	atRecords       = 100 // uint32: the number of variable-length records
	atFormat        = 104 // the top two bits mark compression
	atStride        = 105 // uint16
	atCount         = 107 // uint32
	atScales        = 131 // 3 float64
	atBiases        = 155 // 3 float64
	shortHeader     = 227
	atWaveforms     = 227 // uint64, since 1.3: where the waveforms start
	atExtended      = 235 // uint64, since 1.4: where the extended records start
	atExtendedCount = 243 // uint32, since 1.4
	atLongCount     = 247 // uint64, since 1.4
)

var (
	le        = binary.LittleEndian
	errHeader = table.Errorf("the LAS header is damaged or cut short")
)

// Open reads everything before the point records. It calls random for the rest
// of the file if what it needs may follow them.
func Open(r *bufio.Reader, random func() (*io.SectionReader, error)) (table.Source, error) {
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
	case header[atMajor] != 1 || header[atMinor] > 5 || format > 10:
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
	var about description
	if err := about.readLeading(r, header); err != nil {
		return nil, err
	}
	start := uint64(le.Uint32(header[atPoints:]))
	endsHere := longField(header, 3, atWaveforms) == start || longField(header, 4, atExtended) == start
	if _, err := r.Peek(layout.Stride); err == nil && layout.Count == 0 && !endsHere {
		return nil, table.Errorf("the LAS header counts no points, but there are some; its writer did not finish")
	}
	s := &source{r: r, stride: layout.Stride, flag: withheldFlag(format)}
	isComplete := about.crs() != "" && (about.extraBytes != nil || end == layout.Stride)
	if extended := longField(header, 4, atExtended); extended >= start && !isComplete {
		rest, err := random()
		if err != nil {
			return nil, err
		}
		about.readTrailing(rest, int64(extended-start), uint32(longField(header, 4, atExtendedCount)))
		s.r = rest
	}
	addExtraFields(layout, end, about.extraBytes)
	s.Source = packed.NewSource(s, layout, head)
	for _, axis := range head.Point {
		s.Head().Columns[axis].CRS = about.crs()
	}
	return s, nil
}

// A source counts the withheld points as their bytes pass. A writer marks a
// point as withheld to say that it should not be used, as if it were deleted.
type source struct {
	table.Source
	r        io.Reader
	stride   int
	flag     byte
	at       int // in the current record
	withheld int64
}

// atFlags is the byte of a point record that has the withheld flag.
const atFlags = 15

func withheldFlag(format byte) byte {
	if format < 6 {
		return 1 << 7
	}
	return 1 << 2
}

func (s *source) Read(p []byte) (int, error) {
	n, err := s.r.Read(p)
	for i := (atFlags - s.at + s.stride) % s.stride; i < n; i += s.stride {
		if p[i]&s.flag != 0 {
			s.withheld++
		}
	}
	s.at = (s.at + n) % s.stride
	return n, err
}

func (s *source) Conclusion() string {
	if s.withheld == 0 {
		return ""
	}
	count := fmt.Sprintf("%d points are", s.withheld)
	if s.withheld == 1 {
		count = "1 point is"
	}
	return count + " marked as withheld, and read like the rest; Options.Keep withheld keeps the mark"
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

func text(padded []byte) string {
	name, _, _ := bytes.Cut(padded, []byte{0})
	return string(bytes.ToValidUTF8(name, []byte("?")))
}
