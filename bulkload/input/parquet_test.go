package input_test

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

func parquetFile[T any](t testing.TB, rows []T, opts ...parquet.WriterOption) string {
	var b bytes.Buffer
	require.NoError(t, parquet.Write(&b, rows, opts...))
	return b.String()
}

type parquetRow struct {
	ID    uint64    `parquet:"id,delta"`
	X     float64   `parquet:"x,split"`
	When  time.Time `parquet:"when,timestamp(microsecond)"`
	Name  *string   `parquet:"name,optional,dict"`
	Label string    `parquet:"label,delta"`
	Even  bool      `parquet:"even"`
	Tags  []int32   `parquet:"tags,list"`
}

func parquetRows(n int) []parquetRow {
	rows := make([]parquetRow, n)
	for i := range rows {
		rows[i] = parquetRow{
			ID: math.MaxUint64 - uint64(i), X: float64(i) / 7, When: time.UnixMicro(int64(i) * -250_000),
			Label: fmt.Sprint("row ", i), Even: i%2 == 0, Tags: []int32{1, 2}[:i%3],
		}
		if i%5 != 0 {
			rows[i].Name = new(strings.Repeat("a", i%4))
		}
	}
	return rows
}

var codecs = []compress.Codec{&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Lz4Raw, &parquet.Brotli}

func TestParquetAcrossPagesAndRowGroups(t *testing.T) {
	rows := parquetRows(2500)
	var want []input.Record
	for i, row := range rows {
		var name input.Value
		if row.Name != nil {
			name = input.Value{Kind: input.Text, Text: []byte(*row.Name)}
		}
		want = append(want, input.Record{ID: row.ID, Coords: []float64{row.X, float64(-i) / 4}, Kept: []input.Value{
			name, {input.Text, []byte(row.Label)}, {input.Bool, fmt.Append(nil, row.Even)}, {input.JSON, []byte([]string{"[]", "[1]", "[1,2]"}[i%3])},
		}})
	}
	for i, codec := range codecs {
		content := parquetFile(t, rows, parquet.Compression(codec), parquet.DataPageVersion(1+i%2), parquet.PageBufferSize(2000), parquet.MaxRowsPerRowGroup(900))
		got, err := readPaths(t.Context(), input.Options{Columns: list("x,when")}, write(t, "rows", content))
		require.NoError(t, err, codec)
		assert.Equal(t, input.Time, got.schema.Coords[1].Kind)
		require.Equal(t, result{records: want}.String(), result{records: got.records}.String(), codec)

		got, err = read(t, content, input.Options{Columns: list("x"), Keep: list("even")})
		require.NoError(t, err)
		assert.Equal(t, input.Record{ID: rows[2499].ID, Coords: []float64{357}, Kept: want[2499].Kept[2:3]}, got.records[2499])
	}
}

func TestParquetTypes(t *testing.T) {
	type inner struct {
		A *int32            `parquet:"a,optional"`
		M map[string]string `parquet:"m"`
	}
	type typed struct {
		Price int64    `parquet:"price,decimal(3:10)"`
		Day   int32    `parquet:"day,date"`
		Small float32  `parquet:"small"`
		Doc   string   `parquet:"doc,json"`
		Blob  []byte   `parquet:"blob"`
		Key   [16]byte `parquet:"key,uuid"`
		Inner []inner  `parquet:"inner,list"`
	}
	type shape struct {
		Geometry []byte `parquet:"geometry"`
	}
	type native struct {
		Geometry struct{ X, Y float64 } `parquet:"geometry"`
	}
	geo := func(encoding string) parquet.WriterOption {
		return parquet.KeyValueMetadata("geo", `{"primary_column":"geometry","columns":{"geometry":{"encoding":"`+encoding+`"}}}`)
	}
	iso, extended := shape{[]byte(pack(le, byte(1), uint32(1001), 1.0, 2.0, 3.0))}, shape{[]byte(pack(be, byte(0), uint32(0xa0000001), uint32(4326), 4.0, 5.0, 6.0))}
	polygon := shape{[]byte(pack(le, byte(1), uint32(3), uint32(0)))}
	check(t, []reading{
		{
			name: "typed", opts: input.Options{Columns: list("price")},
			content: parquetFile(t, []typed{{-25, 1, 0.1, `{"a": 1}`, []byte{0xff}, [16]byte{15: 1}, []inner{{M: map[string]string{"k": "v"}}, {A: new(int32(2))}}}}),
			want: `price|day,small,doc,blob,key,inner: 0 [-0.025] time:"1970-01-02" number:"0.1" json:"{\"a\":1}" text:"ff" text:"00000000-0000-0000-0000-000000000001" ` +
				`json:"[{\"a\":null,\"m\":[{\"key\":\"k\",\"value\":\"v\"}]},{\"a\":2,\"m\":[]}]"`,
		},
		{name: "WKB", content: parquetFile(t, []shape{iso, extended}), want: "lon,lat,z|: 0 [1 2 3]; 1 [4 5 6]"},
		{name: "measure", content: parquetFile(t, []shape{{[]byte(pack(le, byte(1), uint32(2001), 1.0, 2.0, 3.0))}}), want: "lon,lat,m|: 0 [1 2 3]"},
		{name: "polygon", content: parquetFile(t, []shape{iso, polygon}, geo("WKB")), fails: "record 2: the Polygon is empty"},
		{name: "native", content: parquetFile(t, []native{{struct{ X, Y float64 }{5e5, 2}}}, geo("point")), want: "x,y|: 0 [500000 2]"},
		{name: "no rows", content: parquetFile(t, []struct{ ID, A int64 }{}), want: "A|: "},
		{name: "cut short", content: parquetFile(t, parquetRows(3))[:200], fails: "cut short"},
	})
}

func TestDamagedParquetGivesErrorsInLittleMemory(t *testing.T) {
	for _, codec := range []compress.Codec{&parquet.Uncompressed, &parquet.Lz4Raw} {
		whole := parquetFile(t, parquetRows(20), parquet.Compression(codec))
		failures := 0
		var before, after runtime.MemStats
		for at := 0; at < len(whole); at += 5 {
			damaged := []byte(whole)
			copy(damaged[at:], "\xff\xff\xff\xff\x07") // the largest size that a varint can claim
			runtime.ReadMemStats(&before)
			_, err := read(t, string(damaged), input.Options{Format: "parquet"})
			runtime.ReadMemStats(&after)
			require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(16<<20), "byte %d", at)
			if err != nil {
				require.ErrorIs(t, err, input.ErrData)
				failures++
			}
		}
		assert.Positive(t, failures)
	}
}
