package table

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/hortree/hortree/rtree/table/internal/cloud"
	"github.com/hortree/hortree/rtree/table/internal/export"
	"github.com/hortree/hortree/rtree/table/internal/output"
)

var formats = []*output.Format{
	output.CSV, output.Table, output.JSONLines, output.GeoJSON, export.NPY, export.Parquet, export.GeoParquet,
	cloud.LAS, cloud.LAZ, cloud.COPC, cloud.PLY, cloud.XYZ,
}

// Formats returns the names of the formats in which rows can be written.
func Formats() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.Name
	}
	return names
}

// FormatOf returns which of [Formats] a file gets: the one with a name, in any
// letter case, or without a name the one of the path's extension, or else CSV.
func FormatOf(path, name string) (string, error) {
	format, err := findFormat(name, path)
	if err != nil {
		return "", err
	}
	return format.Name, nil
}

func findFormat(name, path string) (*output.Format, error) {
	if name == "" {
		if name = strings.TrimPrefix(filepath.Ext(path), "."); strings.HasSuffix(strings.ToLower(path), ".copc.laz") {
			name = "copc"
		}
	}
	switch strings.ToLower(name) {
	case "":
		return output.CSV, nil
	case "ndjson":
		return output.JSONLines, nil
	}
	i := slices.Index(Formats(), strings.ToLower(name))
	if i < 0 {
		return nil, output.Invalidf("the format %q is not one of %s", name, strings.Join(Formats(), ", "))
	}
	return formats[i], nil
}
