package parquetrec

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

// Limits on one page. Writers aim for about 1 MiB.
const (
	maxPageBytes  = 256 << 20
	maxPageValues = 32 << 20
)

var errPage = errors.New("a page contradicts its header")

// A pager reads and decompresses pages, in memory that all columns share.
//
// parquet-go's own page reader believes the sizes in a page, and on a damaged
// LZ4 block doubles its buffer without end. So pages are unwrapped and checked
// here, and then given to its decoders.
type pager struct {
	file         *io.SectionReader
	stored, page []byte
	zstd         *zstd.Decoder
}

// padded returns n bytes, reusing b. Vector decoders may read past the end.
func padded(b []byte, n int) []byte { return slices.Grow(b[:0], n+64)[:n] }

func (p *pager) readAt(offset int64, n int) (err error) {
	p.stored = padded(p.stored, n)
	if got, err := p.file.ReadAt(p.stored, offset); got < n {
		return err
	}
	return nil
}

// read returns the header of the page at offset, and where the next starts.
// The page is left in p.stored.
func (p *pager) read(offset int64, meta *format.ColumnMetaData) (*format.PageHeader, int64, error) {
	left := p.file.Size() - offset
	if offset < 0 || left <= 0 {
		return nil, 0, errPage
	}
	var size int
	for try, err := int64(256), errThrift; err != nil; try *= 16 {
		if err := p.readAt(offset, int(min(try, left))); err != nil {
			return nil, 0, err
		}
		if size, err = measureStruct(p.stored); err != nil && try >= min(left, 16<<20) {
			return nil, 0, err
		}
	}
	h := new(format.PageHeader)
	if err := thrift.Unmarshal(new(thrift.CompactProtocol), p.stored[:size], h); err != nil {
		return nil, 0, err
	}
	stored, full := int64(h.CompressedPageSize), int64(h.UncompressedPageSize)
	switch {
	case stored < 0 || stored > left-int64(size) || full < 0 || full > max(meta.TotalUncompressedSize, 1<<20):
		return nil, 0, errPage
	case max(stored, full) > maxPageBytes:
		return nil, 0, fmt.Errorf("a page is larger than the limit of %d MiB", maxPageBytes>>20)
	}
	if err := p.readAt(offset+int64(size), int(stored)); err != nil {
		return nil, 0, err
	}
	if h.CRC != 0 && uint32(h.CRC) != crc32.ChecksumIEEE(p.stored) {
		return nil, 0, errors.New("a page fails its checksum")
	}
	return h, offset + int64(size) + stored, nil
}

// decompress returns the size bytes that data stands for.
func (p *pager) decompress(codec format.CompressionCodec, data []byte, size int) (page []byte, err error) {
	if codec == format.Uncompressed || len(data) == 0 {
		return data, nil
	}
	p.page = padded(p.page, size)
	switch codec {
	case format.Snappy:
		if n, err := snappy.DecodedLen(data); err != nil || n != size {
			return nil, errPage
		}
		page, err = snappy.Decode(p.page, data)
	case format.Lz4Raw:
		var n int
		n, err = lz4.UncompressBlock(data, p.page)
		page = p.page[:max(0, n)]
	case format.Zstd:
		if p.zstd == nil {
			// With one goroutine the decoder holds nothing that needs closing.
			if p.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return nil, err
			}
		}
		page, err = p.zstd.DecodeAll(data, p.page[:0])
	default:
		page, err = parquet.LookupCompressionCodec(codec).Decode(p.page, data)
	}
	if err == nil && len(page) != size {
		err = errPage
	}
	return page, err
}
