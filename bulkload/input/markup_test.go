package input_test

import (
	"strings"
	"testing"

	"github.com/hortree/hortree/bulkload/input"
)

const (
	gpxTrack = `<trk><name>Run</name><trkseg>
<trkpt lat="2" lon="1"><ele>5.5</ele><time>2021-03-04T05:06:07Z</time></trkpt>
<trkpt lat="4" lon="3"><extensions><x:TrackPointExtension><x:hr>140</x:hr></x:TrackPointExtension></extensions></trkpt>
</trkseg><trkseg/><trkseg><trkpt lat="6" lon="5"/><trkpt lat="8" lon="7"/></trkseg></trk>`
	gpxFile = `<?xml version="1.0"?><gpx xmlns:x="y"><metadata><name>no</name><link href="no"/></metadata>
<wpt lat="50" lon="4"><name>007</name><link href="a"><text>b &amp; c</text></link></wpt>
<rte><name>Way</name><rtept lat="1" lon="0"><name>start</name></rtept><rtept lat="3" lon="2"/></rte>` + gpxTrack + `</gpx>`
)

var gpxRoutes = rows("LINESTRING (0 1, 2 3) name=Way")

func TestGPX(t *testing.T) {
	all, track := files{"a.gpx": gpxFile}, files{"a.gpx": "<gpx>" + gpxTrack + "</gpx>"}
	const place = " track_name=Run track_fid=0 track_seg_id="
	lines := rows("MULTILINESTRING ((1 2, 3 4), (5 6, 7 8)) name=Run")
	checkTrials(t, []trial{
		{name: "several layers", files: all, asks: `"waypoints", "route_points", "routes", "track_points", "tracks"`},
		{name: "waypoints", files: all, opts: layerNamed("waypoints"), want: rows("[4 50] name=007 link=a link_text=b & c")},
		{name: "routes", files: all, opts: layerNamed("routes"), want: gpxRoutes},
		{name: "tracks", files: all, opts: layerNamed("tracks"), want: lines},
		{name: "a track as shapes", files: track, opts: input.Options{Shapes: true}, want: lines},
		{name: "a track", files: track, warns: `the layer "track_points" is read`, want: rows(
			"[1 2]"+place+"0 track_seg_point_id=0 ele=5.5 time=2021-03-04T05:06:07Z", "[3 4]"+place+"0 track_seg_point_id=1 hr=140",
			"[5 6]"+place+"2 track_seg_point_id=0", "[7 8]"+place+"2 track_seg_point_id=1")},
		{name: "Latin-1", files: files{"a.gpx": `<?xml version="1.0" encoding="ISO-8859-1"?><gpx><wpt lat="2" lon="1"><name>Zo` + "\xeb</name></wpt></gpx>"}, want: rows("[1 2] name=Zoë")},
		{name: "no latitude", files: files{"a.gpx": "<gpx>\n<wpt lon=\"1\"/></gpx>"}, fails: "line 2"},
		{name: "cut short", files: files{"a.gpx": strings.TrimSuffix(gpxFile, "</gpx>")}, fails: "cut short"},
		{name: "nothing", files: files{"a.gpx": "<gpx/>"}, fails: "empty"},
	})
}

const kmlFile = `<kml><Document><name>Top</name><Schema><SimpleField name="code" type="string"/></Schema>
<Folder><name>Towns</name><Placemark id="p"><name>A</name><styleUrl>#s</styleUrl><LookAt><range>9</range></LookAt>
<description><![CDATA[<b>big</b>]]></description><TimeStamp><when>2021-03-04</when></TimeStamp>
<ExtendedData><Data name="pop"><displayName>no</displayName><value>12</value></Data><SchemaData><SimpleData name="code">1</SimpleData></SchemaData></ExtendedData>
<Point><extrude>1</extrude><coordinates> 1, 2,0 </coordinates></Point></Placemark></Folder>
<Folder><name>Zones</name><Placemark><MultiGeometry><Polygon>
<innerBoundaryIs><LinearRing><coordinates>1,1 2,1 1,2 1,1</coordinates></LinearRing></innerBoundaryIs>
<outerBoundaryIs><LinearRing><coordinates>0,0 9,0
0,9 0,0</coordinates></LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>
<Placemark><MultiGeometry><Point><coordinates>1,2</coordinates></Point><gx:Track><gx:coord>1 2 0</gx:coord><gx:coord>3 4 0</gx:coord></gx:Track></MultiGeometry></Placemark>
</Folder></Document></kml>`

func TestKML(t *testing.T) {
	file := files{"a.kml": kmlFile}
	marks := func(each ...string) files {
		return files{"a.kml": "<kml><Placemark>" + strings.Join(each, "</Placemark><Placemark>") + "</Placemark></kml>"}
	}
	at := func(coordinates string) string {
		return "<Point><coordinates>" + coordinates + "</coordinates></Point>"
	}
	const town = " placemark_id=p name=A description=<b>big</b> timestamp=2021-03-04 pop=12 code=1"
	zones := rows("MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2, 1 1)))", "GEOMETRYCOLLECTION (POINT (1 2), LINESTRING (1 2, 3 4))")
	linking := `<kml><NetworkLink><Link><href>layers/a.kml</href></Link></NetworkLink></kml>`
	utf16 := "\xff\xfe" + strings.Join(strings.Split(`<?xml version="1.0" encoding="UTF-16"?>`+marks(at("1,2"))["a.kml"], ""), "\x00") + "\x00"
	checkTrials(t, []trial{
		{name: "several folders", files: file, asks: `"Towns", "Zones", "all"`},
		{name: "points", files: file, opts: layerNamed("towns"), want: rows("[1 2]" + town)},
		{name: "shapes", files: file, opts: layerNamed("Zones"), want: zones},
		{name: "all", files: file, opts: layerNamed("all"), want: rows("POINT (1 2)"+town+" folder=Towns", zones[0]+" folder=Zones", zones[1]+" folder=Zones")},
		{name: "some heights", files: marks(at("1,2"), at("3,4,5")), want: rows("[1 2 0]", "[3 4 5]")},
		{name: "UTF-16", files: files{"a.kml": utf16}, want: rows("[1 2]")},
		{name: "KMZ", files: files{"a.kmz": files{"doc.kml": kmlFile, "files/pin.png": "x"}.zipped(t)}, opts: layerNamed("Zones"), want: zones},
		{name: "KMZ of links", files: files{"a.kmz": files{"doc.kml": linking, "layers/a.kml": marks(at("1,2"))["a.kml"]}.zipped(t)}, want: rows("[1 2]")},
		{name: "only a link", files: files{"a.kml": linking}, fails: "network links"},
		{name: "no geometry", files: marks(at("1,2"), "<name>a</name>"), fails: "line 1"},
		{name: "bad vertex", files: marks(at("1,2"), at("1,north")), fails: `"1,north" is not`},
		{name: "entities", files: files{"a.kml": `<?xml version="1.0"?><!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>`}, fails: "entity"},
		{name: "deep", files: files{"a.kml": "<kml>" + strings.Repeat("<Folder>", 200)}, fails: "nested deeper"},
		{name: "long tag", files: files{"a.kml": "<kml><a" + strings.Repeat(` b=""`, 1<<18)}, fails: "a tag longer than the limit"},
	})
}

func FuzzGPX(f *testing.F) {
	f.Add(gpxFile, "tracks")
	f.Add(gpxFile, "route_points")
	f.Fuzz(func(t *testing.T, content, layer string) {
		fuzzFiles(t, content, input.Options{Format: "gpx", Layer: layer, SkipBad: true})
	})
}

func FuzzKML(f *testing.F) {
	f.Add(kmlFile)
	f.Fuzz(func(t *testing.T, content string) {
		fuzzFiles(t, content, input.Options{Format: "kml", Layer: "all", SkipBad: true})
	})
}
