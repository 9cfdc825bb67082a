package input_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

func feature(geometry, rest string) string {
	return `{"type":"Feature","geometry":` + geometry + rest + "}"
}

func point(position string) string { return `{"coordinates":[` + position + `],"type":"Point"}` }

func collection(features ...string) string {
	return `{"features":[` + strings.Join(features, ",\n") + `],"type":"FeatureCollection","bbox":[0,0,1,1]}`
}

func TestJSON(t *testing.T) {
	const a, b, want = `{"x":1,"y":2}`, `{"y":"4","x":3e0}`, "x,y|: 0 [1 2]; 1 [3 4]"
	check(t, []reading{
		{name: "array", content: "[\n" + a + "," + b + ",\n]\n", want: want},
		{name: "lines", content: a + "\r\n\r\n" + b, want: want},
		{name: "text sequence", content: "\x1e" + a + "\n\x1e" + b + "\n", want: want},
		{name: "wrapped", content: `{"n":2,"data":[` + a + "," + b + `]}`, want: want},
		{name: "fenced", content: "```json\n// points\n[" + a + "," + b + "]\n```\n", want: want},
		{name: "arrays", content: "[[1,2],[3,4]]", want: want},
		{name: "lines of arrays", content: "[1,2]\n[3,4]\n", want: want},
		{name: "records with arrays", content: `{"x":1,"data":[{}]}` + "\n" + `{"x":2}`, want: `x|data: 0 [1] json:"[{}]"; 1 [2] null:""`},
		{
			name:    "kinds",
			content: `{"id":18446744073709551615,"x":1,"y":2,"s":"\u00e9\ud83d\ude00\n","c":"007","e":"","n":null,"f":1.50,"b":false,"j":{"a": [1, "]"]}}`,
			want:    `x,y|s,c,e,n,f,b,j: 18446744073709551615 [1 2] text:"é😀\n" text:"007" text:"" null:"" number:"1.50" bool:"false" json:"{\"a\":[1,\"]\"]}"`,
		},
		{name: "no records", content: "[]", opts: input.Options{Columns: list("x,y")}, want: "x,y|: "},
		{name: "no columns", content: "[]", fails: "empty"},
		{name: "not closed", content: "[" + a + ",\n" + b, fails: "line 2: the JSON is cut short"},
		{name: "cut in a record", content: a + "\n" + b[:8], fails: "line 2: the JSON is cut short"},
		{name: "broken line", content: a + "\n" + `{"x":1,` + "\n" + b, fails: "line 3: invalid JSON"},
		{name: "more after", content: "[" + a + "]\n[" + b + "]", fails: "line 2: invalid JSON: want nothing after"},
		{name: "bad number", content: `{"x":01}`, fails: `found "01}"`},
		{name: "key twice", content: `{"x":1,"x":2}`, opts: input.Options{Columns: list("x")}, fails: `key "x" twice`},
		{name: "not an object", content: "[" + a + ",5]", fails: "line 1, record 2: the record is not an object"},
		{name: "ragged", content: "[[1,2],[3]]", fails: "record 2: the record has 1 values"},
	})
}

func TestRecordsInsideAnObject(t *testing.T) {
	const records, want = `[{"x":1,"y":2},{"x":3,"y":4}]`, "x,y|: 0 [1 2]; 1 [3 4]"
	const named = "lat,lon|: 0 [1 2]"
	check(t, []reading{
		{name: "any key", content: `{"version":0.6,"elements":` + records + "}", want: want, warns: `the key "elements"`},
		{name: "the longest", content: `{"links":[{}],"stops":` + records + `,"more":[{}]}`, want: want},
		{name: "a usual key first", content: `{"fields":[{"about":"` + strings.Repeat("a", 99) + `"}],"rows":` + records + "}", want: want},
		{name: "a lone record", content: `{"x":1,"y":2,"tags":[{}]}`, want: `x,y|tags: 0 [1 2] json:"[{}]"`},
		{name: "split by pandas", content: `{"columns":["lat","lon"],"index":[0],"data":[[1,2]]}`, want: named},
		{name: "a row of names", content: `[["lat","lon"],["1","2"]]`, want: named},
		{name: "a line of names", content: `["lat","lon"]` + "\n[1,2]\n", want: named},
		{name: "numbers in quotes are no names", content: `[["1","2"],["3","4"]]`, want: want},
		{name: "too few names", content: `[["lat"],[1,2]]`, fails: "1 names of columns"},
	})
	got, err := read(t, `{"n":1,"stops":[`+strings.Repeat(`{"x":1},`, 70_000)+`{"x":2}]}`, input.Options{})
	require.NoError(t, err)
	require.Len(t, got.records, 70_001)
}

func TestPointInsideARecord(t *testing.T) {
	check(t, []reading{
		{name: "object", content: `{"k":5,"at":{"lat":2,"n":"a","lon":1}}`, want: `at.lat,at.lon|k,at.n: 0 [2 1] integer:"5" text:"a"`},
		{name: "geometry", content: `{"k":5,"geom":` + point("1,2") + "}", want: `lon,lat|k: 0 [1 2] integer:"5"`},
		{name: "position", content: `{"type":"cafe","coordinates":[1,2]}`, want: `x,y|type: 0 [1 2] text:"cafe"`},
		{name: "ArcGIS", content: `{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}`, want: `geometry.x,geometry.y|attributes: 0 [1 2] json:"{}"`},
		{name: "own axes first", content: `{"x":1,"y":2,"pos":[3,4]}`, want: `x,y|pos: 0 [1 2] json:"[3,4]"`},
		{name: "null", content: `{"pos":[1,2]}` + "\n" + `{"pos":null}`, fails: `line 2: column "x" has no value`},
		{name: "several positions", content: `{"pos":[1,2]}{"pos":[[1,2],[3,4]]}`, fails: "list of positions"},
	})
}

func TestKeysAfterTheFirstRecords(t *testing.T) {
	content := strings.Repeat(`{"x":1}`+"\n", 70_000) + `{"x":2,"late":"a"}`
	got, err := read(t, content, input.Options{})
	require.NoError(t, err)
	require.Contains(t, strings.Join(got.warnings, ""), `left out "late"`)
	got, err = read(t, content, input.Options{Keep: list("late")})
	require.NoError(t, err)
	require.Equal(t, "a", string(got.records[70_000].Kept[0].Text))
}

func TestGeoJSON(t *testing.T) {
	line := feature(`{"type":"LineString","coordinates":[[1,2],[3,4]]}`, "")
	one := feature(point("1,2"), `,"id":7,"properties":{"lon":"east","mag":5}`)
	const want = `lon,lat|lon_2,mag: 7 [1 2] text:"east" integer:"5"`
	check(t, []reading{
		{name: "collection", content: collection(one), want: want},
		{name: "one feature", content: one, want: want},
		{name: "array", content: "[" + one + "]", want: want},
		{name: "with a property", content: one, opts: input.Options{Columns: list("geometry,mag"), Keep: list("none")}, want: "lon,lat,mag|: 7 [1 2 5]"},
		{name: "axes by usual names", content: point("1,2"), opts: input.Options{Columns: list("y,x")}, want: "lat,lon|: 0 [2 1]"},
		{name: "projected", content: point("500000,2,3"), want: "x,y,z|: 0 [500000 2 3]"},
		{name: "some heights", content: point("1,2") + point("3,4,5"), want: `lon,lat|z: 0 [1 2] null:""; 1 [3 4] integer:"5"`},
		{name: "multipoint of one", content: `{"type":"MultiPoint","coordinates":[[1,2]]}`, want: "lon,lat|: 0 [1 2]"},
		{name: "multipoint", content: `{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}`, want: "lon,lat|: 0 [1 2]; 0 [3 4]"},
		{name: "skipped", content: collection(line, feature("null", ""), feature(point("1,2"), "")), opts: input.Options{SkipBad: true}, want: "lon,lat|: 2 [1 2]"},
		{name: "no features", content: collection(), want: "lon,lat|: "},
		{name: "two collections", content: collection(one) + collection(one), fails: "nothing after"},
	})
}
