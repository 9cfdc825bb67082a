package input_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// publicFiles returns the folder of public sample files beside the checkout.
func publicFiles(t *testing.T) string {
	t.Helper()
	dir := filepath.Join("..", "..", "..", "shared", "formats")
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no public sample files: %v", err)
	}
	return dir
}

func TestPublicFilesHaveTheirCountsAndBounds(t *testing.T) {
	dir := publicFiles(t)
	listing, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	require.NoError(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(listing)), "\n")[1:] {
		f := strings.Split(line, "\t")
		name, columns, count, least, greatest, skipped := f[0], f[3], f[4], f[5], f[6], f[7]
		t.Run(name, func(t *testing.T) {
			opts := input.Options{SkipBad: skipped != "0"}
			if !strings.HasPrefix(columns, "all ") {
				opts.Columns = strings.Split(columns, ",")
			}
			got, err := readPaths(t.Context(), opts, filepath.Join(dir, name))
			if strings.HasSuffix(name, ".laz") {
				require.ErrorContains(t, err, "laszip")
				return
			}
			require.NoError(t, err)
			assert.Equal(t, count, strconv.Itoa(len(got.records)))
			assert.Equal(t, skipped, strconv.FormatInt(got.skipped, 10))
			lo, hi := slices.Clone(got.records[0].Coords), slices.Clone(got.records[0].Coords)
			for _, r := range got.records {
				for i, x := range r.Coords {
					lo[i], hi[i] = min(lo[i], x), max(hi[i], x)
				}
			}
			assert.Equal(t, numbers(t, least), lo)
			assert.Equal(t, numbers(t, greatest), hi)
		})
	}
}

func numbers(t *testing.T, list string) (xs []float64) {
	require.NoError(t, json.Unmarshal([]byte("["+list+"]"), &xs))
	return xs
}

func TestCSVSpectrumEqualsItsJSON(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(publicFiles(t), "csv-spectrum", "*.csv"))
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(strings.TrimSuffix(path, "csv") + "json")
		require.NoError(t, err)
		var want []map[string]string
		require.NoError(t, json.Unmarshal(text, &want))
		axis := "a"
		for _, name := range []string{"zip", "key"} {
			if want[0][name] != "" {
				axis = name
			}
		}
		if strings.HasPrefix(filepath.Base(path), "newlines") {
			axis = "b"
		}
		got, err := readPaths(t.Context(), input.Options{Columns: []string{axis}}, path)
		require.NoError(t, err)
		require.Len(t, got.records, len(want), path)
		for i, r := range got.records {
			x, err := strconv.ParseFloat(want[i][axis], 64)
			require.NoError(t, err)
			assert.Equal(t, []float64{x}, r.Coords, path)
			fields := map[string]string{axis: want[i][axis]}
			for k, v := range r.Kept {
				fields[got.schema.Kept[k].Name] = string(v.Text)
			}
			assert.Equal(t, want[i], fields, path)
		}
	}
}
