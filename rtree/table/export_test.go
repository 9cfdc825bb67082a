package table_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table"
)

func exported(t *testing.T, rows *table.Table, o table.ExportOptions) (content []byte, file *parquet.File) {
	t.Helper()
	var out bytes.Buffer
	require.NoError(t, rows.Export(t.Context(), &out, &o))
	file, err := parquet.OpenFile(bytes.NewReader(out.Bytes()), int64(out.Len()))
	require.NoError(t, err)
	return out.Bytes(), file
}

func TestRowGroupsAreSectionsOfTheCurve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for range 6400 {
		fmt.Fprintf(&text, "%v,%v\n", random.Float64(), random.Float64())
	}
	rows := open(t, from(text.String()))
	// The columns are id, x and y, and then the geometry and its covering.
	for format, axes := range map[string][]int{"parquet": {1, 2}, "geoparquet": {4, 7}} {
		_, file := exported(t, rows, table.ExportOptions{Format: format, RowGroupSize: 100})
		require.Len(t, file.RowGroups(), 64)
		total := 0.0
		for _, group := range file.RowGroups() {
			area := 1.0
			for _, axis := range axes {
				low, high, ok := group.ColumnChunks()[axis].(*parquet.FileColumnChunk).Bounds()
				require.True(t, ok)
				area *= high.Double() - low.Double()
			}
			total += area
		}
		// Boxes of sections of Hilbert's curve have at most 2.4 times their area.
		require.InDelta(t, 1.7, total, 0.7)
	}
}

func TestParquetTypesLoseNothing(t *testing.T) {
	read := from(`x,t,whole,shortest,fixed,pandas,ragged,code,day,instant
1,2021-03-04T05:06:07.5Z,-3,0.1,1.50,2.0,1.10,007,2021-03-04,2021-03-04T05:06:07Z
2,2021-03-05,,2,-0.25,1e-05,1.1,8,,2021-03-04T05:06:07.5Z
`)
	read.Columns = []string{"x", "t"}
	_, file := exported(t, open(t, read), table.ExportOptions{Format: "parquet"})
	var types []string
	for _, field := range file.Schema().Fields() {
		types = append(types, field.Name()+" "+field.Type().String())
	}
	const timestamp = " TIMESTAMP(isAdjustedToUTC=true,unit=MICROS)"
	require.Equal(t, []string{
		"id INT(64,true)", "x DOUBLE", "t" + timestamp, "whole INT(64,true)", "shortest DOUBLE", "fixed DECIMAL(18,2)",
		"pandas DOUBLE", "ragged JSON", "code STRING", "day DATE", "instant" + timestamp,
	}, types)
}

func TestGeoParquet(t *testing.T) {
	const one, two, three = "000000000000f03f", "0000000000000040", "0000000000000840"
	inUTM := func(crs string) string {
		return `{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"` + crs + `"}},
			"features":[{"type":"Feature","properties":{},"geometry":{"type":"Point","coordinates":[1,2]}}]}`
	}
	for name, c := range map[string]struct{ text, column, about, wkb, warning string }{
		"degrees":   {"lat,lon,name\n2,1,a\n", "geometry", `"geometry_types":["Point"],"bbox":[1,2,1,2]`, "0101000000" + one + two, ""},
		"height":    {"z,y,x\n3,2,1\n", "geometry", `"geometry_types":["Point Z"],"crs":null,"bbox":[1,2,3,1,2,3]`, "01e9030000" + one + two + three, "unknown"},
		"name used": {"lon,lat,Geometry\n1,2,a\n", "geometry_2", `"geometry_types":["Point"],"bbox":[1,2,1,2]`, "0101000000" + one + two, ""},
		"crs name":  {inUTM("EPSG:32631"), "geometry", `"geometry_types":["Point"],"crs":null,"bbox":[1,2,1,2]`, "0101000000" + one + two, "EPSG:32631"},
		"projjson":  {inUTM(`{\"name\":\"grid\"}`), "geometry", `"geometry_types":["Point"],"crs":{"name":"grid"},"bbox":[1,2,1,2]`, "0101000000" + one + two, ""},
	} {
		t.Run(name, func(t *testing.T) {
			rows, warnings := open(t, from(c.text)), ""
			content, file := exported(t, rows, table.ExportOptions{Format: "geoparquet", Warn: func(m string) { warnings += m }})
			require.Contains(t, warnings, c.warning)
			require.Equal(t, c.warning == "", warnings == "", warnings)
			geo, _ := file.Lookup("geo")
			require.JSONEq(t, fmt.Sprintf(`{"version":"1.1.0","primary_column":%[1]q,"columns":{%[1]q:{"encoding":"WKB",%s,
				"covering":{"bbox":{"xmin":["bbox","xmin"],"ymin":["bbox","ymin"],"xmax":["bbox","xmax"],"ymax":["bbox","ymax"]}}}}}`, c.column, c.about), geo)

			first := make([]parquet.Row, 1)
			n, _ := file.RowGroups()[0].Rows().ReadRows(first) // the only row comes with io.EOF
			require.Equal(t, 1, n)
			added := first[0][len(first[0])-5:]
			require.Equal(t, c.wkb, hex.EncodeToString(added[0].ByteArray()))
			require.Equal(t, "[1 2 1 2]", fmt.Sprint([]parquet.Value(added[1:])))

			again := open(t, &input.Options{Stdin: bytes.NewReader(content)})
			require.Equal(t, lines(t, rows), lines(t, again))
			require.Equal(t, rows.Schema().CRS, again.Schema().CRS)
		})
	}
}
