package input_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// The scripts that made these files lie beside them.
func TestFilesFromOtherWriters(t *testing.T) {
	const (
		array  = "x,y,z|: 0 [1.5 -2 3]; 1 [4 5 6.25]"
		places = `lon,lat|name: 7 [4.35 50.85] text:"Aton"; 18446744073709551615 [-2.35 48.86] text:"Bétón"`
		towns  = `lon,lat|name,mag,price,seen,open,tags: ` +
			`7 [4.35 50.85] text:"Aton" number:"1.5" number:"12.25" time:"2021-03-04T05:06:07.5Z" bool:"true" json:"[1,2]"; ` +
			`18446744073709551615 [-2.35 48.86] text:"Bétón" null:"" number:"-0.50" time:"1969-12-31T23:59:59Z" bool:"false" json:"[]"`
	)
	for _, c := range []struct {
		file, want, crs string
		opts            input.Options
	}{
		{file: "float64.npy", want: array},
		{file: "float16.npy", want: array},
		{file: "big-endian-fortran.npy", want: array},
		{
			file: "structured.npy",
			want: `lat,lon|name,seen: 7 [50.85 4.35] text:"Aton" time:"2021-03-04T05:06:07.5Z"; ` +
				`18446744073709551615 [48.86 -2.35] text:"Bétón" time:"1969-12-31T23:59:59Z"`,
		},
		{file: "snappy.parquet", want: towns},
		{file: "zstd-v2.parquet", want: towns},
		{file: "struct.parquet", want: places},
		{file: "points.parquet", want: places},
		{file: "multipoint-utm.parquet", want: `x,y|name: 0 [595000 5.634e+06] text:"Aton"; 0 [452000 5.412e+06] text:"Aton"`, crs: "EPSG:32631"},
		{
			file: "polygon.parquet", opts: input.Options{Queries: input.PolygonQueries, Keep: list("all")},
			want: `|name: 0 [] [[[[0 0] [4 0] [0 4] [0 0]] [[1 1] [2 1] [1 2] [1 1]]]] text:"Aton"`,
		},
	} {
		got, err := readPaths(t.Context(), c.opts, filepath.Join("testdata", "writers", c.file))
		require.NoError(t, err, c.file)
		assert.Equal(t, c.want, got.String(), c.file)
		assert.Equal(t, c.crs, got.schema.CRS.Code(), c.file)
		assert.Empty(t, got.warnings, c.file)
	}
}
