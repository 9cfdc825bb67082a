package input_test

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// largeFiles returns the same n points in several forms, and their coordinates.
func largeFiles(t testing.TB, n int) (files map[string]string, coords []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	var plain, named, lines, features, columns strings.Builder
	type row struct{ X, Y float64 }
	var rows []row
	for range n {
		x, y := random.NormFloat64(), float64(random.IntN(9e6))/1e5
		coords, rows = append(coords, x, y), append(rows, row{x, y})
		fmt.Fprintf(&plain, "%v %v\r\n", x, y)
		fmt.Fprintf(&named, "%v,\"a,\"\"\n\",5\" b,%v\n", x, y)
		fmt.Fprintf(&lines, `{"x":%v,"n":"}\"","y":%v}`+"\n", x, y)
		fmt.Fprintf(&features, "%s,\n", feature(point(fmt.Sprint(x, ",", y)), ""))
	}
	for axis := range 2 {
		for i := range n {
			columns.WriteString(pack(le, coords[2*i+axis]))
		}
	}
	shape := fmt.Sprint(n, ", 2")
	return map[string]string{
		"xyz":     plain.String(),
		"gzip":    gzipped(t, plain.String()),
		"csv":     "x,n,m,y\n" + named.String(),
		"jsonl":   lines.String(),
		"geojson": collection(features.String()),
		"ply":     fmt.Sprintf("ply\nformat ascii 1.0\nelement vertex %d\nproperty double x\nproperty double y\nend_header\n%s", n, &plain),
		"npy":     npyFile("'<f8'", "False", shape, pack(le, coords)),
		"fortran": npyFile("'<f8'", "True", shape, columns.String()),
		"parquet": parquetFile(t, rows),
	}, coords
}

func TestLargeFilesStreamExactlyAndInOrder(t *testing.T) {
	const n = 40_000
	files, coords := largeFiles(t, n)
	lastLines := map[string]int64{"xyz": n, "gzip": n, "csv": 2 * n, "jsonl": n, "geojson": n, "ply": n + 6}
	for name, content := range files {
		t.Run(name, func(t *testing.T) {
			path := write(t, name, content)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			r, err := input.Open(t.Context(), []string{path}, nil)
			require.NoError(t, err)
			var last input.Position
			for i := 0; r.Next(); i++ {
				if got := r.Record(); got.ID != uint64(i) || [2]float64(got.Coords) != [2]float64(coords[2*i:]) {
					t.Fatalf("record %d is %v", i, got)
				}
				last = r.Position()
			}
			runtime.ReadMemStats(&after)
			require.NoError(t, r.Err())
			assert.Equal(t, input.Position{File: path, Line: lastLines[name], Record: n}, last)
			assert.Less(t, after.Mallocs-before.Mallocs, uint64(n/4), "allocations")
			done, total := r.Progress()
			assert.Equal(t, []int{len(content), len(content)}, []int{int(done), int(total)})
			require.NoError(t, r.Close())
		})
	}
}

func TestErrorComesAfterEveryEarlierRecord(t *testing.T) {
	good := strings.Repeat("1,2\n", 100_000)
	content := good + "1,?\n" + good + "1\n"
	got, err := read(t, content, input.Options{})
	require.ErrorContains(t, err, "line 100001:")
	assert.Len(t, got.records, 100_000)

	got, err = read(t, content, input.Options{SkipBad: true})
	require.NoError(t, err)
	assert.EqualValues(t, 2, got.skipped)
	assert.EqualValues(t, 200_000, got.records[len(got.records)-1].ID)
}

// stalled reads nothing until the test ends, and says when it has been reached.
type stalled struct {
	t       *testing.T
	reached func()
}

func (s stalled) Read([]byte) (int, error) {
	s.reached()
	<-s.t.Context().Done()
	return 0, io.EOF
}

func TestCancelWhileBlockedOnAPipe(t *testing.T) {
	for _, start := range []string{"", strings.Repeat("1,2\n", 100_000), "PAR1" + strings.Repeat("\x00", 5000)} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := readPaths(ctx, input.Options{Stdin: io.MultiReader(strings.NewReader(start), stalled{t, cancel})})
		require.ErrorIs(t, err, context.Canceled)
	}
}

func TestCloseWhileBlockedOnAPipe(t *testing.T) {
	stdin := io.MultiReader(strings.NewReader(strings.Repeat("1,2\n", 100_000)), stalled{t, func() {}})
	r, err := input.Open(t.Context(), nil, &input.Options{Stdin: stdin})
	require.NoError(t, err)
	require.True(t, r.Next())
	require.NoError(t, r.Close())
	require.NoError(t, r.Close())
	assert.False(t, r.Next())
	assert.ErrorIs(t, r.Err(), fs.ErrClosed)
}

func TestMissingFileFailsAtOnce(t *testing.T) {
	_, err := input.Open(t.Context(), []string{write(t, "a.csv", "1,2\n"), "absent.csv"}, nil)
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func BenchmarkRead(b *testing.B) {
	const n = 500_000
	files, _ := largeFiles(b, n)
	for _, name := range list("npy,fortran,xyz,gzip,csv,ply,jsonl,geojson,parquet") {
		path := write(b, name, files[name])
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(files[name])))
			for b.Loop() {
				r, err := input.Open(b.Context(), []string{path}, nil)
				require.NoError(b, err)
				for r.Next() {
				}
				require.NoError(b, r.Err())
				require.NoError(b, r.Close())
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/record")
		})
	}
}
