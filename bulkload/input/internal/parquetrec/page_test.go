package parquetrec

import (
	"io"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
)

func TestPagesShareOneBudget(t *testing.T) {
	p := &pager{file: io.NewSectionReader(nil, 0, 100)}
	var a, b int64
	require.NoError(t, p.reserve(&a, freeBytes))
	require.NoError(t, p.reserve(&a, freeBytes), "a column reuses its memory")
	require.NoError(t, p.reserve(&b, 100*maxExpansion))
	require.ErrorContains(t, p.reserve(&b, 100*maxExpansion+1), "limit")
}

func TestHadoopsLZ4(t *testing.T) {
	const frames = "\x00\x00\x00\x03" + "\x00\x00\x00\x03\x20ab" + "\x00\x00\x00\x02\x10c" + "\x00\x00\x00\x01" + "\x00\x00\x00\x02\x10d"
	page, err := unframeLZ4(make([]byte, 4), []byte(frames))
	require.NoError(t, err)
	require.Equal(t, "abcd", string(page))
	_, err = unframeLZ4(make([]byte, 3), []byte(frames))
	require.Error(t, err)
	_, err = unframeLZ4(make([]byte, 4), []byte(frames[:len(frames)-1]))
	require.Error(t, err)
}

// FuzzRuns gives parquet-go's decoders what has passed our checks, which must
// keep their output near the count that the page claims.
func FuzzRuns(f *testing.F) {
	deltas, err := parquet.DeltaBinaryPacked.EncodeInt64(nil, []int64{1, 5, 2})
	require.NoError(f, err)
	f.Add(deltas, uint8(3))
	f.Add([]byte{3, 0x55, 4, 1}, uint8(10))
	f.Fuzz(func(t *testing.T, data []byte, n uint8) {
		if size, err := measureStruct(data); err == nil {
			require.LessOrEqual(t, size, len(data))
		}
		_, runsErr := checkRuns(data, 1, int(n))
		_, deltasErr := checkDeltas(data, int(n))
		var size int
		func() {
			defer guard(new(error))
			data = append(padded(nil, len(data))[:0], data...)
			if runsErr == nil {
				levels, _ := decodeLevels(nil, data, 1, int(n))
				size = cap(levels)
			}
			if deltasErr == nil {
				values, _ := parquet.DeltaBinaryPacked.DecodeInt64(nil, data)
				size += cap(values)
			}
		}()
		require.Less(t, size, 1<<20)
	})
}
