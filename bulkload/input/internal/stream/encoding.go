package stream

import (
	"bufio"
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// An Encoding is a text encoding; nil means that none was named.
type Encoding = encoding.Encoding

// LookupEncoding finds an encoding by its web or code page name.
func LookupEncoding(name string) (Encoding, error) {
	key := strings.ToLower(name)
	switch key {
	case "", "auto":
		return nil, nil
	case "cp65001":
		key = "utf-8"
	case "cp874":
		key = "windows-874"
	case "cp932":
		key = "shift_jis"
	case "cp936":
		key = "gbk"
	case "cp949":
		key = "euc-kr"
	case "cp950":
		key = "big5"
	case "latin-1":
		key = "latin1"
	case "utf16":
		key = "utf-16"
	}
	if e, err := htmlindex.Get(key); err == nil && e != encoding.Replacement {
		return e, nil
	}
	if e, _ := ianaindex.IANA.Encoding(key); e != nil { // the code pages of DOS
		return e, nil
	}
	return nil, table.Usagef("%v %q is unknown; try a name like utf-8, utf-16le, windows-1251 or shift_jis", option.Encoding, name)
}

const utf8Mark = "\ufeff"

// Decode converts the rest of the file to UTF-8: from the encoding that it
// marks, else from e. Text that should be UTF-8 already is not checked.
func (f *File) Decode(e Encoding) {
	head, _ := f.Peek(4) // an error comes again with the next read
	mark := 0
	switch s := string(head); {
	case strings.HasPrefix(s, utf8Mark):
		e, mark = nil, len(utf8Mark)
	case s == "\xff\xfe\x00\x00":
		e, mark = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4
	case s == "\x00\x00\xfe\xff":
		e, mark = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4
	case strings.HasPrefix(s, "\xff\xfe"):
		e, mark = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2
	case strings.HasPrefix(s, "\xfe\xff"):
		e, mark = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2
	case e != nil || len(s) < 4:
	case s[0] != 0 && s[1] == 0 && s[2] != 0 && s[3] == 0:
		e = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case s[0] == 0 && s[1] != 0 && s[2] == 0 && s[3] != 0:
		e = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	_, _ = f.Discard(mark) // these bytes are buffered
	if f.decoded = e != nil || mark > 0; e != nil && e != unicode.UTF8 {
		f.disk = nil
		f.Reader = bufio.NewReaderSize(e.NewDecoder().Reader(f.Reader), bufferBytes)
	}
	// A program that took the mark for text has saved it behind its own.
	if head, _ := f.Peek(len(utf8Mark)); string(head) == utf8Mark {
		_, _ = f.Discard(len(utf8Mark))
	}
}

// Decoded reports whether Decode knew the encoding, so that whatever the text
// itself says of that no longer holds.
func (f *File) Decoded() bool { return f.decoded }

// AppendWestern appends text that is not valid UTF-8, taking its stray bytes
// as Windows-1252. It returns false unless the result looks like a Western
// language, where such bytes are few and seldom adjacent; in Cyrillic, Greek
// and East Asian code pages they make up whole words.
func AppendWestern(dst, text []byte) ([]byte, bool) {
	const punctuation = "\x80\x85\x8a\x8c\x8e\x91\x92\x93\x94\x95\x96\x97\x99\x9a\x9c\x9e"
	strays, run, total := 0, 0, len(text)
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			strays++
			if run++; run > 2 || text[0] < 0xa0 && bytes.IndexByte([]byte(punctuation), text[0]) < 0 {
				return dst, false
			}
			r = charmap.Windows1252.DecodeByte(text[0])
		} else {
			run = 0
		}
		dst, text = utf8.AppendRune(dst, r), text[size:]
	}
	return dst, strays <= (total+1)/2
}
