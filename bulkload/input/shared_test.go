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

// publicFiles returns a folder of public sample files beside the checkout.
func publicFiles(t *testing.T, folder string) string {
	t.Helper()
	dir := filepath.Join("..", "..", "..", "shared", folder)
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("no public sample files: %v", err)
	}
	return dir
}

func TestPublicFilesHaveTheirCountsAndBounds(t *testing.T) {
	dir := publicFiles(t, "formats")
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
			if strings.HasSuffix(name, ".laz") && err != nil { // PDAL is not installed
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

func TestPublicDataSetsNeedNoOptions(t *testing.T) {
	dir := publicFiles(t, "data")
	for name, columns := range map[string]string{
		"cities": "lon,lat", "lonestar": "x,y,z", "skin": "b,g,r", "quakes": "lon,lat,depth_km,unix_time,mag",
		"autzen": "x,y,z,intensity,gps_time,red,green,blue", "dimuon": "E1,px1,py1,pz1,pt1,eta1,phi1,E2,px2,py2,pz2,pt2,eta2,phi2,M",
	} {
		r, err := input.Open(t.Context(), []string{filepath.Join(dir, name+".csv.gz")}, &input.Options{Warn: func(m string) { t.Error(m) }})
		require.NoError(t, err)
		assert.Equal(t, list(columns), r.Schema().Names())
		require.NoError(t, r.Close())
	}
}

func numbers(t *testing.T, list string) (xs []float64) {
	require.NoError(t, json.Unmarshal([]byte("["+list+"]"), &xs))
	return xs
}

func TestCSVSpectrumEqualsItsJSON(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(publicFiles(t, "formats"), "csv-spectrum", "*.csv"))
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

func TestPublicFilesDeclareTheirCRS(t *testing.T) {
	dir := publicFiles(t, "formats")
	for name, code := range map[string]string{"geojson/places.geojson": "", "las/epsg_4326.las": "EPSG:4326", "las/autzen.las": "EPSG:2994", "las/1.2_2.las": "EPSG:26915"} {
		got, err := readPaths(t.Context(), input.Options{SkipBad: true}, filepath.Join(dir, name))
		require.NoError(t, err)
		assert.Equal(t, code, got.schema.CRS.Code(), name)
	}
}

func TestPublicPolygons(t *testing.T) {
	got, err := readPaths(t.Context(), input.Options{Queries: input.PolygonQueries}, filepath.Join(publicFiles(t, "data"), "states.geojson.gz"))
	require.NoError(t, err)
	assert.Len(t, got.records, 56)
}
