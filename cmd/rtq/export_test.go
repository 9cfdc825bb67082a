package main

import (
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"
)

func exportParquet(t *testing.T, text string, flags ...string) *parquet.File {
	index := filepath.Join(t.TempDir(), "index")
	rtq(t, text, "build", index, "--columns", "1,2")
	content := rtq(t, "", append([]string{"export", index, "--format", "parquet"}, flags...)...)
	file, err := parquet.OpenFile(strings.NewReader(content), int64(len(content)))
	require.NoError(t, err)
	return file
}

func TestRowGroupsAreSectionsOfTheCurve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	for range 6400 {
		text.WriteString(csvRow(random.Float64(), random.Float64()))
	}
	groups, total := exportParquet(t, text.String(), "--row-group-size", "100").RowGroups(), 0.0
	require.Len(t, groups, 64)
	for _, group := range groups {
		area := 1.0
		for _, chunk := range group.ColumnChunks()[1:] {
			low, high, ok := chunk.(*parquet.FileColumnChunk).Bounds()
			require.True(t, ok)
			area *= high.Double() - low.Double()
		}
		total += area
	}
	// Boxes of sections of Hilbert's curve have at most 2.4 times their area.
	require.InDelta(t, 1.7, total, 0.7)
}

func TestParquetTypesLoseNothing(t *testing.T) {
	file := exportParquet(t, `x,t,whole,shortest,fixed,pandas,ragged,code,day,instant
1,2021-03-04T05:06:07.5Z,-3,0.1,1.50,2.0,1.10,007,2021-03-04,2021-03-04T05:06:07Z
2,2021-03-05,,2,-0.25,1e-05,1.1,8,,2021-03-04T05:06:07.5Z
`)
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
