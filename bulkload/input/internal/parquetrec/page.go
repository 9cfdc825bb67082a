package parquetrec

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Limits on one page. Writers aim for about 1 MiB.
const (
	maxPageBytes  = 256 << 20
	maxPageValues = 32 << 20
)

// Limits on the pages of all columns together.
const (
	freeBytes    = 32 << 20
	maxExpansion = 1000
)

var errPage = errors.New("a page contradicts its header")

// A pager reads and decompresses pages, in memory that all columns share.
type pager struct {
	file         *io.SectionReader
	stored, page []byte
	zstd         *zstd.Decoder
	gzip         gzip.Reader
	brotli       *brotli.Reader
	held         int64 // the sum of what each column has needed for a page
}

// reserve raises a column's share of memory to need bytes. A page of runs can
// stand for any number of values, so all shares together must be in
// proportion to the file.
func (p *pager) reserve(share *int64, need int64) error {
	if need <= *share {
		return nil
	}
	p.held, *share = p.held+need-*share, need
	if p.held > freeBytes+maxExpansion*p.file.Size() {
		return fmt.Errorf("its pages expand past the limit of %d MiB plus %d times its size", freeBytes>>20, maxExpansion)
	}
	return nil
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
	case format.Lz4:
		page, err = unframeLZ4(p.page, data)
	case format.Zstd:
		if p.zstd == nil {
			// With one goroutine the decoder holds nothing that needs closing.
			if p.zstd, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true)); err != nil {
				return nil, err
			}
		}
		page, err = p.zstd.DecodeAll(data, p.page[:0])
	case format.Gzip:
		if err = p.gzip.Reset(bytes.NewReader(data)); err == nil {
			page, err = p.inflate(&p.gzip)
		}
	case format.Brotli:
		if p.brotli == nil {
			p.brotli = brotli.NewReader(nil)
		}
		if err = p.brotli.Reset(bytes.NewReader(data)); err == nil {
			page, err = p.inflate(p.brotli)
		}
	default:
		err = fmt.Errorf("the compression %v is not supported; rewrite the file with Snappy or zstd", codec)
	}
	if err == nil && len(page) != size {
		err = errPage
	}
	return page, err
}

// unframeLZ4 decodes into dst the LZ4 of Hadoop, which Spark writes. A frame is
// its size once decoded, and then blocks that are each led by their own.
func unframeLZ4(dst, data []byte) ([]byte, error) {
	n, frameEnd := 0, 0
	for len(data) >= 4 {
		size := int64(binary.BigEndian.Uint32(data))
		switch data = data[4:]; {
		case n == frameEnd && size <= int64(len(dst)-n):
			frameEnd += int(size)
		case n == frameEnd || size > int64(len(data)):
			return nil, errPage
		default:
			decoded, err := lz4.UncompressBlock(data[:size], dst[n:frameEnd])
			if err != nil {
				return nil, err
			}
			n, data = n+decoded, data[size:]
		}
	}
	return dst[:n], nil
}

// inflate fills p.page from r, and stops one byte past it.
func (p *pager) inflate(r io.Reader) ([]byte, error) {
	page := table.Buffer{Bytes: p.page[:0]}
	_, err := page.Fill(r, len(p.page)+1)
	return page.Bytes, err
}
