package parquetrec

import (
	"cmp"
	"encoding/binary"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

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
func (c *cursor) checkValues(data []byte, encoding format.Encoding, n int) error {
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
		return cmp.Or(err, c.reserve(&c.pageShare, int64(total)))
	case format.RLE:
		_, err := checkRuns(data[min(4, len(data)):], 1, n)
		return err
	}
	return nil
}
