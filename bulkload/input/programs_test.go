package input_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

const (
	topology = `{"type":"Topology","arcs":[[[0,0],[1,0],[1,1],[0,0]]],"objects":{
"a":{"type":"GeometryCollection","geometries":[{"type":"Polygon","arcs":[[0]],"properties":{"fid":"q"}}]},
"b":{"type":"GeometryCollection","geometries":[{"type":"Point","coordinates":[1,2]}]}}}`
	osmFile = `<?xml version="1.0"?><osm version="0.6"><node id="1" lat="50" lon="4"><tag k="name" v="A"/></node></osm>`
)

func TestWithoutAProgramTheMessageSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", "")
	checkTrials(t, []trial{
		{name: "LAZ", files: files{"a.las": lasFile(6|128, 1)}, fails: "LAZ needs pdal on the PATH; install PDAL"},
		{name: "FlatGeobuf", files: files{"a.fgb": "fgb\x03fgb\x00"}, fails: "FlatGeobuf needs ogr2ogr on the PATH; install GDAL"},
		{name: "TopoJSON", files: files{"a.json": topology}, fails: "TopoJSON needs ogr2ogr"},
		{name: "TopoJSON with its type last", files: files{"a.json": `{"arcs":[[[0,0],[1,0]]],"objects":{}}`}, fails: "TopoJSON needs ogr2ogr"},
		{name: "OSM PBF", files: files{"a.pbf": "\x00\x00\x00\x0d\x0a\x09OSMHeader"}, fails: "OpenStreetMap data needs ogr2ogr"},
		{name: "geodatabase", files: files{"a.gdb/a00000001.gdbtable": "x"}, path: "a.gdb", fails: "Geodatabase needs ogr2ogr"},
		{name: "zipped geodatabase", files: files{"a.zip": files{"a.gdb/a00000001.gdbtable": "x", "a.gdb/gdb": "x"}.zipped(t)}, fails: "Geodatabase needs ogr2ogr"},
	})
}

// need returns a function that runs a program, or skips the test.
func need(t *testing.T, program string) func(args ...string) {
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is not on the PATH", program)
	}
	return func(args ...string) {
		out, err := exec.CommandContext(t.Context(), program, args...).CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
}

func TestFilesThatGDALWrites(t *testing.T) {
	ogr2ogr := need(t, "ogr2ogr")
	const lake = "MULTIPOLYGON (((0 0, 0 9, 9 9, 9 0, 0 0), (1 1, 8 1, 8 8, 1 8, 1 1)), ((2 2, 2 7, 7 7, 2 2)))"
	t.Chdir(files{"in.csv": "WKT,label\n\"" + lake + "\",Zoë\n"}.saved(t))
	for file, driver := range map[string]string{
		"a.shp": "ESRI Shapefile", "a.shp.zip": "ESRI Shapefile", "a.gpkg": "GPKG", "a.kml": "KML", "-a.fgb": "FlatGeobuf", "a.gdb": "OpenFileGDB",
	} {
		ogr2ogr("-f", driver, "-a_srs", "EPSG:4326", "-nlt", "MULTIPOLYGON", "-select", "label", "./"+file, "in.csv")
		got, err := dumpOf(t, input.Options{Keep: list("label")}, file)
		require.NoError(t, err, file)
		require.Len(t, got.rows, 1, file)
		require.Equal(t, 3, strings.Count(got.rows[0], "), (")+1, "%s: %s", file, got.rows[0])
		if file != "a.gdb" { // which rounds to its grid
			require.Equal(t, lake+" label=Zoë", got.rows[0], file)
		}
	}
}

func TestFormatsThatGDALReadsForUs(t *testing.T) {
	ogr2ogr := need(t, "ogr2ogr")
	folder := files{"in.csv": "WKT,n\nPOINT (1 2),a\nPOINT (3 4),b\n"}.saved(t)
	path := filepath.Join(folder, "a.fgb")
	ogr2ogr("-select", "n", "-lco", "SPATIAL_INDEX=NO", "-a_srs", "EPSG:27700", path, filepath.Join(folder, "in.csv"))
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	fgb := string(content)
	// After the mark come the header and the features, each behind its size.
	first := 12 + int(le.Uint32(content[8:]))
	second := first + 4 + int(le.Uint32(content[first:]))
	checkTrials(t, []trial{
		{name: "FlatGeobuf", files: files{"a.fgb": fgb}, want: rows("[1 2] n=a", "[3 4] n=b"), crs: "EPSG:27700", warns: "read through"},
		{name: "cut within a feature", files: files{"a.fgb": fgb[:len(fgb)-9]}, fails: "ogr2ogr failed"},
		{name: "cut between features", files: files{"a.fgb": fgb[:second]}, fails: "cut short"},
		{name: "TopoJSON", files: files{"a.json": topology}, asks: `"a", "b"`},
		{name: "a layer of TopoJSON", files: files{"a.json": topology}, opts: layerNamed("a"), want: rows("POLYGON ((0 0, 1 0, 1 1, 0 0)) fid=q")},
		{name: "OSM", files: files{"a.osm": osmFile}, asks: `"points", "lines"`},
		{name: "a layer of OSM", files: files{"a.osm": osmFile}, opts: layerNamed("points"), want: rows("[4 50] osm_id=1 name=A")},
	})
}

func TestPublicFilesOfGISAndLidar(t *testing.T) {
	const folder = "../../../shared/formats/gis"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the public files are absent")
	}
	for _, c := range []struct {
		file, layer, program string
		records              int
	}{
		{file: "nc.shp", records: 100},
		{file: "buildings.gpkg", records: 158},
		{file: "countries.fgb", program: "ogr2ogr", records: 179},
		{file: "korita-zbevnica.gpx", layer: "waypoints", records: 2},
		{file: "korita-zbevnica.gpx", layer: "track_points", records: 871},
		{file: "2012_Earthquakes_Mag5.kml", records: 1535},
		{file: "natural-earth_countries-geography_geo.parquet", records: 177},
		{file: "natural-earth_countries_native.parquet", records: 177},
		{file: "autzen_trim.laz", program: "pdal", records: 110000},
		{file: "lone-star.copc.laz", program: "pdal", records: 518862},
	} {
		t.Run(c.file, func(t *testing.T) {
			if c.program != "" {
				need(t, c.program)
			}
			got, err := dumpOf(t, layerNamed(c.layer), filepath.Join(folder, c.file))
			require.NoError(t, err)
			require.Equal(t, c.records, len(got.rows))
		})
	}
}
