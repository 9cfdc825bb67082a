package input_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

const (
	lineWKT     = "LINESTRING (1 2, 3 4)"
	lineJSON    = `{"type":"LineString","coordinates":[[1,2],[3,4]]}`
	triangleWKT = "POLYGON ((0 0, 4 0, 0 4))"
)

func TestShapes(t *testing.T) {
	shapes, skip := input.Options{Shapes: true}, input.Options{SkipBad: true}
	line, dot, null := feature(lineJSON, ""), feature(point("5,6"), ""), feature("null", "")
	measured := hex.EncodeToString([]byte("\x01" + pack(le, uint32(3002), uint32(2), []float64{1, 2, 9, math.NaN(), 3, 4, 9, math.NaN()})))
	check(t, []reading{
		{name: "features", content: collection(feature(lineJSON, `,"id":7,"properties":{"a":1}`)), want: `lon,lat|a: 7 ` + lineWKT + ` integer:"1"`},
		{name: "mixed", content: collection(dot, line), want: "lon,lat|: 0 POINT (5 6); 1 " + lineWKT},
		{name: "a multipoint stays whole", content: collection(feature(`{"type":"MultiPoint","coordinates":[[5,6]]}`, ""), line), want: "lon,lat|: 0 MULTIPOINT ((5 6)); 1 " + lineWKT},
		{name: "collections", content: strings.Repeat(`{"geometries":[`+point("5,6")+","+lineJSON+`],"type":"GeometryCollection"}`+"\n", 2),
			want: "lon,lat|: 0 GEOMETRYCOLLECTION (POINT (5 6), " + lineWKT + "); 1 GEOMETRYCOLLECTION (POINT (5 6), " + lineWKT + ")"},
		{name: "beside unrelated numbers", content: "area,people,g\n8,9,\"" + triangleWKT + "\"\n", want: `lon,lat|area,people: 0 ` + triangleWKT + ` integer:"8" integer:"9"`},
		{name: "beside its box", content: "min_x;min_y;g\n0;0;" + triangleWKT, want: `lon,lat|min_x,min_y: 0 ` + triangleWKT + ` integer:"0" integer:"0"`},
		{name: "beside a place", content: "lon;lat;g\n1;2;" + lineWKT, want: `lon,lat|g: 0 [1 2] text:"` + lineWKT + `"`, warns: `"g" holds lines or polygons; to index those, give Options.Shapes`},
		{name: "beside a place, asked for", content: "lon;lat;g\n1;2;" + lineWKT, opts: shapes, want: `lon,lat|lon,lat: 0 ` + lineWKT + ` integer:"1" integer:"2"`},
		{name: "beside a centre", content: "g;at\n" + lineWKT + ";POINT (2 3)", want: `lon,lat|g: 0 [2 3] text:"` + lineWKT + `"`},
		{name: "chosen", content: "a;b\n" + lineWKT + ";" + triangleWKT, opts: input.Options{Columns: list("b")}, want: `lon,lat|a: 0 ` + triangleWKT + ` text:"` + lineWKT + `"`},
		{name: "points, asked for", content: "lat,lon\n2,1\n", opts: shapes, want: "lon,lat|: 0 POINT (1 2)"},
		{name: "nothing but WKT", content: lineWKT + "\n" + triangleWKT, want: "lon,lat|: 0 " + lineWKT + "; 1 " + triangleWKT},
		{name: "GeoJSON in a column", content: "n\tg\n1\t" + lineJSON, want: `lon,lat|n: 0 ` + lineWKT + ` integer:"1"`},
		{name: "not degrees", content: "LINESTRING (1 2, 300 400)", want: "x,y|: 0 LINESTRING (1 2, 300 400)"},
		{name: "heights", content: "LINESTRING Z (1 2 9, 3 4 9)", want: "lon,lat|: 0 " + lineWKT, warns: "heights are dropped"},
		{name: "the height of a point", content: collection(feature(point("5,6,7"), ""), line), want: "lon,lat|: 0 POINT (5 6); 1 " + lineWKT, warns: "heights are dropped"},
		{name: "a missing measure", content: "POLYGON ZM ((0 0 1 NaN, 4 0 1 nan, 0 4 1 -nan))", want: "lon,lat|: 0 " + triangleWKT},
		{name: "a missing measure in WKB", content: "g\n" + measured, want: "lon,lat|: 0 " + lineWKT},
		{name: "a point's missing measure", content: "POINT ZM (1 2 3 NaN)", opts: input.Options{Keep: list("none")}, want: "lon,lat,z|: 0 [1 2 3]"},
		{name: "only the points", content: collection(line, dot), opts: skip, want: "lon,lat|: 1 [5 6]", warns: "Options.Shapes reads them all"},
		{name: "no points to prefer", content: collection(null, line), opts: skip, want: "lon,lat|: 1 " + lineWKT},
		{name: "bad ones are no points", content: collection(feature("{}", ""), feature(`{"type":"MultiPoint","coordinates":[]}`, ""), feature(point(""), ""), line), opts: skip, want: "lon,lat|: 3 " + lineWKT},
		{name: "null", content: collection(line, null), fails: "the record has no geometry"},
		{name: "empty", content: lineWKT + "\nPOLYGON EMPTY", fails: "line 2: the Polygon is empty"},
		{name: "not finite", content: "LINESTRING (1 2, NaN 4)", fails: "a vertex of the linestring is not finite"},
		{name: "a curve", content: "n;g\n1;CIRCULARSTRING (0 0, 1 1, 2 0)", fails: "CONVERT_TO_LINEAR"},
		{name: "a name", content: "a,n\n1,Triangle (Virginia)\n", want: `a|n: 0 [1] text:"Triangle (Virginia)"`},
		{name: "a corner", content: "min_x,min_y,max_x,max_y\n1,2,3,4", opts: input.Options{Match: shapesOf("x,y")}, fails: "found no geometry"},
		{name: "no geometry", content: "a,b\n1,2\n", opts: shapes, fails: "found no geometry"},
		{name: "into shapes", content: "lon;lat;g\n1;2;" + lineWKT, opts: input.Options{Match: shapesOf("x,y")}, want: "x,y|: 0 " + lineWKT, warns: `left out "lon", "lat"`},
		{name: "a point into shapes", content: "lat,lon\n2,1", opts: input.Options{Match: shapesOf("lon,lat")}, want: "lon,lat|: 0 POINT (1 2)"},
		{name: "into points", content: collection(line), opts: input.Options{Match: schemaOf("lon,lat")}, fails: `want a point, but found a "LineString"`},
	})
}

func shapesOf(names string) *input.Schema {
	s := schemaOf(names)
	s.Shapes = true
	return s
}

func TestAPlaceDoesNotUpdateAShape(t *testing.T) {
	index := shapesOf("x,y")
	index.ID, index.Kept = "id", []input.Column{{Name: "centre", Kind: input.Text}}
	update, named := input.Options{Match: index, Partial: true}, input.Options{Match: index, Partial: true, Columns: list("x,y")}
	const bare, moved = `x,y|centre: 1 [] null:""`, `x,y|centre: 1 POINT (2 3) null:""`
	check(t, []reading{
		{name: "axes", content: "id,x,y\n1,2,3", opts: update, want: bare, warns: `left out "x", "y"`},
		{name: "results", content: "id,distance,closest_x,closest_y\n1,0.5,2,3", opts: update, want: bare},
		{name: "a pair", content: "id,at\n1,\"(2.5, 3.5)\"", opts: update, want: bare, warns: `left out "at"`},
		{name: "a kept point", content: "id,centre\n1,POINT (2 3)", opts: update, want: `x,y|centre: 1 [] text:"POINT (2 3)"`},
		{name: "a geometry after it", content: "id,centre,g\n1,POINT (0 0),POINT (2 3)", opts: update, want: `x,y|centre: 1 POINT (2 3) text:"POINT (0 0)"`},
		{name: "a geometry", content: "id,g\n1,POINT (2 3)", opts: update, want: moved},
		{name: "named", content: "id,x,y\n1,2,3", opts: named, want: moved},
		{name: "inserted", content: "id,x,y\n1,2,3", opts: input.Options{Match: index}, want: moved},
	})
}

func TestBoundsThatAreReadAsPointsAreToldOf(t *testing.T) {
	for names, want := range map[string]bool{
		"min_x,min_y,max_x,max_y": true, "west,south,east,north": true, "x0,y0,x1,y1": true,
		"min_x,max_x,min_y,max_y": false, "f1,f2,f3,f4": false, "a,b,c,d": false,
	} {
		got, err := read(t, names+"\n0,0,1,1", input.Options{})
		require.NoError(t, err)
		assert.Equal(t, want, strings.Contains(strings.Join(got.warnings, "\n"), "give Options.Boxes "+names), names)
	}
}

func TestLateGeometriesDecideWhatIsRead(t *testing.T) {
	const many = 1000
	end := strings.Repeat(" ", 1000) + "\n"
	line, dot, null := feature(lineJSON, "")+end, feature(point("5,6"), "")+end, feature("null", "")+end
	for name, c := range map[string]struct {
		content         string
		skipBad, shapes bool
		records         int
	}{
		"a line after points":           {strings.Repeat(dot, many) + line, false, true, many + 1},
		"in a column":                   {strings.Repeat("POINT (5 6)"+end, many) + lineWKT, false, true, many + 1},
		"skipped after points":          {strings.Repeat(dot, many) + line, true, false, many},
		"a point after skipped lines":   {strings.Repeat(line, many) + dot, true, false, 1},
		"a line after nulls":            {strings.Repeat(null, many) + line, true, true, 1},
		"a line and a point after them": {strings.Repeat(null, many) + line + dot, true, false, 1},
	} {
		got, err := reread(t, c.content, input.Options{SkipBad: c.skipBad})
		require.NoError(t, err, name)
		assert.Equal(t, c.shapes, got.schema.Shapes, name)
		assert.Len(t, got.records, c.records, name)
	}
	_, err := read(t, strings.Repeat(dot, many)+line, input.Options{})
	assert.ErrorContains(t, err, "Options.Shapes", "Open cannot start again")
}

func TestLargeGeometries(t *testing.T) {
	const vertices = 135_000
	var wkt, json []string
	var flat []float64
	for i := range vertices {
		y, x := math.Sincos(float64(i) / vertices)
		flat, wkt, json = append(flat, x, y), append(wkt, fmt.Sprint(x, y)), append(json, fmt.Sprintf("[%v,%v]", x, y))
	}
	want := "\x01" + pack(le, uint32(2), uint32(vertices), flat)
	text, positions := "LINESTRING ("+strings.Join(wkt, ",")+")", "["+strings.Join(json, ",")+"]"
	geoJSON := `{"coordinates":` + positions + `,"type":"LineString"}`
	for _, content := range []string{text, "n,g\n1,\"" + text + "\"\n", "n,g\n1," + hex.EncodeToString([]byte(want)), geoJSON, collection(feature(geoJSON, ""))} {
		require.Greater(t, len(content), 4<<20)
		got, err := read(t, content, input.Options{})
		require.NoError(t, err, content[:20])
		require.Len(t, got.records, 1)
		assert.True(t, want == string(got.records[0].Geometry), content[:20]) //nolint:testifylint // A diff would be huge.
	}
	got, err := read(t, `{"type":"MultiPoint","coordinates":`+positions+"}", input.Options{})
	require.NoError(t, err)
	assert.Equal(t, list("lon,lat"), got.schema.Names())
	assert.Len(t, got.records, vertices)
}

func TestBoxes(t *testing.T) {
	boxes := func(names string) input.Options { return input.Options{Boxes: list(names)} }
	index := schemaOf("x,y")
	index.Bounds = schemaOf("a,b,c,d").Coords
	check(t, []reading{
		{name: "named", content: "xmin,xmax,ymin,ymax,n\n1,2,3,4,5", opts: boxes("xmin,ymin,xmax,ymax"), want: `x,y|n: 0 [1 3 2 4] integer:"5"`},
		{name: "compass", content: "west,south,east,north\n1,2,3,4", opts: boxes("1,2,3,4"), want: "lon,lat|: 0 [1 2 3 4]"},
		{name: "compass in metres", content: "west,south,east,north\n1,2,3000,4", opts: boxes("1,2,3,4"), want: "x,y|: 0 [1 2 3000 4]"},
		{name: "corners", content: "lat1,lon1,lat2,lon2\n1,2,3,4", opts: boxes("1,2,3,4"), want: "lat,lon|: 0 [1 2 3 4]"},
		{name: "times", content: "start,end\n1970-01-01,1970-01-02", opts: boxes("start,end"), want: "time|: 0 [0 86400]"},
		{name: "no names", content: "1,2,3,4", opts: boxes("1,2,3,4"), want: "x,y|: 0 [1 2 3 4]"},
		{name: "inside out", content: "a,b\n2,1", opts: boxes("a,b"), fails: `line 2: column "a": "2" is above its maximum in "b"`},
		{name: "odd", content: "a,b,c\n1,2,3", opts: boxes("a,b,c"), fails: "gives 3 columns", usage: true},
		{name: "axis by axis", content: "xmin,xmax,ymin,ymax\n1,2,3,4", opts: boxes("1,2,3,4"), fails: "give all the minima", usage: true},
		{name: "by their names", content: "d,c,b,a\n4,3,2,1", opts: input.Options{Match: index}, want: "x,y|: 0 [1 2 3 4]"},
		{name: "by meaning", content: "xmin,xmax,ymin,ymax\n1,3,2,4", opts: input.Options{Match: index}, want: "x,y|: 0 [1 2 3 4]"},
		{name: "by position", content: "1,2,3,4", opts: input.Options{Match: index}, want: "x,y|: 0 [1 2 3 4]"},
		{name: "a point is no box", content: "x,y\n1,2", opts: input.Options{Match: index}, fails: `no column for the coordinate "a"`},
	})
}

func TestQueriesOfAnyForm(t *testing.T) {
	const points, windows = input.PointQueries, input.WindowQueries
	multipoint, mixed := "MULTIPOINT ((1 2), (3 4))", "POINT (5 6)\n"+lineWKT
	for _, c := range []struct {
		kind          input.Queries
		index         *input.Schema
		content, want string // want is the records, then the absent axes
	}{
		{windows, schemaOf("lon,lat"), "west,south,east,north\n1,2,3,4", "0 [1 2 3 4] []"},
		{windows, schemaOf("lon,lat"), "1,2,3,4", "0 [1 2 3 4] []"},
		{windows, schemaOf("lon,lat"), "lat,lon\n2,1", "0 [1 2] []"},
		{windows, schemaOf("lon,lat"), "n,lon,lat\n7,1,2", "0 [1 2] []"},
		{windows, schemaOf("lon,lat,time"), "start_time,lon,lat\n7,1,2", "0 [1 2 7] []"},
		{windows, schemaOf("lon,lat,time"), "start_time,end_time\n7,8", "0 [-Inf -Inf 7 +Inf +Inf 8] [0 1]"},
		{windows, schemaOf("x,y"), "x,y,a,b\n1,2,3,4", "0 [1 2 3 4] []"},
		{points, schemaOf("x,y"), "x,y,min_x,min_y,max_x,max_y\n5,6,1,2,3,4", "0 [5 6] []"},
		{windows, schemaOf("lon,lat"), "1,2", "0 [1 2] []"},
		{windows, shapesOf("lon,lat"), "lon,lat,height,people\n1,2,3,4", "0 [1 2] []"},
		{windows, schemaOf("lat,lon"), mixed, "0 [6 5]; 1 " + lineWKT + " []"},
		{windows, schemaOf("lon,lat"), multipoint, "0 " + multipoint + " []"},
		{windows, schemaOf("t,lon,lat"), collection(feature(lineJSON, `,"properties":{"t":1,"a":2}`)), "0 " + lineWKT + " [0]"},
		{windows, schemaOf("lon,lat"), "lon;lat;g\n5;6;" + lineWKT, "0 " + lineWKT + " []"},
		{points, schemaOf("lon,lat"), "lon;lat;g\n5;6;" + lineWKT, "0 [5 6] []"},
		{points, schemaOf("lon,lat"), mixed, "0 [5 6]; 1 " + lineWKT + " []"},
		{points, schemaOf("lon,lat"), multipoint, "0 [1 2]; 0 [3 4] []"},
		{points, shapesOf("lon,lat"), multipoint, "0 " + multipoint + " []"},
		{points, schemaOf("x,y"), "min_x,min_y,max_x,max_y\n1,2,3,4", "0 [1 2 3 4] []"},
		{points, schemaOf("lon,lat"), "from_lon,from_lat,to_lon,to_lat\n1,2,3,4", "0 [1 2] []"},
		{input.PolygonQueries, nil, triangleWKT + "\nPOLYGON EMPTY", "0 " + triangleWKT + "; 1 POLYGON EMPTY []"},
	} {
		got, err := read(t, c.content, input.Options{Queries: c.kind, Match: c.index, Shapes: true})
		require.NoError(t, err, c.content)
		_, records, _ := strings.Cut(got.String(), "|: ")
		assert.Equal(t, c.want, fmt.Sprint(records, " ", got.absent), c.content)
	}
	opts := input.Options{Queries: windows, Match: schemaOf("lon,lat"), Shapes: true}
	carry := opts
	carry.Keep = list("geometry")
	check(t, []reading{
		{name: "a corner is no point", content: "lon,lat,max_lon,max_lat\n1,2,3,4", opts: opts, fails: "by name or in that order"},
		{name: "four numbers are no point", content: "1,2,3,4", opts: input.Options{Queries: points, Match: schemaOf("x,y"), Shapes: true}, fails: "want 2 columns"},
		{name: "a bound is missing", content: "min_lon,min_lat,max_lon\n1,2,3", opts: opts, fails: "by name or in that order"},
		{name: "carried", content: collection(feature(lineJSON, ""), feature(point("5,6"), "")), opts: carry,
			want: `lon,lat|geometry: 0 ` + lineWKT + ` text:"` + lineWKT + `"; 1 [5 6] text:"POINT (5 6)"`},
	})
}

func TestRecordsBehindALargeOne(t *testing.T) {
	const after = 3000
	padding := strings.Repeat("a", 4000)
	content := "g,n\n\"LINESTRING (" + strings.Repeat("1 2,"+strings.Repeat(" ", 1000), 17_000) + "3 4)\",\n" + strings.Repeat("POINT (5 6),"+padding+"\n", after)
	got, err := read(t, content, input.Options{Shapes: true})
	require.NoError(t, err)
	require.Len(t, got.records, 1+after)
	assert.Equal(t, padding, string(got.records[after].Kept[0].Text))
	assert.EqualValues(t, 2+after, got.places[after].Line)
}
