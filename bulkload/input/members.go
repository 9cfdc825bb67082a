package input

import (
	"bytes"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/hortree/hortree/bulkload/input/internal/delimited"
	"github.com/hortree/hortree/bulkload/input/internal/layer"
	"github.com/hortree/hortree/bulkload/input/internal/option"
	"github.com/hortree/hortree/bulkload/input/internal/plugin"
	"github.com/hortree/hortree/bulkload/input/internal/stream"
	"github.com/hortree/hortree/bulkload/input/internal/table"
)

// geodatabaseMark is a file that every File Geodatabase has, and that stands for its folder.
const geodatabaseMark = "a00000001.gdbtable"

var (
	dataExtensions = strings.Fields(`csv tsv xyz pts json jsonl ndjson geojson geojsonl geojsons parquet geoparquet pq npy
		las laz ply shp gpkg gpx kml kmz xlsx xlsm fgb topojson osm pbf zip`)
	// otherExtensions may hold data too, so such files are not left out in silence.
	otherExtensions = append(strings.Fields("txt tab dat data asc psv wkt xls ods orc avro bz2 xz 7z lz4 snappy deflate"), "")
	// paperwork matches the names of what comes with data, whatever its extension.
	paperwork = regexp.MustCompile(`(?i)^((.*[._ -])?(read_?me|metadata)([._ -].*)?|licen[cs]e|copying|changelog|notice|manifest|datapackage)$`)
)

// isHidden reports whether the name of a file or folder marks it as no part of
// the data, as those of _SUCCESS, .part-0.crc, __MACOSX and Excel's locks do.
func isHidden(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") || strings.HasPrefix(name, "_") && !strings.Contains(name, "=")
}

// rankMember says, by its path, whether a file in a folder or archive holds data.
func rankMember(name string) layer.Rank {
	stem, extension := stream.SplitName(path.Base(name))
	var rank layer.Rank
	switch {
	case slices.ContainsFunc(strings.Split(name, "/"), isHidden):
	case slices.Contains(dataExtensions, extension), path.Base(name) == geodatabaseMark:
		rank = layer.Likely
	case slices.Contains(otherExtensions, extension):
		rank = layer.Possible
	}
	if rank > layer.Unlikely && paperwork.MatchString(stem) {
		rank--
	}
	return rank
}

// openArchive opens a workbook, or else one member of a zip archive.
func openArchive(f *stream.File, want string, s *settings) (table.Source, error) {
	a, err := f.Unzip()
	if err != nil {
		return nil, err
	}
	if slices.Contains(a.Names, "xl/workbook.xml") {
		return openWorkbook(f, a, want, s)
	} else if slices.Contains(a.Names, "xl/workbook.bin") || slices.Contains(a.Names, "content.xml") && slices.Contains(a.Names, "mimetype") {
		return nil, table.Errorf("this is a document in the format of OpenDocument or .xlsb; save the sheet as .xlsx or CSV")
	}
	members := listMembers(a)
	if len(members) == 0 {
		return nil, table.Errorf("the zip archive is empty")
	}
	name, inner := findMember(members, want)
	i, err := layer.Choose(f, members, name)
	if err != nil {
		return nil, err
	}
	var member *stream.File
	if at := slices.Index(a.Names, members[i].Name); at >= 0 {
		member, err = a.Open(at)
	} else {
		member, err = a.OpenFolder(members[i].Name)
	}
	if err != nil {
		return nil, err
	}
	source, err := openSource(member, inner, s)
	if err != nil {
		return nil, fmt.Errorf("%q: %w", members[i].Name, err)
	}
	return source, nil
}

// listMembers returns the files of an archive as its layers, and each geodatabase as one.
func listMembers(a *stream.Archive) (members []layer.Layer) {
	geodatabases := map[string]bool{}
	for _, name := range a.Names {
		if path.Base(name) == geodatabaseMark {
			geodatabases[path.Dir(name)] = true
		}
	}
	for i, name := range a.Names {
		member := layer.Layer{Name: name, Rank: rankMember(name)}
		const small = 64 << 10
		switch {
		case path.Base(name) == geodatabaseMark:
			member.Name = path.Dir(name)
		case geodatabases[path.Dir(name)]:
			continue
		case name == "doc.kml" && a.Size(i) < small && !bytes.Contains(a.Peek(i, small), []byte("Placemark")):
			member.Rank = layer.Unlikely // it only links to the others
		}
		members = append(members, member)
	}
	return members
}

// findMember splits the name of a layer into that of a member and that of a layer
// within it, as in "data.gpkg/roads". A member may go by its last name, or that
// without its extension. What names none is a layer of the member that is plainly meant.
func findMember(members []layer.Layer, want string) (name, inner string) {
	for name := want; name != ""; name = name[:max(0, strings.LastIndexByte(name, '/'))] {
		found := slices.DeleteFunc(slices.Clone(members), func(m layer.Layer) bool {
			stem, _ := stream.SplitName(path.Base(m.Name))
			return !strings.EqualFold(path.Base(m.Name), name) && (m.Rank == layer.Unlikely || !strings.EqualFold(stem, name))
		})
		if i := layer.Find(members, name); i >= 0 {
			found = members[i : i+1]
		}
		if len(found) != 1 {
			continue
		}
		// A file with layers often has one of its own name.
		if stem, extension := stream.SplitName(path.Base(found[0].Name)); strings.EqualFold(stem, want) && slices.Contains([]string{"gpkg", "gdb"}, extension) {
			return found[0].Name, want
		}
		return found[0].Name, strings.TrimPrefix(want[len(name):], "/")
	}
	if layer.Plain(members) < 0 {
		return want, "" // which is refused, with a list
	}
	return "", want
}

func openWorkbook(f *stream.File, a *stream.Archive, sheet string, s *settings) (table.Source, error) {
	if plugin.Workbook == nil {
		return nil, plugin.Missing("an Excel workbook", "xlsx")
	}
	if s.notation.Decimal == ',' { // which would take the point in 1.234 for a mark of thousands
		return nil, table.Usagef("%v comma does not apply to a workbook, whose numbers have no mark; turn any text into numbers in the sheet", option.Decimal)
	}
	text, err := plugin.Workbook(f, a, sheet)
	if err != nil {
		return nil, err
	}
	layout := s.layout
	layout.Delimiter, layout.NoQuotes = ',', false
	return delimited.Open(text, layout)
}
