package input

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/delimited"
	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonrec"
	"github.com/hortree/hortree/bulkload/input/internal/las"
	"github.com/hortree/hortree/bulkload/input/internal/markup"
	"github.com/hortree/hortree/bulkload/input/internal/npy"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/parquetrec"
	"github.com/hortree/hortree/bulkload/input/internal/plugin"
	"github.com/hortree/hortree/bulkload/input/internal/ply"
	"github.com/hortree/hortree/bulkload/input/internal/program"
	"github.com/hortree/hortree/bulkload/input/internal/shapefile"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Formats returns the values of [Options.Format].
func Formats() []string {
	return []string{
		"csv", "tsv", "xyz", "json", "jsonl", "geojson", "parquet", "npy", "las", "ply",
		"shp", "gpkg", "gpx", "kml", "xlsx", "laz", "fgb", "topojson", "gdb", "osm",
	}
}

// openSource reads the head of a file, in whatever format. layer is the one
// that the user asked for, or "".
func openSource(f *stream.File, layer string, s *settings) (table.Source, error) {
	if f.IsFolder {
		return openThroughGDAL(f, program.Geodatabase, layer)
	}
	head, err := peek(f)
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06")) {
		return openArchive(f, layer, s)
	}
	format := s.Format
	if format == "" {
		if format, err = formatByMagic(head, extension(f.Name)); err != nil {
			return nil, err
		}
	}
	if !slices.Contains([]string{"parquet", "npy", "las", "laz", "shp", "gpkg", "fgb", "osm"}, format) {
		f.Decode(s.encoding)
		if head, err = peek(f); err != nil {
			return nil, err
		}
	}
	if format == "" {
		if format, err = formatOfText(head, extension(f.Name), s.SkipLines > 0); err != nil {
			return nil, err
		}
	}
	switch format {
	case "gpkg":
		return openGeoPackage(f, layer)
	case "gpx":
		return markup.OpenGPX(f, layer, s.wantsLines())
	case "kml":
		return markup.OpenKML(f, layer)
	case "fgb":
		return openThroughGDAL(f, program.FlatGeobuf, layer)
	case "topojson":
		return openThroughGDAL(f, program.TopoJSON, layer)
	case "osm":
		return openThroughGDAL(f, program.OSM, layer)
	case "xlsx", "gdb":
		return nil, table.Errorf("this is not in the format %s", format)
	}
	if stem, _ := stream.SplitName(filepath.Base(f.Name)); layer != "" && !strings.EqualFold(layer, stem) {
		return nil, table.Usagef("%v %q: this file has no layers", option.Layer, layer)
	}
	return openTable(f, format, head, s)
}

// wantsLines reports whether shapes are asked for, where a file has them and their vertices too.
func (s *settings) wantsLines() bool {
	return s.Queries == PolygonQueries || s.Queries == NoQueries && (s.Shapes || s.Match != nil && s.Match.Shapes)
}

// openTable opens a file that has no layers, and starts with head.
func openTable(f *stream.File, format string, head []byte, s *settings) (table.Source, error) {
	layout := s.layout
	switch format {
	case "npy":
		return npy.Open(f.Reader, f.Random)
	case "las", "laz":
		if las.IsCompressed(head) {
			return openLAZ(f)
		}
		return las.Open(f, nil)
	case "parquet":
		return parquetrec.Open(f)
	case "shp":
		return shapefile.Open(f, s.encoding)
	case "ply":
		return ply.Open(f.Reader)
	case "json", "jsonl", "geojson":
		return jsonrec.Open(f.Reader)
	case "tsv":
		layout.Delimiter = cmp.Or(layout.Delimiter, '\t')
	case "xyz":
		layout.Delimiter = cmp.Or(layout.Delimiter, ' ')
	}
	return delimited.Open(geometry.Unfold(f.Reader, head), layout)
}

func openGeoPackage(f *stream.File, layer string) (table.Source, error) {
	if plugin.GeoPackage == nil {
		return nil, plugin.Missing("a GeoPackage", "geopackage")
	}
	source, _, err := plugin.GeoPackage(f, layer)
	return source, err
}

func peek(f *stream.File) ([]byte, error) {
	head, err := f.Peek(4 << 10)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case len(head) == 0:
		return nil, table.ErrEmpty
	}
	return head, nil
}

// extension returns the extension of name inside any compression, as "csv".
func extension(name string) string {
	_, extension := stream.SplitName(name)
	return extension
}

// formatByMagic recognises binary formats, and returns "" for anything else.
func formatByMagic(head []byte, extension string) (string, error) {
	// Some marks are plain letters, which a CSV header could start with too.
	if !bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' }) && !slices.Contains([]string{"prj", "cpg"}, extension) {
		return "", nil
	}
	if slices.Contains([]string{"shx", "dbf", "prj", "cpg"}, extension) {
		return "", table.Errorf("this is a part of a Shapefile; name only the .shp")
	}
	if len(head) > 4 && bytes.HasPrefix(head[4:], []byte("\x0a\x09OSMHeader")) {
		return "osm", nil
	}
	for _, m := range []struct{ magic, format, refusal string }{
		{magic: npy.Magic, format: "npy"},
		{magic: "PAR1", format: "parquet"},
		{magic: "LASF", format: "las"},
		{magic: shapefile.Magic, format: "shp"},
		{magic: "SQLite format 3", format: "gpkg"},
		{magic: "fgb\x03fgb", format: "fgb"},
		{magic: "PARE", refusal: "an encrypted Parquet file; decrypt it first"},
		{magic: "\xd0\xcf\x11\xe0", refusal: "an Excel workbook of the old kind, or one with a password; save it as .xlsx or CSV"},
		{magic: "BZh", refusal: "compressed with bzip2; pipe it through bzcat"},
		{magic: "\xfd7zXZ", refusal: "compressed with xz; pipe it through xzcat"},
		{magic: "7z\xbc\xaf", refusal: "a 7-Zip archive; unpack it first"},
	} {
		switch {
		case !bytes.HasPrefix(head, []byte(m.magic)):
		case m.refusal != "":
			return "", table.Errorf("this is %s", m.refusal)
		default:
			return m.format, nil
		}
	}
	return "", nil
}

var (
	// xmlRoot finds the name of a document's root, which is empty if that lies too far in.
	xmlRoot  = regexp.MustCompile(`(?s)^\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<![A-Za-z][^>]*>\s*)*(?:<(?:\w+:)?(\w+))?`)
	xmlStart = regexp.MustCompile(`^\s*<(\?xml\b|!--|(\w+:)?(gpx|kml|osm|Document|Folder)\b|(?i:!doctype|html)\b)`)
	pcdStart = regexp.MustCompile(`^(#.*\s+)*(VERSION .*\s+)?FIELDS .*\s+SIZE `)
	objStart = regexp.MustCompile(`^\s*((#.*|(mtllib|usemtl|o|g|s)( .*)?)\s*\n)*v( +[-+.\d][-+.\deE]*){3}`)
	// topoStart matches TopoJSON by its type, or by its arcs where the type comes later.
	topoStart = regexp.MustCompile(`(?s)^\s*\{\s*("type"\s*:\s*"Topology"|"(arcs|bbox|crs|objects|transform)"\s*:.*("type"\s*:\s*"Topology"|"arcs"\s*:\s*\[)|"arcs"\s*:\s*\[\s*\[\s*\[)`)
)

// formatOfText tells the formats of text apart. An extension does not fix the
// delimiter: many a .csv holds tabs, and many an .xyz commas. If the user skips
// the top, that is not taken for the start of a format that is refused.
func formatOfText(head []byte, extension string, skipsTop bool) (string, error) {
	first, _ := table.CutLine(head)
	controls := 0
	for _, c := range head {
		if c < '\t' {
			controls++
		}
	}
	switch {
	case skipsTop:
	case xmlStart.Match(head):
		return formatOfXML(cmp.Or(string(xmlRoot.FindSubmatch(head)[1]), extension))
	case pcdStart.Match(head):
		return "", table.Errorf("this is a PCD point cloud; convert it with `pcl_pcd2ply in.pcd out.ply` or `pdal translate in.pcd out.las`")
	case objStart.Match(head):
		return "", table.Errorf("this is a Wavefront OBJ model; save it as PLY, or convert it with `pdal translate in.obj out.ply`")
	}
	switch {
	case strings.EqualFold(string(bytes.TrimSpace(first)), "ply"):
		return "ply", nil
	case controls > 4 && controls > len(head)/50 && !padded(head):
		return "", table.Errorf("this is not text or a known binary format; if it is, name it with %v or %v", option.Format, option.Encoding)
	case topoStart.Match(head) || extension == "topojson":
		return "topojson", nil
	case jsonrec.Looks(head) || slices.Contains([]string{"json", "jsonl", "ndjson", "geojson", "geojsonl", "geojsons"}, extension):
		return "json", nil
	}
	return "csv", nil
}

func formatOfXML(root string) (string, error) {
	switch root {
	case "gpx", "kml", "osm":
		return root, nil
	case "Document", "Folder":
		return "kml", nil
	}
	return "", table.Errorf("this is XML or a web page; if it holds points, convert it to GeoJSON or CSV, as with `ogr2ogr out.geojson in.xml`")
}

// padded reports whether head is text but for NULs, as fixed-width exports are.
func padded(head []byte) bool {
	return bytes.ContainsAny(head, "\r\n") && !bytes.ContainsFunc(head, func(r rune) bool { return r > 0 && r < '\t' })
}
