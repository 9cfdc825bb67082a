package parquetrec

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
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

// checkRuns returns the part of run-length and bit-packed data that holds n
// values of a width in bits, refusing a run that goes far beyond them.
func checkRuns(data []byte, width, n int) ([]byte, error) {
	const slack = 1 << 12 // some writers round the last run up to a block
	at := 0
	for left := uint64(n); left > 0; {
		head, size := binary.Uvarint(data[at:])
		count, bytes := head>>1, uint64(width+7)/8
		if size <= 0 || count > left+slack {
			return nil, errPage
		}
		if head&1 != 0 {
			count, bytes = 8*count, count*uint64(width)
		}
		if at += size + int(bytes); at > len(data) {
			return nil, errPage
		}
		left -= min(left, count)
	}
	return data[:at], nil
}

// decodeLevels decodes n repetition or definition levels of at most top.
func decodeLevels(dst, data []byte, top, n int) ([]byte, error) {
	codec := rle.Encoding{BitWidth: bits.Len(uint(top))}
	data, err := checkRuns(data, codec.BitWidth, n)
	if err != nil {
		return nil, err
	}
	if dst, err = codec.DecodeLevels(dst[:0], data); err != nil || len(dst) < n {
		return nil, errPage
	}
	return dst[:n], nil
}

// checkDeltas walks one DELTA_BINARY_PACKED sequence, which must have n
// values, and returns what follows it.
func checkDeltas(data []byte, n int) ([]byte, error) {
	m := measurer{data: data}
	block, parts, count := m.varint(), m.varint(), m.varint()
	m.varint() // the first value
	if m.failed || count != uint64(n) || parts == 0 || block > 1<<16 || block < parts {
		return nil, errPage
	}
	for left := n - 1; left > 0 && !m.failed; {
		m.varint() // the least delta
		widths := m.data
		m.skip(parts)
		for i := uint64(0); i < parts && left > 0 && !m.failed; i++ {
			m.failed = widths[i] > 64
			m.skip(min(block/parts*uint64(widths[i])/8, uint64(len(m.data))))
			left -= int(block / parts)
		}
	}
	if m.failed {
		return nil, errPage
	}
	return m.data, nil
}

// checkValues makes sure that decoding data gives about n values.
func checkValues(data []byte, encoding format.Encoding, n int) error {
	switch encoding {
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, err := checkDeltas(data, n)
		return err
	case format.DeltaByteArray:
		suffixes, err := checkDeltas(data, n)
		if err != nil {
			return err
		}
		if _, err := checkDeltas(suffixes, n); err != nil {
			return err
		}
		prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data[:len(data)-len(suffixes)])
		total := 0
		for _, length := range prefixes {
			total += int(uint32(length))
		}
		if total > maxPageBytes {
			return errPage
		}
		return err
	case format.RLE:
		_, err := checkRuns(data[min(4, len(data)):], 1, n)
		return err
	}
	return nil
}
