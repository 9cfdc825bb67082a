// Package las reads LAS 1.0 to 1.5 point clouds, point formats 0 to 10.
//
// The Go libraries for LAS open files by name, so they cannot read a pipe or
// compressed input. Here only the header is parsed; package packed reads the
// records.
package las

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/packed"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Offsets into the public header block. Everything is little-endian.
const (
	atEncoding      = 6 // uint16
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

// IsCompressed reports whether a file that starts with head is LAZ.
func IsCompressed(head []byte) bool {
	return len(head) >= shortHeader && string(head[:4]) == "LASF" && head[atFormat] >= 64
}

// A scan is a file that has been read as far as its points.
type scan struct {
	header []byte
	about  description
	points io.Reader
	count  uint64 // as the header claims
}

// Open reads everything before the point records, and what it needs of that
// which follows them. If f was decompressed from a LAZ file, packedFrom is that:
// it must count as many points, and has the coordinate reference system first hand.
func Open(f, packedFrom *stream.File) (table.Source, error) {
	s, err := readScan(f)
	if err != nil {
		return nil, err
	}
	format := s.header[atFormat]
	if s.header[atMajor] != 1 || s.header[atMinor] > 5 || format > 10 {
		return nil, table.Errorf("LAS %d.%d with point format %d is not supported", s.header[atMajor], s.header[atMinor], format)
	}
	crs := s.about.crs()
	if packedFrom != nil {
		original, err := readScan(packedFrom)
		if err != nil {
			return nil, err
		} else if original.count != s.count {
			return nil, table.Errorf("only %d of the %d points that the header claims came out; the file is damaged or cut short", s.count, original.count)
		}
		crs = cmp.Or(original.about.crs(), crs)
		copy(s.about[1:], original.about[1:]) // all but the extra bytes, which may have moved
		copy(s.header[atEncoding:atEncoding+2], original.header[atEncoding:])
	}
	layout := &packed.Layout{Stride: int(le.Uint16(s.header[atStride:])), Count: s.count}
	var end int
	if layout.Fields, end = standardFields(format); end > layout.Stride {
		return nil, errHeader
	}
	for axis := range 3 {
		c := &layout.Fields[axis]
		c.Scale, c.Bias = float(s.header[atScales+8*axis:]), float(s.header[atBiases+8*axis:])
		if sum := c.Scale + c.Bias; c.Scale == 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return nil, errHeader
		}
	}
	if !addExtraFields(layout, end, s.about.find(extraBytes)) {
		f.Note("the extra bytes are left out, as the file describes more of them than its points have")
	}
	src := &source{file: f, r: s.points, layout: layout, flag: withheldFlag(format)}
	src.Source = packed.NewSource(src, layout, table.Head{Point: []int{0, 1, 2}, Cloud: true, LAS: s.about.prefix(s.header)})
	for axis := range 3 {
		src.Head().Columns[axis].CRS = crs
	}
	return src, nil
}

// Describe returns the number of points that a LAS or LAZ file claims, and its
// coordinate reference system.
func Describe(f *stream.File) (count uint64, crs string, _ error) {
	s, err := readScan(f)
	if err != nil {
		return 0, "", err
	}
	return s.count, s.about.crs(), nil
}

func readScan(f *stream.File) (*scan, error) {
	header, err := read(f, shortHeader)
	if err != nil {
		return nil, err
	}
	size := int(le.Uint16(header[atHeaderSize:]))
	if string(header[:4]) != "LASF" {
		return nil, table.Errorf("this is not a LAS file")
	} else if size < shortHeader {
		return nil, errHeader
	}
	rest, err := read(f, size-shortHeader)
	if err != nil {
		return nil, err
	}
	header = append(header, rest...)
	long := longField(header, 4, atLongCount)
	s := &scan{header: header, points: f, count: cmp.Or(uint64(le.Uint32(header[atCount:])), long)}
	if long != 0 && long != s.count { // the specification lets the older count win
		f.Note("the LAS header counts both %d and %d points; the first is used", s.count, long)
	}
	if err := s.about.readLeading(f.Reader, header); err != nil {
		return nil, err
	}
	_, usual := standardFields(header[atFormat])
	isComplete := s.about.crs() != "" && (s.about.find(extraBytes) != nil || usual == int(le.Uint16(header[atStride:])))
	start, extended := uint64(le.Uint32(header[atPoints:])), longField(header, 4, atExtended)
	if extended >= start && !isComplete {
		rest, err := f.Random()
		if err != nil {
			return nil, err
		}
		s.about.readTrailing(rest, int64(extended-start), uint32(longField(header, 4, atExtendedCount)))
		s.points = rest
	}
	for _, next := range []uint64{longField(header, 3, atWaveforms), extended} {
		if next >= start && next-start <= math.MaxInt64 {
			s.points = io.LimitReader(s.points, int64(next-start))
		}
	}
	return s, nil
}

// A source counts the withheld points as their bytes pass. A writer marks a
// point as withheld to say that it should not be used, as if it were deleted.
type source struct {
	table.Source
	file     *stream.File
	r        io.Reader
	layout   *packed.Layout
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
	stride := s.layout.Stride
	for i := (atFlags - s.at + stride) % stride; i < n; i += stride {
		if p[i]&s.flag != 0 {
			s.withheld++
		}
	}
	s.at = (s.at + n) % stride
	return n, err
}

// Next tells, at the end, what the header did not.
func (s *source) Next() (table.Chunk, error) {
	chunk, err := s.Source.Next()
	if !errors.Is(err, io.EOF) {
		return chunk, err
	}
	left, err := io.Copy(io.Discard, s.r)
	if more := uint64(left) / uint64(s.layout.Stride); more > 0 && s.layout.Count == 0 {
		return nil, table.Errorf("the LAS header counts no points, but there are some; its writer did not finish")
	} else if more > 0 {
		s.file.Note("the LAS header counts %d points, but the file has room for %d; only the first %[1]d are read", s.layout.Count, s.layout.Count+more)
	}
	if verb := "points are"; s.withheld > 0 {
		if s.withheld == 1 {
			verb = "point is"
		}
		s.file.Note("%d %s marked as withheld, and read like the rest; %v withheld keeps the mark", s.withheld, verb, option.Keep)
	}
	return nil, cmp.Or(err, io.EOF)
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
