package table_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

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
