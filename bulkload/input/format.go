package input

import (
	"bytes"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/delimited"
	"github.com/hortree/hortree/bulkload/input/internal/geometry"
	"github.com/hortree/hortree/bulkload/input/internal/jsonrec"
	"github.com/hortree/hortree/bulkload/input/internal/las"
	"github.com/hortree/hortree/bulkload/input/internal/npy"
	"github.com/hortree/hortree/bulkload/input/internal/parquetrec"
	"github.com/hortree/hortree/bulkload/input/internal/ply"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// Formats returns the values of [Options.Format].
func Formats() []string {
	return []string{"csv", "tsv", "xyz", "json", "jsonl", "geojson", "parquet", "npy", "las", "ply"}
}

// openSource reads the head of the file called name, in whatever format.
func openSource(f *stream.File, name string, s *settings) (table.Source, error) {
	head, err := peek(f)
	if err != nil {
		return nil, err
	}
	format := s.Format
	if format == "" {
		if format, err = formatByMagic(head); err != nil {
			return nil, err
		}
	}
	switch format {
	case "npy":
		return npy.Open(f.Reader, f.Random)
	case "las":
		return las.Open(f.Reader, f.Random)
	case "parquet":
		r, err := f.Random()
		if err != nil {
			return nil, err
		}
		return parquetrec.Open(r)
	}

	f.Decode(s.encoding)
	if head, err = peek(f); err != nil {
		return nil, err
	}
	if format == "" {
		if refusal := foreignText(head); refusal != "" && s.SkipLines == 0 {
			return nil, table.Errorf("this is %s", refusal)
		}
		if format, err = formatOfText(head, extension(name)); err != nil {
			return nil, err
		}
	}
	layout, limit, text := s.layout, table.MaxRecord, io.Reader(f.Reader)
	if s.Queries == PolygonQueries {
		limit, text = table.MaxPolygon, geometry.Unfold(text, head)
	}
	switch {
	case format == "ply":
		return ply.Open(f.Reader)
	case strings.Contains(format, "json"):
		return jsonrec.Open(f.Reader, limit)
	case format == "tsv" && layout.Delimiter == 0:
		layout.Delimiter = '\t'
	case format == "xyz" && layout.Delimiter == 0:
		layout.Delimiter = ' '
	}
	return delimited.Open(text, layout, limit)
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
	name = strings.ToLower(name)
	for _, suffix := range []string{".gz", ".gzip", ".zst", ".zstd"} {
		name = strings.TrimSuffix(name, suffix)
	}
	return strings.TrimPrefix(filepath.Ext(name), ".")
}

// formatByMagic recognises binary formats, and returns "" for anything else.
func formatByMagic(head []byte) (string, error) {
	// Some marks are plain letters, which a CSV header could start with too.
	isBinary := bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
	for _, m := range []struct{ magic, format, refusal string }{
		{magic: npy.Magic, format: "npy"},
		{magic: "PAR1", format: "parquet"},
		{magic: "LASF", format: "las"},
		{magic: "PARE", refusal: "an encrypted Parquet file; decrypt it first"},
		{magic: "PK\x03\x04", refusal: "a zip archive or an Excel workbook; unpack it, or save the sheet as CSV"},
		{magic: "\xd0\xcf\x11\xe0", refusal: "an Excel workbook; save the sheet as CSV"},
		{magic: "BZh", refusal: "compressed with bzip2; pipe it through bzcat"},
		{magic: "\xfd7zXZ", refusal: "compressed with xz; pipe it through xzcat"},
		{magic: "SQLite format 3", refusal: "an SQLite database or a GeoPackage; export the table as CSV"},
		{magic: "\x00\x00\x27\x0a", refusal: "a shapefile; convert it to GeoJSON or CSV"},
	} {
		switch {
		case !isBinary || !bytes.HasPrefix(head, []byte(m.magic)):
		case m.refusal != "":
			return "", table.Errorf("this is %s", m.refusal)
		default:
			return m.format, nil
		}
	}
	return "", nil
}

var (
	xmlStart = regexp.MustCompile(`^\s*<(\?xml|gpx|kml|osm|(?i:!doctype|html))\b`)
	pcdStart = regexp.MustCompile(`^(#.*\s+)*(VERSION .*\s+)?FIELDS .*\s+SIZE `)
)

// foreignText names a text format that is not read, with a way to convert it.
func foreignText(head []byte) string {
	switch {
	case pcdStart.Match(head):
		return "a PCD point cloud; convert it with `pcl_pcd2ply in.pcd out.ply` or `pdal translate in.pcd out.las`"
	case !xmlStart.Match(head):
		return ""
	case bytes.Contains(head, []byte("<gpx")):
		return "GPX; convert it with `ogr2ogr out.geojson in.gpx waypoints`, or with track_points for a track"
	case bytes.Contains(head, []byte("<kml")):
		return "KML; convert it with `ogr2ogr out.geojson in.kml`"
	}
	return "XML or a web page; if it holds points, convert it to GeoJSON or CSV, as with `ogr2ogr out.geojson in.xml`"
}

// formatOfText tells JSON, PLY and delimited text apart. An extension does not
// fix the delimiter: many a .csv holds tabs, and many an .xyz commas.
func formatOfText(head []byte, extension string) (string, error) {
	first, _ := table.CutLine(head)
	controls := 0
	for _, c := range head {
		if c < '\t' {
			controls++
		}
	}
	switch {
	case strings.EqualFold(string(bytes.TrimSpace(first)), "ply"):
		return "ply", nil
	case controls > 4 && controls > len(head)/50 && !padded(head):
		return "", table.Errorf("this is not text or a known binary format; if it is, name it with Options.Format or Options.Encoding")
	case jsonrec.Looks(head):
		return "json", nil
	}
	switch extension {
	case "json", "jsonl", "ndjson", "geojson", "geojsonl", "geojsons":
		return "json", nil
	}
	return "csv", nil
}

// padded reports whether head is text but for NULs, as fixed-width exports are.
func padded(head []byte) bool {
	return bytes.ContainsAny(head, "\r\n") && !bytes.ContainsFunc(head, func(r rune) bool { return r > 0 && r < '\t' })
}
