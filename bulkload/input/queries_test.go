package input_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

func TestTimesForAnAxisOfNumbersAreToldOf(t *testing.T) {
	got, err := read(t, "x,t\n1,1970-01-02", input.Options{Queries: input.PointQueries, Match: schemaOf("x,t")})
	require.NoError(t, err)
	assert.Equal(t, "x,t|: 0 [1 86400]", got.String())
	assert.Contains(t, strings.Join(got.warnings, "\n"), "may count in another unit")
}

func schemaOf(names string) *input.Schema {
	s := new(input.Schema)
	for _, name := range list(names) {
		s.Coords = append(s.Coords, input.Column{Name: name, Kind: input.Number})
	}
	return s
}

func TestColumnsAreMatchedByMeaning(t *testing.T) {
	const insert, points, windows = input.NoQueries, input.PointQueries, input.WindowQueries
	for _, c := range []struct {
		kind                    input.Queries
		index, content, columns string
		want, warns, fails      string // want is the coordinates, then the absent axes
	}{
		{kind: points, index: "lat,lon", content: contentOf(t, sample("queries-x-y.csv")), want: "[50.85 4.35] []", warns: `"X", "Y" are taken for "lon", "lat"`},
		{kind: points, index: "Y,X", content: "longitude,latitude\n1,2", want: "[2 1] []", warns: "are taken for"},
		{kind: points, index: "mass,reclat,reclong", content: "lon,lat\n1,2", want: "[0 2 1] [0]"},
		{kind: points, index: "northing,easting", content: "lon,lat,x,y\n1,2,3,4", want: "[4 3] []"},
		{kind: points, index: "lat,lon", content: "from_lon,from_lat,to_lon,to_lat\n1,2,3,4", want: "[2 1] []", warns: `"from_lon", "from_lat" are taken`},
		{kind: points, index: "mag,dec,ra", content: "RAJ2000,DEJ2000\n1,2", want: "[0 2 1] [0]"},
		{kind: points, index: "lat,lon", content: "n,wkt\nq,POINT (1 2)", want: "[2 1] []"},
		{kind: points, index: "t,lat,lon", content: point("1,2"), want: "[0 2 1] [0]"},
		{kind: points, index: "lon,lat,depth", content: point("1,2,3"), want: "[1 2 3] []", warns: `"z" for "depth"`},
		{kind: points, index: "lon,lat,z", content: "name,lat,lon,population\nq,2,1,9", want: "[1 2 0] [2]"},
		{kind: points, index: "lon,lat,z", content: "lat,elevation,lon\n2,3,1", want: "[1 2 3] []"},
		{kind: points, index: "lon,lat,depth_km", content: "lon,lat,depth\n1,2,3", want: "[1 2 3] []", warns: `"depth" for "depth_km"`},
		{kind: points, index: "t,lat,lon", content: "2,1", want: "[0 2 1] [0]"},
		{kind: points, index: "t,x,y,z", content: "1,2,3", want: "[0 1 2 3] [0]"},
		{kind: points, index: "a,b,c", content: "c,a\n3,1", want: "[1 0 3] [1]"},
		{kind: points, index: "lon,lat", content: "a,b\n1,2", want: "[1 2] []", warns: `going by position, not by name, it takes "a" for "lon", "b" for "lat"`},
		{kind: points, index: "a,b", content: "lat,lon\n1,2", want: "[1 2] []", warns: "by position"},
		{kind: points, index: "lon,lat", content: "dec,ra\n1,2", want: "[1 2] []", warns: "by position"},
		{kind: points, index: "a,b,c", content: "1,2", fails: "want 3 columns"},
		{kind: points, index: "lon,lat,z", content: "lat\n1", fails: "by name or in that order"},
		{kind: points, index: "lon,lat", content: "a,b,c\n1,2,3", fails: "Options.Columns"},
		{kind: points, index: "lon,lat", content: "a,b,c\n1,2,3", columns: "c,a", want: "[3 1] []"},
		{kind: points, index: "lat,lon,z", content: "a,b,c\n1,2,3", columns: "c,a", want: "[3 1 0] [2]"},
		{kind: points, index: "lat,lon", content: "lon,lat,to_lon,to_lat\n1,2,3,4", columns: "to_lon,to_lat", want: "[4 3] []"},
		{kind: points, index: "lat,lon", content: "lon,lat\n1,2", columns: "1,2", want: "[1 2] []"},
		{kind: points, index: "lat,lon", content: "lon,lat,k\n1,2,3", columns: "lon,lat,k", fails: "gives 3 coordinates"},

		{kind: windows, index: "lat,lon", content: contentOf(t, sample("queries-bbox.csv")), want: "[50 4 51 5] []"},
		{kind: windows, index: "lat,lon", content: "xmin,xmax,ymin,ymax\n1,2,3,4", want: "[3 1 4 2] []", warns: "are taken for"},
		{kind: windows, index: "y,x", content: "name,left,top,right,bottom\nq,1,4,2,3", want: "[3 1 4 2] []"},
		{kind: windows, index: "lat,lon", content: "lon1,lat1,lon2,lat2\n1,3,2,4", want: "[3 1 4 2] []"},
		{kind: windows, index: "lat,lon", content: "ne_lat,ne_lng,sw_lat,sw_lng\n4,2,3,1", want: "[3 1 4 2] []"},
		{kind: windows, index: "t,reclat,reclong", content: "minLon,minLat,maxLon,maxLat\n1,3,2,4", want: "[-Inf 3 1 +Inf 4 2] [0]"},
		{kind: windows, index: "lon,lat,mag", content: "w,s,e,n,min_mag\n1,3,2,4,5", want: "[1 3 5 2 4 +Inf] []"},
		{kind: windows, index: "lon,lat,time", content: "start_time,end_time\n5,6", want: "[-Inf -Inf 5 +Inf +Inf 6] [0 1]"},
		{kind: windows, index: "t,lon,lat", content: "1,3,2,4", want: "[-Inf 1 3 +Inf 2 4] [0]"},
		{kind: windows, index: "lon,lat", content: "a,b,c,d\n1,3,2,4", want: "[1 3 2 4] []", warns: "by position"},
		{kind: windows, index: "lon,lat", content: "west,south,east,nrth\n1,3,2,4", fails: "in that order"},
		{kind: windows, index: "a,b", content: "xmin,xmax,ymin,ymax\n1,2,3,4", fails: "in that order"},

		{kind: insert, index: "lat,lon", content: "X,Y\n1,2", want: "[2 1] []", warns: "are taken for"},
		{kind: insert, index: "reclat,reclong", content: point("1,2"), want: "[2 1] []"},
		{kind: insert, index: "visits", content: "visits,wkt\n7,POINT (1 2)", want: "[7] []", warns: `left out "wkt"`},
		{kind: insert, index: "lon,lat,mag", content: "lon,lat\n1,2", fails: `no column for the coordinate "mag"`},
		{kind: insert, index: "lon,lat", content: "lon,lat\n1,2", columns: "lat,lon", want: "[2 1] []", warns: `"lon" supplies "lat"`},
	} {
		name := fmt.Sprintf("%q on %s", c.content, c.index)
		opts := input.Options{Match: schemaOf(c.index), Queries: c.kind}
		if c.columns != "" {
			opts.Columns = list(c.columns)
		}
		got, err := read(t, c.content, opts)
		if c.fails != "" {
			assert.ErrorContains(t, err, c.fails, name)
		} else if assert.NoError(t, err, name) {
			assert.Equal(t, c.want, fmt.Sprint(got.records[0].Coords, got.absent), name)
			if assert.Contains(t, strings.Join(got.warnings, "\n"), c.warns, name); c.warns == "" {
				assert.Empty(t, got.warnings, name)
			}
		}
	}
}

func TestQueriesKeepAndSkip(t *testing.T) {
	const content = "id,name,lat,lon\n7,a,,\n8,b,2,1\n"
	keep := func(names string) input.Options {
		return input.Options{Match: schemaOf("lon,lat"), Queries: input.PointQueries, SkipBad: true, Keep: list(names)}
	}
	check(t, []reading{
		{name: "some", content: content, opts: keep("lat,name"), want: `lon,lat|lat,name: 1 [1 2] integer:"2" text:"b"`, warns: "line 2"},
		{name: "all", content: content, opts: keep("all"), want: `lon,lat|id,name,lat,lon: 1 [1 2] integer:"8" text:"b" integer:"2" integer:"1"`},
		{name: "a geometry", content: "k,g\n7,POINT (1 2)\n", opts: keep("all"), want: `lon,lat|k,g: 0 [1 2] integer:"7" text:"POINT (1 2)"`},
		{name: "unknown", content: content, opts: keep("pop"), fails: `no column "pop"`, usage: true},
		{name: "not skipped", content: content, opts: input.Options{Match: schemaOf("lon,lat"), Queries: input.PointQueries}, fails: "Options.SkipBad"},
	})
}

func TestIDQueries(t *testing.T) {
	ids := input.Options{Queries: input.IDQueries}
	check(t, []reading{
		{name: "list", content: "18446744073709551615\n\n007\r\n# none\n5", opts: ids, want: "|: 18446744073709551615 []; 7 []; 5 []"},
		{name: "table", content: "x,ID,name\n1.5,7,q\n,8,r\n", opts: ids, want: "|: 7 []; 8 []"},
		{name: "features", content: feature("null", `,"id":7`), opts: ids, want: "|: 7 []"},
		{name: "the index's column", content: "id,k\n1,7\n", opts: input.Options{Queries: input.IDQueries, Match: &input.Schema{Coords: schemaOf("x").Coords, ID: "k"}}, want: "|: 7 []"},
		{name: "the results of a join", content: "query,k,id\n0,1,7\n", opts: input.Options{Queries: input.IDQueries, Match: &input.Schema{Coords: schemaOf("x").Coords, ID: "k"}}, want: "|: 7 []"},
		{name: "chosen", content: "a,b\n1,7\n", opts: input.Options{Queries: input.IDQueries, ID: "b"}, want: "|: 7 []"},
		{name: "another header", content: "station\n7\n", opts: ids, want: "|: 7 []", warns: `"station", is taken for a header`},
		{name: "nothing", opts: ids, want: "|: "},
		{name: "header alone", content: "id\n", opts: ids, want: "|: "},
		{name: "no column", content: "1,2,3\n", opts: ids, fails: "one id on each line"},
		{name: "bad", content: "1\n2\n-3\n", opts: input.Options{Queries: input.IDQueries, SkipBad: true}, fails: `line 3: column "c1": "-3" is not an id`},
	})
}

func TestPolygonQueries(t *testing.T) {
	const (
		rings = "[[[0,0],[4,0],[0,4],[0,0]],[[1,1],[2,1],[1,2],[1,1]]]"
		holed = `{"coordinates":` + rings + `,"type":"Polygon"}`
		text  = "POLYGON ((0 0, 4 0, 0 4, 0 0), (1 1, 2 1, 1 2, 1 1))"
		want  = "[[[0 0] [4 0] [0 4] [0 0]] [[1 1] [2 1] [1 2] [1 1]]]"
	)
	opts := input.Options{Queries: input.PolygonQueries, Keep: list("all")}
	skip := input.Options{Queries: input.PolygonQueries, SkipBad: true}
	named := feature(holed, `,"id":"TX","properties":{"lon":1,"lat":2}`)
	check(t, []reading{
		{name: "features", content: collection(named), opts: opts, want: `|id,lon_2,lat_2: 0 [] [` + want + `] text:"TX" integer:"1" integer:"2"`},
		{name: "bare", content: holed, opts: opts, want: "|: 0 [] [" + want + "]"},
		{name: "multipolygon", content: `{"type":"MultiPolygon","coordinates":[` + rings + "," + rings + "]}", opts: opts, want: "|: 0 [] [" + want + " " + want + "]"},
		{name: "lines of WKT", content: "# shapes\n" + text + "\nMULTIPOLYGON EMPTY\n\n" + text, opts: opts, want: "|: 0 [] [" + want + "]; 1 []; 2 [] [" + want + "]"},
		{name: "WKT over several lines", content: strings.Repeat(strings.NewReplacer("(", "(\r\n\t", ", ", ",\r\n").Replace(text)+"\r\n", 2), opts: opts, want: "|: 0 [] [" + want + "]; 1 [] [" + want + "]"},
		{name: "a ring that is not closed", content: "POLYGON ((0 0, 4 0, 0 4))", opts: opts, want: "|: 0 [] [[[[0 0] [4 0] [0 4]]]]"},
		{name: "a column of WKT", content: "name,lon,lat,WKT\nq,1,2,\"" + text + "\"\n", opts: opts, want: `|name,lon,lat: 0 [] [` + want + `] text:"q" integer:"1" integer:"2"`},
		{name: "between tabs", content: "q\t" + text + "\nr\t" + text, opts: opts, want: `|c1: 0 [] [` + want + `] text:"q"; 1 [] [` + want + `] text:"r"`},
		{name: "beside a centre", content: "at;shape\nPOINT (1 1);" + text, opts: skip, want: "|: 0 [] [" + want + "]"},
		{name: "chosen", content: "a;b\nPOLYGON EMPTY;" + text, opts: input.Options{Queries: input.PolygonQueries, Columns: list("b")}, want: "|: 0 [] [" + want + "]"},
		{name: "skipped", content: collection(feature("null", ""), feature(point("1,2"), ""), named), opts: skip, want: "|: 2 [] [" + want + "]"},
		{name: "no features", content: collection(), opts: opts, want: "|: "},
		{name: "a point", content: point("1,2"), opts: opts, fails: `want a polygon, but found a "Point"`},
		{name: "a line", content: "LINESTRING (0 0, 1 1)", opts: opts, fails: `line 1: want a polygon, but found a "LineString"`},
		{name: "damaged", content: text + "\nPOLYGON ((0 0, 1, 2 2))", opts: opts, fails: "line 2: the geometry is damaged"},
		{name: "no shapes", content: "x,y\n1,2\n", opts: opts, fails: "found no polygons"},
	})
}
