package shapefile

import (
	"bytes"
	"cmp"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// A dbf is a table of dBASE III. Each record is a mark, then fields of padded text.
type dbf struct {
	r      io.Reader
	count  uint32 // records, as the header claims
	fields []field
	record []byte

	encoding stream.Encoding // nil if the file does not say
	decoder  *encoding.Decoder
}

type field struct {
	table.Column
	offset, size int
}

// Offsets into the header and into a field's descriptor, and their sizes.
const (
	atCount, atHeaderSize, atRecordSize, atLanguage, headSize = 4, 8, 10, 29, 32
	atKind, atSize, atDecimals, fieldSize, endOfFields        = 11, 16, 17, 32, '\r'
)

func openTable(f *stream.File, e stream.Encoding) (*dbf, error) {
	file, err := f.Beside("dbf")
	if file == nil {
		return nil, cmp.Or(err, table.Errorf("the .dbf is missing: a Shapefile is several files of one name, which must be together in a folder or zip archive"))
	}
	var head [headSize]byte
	if _, err := io.ReadFull(file, head[:]); err != nil {
		return nil, cutShort(".dbf", err)
	}
	descriptors := make([]byte, max(0, int(le.Uint16(head[atHeaderSize:]))-headSize))
	if _, err := io.ReadFull(file, descriptors); err != nil {
		return nil, cutShort(".dbf", err)
	}
	d := &dbf{r: file, count: le.Uint32(head[atCount:]), record: make([]byte, le.Uint16(head[atRecordSize:])), encoding: e}
	if e == nil {
		if d.encoding, err = declaredEncoding(f, head[atLanguage]); err != nil {
			return nil, err
		}
	}
	if d.encoding != nil {
		d.decoder = d.encoding.NewDecoder()
	}
	sizes := fieldSizes(descriptors, len(d.record))
	offset := 1
	for i, size := range sizes {
		descriptor := descriptors[i*fieldSize:]
		name, _, _ := bytes.Cut(descriptor[:atKind], []byte{0})
		c := field{table.Column{Name: string(d.text(bytes.TrimSpace(name)))}, offset, size}
		offset += c.size
		switch kind := descriptor[atKind]; {
		case kind == 'C':
			c.Type = table.String
		case kind == 'N' && descriptor[atDecimals] == 0:
			c.Type = table.Int
		case kind == 'N' || kind == 'F':
			c.Type = table.Float
		case kind == 'L':
			c.Type = table.Bool
		case kind == 'D':
			c.Type = table.Date
		default:
			f.Note("the column %q is left out, as its dBASE type, %q, is not one that Shapefiles have", c.Name, kind)
			continue
		}
		d.fields = append(d.fields, c)
	}
	if offset > len(d.record) {
		return nil, table.Errorf("the header of the .dbf is damaged")
	}
	return d, nil
}

// fieldSizes returns the size of each field. For text of over 255 bytes, Clipper
// and FoxPro put a high byte in place of the decimals. Other writers leave stray
// numbers there, so it counts only if the fields then fill the record.
func fieldSizes(descriptors []byte, recordSize int) []int {
	var narrow, wide []int
	total := 1
	for d := descriptors; len(d) >= fieldSize && d[0] != endOfFields; d = d[fieldSize:] {
		size := int(d[atSize])
		if narrow = append(narrow, size); d[atKind] == 'C' {
			size = int(le.Uint16(d[atSize:]))
		}
		wide, total = append(wide, size), total+size
	}
	if total == recordSize {
		return wide
	}
	return narrow
}

// codePages are those that the language driver's byte in a header stands for.
var codePages = map[string]string{
	"437": "\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b", "850": "\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37",
	"852": "\x1f\x22\x23\x40\x64\x87", "860": "\x24", "863": "\x1c\x6c", "865": "\x08\x17\x66", "866": "\x26\x65", "874": "\x50\x7c",
	"932": "\x13\x7b", "936": "\x4d\x7a", "949": "\x4e\x79", "950": "\x4f\x78",
	"1250": "\xc8", "1251": "\xc9", "1252": "\x03\x57\x58\x59", "1253": "\xcb", "1254": "\xca", "1255": "\x7d", "1256": "\x7e", "1257": "\xcc",
	"737": "\x6a\x86", "857": "\x6b\x88", "861": "\x67", // no decoder has these, and a guess would be wrong
}

// codePage matches a .cpg such as "1251", "ANSI 1251", "88591" or "ISO 8859-1".
var codePage = regexp.MustCompile(`(?i)^(?:ANSI|OEM|CP|ISO|Windows)?[ _-]?(8859[ _-]?)?(\d+)$`)

// declaredEncoding goes by the .cpg, or else by the language driver.
func declaredEncoding(f *stream.File, language byte) (stream.Encoding, error) {
	name, err := sidecar(f, "cpg")
	if err != nil {
		return nil, err
	}
	for page, languages := range codePages {
		if name == "" && strings.IndexByte(languages, language) >= 0 {
			name = page
		}
	}
	key := name
	if m := codePage.FindStringSubmatch(name); m != nil && m[1] != "" {
		key = "iso-8859-" + m[2]
	} else if m != nil {
		key = "cp" + m[2]
	}
	e, err := stream.LookupEncoding(key)
	if err != nil {
		f.Note("the code page %s is unknown; if letters look wrong, name one with %v", table.Quote([]byte(name)), option.Encoding)
	}
	return e, nil
}

func (d *dbf) columns() []table.Column {
	columns := make([]table.Column, len(d.fields))
	for i, c := range d.fields {
		columns[i] = c.Column
	}
	return columns
}

// next reads a record into the first cells, unless it is marked as deleted.
func (d *dbf) next(cells []table.Cell) (isLive bool, _ error) {
	if _, err := io.ReadFull(d.r, d.record); err != nil || d.record[0] == '*' {
		return false, cutShort(".dbf", err)
	}
	for i, c := range d.fields {
		text, _, _ := bytes.Cut(d.record[c.offset:c.offset+c.size], []byte{0})
		cells[i] = d.cell(c.Type, bytes.Trim(text, " "))
	}
	return true, nil
}

// cell reads a field. What does not fit its column's type is kept as text.
func (d *dbf) cell(t table.Type, text []byte) table.Cell {
	if len(text) == 0 || t != table.String && (text[0] == '*' || text[0] == '?') {
		return table.Cell{}
	}
	switch t {
	case table.Int, table.Float:
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			return table.Cell{Type: table.Int, Bits: uint64(n)}
		} else if t == table.Int && bytes.IndexByte(text, '.') < 0 {
			return table.Cell{Type: table.Field, Text: d.text(text)} // more digits than a float64 holds
		}
		if x, err := strconv.ParseFloat(string(bytes.Replace(text, []byte{','}, []byte{'.'}, 1)), 64); err == nil {
			return table.FloatCell(x)
		}
	case table.Bool:
		if i := strings.IndexByte("FTftNYny", text[0]); i >= 0 {
			return table.Cell{Type: table.Bool, Bits: uint64(i % 2)}
		}
	case table.Date:
		if day, err := time.Parse("20060102", string(text)); err == nil {
			return table.Cell{Type: table.Date, Bits: uint64(day.Unix())}
		} else if len(bytes.Trim(text, "0")) == 0 {
			return table.Cell{}
		}
	}
	return table.Cell{Type: table.String, Text: d.text(text)}
}

// text returns raw in UTF-8, or as it is if there is no telling.
func (d *dbf) text(raw []byte) []byte {
	switch {
	case d.encoding == unicode.UTF8:
		// A writer may cut a value to the field's size in the middle of a letter.
		for end := len(raw); end > max(0, len(raw)-utf8.UTFMax) && !utf8.Valid(raw); end-- {
			if !utf8.FullRune(raw[end-1:]) && utf8.Valid(raw[:end-1]) {
				return raw[:end-1]
			}
		}
		return raw
	case d.encoding == nil, !bytes.ContainsFunc(raw, func(r rune) bool { return r >= utf8.RuneSelf }):
		return raw
	case d.encoding == charmap.Windows1252 && utf8.Valid(raw):
		return raw // writers declare this by default, whatever they then write
	}
	text, _ := d.decoder.Bytes(raw) // what it cannot decode it replaces
	return text
}
