package program

import (
	"context"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/plugin"
)

// A Driver is a format as GDAL reads it.
type Driver struct {
	Title string // as users know it
	Name  string // as GDAL does
	File  string // what the input is to be called
}

// The formats that are read through GDAL.
var (
	FlatGeobuf  = Driver{"FlatGeobuf", "FlatGeobuf", "input.fgb"}
	TopoJSON    = Driver{"TopoJSON", "TopoJSON", "input.topojson"}
	Geodatabase = Driver{"a File Geodatabase", "OpenFileGDB", "input.gdb"}
	OSM         = Driver{"OpenStreetMap data", "OSM", "input.osm"}
)

// ForGDAL finds ogr2ogr.
func ForGDAL(d Driver) (Program, error) {
	return find(d.Title, "GDAL (gdal.org), as with `apt install gdal-bin`, `brew install gdal` or `conda install -c conda-forge gdal`", "ogr2ogr")
}

// The GeoPackages that [Program.Sample] and [Program.Translate] write. That
// format keeps the bits of coordinates, the types of columns and any CRS.
const (
	Sample = "sample.gpkg"
	Whole  = "whole.gpkg"
)

// Sample writes the first feature of each layer of the input in a folder.
func (p Program) Sample(ctx context.Context, folder string, d Driver) error {
	_, err := p.run(ctx, folder, "", append([]string{"-limit", "1"}, d.arguments(Sample)...)...)
	return err
}

// Translate writes one layer of the input in a folder, or all for "".
func (p Program) Translate(ctx context.Context, folder string, d Driver, layer string) (warning string, _ error) {
	args := d.arguments(Whole)
	// A name that could pass for an option, or for a file of options, is not given.
	if layer != "" && !strings.ContainsAny(layer[:1], "-@") {
		args = append(args, layer)
	}
	return p.run(ctx, folder, "", args...)
}

func (d Driver) arguments(output string) []string {
	args := []string{"-if", d.Name, "-f", "GPKG", "-lco", "SPATIAL_INDEX=NO", "-nlt", "CONVERT_TO_LINEAR"}
	if d != Geodatabase { // whose OBJECTID is worth keeping
		args = append(args, "-unsetFid", "-lco", "FID="+plugin.OwnKey)
	}
	return append(args, output, d.File)
}
