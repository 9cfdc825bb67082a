package parquetrec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// values are the decoded values of a page, without its nulls.
type values struct {
	data    []byte
	offsets []uint32 // of byte arrays
	count   int
}

// A cursor reads the values of one leaf column, page by page.
type cursor struct {
	*pager
	column  *parquet.Column
	convert converter
	size    int // bytes in a value; 0 for booleans and byte arrays
	kind    parquet.Kind
	top     byte // the definition level of a value that is not null

	meta   *format.ColumnMetaData
	offset int64 // of the next page
	left   int64 // entries of the column chunk after this page

	pageShare, dictionaryShare int64 // of the pager's memory

	repeats, defines   []byte // levels; empty where they can only be 0
	plain, dictionary  values
	indexes            []int32 // into dictionary
	indexed            bool
	entries, at, value int // in this page: how many, the next, the next that is not null
}

// start moves to the column's chunk in a row group.
func (c *cursor) start(group *format.RowGroup) {
	c.meta = &group.Columns[c.column.Index()].MetaData
	c.offset, c.left = c.meta.DataPageOffset, c.meta.NumValues
	if at := c.meta.DictionaryPageOffset; at > 0 && (at < c.offset || c.offset == 0) {
		c.offset = at
	}
	c.entries, c.at, c.dictionary.count = 0, 0, 0
}

// peek returns the levels of the next entry. After the last of a row group it
// returns false.
func (c *cursor) peek() (repeat, define byte, ok bool, err error) {
	for c.at == c.entries {
		if c.left <= 0 {
			return 0, 0, false, nil
		}
		if err := c.nextPage(); err != nil {
			if errors.Is(err, io.EOF) { // which must not pass for the end of the rows
				err = io.ErrUnexpectedEOF
			}
			return 0, 0, false, fmt.Errorf("column %q: %w", c.column.Name(), err)
		}
	}
	if len(c.repeats) > 0 {
		repeat = c.repeats[c.at]
	}
	if len(c.defines) > 0 {
		define = c.defines[c.at]
	}
	return repeat, define, true, nil
}

// next consumes an entry and returns its bytes, which last until the next
// call, or false for a null.
func (c *cursor) next() (raw []byte, ok bool, err error) {
	_, define, ok, err := c.peek()
	if !ok {
		return nil, false, cmp.Or(err, fmt.Errorf("column %q has too few values", c.column.Name()))
	}
	if c.at++; define != c.top {
		return nil, false, nil
	}
	from, i := &c.plain, c.value
	if c.value++; c.indexed {
		if from, i = &c.dictionary, int(c.indexes[i]); i < 0 || i >= from.count {
			return nil, false, errPage
		}
	}
	switch c.kind {
	case parquet.ByteArray:
		return from.data[from.offsets[i]:from.offsets[i+1]], true, nil
	case parquet.Boolean:
		return bitBytes[from.data[i/8]>>(i%8)&1:][:1], true, nil
	}
	return from.data[i*c.size : (i+1)*c.size], true, nil
}

var bitBytes = [2]byte{0, 1}

func (c *cursor) nextPage() error {
	h, next, err := c.read(c.offset, c.meta)
	if err != nil {
		return err
	}
	c.offset = next
	size := int(h.UncompressedPageSize)
	if err := c.reserveFor(h); err != nil {
		return err
	}
	switch {
	case h.Type == format.DictionaryPage && h.DictionaryPageHeader.Valid:
		data, err := c.decompress(c.meta.Codec, c.stored, size)
		if err != nil {
			return err
		}
		return c.decode(&c.dictionary, data, format.Plain, int(h.DictionaryPageHeader.V.NumValues))
	case h.Type == format.DataPage && h.DataPageHeader.Valid:
		return c.loadV1(&h.DataPageHeader.V, size)
	case h.Type == format.DataPageV2 && h.DataPageHeaderV2.Valid:
		return c.loadV2(&h.DataPageHeaderV2.V, size)
	}
	return errPage
}

// reserveFor accounts for a page before anything is allocated for it.
func (c *cursor) reserveFor(h *format.PageHeader) error {
	if h.Type == format.DictionaryPage {
		return c.reserve(&c.dictionaryShare, int64(h.UncompressedPageSize))
	}
	entries := max(h.DataPageHeader.V.NumValues, h.DataPageHeaderV2.V.NumValues)
	return c.reserve(&c.pageShare, max(int64(h.UncompressedPageSize), int64(entries)*int64(max(4, min(c.size, 8)))))
}

// loadV1 loads a page that is compressed whole, its levels led by their lengths.
func (c *cursor) loadV1(h *format.DataPageHeader, size int) error {
	data, err := c.decompress(c.meta.Codec, c.stored, size)
	if err != nil {
		return err
	}
	var levels [2][]byte
	encodings := [2]format.Encoding{h.RepetitionLevelEncoding, h.DefinitionLevelEncoding}
	for i, top := range [2]int{c.column.MaxRepetitionLevel(), int(c.top)} {
		if top == 0 {
			continue
		}
		if encodings[i] != format.RLE {
			return fmt.Errorf("levels in the encoding %v", encodings[i])
		}
		if len(data) < 4 || int(binary.LittleEndian.Uint32(data)) > len(data)-4 {
			return errPage
		}
		end := 4 + binary.LittleEndian.Uint32(data)
		levels[i], data = data[4:end], data[end:]
	}
	return c.load(int(h.NumValues), levels[0], levels[1], data, h.Encoding)
}

// loadV2 loads a page in which only the values are compressed.
func (c *cursor) loadV2(h *format.DataPageHeaderV2, size int) (err error) {
	middle := int(h.RepetitionLevelsByteLength)
	end := middle + int(h.DefinitionLevelsByteLength)
	if middle < 0 || end < middle || end > min(len(c.stored), size) {
		return errPage
	}
	data := c.stored[end:]
	if !h.IsCompressed.Valid || h.IsCompressed.V {
		if data, err = c.decompress(c.meta.Codec, data, size-end); err != nil {
			return err
		}
	}
	return c.load(int(h.NumValues), c.stored[:middle], c.stored[middle:end], data, h.Encoding)
}

func (c *cursor) load(entries int, repeats, defines, data []byte, encoding format.Encoding) (err error) {
	if entries < 0 || int64(entries) > min(c.left, maxPageValues) {
		return errPage
	}
	c.left -= int64(entries)
	c.entries, c.at, c.value = entries, 0, 0
	if top := c.column.MaxRepetitionLevel(); top > 0 {
		if c.repeats, err = decodeLevels(c.repeats, repeats, top, entries); err != nil {
			return err
		}
	}
	n := entries
	if c.top > 0 {
		if c.defines, err = decodeLevels(c.defines, defines, int(c.top), entries); err != nil {
			return err
		}
		n = bytes.Count(c.defines, []byte{c.top})
	}
	c.indexed = encoding == format.RLEDictionary || encoding == format.PlainDictionary //nolint:staticcheck // old files use it
	switch {
	case n == 0:
		return nil
	case !c.indexed:
		return c.decode(&c.plain, data, encoding, n)
	case len(data) == 0 || data[0] > 32:
		return errPage
	}
	runs, err := checkRuns(data[1:], int(data[0]), n)
	if err != nil {
		return err
	}
	if c.indexes, err = parquet.RLEDictionary.DecodeInt32(c.indexes[:0], data[:1+len(runs)]); err == nil && len(c.indexes) < n {
		err = errPage
	}
	return err
}

// decode fills dst with the n values of data.
func (c *cursor) decode(dst *values, data []byte, encoding format.Encoding, n int) error {
	if err := c.checkValues(data, encoding, n); err != nil {
		return err
	}
	t := c.column.Type()
	decoded, err := t.Decode(t.NewValues(dst.data[:0], dst.offsets[:0]), data, parquet.LookupEncoding(encoding))
	if err != nil {
		return err
	}
	dst.data, dst.offsets = decoded.Data()
	dst.count = n
	switch {
	case n <= 0:
		dst.count = 0
	case c.kind == parquet.ByteArray && len(dst.offsets) <= n,
		c.kind == parquet.Boolean && len(dst.data) < (n+7)/8,
		len(dst.data) < n*c.size:
		return errPage
	}
	return nil
}
