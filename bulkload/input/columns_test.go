package input_test

import (
	"encoding/json"
	"io/fs"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

func TestChoiceOfColumns(t *testing.T) {
	const mixed = "n,a,b\nq,1,2\n"
	check(t, []reading{
		{name: "all numeric", content: "lon,ID,lat,mag\n1,7,2,3\n", want: "lon,lat,mag|: 7 [1 2 3]"},
		{name: "times are numeric", content: "x,t\n1,1970-01-02\n", want: "x,t|: 0 [1 86400]"},
		{name: "usual names in file order", content: "n,Latitude,pop,LNG\nq,1,2,3\n", want: `Latitude,LNG|n,pop: 0 [1 3] text:"q" integer:"2"`},
		{name: "x y z", content: "n,x,y,z,w\nq,1,2,3,4\n", want: `x,y,z|n,w: 0 [1 2 3] text:"q" integer:"4"`},
		{name: "camel case", content: "n,k,stopLon,stopLat\nq,1,2,3\n", opts: input.Options{Keep: list("none")}, want: "stopLon,stopLat|: 0 [2 3]"},
		{name: "names from GIS", content: "n,k,POINT_X,ycoord\nq,1,2,3\n", opts: input.Options{Keep: list("none")}, want: "POINT_X,ycoord|: 0 [2 3]"},
		{name: "merged columns are no axes", content: "n,k,v_x,v_y\nq,1,2,3\n", opts: input.Options{Keep: list("none")}, want: "k,v_x,v_y|: 0 [1 2 3]"},
		{name: "doubtful columns", content: "a,b,c\n1,12%,05\n", want: `a|b,c: 0 [1] text:"12%" text:"05"`, warns: `plain numbers: "b", "c"`},
		{name: "numeric columns", content: mixed, want: `a,b|n: 0 [1 2] text:"q"`},
		{name: "row numbers of pandas", content: ",a,b\n0,1,2\n", want: `a,b|c1: 0 [1 2] integer:"0"`},
		{name: "repeated names", content: "a,a,a_2\n1,2,3\n", want: "a,a_3,a_2|: 0 [1 2 3]"},
		{name: "header alone", content: "name,lon,lat\n", want: "lon,lat|name: "},
		{name: "by name and number", content: mixed, opts: input.Options{Columns: list("B,2"), Keep: list("none")}, want: "b,a|: 0 [2 1]"},
		{name: "keep some", content: mixed, opts: input.Options{Columns: list("a"), Keep: list("b,a")}, want: `a|b: 0 [1] integer:"2"`},
		{name: "unknown", content: mixed, opts: input.Options{Columns: list("c")}, fails: `no column "c"; the columns are "n", "a", "b"`, usage: true},
		{name: "out of range", content: mixed, opts: input.Options{Keep: list("4")}, fails: "Options.Keep", usage: true},
		{name: "twice", content: mixed, opts: input.Options{Columns: list("a,2")}, fails: "twice", usage: true},
	})
}

func TestIDs(t *testing.T) {
	check(t, []reading{
		{name: "largest", content: "id,x\n18446744073709551615,1\n", want: "x|: 18446744073709551615 [1]"},
		{name: "with a point", content: "id,x\n9007199254740993.0,1\n", want: "x|: 9007199254740993 [1]"},
		{name: "too large", content: "k,x\n18446744073709551616,1\n", opts: input.Options{ID: "k"}, fails: "is not an id"},
		{name: "shortened by a spreadsheet", content: "k,x\n1.23457E+11,1\n", opts: input.Options{ID: "k"}, fails: "is not an id"},
		{name: "never skipped", content: "k,x\n-1,1\n", opts: input.Options{ID: "k", SkipBad: true}, fails: "Options.ID none"},
		{name: "not whole", content: "id,x\n5,1\nA7,2\n", want: `x|id: 0 [1] text:"5"; 1 [2] text:"A7"`, warns: "numbered"},
		{name: "none", content: "id,x\n5,1\n", opts: input.Options{ID: "none"}, want: `x|id: 0 [1] integer:"5"`},
		{name: "also a coordinate", content: "id,x\n5,1\n", opts: input.Options{Columns: list("id,x")}, want: "id,x|: 5 [5 1]"},
		{name: "up to the last", content: "1\n2\n", opts: input.Options{FirstID: math.MaxUint64 - 1}, want: "x|: 18446744073709551614 [1]; 18446744073709551615 [2]"},
		{name: "past the last", content: "1\n2\n", opts: input.Options{FirstID: math.MaxUint64}, fails: "line 2: numbering"},
	})
}

func TestMatchAnIndex(t *testing.T) {
	stored, err := json.Marshal(input.Schema{
		Coords: []input.Column{{"lon", input.Number}, {"lat", input.Number}}, Kept: []input.Column{{"name", input.Text}},
	})
	require.NoError(t, err)
	index := new(input.Schema)
	require.NoError(t, json.Unmarshal(stored, index))
	insert := input.Options{Match: index, FirstID: 9}
	points := input.Options{Match: index, Queries: input.PointQueries}
	windows := input.Options{Match: index, Queries: input.WindowQueries}
	const window = "min_lon,min_lat,max_lon,max_lat|: 0 [1 -Inf 3 +Inf]"
	check(t, []reading{
		{name: "by name", content: "NAME,Latitude,pop,lon\n12,2,5,1\n", opts: insert, want: `lon,lat|name: 9 [1 2] text:"12"`, warns: `left out "pop"`},
		{name: "by position", content: "1,2\n", opts: insert, want: `lon,lat|name: 9 [1 2] null:""`},
		{name: "by position with a label", content: "1,2,q\n", opts: insert, want: `lon,lat|name: 9 [1 2] text:"q"`},
		{name: "geometry", content: `{"type":"Point","coordinates":[500000,2]}`, opts: insert, want: `lon,lat|name: 9 [500000 2] null:""`},
		{name: "nothing", opts: insert, want: "lon,lat|name: "},
		{name: "other names", content: "a,b\n1,2\n", opts: insert, fails: `no column for the coordinate "lon"`},
		{name: "other names given", content: "a,b\n1,2\n", opts: input.Options{Match: index, Columns: list("b,a")}, want: `lon,lat|name: 0 [2 1] null:""`},
		{name: "too wide", content: "1,2,3\n", opts: insert, fails: "want 2 columns"},
		{name: "points by name", content: "id,lat,k,lon\n7,2,5,1\n", opts: points, want: "lon,lat|: 0 [1 2]"},
		{name: "points by position", content: "a,b\n1,2\n", opts: points, want: "lon,lat|: 0 [1 2]"},
		{name: "points half named", content: "lat,b\n1,2\n", opts: points, fails: "by name or in that order"},
		{name: "NaN", content: "1,NaN\n", opts: points, fails: "finite"},
		{name: "windows by position", content: "1,-inf,3,inf\n", opts: windows, want: window},
		{name: "windows by name", content: "lonmin,MaxLon,lat_min,max_latitude\n1,3,-inf,inf\n", opts: windows, want: window},
		{name: "windows with names twice", content: "lon,lat,lon,lat\n1,-inf,3,inf\n", opts: windows, want: window},
		{name: "windows in another order", content: "xmin,xmax,ymin,ymax\n1,3,-inf,inf\n", opts: windows, want: window},
	})
}

func TestSeveralFiles(t *testing.T) {
	a := write(t, "a.csv", "x,y,n\n1,2,a\n")
	b := write(t, "b.jsonl.gz", gzipped(t, `{"n":"b","Y":4,"x":3,"more":1}`))
	got, err := readPaths(t.Context(), input.Options{}, write(t, "empty.csv", ""), write(t, "bare.csv", "p,q\n"), a, b, write(t, "c.txt", "5 6 c\n"))
	require.NoError(t, err)
	assert.Equal(t, `x,y|n: 0 [1 2] text:"a"; 1 [3 4] text:"b"; 2 [5 6] text:"c"`, got.String())
	assert.Equal(t, input.Position{File: b, Line: 1, Record: 1}, got.places[1])
	assert.Contains(t, got.warnings, b+`: left out "more", which the first file does not keep`)

	_, err = readPaths(t.Context(), input.Options{}, a, write(t, "d.csv", "x,w\n1,2\n"))
	require.ErrorContains(t, err, `d.csv: there is no column for the coordinate "y"`)
	_, err = readPaths(t.Context(), input.Options{}, write(t, "e.csv", "id,x,y\n1,2,3\n"), a)
	require.ErrorContains(t, err, `a.csv: there is no column "id"`)
}

func TestBadOptionsAreUsageErrors(t *testing.T) {
	for _, opts := range []input.Options{
		{Format: "doc"}, {Encoding: "klingon"}, {Delimiter: "ab"}, {Delimiter: `"`}, {Decimal: ";"},
		{Header: "maybe"}, {Quote: "single"}, {PairOrder: "up"}, {DateOrder: "ydm"}, {SkipLines: -1}, {Queries: input.PointQueries},
	} {
		_, err := read(t, "1,2\n", opts)
		assert.ErrorIs(t, err, input.ErrUsage, "%+v", opts)
		assert.ErrorIs(t, err, fs.ErrInvalid, "%+v", opts)
	}
}

func TestLonLat(t *testing.T) {
	lon, lat, ok := input.LonLat([]string{"lat_error", "Lat (deg)", "stop_lon"})
	assert.Equal(t, []any{2, 1, true}, []any{lon, lat, ok})
	_, _, ok = input.LonLat([]string{"from_lon", "from_lat", "to_lon", "to_lat"})
	assert.False(t, ok)
}

func TestParseCoordinate(t *testing.T) {
	for text, want := range map[string]float64{" -1e3": -1000, "-inf": math.Inf(-1), "1970-01-01T01:00:00.5+01:00": 0.5} {
		got, err := input.ParseCoordinate(text)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "nan", "1,5", "03/04/2021", "2021-02-30", "1e999"} {
		_, err := input.ParseCoordinate(text)
		assert.ErrorIs(t, err, input.ErrUsage, text)
	}
}
