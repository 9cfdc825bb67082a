// Package shapefile reads Esri's Shapefiles, after its Technical Description of
// July 1998: geometries from the .shp, in the order of the .shx if there is
// one, columns from the .dbf, a code page from the .cpg and a coordinate
// reference system from the .prj.
package shapefile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"

	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Magic starts a .shp, and a .shx too.
const Magic = "\x00\x00\x27\x0a"

// Offsets into the header of both. Lengths and places count words of two bytes.
const (
	atLength   = 24 // big-endian
	atType     = 32
	atMeasures = 84 // the least and the greatest
	headerSize = 100
)

var le, be = binary.LittleEndian, binary.BigEndian

// Open reads the headers of f and of the files beside it. encoding, unless nil,
// overrides what they say of their text.
func Open(f *stream.File, encoding stream.Encoding) (table.Source, error) {
	shp, header, err := openRecords(f)
	if err != nil {
		return nil, err
	}
	dbf, err := openTable(f, encoding)
	if err != nil {
		return nil, err
	}
	crs, err := sidecar(f, "prj")
	if err != nil {
		return nil, err
	}
	kind := shapeType(le.Uint32(header[atType:]))
	low, high := float(header[atMeasures:]), float(header[atMeasures+8:])
	measured := kind.isMeasured() || kind.hasZ() && high > noMeasure && (low != 0 || high != 0)

	head := table.Head{Columns: dbf.columns()}
	keepsMeasure := measured && kind.plain() == point
	if keepsMeasure {
		head.Columns = append(head.Columns, table.Column{Name: "m", Type: table.Float})
	} else if measured {
		f.Note("the measures (M) of the vertices are left out")
	}
	head.AddGeometry(crs)
	return f.Rows(head, func(add func(*table.Row) bool) error {
		row := table.Row{Cells: make([]table.Cell, len(head.Columns))}
		shape := &row.Cells[len(row.Cells)-1]
		var c converter
		for n, deleted := uint32(0), 0; ; n++ {
			content, err := shp.next()
			switch {
			case errors.Is(err, io.EOF) && n == dbf.count:
				if deleted > 0 {
					f.Note("records that are marked as deleted are left out: %d", deleted)
				}
				return nil
			case errors.Is(err, io.EOF), err == nil && n == dbf.count:
				return table.Errorf("the .dbf has %d records, and the shapes are not as many; the files do not belong together", dbf.count)
			case err != nil:
				return err
			}
			if isLive, err := dbf.next(row.Cells); err != nil {
				return err
			} else if !isLive {
				deleted++
				continue
			}
			if *shape, err = c.convert(content); err != nil {
				return table.Errorf("shape %d: %w", n+1, err)
			}
			if keepsMeasure {
				row.Cells[len(row.Cells)-2] = measure(content)
			}
			if !add(&row) {
				return nil
			}
		}
	}), nil
}

// sidecar returns the text of a small file beside f, or "".
func sidecar(f *stream.File, extension string) (string, error) {
	part, err := f.Beside(extension)
	if part == nil {
		return "", err
	}
	part.Decode(nil)
	text, err := io.ReadAll(io.LimitReader(part, table.MaxHeader))
	return string(bytes.ToValidUTF8(bytes.Trim(text, " \t\r\n\x00"), []byte("?"))), err
}

// records reads the contents of a .shp. An editor that makes a shape larger
// puts it at the end, and only the .shx then tells which record is which.
type records struct {
	file    *io.SectionReader
	r       *bufio.Reader
	at      int64
	index   io.Reader // nil without a .shx
	count   uint32    // records so far
	room    int64     // bytes of the file that no record has taken
	content table.Buffer
}

func openRecords(f *stream.File) (*records, []byte, error) {
	file, err := f.Random()
	if err != nil {
		return nil, nil, err
	}
	header := make([]byte, headerSize)
	if _, err := file.ReadAt(header, 0); err != nil {
		return nil, nil, cutShort(".shp", err)
	}
	if !bytes.HasPrefix(header, []byte(Magic)) {
		return nil, nil, table.Errorf("this is not a Shapefile")
	}
	if claimed := words(header[atLength:]); claimed > file.Size() {
		return nil, nil, table.Errorf("the .shp is cut short: it has %d of the %d bytes that its header claims", file.Size(), claimed)
	}
	s := &records{file: file, r: bufio.NewReaderSize(nil, 32<<10), room: file.Size()}
	index, err := f.Beside("shx")
	if index != nil {
		s.index = index
		_, err = index.Discard(headerSize)
	} else {
		s.file = io.NewSectionReader(file, 0, words(header[atLength:]))
	}
	s.seek(headerSize)
	return s, header, cutShort(".shx", err)
}

func (s *records) seek(at int64) {
	s.at = at
	s.r.Reset(io.NewSectionReader(s.file, at, math.MaxInt64-at))
}

// next returns the content of the next record, or io.EOF.
func (s *records) next() ([]byte, error) {
	var head [8]byte
	if s.index != nil {
		if _, err := io.ReadFull(s.index, head[:]); errors.Is(err, io.EOF) {
			return nil, io.EOF
		} else if err != nil {
			return nil, cutShort(".shx", err)
		}
		if at := words(head[:]); at == 0 { // some writers put this for no shape
			return make([]byte, 4), nil
		} else if at != s.at {
			s.seek(at)
		}
	} else if s.at >= s.file.Size() {
		return nil, io.EOF
	}
	if _, err := io.ReadFull(s.r, head[:]); err != nil {
		return nil, cutShort(".shp", err)
	}
	size := words(head[4:])
	s.count++
	s.at += 8 + size
	switch s.room -= 8 + size; {
	case s.at > s.file.Size() || s.room < 0:
		return nil, table.Errorf("shape %d: the .shp is damaged or cut short, or its .shx belongs to another", s.count)
	case size > table.MaxShape:
		return nil, table.Errorf("shape %d is larger than the limit of %d MiB", s.count, table.MaxShape>>20)
	}
	s.content.Bytes = s.content.Bytes[:0]
	ended, err := s.content.Fill(s.r, int(size))
	if ended && int64(len(s.content.Bytes)) < size {
		err = io.EOF
	}
	return s.content.Bytes, cutShort(".shp", err)
}

// cutShort names the file whose end came too soon. Other errors pass.
func cutShort(extension string, err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return table.Errorf("the %s is cut short", extension)
	}
	return err
}

func words(b []byte) int64 { return 2 * int64(be.Uint32(b)) }

func float(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }
