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
	return out.Bytes(), openParquet(t, out.Bytes())
}

func openParquet(t *testing.T, content []byte) *parquet.File {
	t.Helper()
	file, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
	require.NoError(t, err)
	return file
}

func typesIn(file *parquet.File) (types []string) {
	for _, field := range file.Schema().Fields() {
		types = append(types, field.Name()+" "+field.Type().String())
	}
	return types
}

func valuesOf(t *testing.T, file *parquet.File) (values [][]string) {
	t.Helper()
	for _, group := range file.RowGroups() {
		for rows, one, left := group.Rows(), make([]parquet.Row, 1), group.NumRows(); left > 0; left-- {
			n, _ := rows.ReadRows(one) // the last row comes with io.EOF
			require.Equal(t, 1, n)
			var row []string
			for _, v := range one[0] {
				row = append(row, v.String())
			}
			values = append(values, row)
		}
	}
	return values
}

// Spark drops its filters on a column that has a length it does not expect, and
// needs each row group's bounds and the order in which they were taken.
func TestTheFooterLetsSparkSkipRowGroups(t *testing.T) {
	rows := open(t, from("lon,lat,n,price,day,ok\n1,2,3,1.50,2021-03-04,true\n4,5,6,2.50,2021-03-05,false\n"))
	for _, format := range []string{"parquet", "geoparquet"} {
		_, file := exported(t, rows, table.ExportOptions{Format: format, RowGroupSize: 1})
		footer := file.Metadata()
		for _, element := range footer.Schema {
			require.Zero(t, element.TypeLength, element.Name)
		}
		require.Len(t, footer.RowGroups, 2)
		for _, group := range footer.RowGroups {
			require.Len(t, footer.ColumnOrders, len(group.Columns))
			for _, column := range group.Columns {
				if about := column.MetaData; about.PathInSchema[0] != "geometry" {
					require.NotEmpty(t, about.Statistics.MinValue, about.PathInSchema)
					require.Equal(t, about.Statistics.MinValue, about.Statistics.MaxValue)
				}
			}
		}
	}
}

func TestTypedParquet(t *testing.T) {
	const timestamp = " TIMESTAMP(isAdjustedToUTC=true,unit=MICROS)"
	read := from(`x,pop,price,day,when,zip,floor,vague
1,"1,200,000",1.10,03/24/2021,2021-03-04 05:06:07+01:00,007,3,03/04/2021
2,900,2.5,03/04/2021,2021-03-04,12,ground,04/03/2021
3,NA,,,,,4,
`)
	read.Columns = []string{"x"}
	rows, warnings := open(t, read), ""
	warn := func(m string) { warnings += m + "\n" }
	_, file := exported(t, rows, table.ExportOptions{Format: "parquet", Warn: warn})
	require.Contains(t, typesIn(file), "pop STRING")
	require.Regexp(t, `^written as text.*: pop, price, day, when, floor, vague; Options.Typed .*\n$`, warnings)

	warnings = ""
	_, file = exported(t, rows, table.ExportOptions{Format: "parquet", Typed: true, Warn: warn})
	require.Equal(t, []string{
		"id INT(64,true)", "x DOUBLE", "pop INT(64,true)", "price DOUBLE", "day DATE", "when" + timestamp, "zip STRING", "floor INT(64,true)", "vague STRING",
	}, typesIn(file))
	require.Equal(t, [][]string{
		{"0", "1", "1200000", "1.1", "18710", "1614830767000000", "007", "3", "03/04/2021"},
		{"1", "2", "900", "2.5", "18690", "1614816000000000", "12", "<null>", "04/03/2021"},
		{"2", "3", "<null>", "<null>", "<null>", "<null>", "<null>", "4", "<null>"},
	}, valuesOf(t, file))
	require.Regexp(t, `^floor has 1 value .*"ground".*\nvague is written as text: .*DateOrder.*\n$`, warnings)
}

func TestNanosecondsAreWarnedOfOrCut(t *testing.T) {
	read := from("t,kept\n1970-01-01T00:00:01.000002003Z,2021-03-04T05:06:07.000008009Z\n")
	read.Columns = []string{"t"}
	rows := open(t, read)
	for cut, want := range map[bool][]string{false: {"0", "1000002003", "1614834367000008009"}, true: {"0", "1000002", "1614834367000008"}} {
		var warnings []string
		_, file := exported(t, rows, table.ExportOptions{Format: "parquet", Typed: true, Microseconds: cut, Warn: func(m string) { warnings = append(warnings, m) }})
		require.Equal(t, want, valuesOf(t, file)[0])
		if cut {
			require.Empty(t, warnings)
		} else {
			require.Len(t, warnings, 2)
			require.Contains(t, warnings[0], "Spark cannot read; Options.Microseconds")
		}
	}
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
	const timestamp = " TIMESTAMP(isAdjustedToUTC=true,unit=MICROS)"
	require.Equal(t, []string{
		"id INT(64,true)", "x DOUBLE", "t" + timestamp, "whole INT(64,true)", "shortest DOUBLE", "fixed DECIMAL(18,2)",
		"pandas DOUBLE", "ragged JSON", "code STRING", "day DATE", "instant" + timestamp,
	}, typesIn(file))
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

func TestParquetBringsBackTheSystemOfShapesAndBoxes(t *testing.T) {
	const inGrid = `{"type":"FeatureCollection","crs":{"type":"name","properties":{"name":"EPSG:27700"}},
		"features":[{"type":"Feature","properties":{},"geometry":{"type":"LineString","coordinates":[[1,2],[3,4]]}}]}`
	for _, text := range []string{inGrid, "LINESTRING (1000 2000, 3000 4000)\n", "min_x,min_y,max_x,max_y\n1,2,3,4\n"} {
		read := from(text)
		if strings.HasPrefix(text, "min_x") {
			read.Boxes = []string{"1", "2", "3", "4"}
		}
		rows := open(t, read)
		for _, format := range []string{"parquet", "geoparquet"} {
			content, _ := exported(t, rows, table.ExportOptions{Format: format})
			want, got := rows.Schema(), open(t, &input.Options{Stdin: bytes.NewReader(content)}).Schema()
			require.Equal(t, want.CRS, got.CRS, text)
			require.Equal(t, want.Coords, got.Coords, text)
			require.Equal(t, want.Bounds, got.Bounds, text)
		}
	}
}

func TestTypedParquetWarnsOfRoundedWholeNumbers(t *testing.T) {
	for n, warns := range map[string]bool{"9007199254740992": false, "9007199254740993": true, "123456789012345678901": true, "0.30000000000000004": false} {
		read := from("x,n\n1,1.5\n2," + n + "\n")
		read.Columns = []string{"x"}
		warnings := ""
		exported(t, open(t, read), table.ExportOptions{Format: "parquet", Typed: true, Warn: func(m string) { warnings += m }})
		require.Equal(t, warns, strings.Contains(warnings, n), warnings)
	}
}

func TestKeysStayDistinctInCSV(t *testing.T) {
	read := from("key,x\n-a,1\n'-a,2\n''-a,3\n'a,4\n'-5,5\n")
	read.ID = "key"
	require.ElementsMatch(t, []string{"'-a,1", "''-a,2", "'''-a,3", "'a,4", "'-5,5"}, lines(t, open(t, read)))
}
