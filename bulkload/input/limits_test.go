package input_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// allocated returns the bytes that reading content allocates, and its error.
func allocated(t *testing.T, content string) (uint64, error) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := read(t, content, input.Options{})
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc, err
}

func TestBombsAreRefusedAtALimit(t *testing.T) {
	const ply = "ply\nformat ascii 1.0\n"
	for _, c := range []struct{ start, repeated, fails string }{
		{"", "1", "limit of 4 MiB"},
		{"", "\n", "limit of 1 MiB"},
		{"", "\x00", "not text"},
		{strings.Repeat("1,", 5000), "\n", "limit of 4096 columns"},
		{"x,n\n" + strings.Repeat("1,a\n", 200) + `1,"`, "a\n", "line 202: a record is longer"},
		{`{"x":`, "[", "limit of 128"},
		{`{"x":"`, "a", "limit of 4 MiB"},
		{ply, "a", "limit of 1 MiB"},
		{ply, "element a 1\n", "does not belong"},
		{"\x93NUMPY\x02\x00\xff\xff\xff\xff", " ", "damaged"},
	} {
		mebibyte := gzipped(t, strings.Repeat(c.repeated, 1<<20/len(c.repeated)))
		bytes, err := allocated(t, gzipped(t, c.start)+strings.Repeat(mebibyte, 1024))
		assert.ErrorIs(t, err, input.ErrData)
		assert.ErrorContains(t, err, c.fails)
		assert.Less(t, bytes, uint64(64<<20), c.fails)
	}
}

// swollen compresses other data than it is given.
type swollen struct {
	compress.Codec
	data []byte
}

func (s swollen) Encode(dst, _ []byte) ([]byte, error) { return append(dst[:0], s.data...), nil }

func TestParquetPageIsNotInflatedPastItsSize(t *testing.T) {
	for _, codec := range codecs[1:] {
		data, err := codec.Encode(nil, make([]byte, 32<<20))
		require.NoError(t, err)
		bytes, err := allocated(t, parquetFile(t, []struct{ X float64 }{{1}}, parquet.Compression(swollen{codec, data})))
		assert.ErrorIs(t, err, input.ErrData, codec)
		assert.Less(t, bytes, uint64(16<<20), codec)
	}
}
