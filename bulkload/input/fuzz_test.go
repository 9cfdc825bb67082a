package input_test

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// fuzzFormat checks that any content gives a data error, or records that keep
// the package's promises.
func fuzzFormat(f *testing.F, format string, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, content string, skipBad bool) {
		t.Setenv("PATH", "") // so that no other program is run
		got, err := read(t, content, input.Options{Format: format, SkipBad: skipBad, Keep: list("all")})
		asksForLayer := errors.Is(err, input.ErrUsage) && strings.Contains(err.Error(), "Options.Layer")
		require.True(t, err == nil || errors.Is(err, input.ErrData) || asksForLayer, "%v", err)
		for _, r := range got.records {
			require.Len(t, r.Coords, len(got.schema.Coords))
			for _, x := range r.Coords {
				require.False(t, math.IsNaN(x) || math.IsInf(x, 0))
			}
			for _, v := range r.Kept {
				require.True(t, utf8.Valid(v.Text), "%q", v.Text)
				switch v.Kind {
				case input.Integer, input.Number, input.Bool, input.JSON:
					require.True(t, json.Valid(v.Text), "%q", v.Text)
				case input.Time:
					_, err := input.ParseCoordinate(string(v.Text))
					require.NoError(t, err)
				}
			}
		}
	})
}

func FuzzDelimited(f *testing.F) {
	fuzzFormat(f, "csv", "id,x,n\n1,2.5,\"a\"\"\nb\"\n", "sep=;\r\nTitle;;\r\nx;y;t\r\n1,5;1.200,5;31/01/2021\r\nTotal;1;2", "# x y\n1  2\n\n3\t4\n", "\xff\xfe1\x00",
		"n\tlat\tlon\tk\n\tdeg\tdeg\t\n\"a\t1°2'N\t2\t\nb\"\t3\t4\t5\n", "k;g;at\n1;MULTIPOINT Z (1 2 3, 4 5 6);(1, 2)\n2;POINT (1 2);\n", "1\nc\nO 1 2 3\n")
}

// FuzzDetection leaves the format, compression and encoding to be recognised.
func FuzzDetection(f *testing.F) {
	fuzzFormat(f, "", gzipped(f, "x,y\n1,2\n"), "\xfe\xff\x00[\x001\x00]", "// a\n{}", "ply\r", "LASF\x00")
}

func FuzzJSON(f *testing.F) {
	fuzzFormat(f, "json", `[{"x":1,"s":"\ud83d\ude00","j":[{}],"b":true}]`, "[1,NaN]\n[2,3]",
		`{"columns":["a"],"k":[[1]]}`, `{"at":{"x":1,"y":2}}{"at":null}`, `{"pos":[1,2]}`, collection(feature(point("1,2"), `,"id":1,"properties":{"a":null}`)),
		`{"g":"POINT (1 2)"}{"k":1}`, `{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}`)
}

// FuzzQueries reads any content as each kind of query.
func FuzzQueries(f *testing.F) {
	for _, seed := range []string{"w,s,e,n,end_t\n1,2,3,4,5\n", "id,Y,X\n1,2,3\n", "n;g\nq;POLYGON ((0 0, 1 0, 0 1, 0 0))\n", point("1,2"), "1\n2\n"} {
		f.Add(seed, "")
		f.Add(seed, "2,1")
	}
	f.Fuzz(func(t *testing.T, content, columns string) {
		for kind := input.NoQueries; kind <= input.IDQueries; kind++ {
			opts := input.Options{Match: schemaOf("t,lat,lon"), Queries: kind, Keep: list("all"), Columns: strings.FieldsFunc(columns, unicode.IsPunct)}
			got, err := read(t, content, opts)
			require.True(t, err == nil || errors.Is(err, input.ErrData) || errors.Is(err, input.ErrUsage), "%v", err)
			for _, r := range got.records {
				require.Len(t, r.Coords, len(got.schema.Coords))
			}
		}
	})
}

func FuzzNPY(f *testing.F) {
	fuzzFormat(f, "npy", structuredNPY, npyFile("'<f4'", "True", "2, 2", pack(le, []float32{1, 3, 2, 4})))
}

func FuzzLAS(f *testing.F) { fuzzFormat(f, "las", lasFile(6, 1)) }

func FuzzPLY(f *testing.F) {
	fuzzFormat(f, "ply", plyFile("ascii", plyText), plyFile("binary_little_endian", plyData(le)))
}

func FuzzParquet(f *testing.F) {
	wkb := []struct{ G []byte }{{[]byte(pack(le, byte(1), uint32(1), 1.0, 2.0))}}
	fuzzFormat(f, "parquet", parquetFile(f, parquetRows(9)), parquetFile(f, wkb, parquet.DataPageVersion(1), parquet.Compression(&parquet.Snappy)))
}
