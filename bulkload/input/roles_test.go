package input_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/bulkload/message"
)

func TestKeys(t *testing.T) {
	keys, named := input.Options{Keys: true}, input.Options{Keys: true, ID: "id"}
	index := schemaOf("lon,lat")
	index.ID, index.TextIDs = "plate", true
	listed := input.Options{Keys: true, Queries: input.IDQueries, Match: index}
	check(t, []reading{
		{name: "zeros", content: "id,lon,lat\n007,4,50\n7,5,51\n0,6,52", opts: keys, want: `lon,lat|: "007" [4 50]; 7 [5 51]; 0 [6 52]`},
		{name: "text", content: "id,lon,lat\nvan-a,4,50\n-3,5,51\n8,6,52", opts: named, want: `lon,lat|: "van-a" [4 50]; "-3" [5 51]; 8 [6 52]`},
		{name: "text is not chosen", content: "id,lon,lat\nvan-a,4,50", opts: keys, want: `lon,lat|id: 0 [4 50] text:"van-a"`, warns: "Options.ID id makes it their key"},
		{name: "floats are whole numbers", content: "id,x\n7.0,1\n8.0,2", opts: keys, want: "x|: 7 [1]; 8 [2]"},
		{name: "but not among text", content: "id,x\n1.0,1\n1e3,2\n1.10,3\nNA,4", opts: named, want: `x|: "1.0" [1]; "1e3" [2]; "1.10" [3]; "NA" [4]`},
		{name: "empty", content: "id,x\na,1\n,2", opts: named, fails: "line 3"},
		{name: "shortened", content: "id,x\n1.23457E+11,1", opts: named, fails: "has lost digits"},
		{name: "inserted", content: "plate,lon,lat\n'-a,4,50", opts: input.Options{Keys: true, Match: index}, want: `lon,lat|: "-a" [4 50]`},
		{name: "a bare list", content: "van a 1\nvan b 2\n7\n", opts: listed, want: `|: "van a 1" []; "van b 2" []; 7 []`},
		{name: "a list with a header", content: "plate\nvan-a\n", opts: listed, want: `|: "van-a" []`},
		{name: "results", content: "id,lon,lat\nvan-a,4,50\n", opts: listed, want: `|: "van-a" []`},
	})
	got, err := read(t, "id,x\n"+strings.Repeat("7,1\n", 100_000)+"007,2\nvan,3\n", keys)
	require.NoError(t, err)
	assert.Equal(t, []string{"", "007", "van"}, []string{string(got.records[0].Key), string(got.records[100_000].Key), string(got.records[100_001].Key)})
}

func TestOnlyTheApostropheOfAFormulaIsTakenBack(t *testing.T) {
	index := schemaOf("x")
	index.ID, index.TextIDs, index.Kept = "id", true, []input.Column{{Name: "a", Kind: input.Text}}
	for written, want := range map[string]string{
		"'=x": "=x", "''=x": "'=x", "'-a": "-a", "''-a": "'-a", "'-inf": "-inf", "' @a": " @a", "'\ta": "\ta", "'＝a": "＝a",
		"'-5": "'-5", "'+1e3": "'+1e3", "'-": "'-", "'": "'", "'t Zand": "'t Zand", "'\u200b=x": "'\u200b=x", "=x": "=x",
	} {
		content := "id,x,a\n" + written + ",1," + written
		got, err := read(t, content, input.Options{Keys: true, Match: index, Delimiter: ","})
		require.NoError(t, err, written)
		assert.Equal(t, []string{want, want}, []string{string(got.records[0].Key), string(got.records[0].Kept[0].Text)})

		got, err = read(t, content, input.Options{Queries: input.PointQueries, Match: index, Keep: list("a"), Delimiter: ","})
		require.NoError(t, err, written)
		assert.Equal(t, written, string(got.records[0].Kept[0].Text), "a query's own text")
	}
}

func TestWhatIsNeverGuessedToBeAnAxis(t *testing.T) {
	keep := func(names string) input.Options { return input.Options{Keep: list(names)} }
	check(t, []reading{
		{name: "kept", content: "a,b,label\n0,0,5", opts: keep("label"), want: `a,b|label: 0 [0 0] integer:"5"`},
		{name: "kept by number", content: "0,0,5", opts: keep("3"), want: `x,y|z: 0 [0 0] integer:"5"`},
		{name: "a kept height", content: point("1,2,3"), opts: keep("z"), want: `lon,lat|z: 0 [1 2] integer:"3"`},
		{name: "a kept place", content: "n,lon,lat,x,y\nq,1,2,3,4", opts: keep("lon,lat"), want: `x,y|lon,lat: 0 [3 4] integer:"1" integer:"2"`},
		{name: "the only place", content: "lon,lat,people\n1,2,3", opts: keep("lon,lat,people"), want: `lon,lat|people: 0 [1 2] integer:"3"`},
		{name: "results", content: "query,id,a,b,distance\n0,7,1,2,0.5", want: `a,b|query,distance: 7 [1 2] integer:"0" number:"0.5"`},
		{name: "thousands that show", content: "lon,lat,n\n0,0,\"1,200,000\"\n1,1,\"250,000\"", want: "lon,lat,n|: 0 [0 0 1.2e+06]; 1 [1 1 250000]"},
		{name: "thousands that do not", content: "lon,lat,n\n1,1,\"250,000\"", want: `lon,lat|n: 0 [1 1] text:"250,000"`, warns: "Options.Decimal"},
		{name: "a gap without a header", content: "A,50.1,4.1,12\nB,50.2,4.2,\n", opts: input.Options{SkipBad: true},
			want: `c2,c3|c1,c4: 0 [50.1 4.1] text:"A" integer:"12"; 1 [50.2 4.2] text:"B" null:""`, warns: `"c4" is not taken`},
	})
	for content, want := range map[string][]string{"x,y,price\n0,0,100": {"price"}, "x,y,z\n0,0,1": nil, "a,b\n1,2": nil} {
		got, err := read(t, content, input.Options{})
		require.NoError(t, err)
		assert.Equal(t, want, got.schema.Guessed, content)
	}
}

func TestRadiusAndRowsWithoutAPlace(t *testing.T) {
	opts := input.Options{Queries: input.PointQueries, Match: schemaOf("x,y"), Radius: "r", Keep: list("n")}
	placeless := opts
	placeless.SkipBad, placeless.Placeless = true, true
	check(t, []reading{
		{name: "no axis", content: "n;r;a;b\nq;2,5;1;2", opts: opts, want: `x,y|n: 0 [1 2] radius 2.5 text:"q"`, warns: "by position"},
		{name: "negative", content: "n,r,x,y\nq,-1,1,2", opts: opts, fails: `column "r": "-1" is negative`},
		{name: "handed out", content: "n,r,x,y\np,1,,2\nq,1,1,2\nr,,1,2\ns,1\n", opts: placeless, warns: "first record without a place",
			want: `x,y|n: 0 [] placeless text:"p"; 1 [1 2] radius 1 text:"q"; 2 [] placeless text:"r"; 3 [] placeless null:""`},
	})
}

func TestPartialRows(t *testing.T) {
	index := schemaOf("lon,lat,t")
	index.ID, index.Kept = "id", []input.Column{{Name: "a", Kind: input.Text}, {Name: "b", Kind: input.Text}}
	update, listed := input.Options{Match: index, Partial: true}, input.Options{Match: index, Partial: true, Queries: input.IDQueries}
	for _, c := range []struct {
		opts          input.Options
		content, want string
		lacks, absent []int
	}{
		{update, "id,lon,lat\n7,1,2", `7 [1 2 0] null:"" null:""`, []int{0, 1}, []int{2}},
		{update, "id,b\n7,", `7 [] null:"" null:""`, []int{0}, []int{0, 1, 2}},
		{update, strings.Repeat(`{"id":7,"b":"q"}`+strings.Repeat(" ", 1000), 1000), `7 [] null:"" text:"q"`, []int{0}, []int{0, 1, 2}},
		{listed, "query,id,lon,lat,t,a\n0,,,,,\n1,7,1,2,3,'=1", `7 [1 2 3] text:"=1" null:""`, []int{1}, nil},
		{listed, "7", `7 [] null:"" null:""`, []int{0, 1}, []int{0, 1, 2}},
	} {
		got, err := read(t, c.content, c.opts)
		require.NoError(t, err, c.want)
		got.records = got.records[:1]
		assert.Equal(t, "lon,lat,t|a,b: "+c.want, got.String())
		assert.ElementsMatch(t, c.lacks, got.lacks[0], c.want)
		assert.Equal(t, c.absent, got.absent, c.want)
	}
	_, err := read(t, "id,lon\n7,1", update)
	assert.ErrorContains(t, err, `no column for the coordinate "lat"`)
}

func TestARecordLacksTheKeysThatItLeavesOut(t *testing.T) {
	index := schemaOf("lon,lat")
	index.ID, index.Kept = "id", []input.Column{{Name: "a", Kind: input.Text}, {Name: "b", Kind: input.Text}}
	early := strings.Repeat(`{"id":1,"a":7}`+strings.Repeat(" ", 1000), 1000)
	for name, c := range map[string]struct {
		content string
		last    [][]int
	}{
		"objects":    {`{"id":1,"a":7} {"id":2,"b":9} {"id":3,"b":null} {"id":4} {"id":5,"b":1,"a":null}`, [][]int{{1}, {0}, {0}, {0, 1}, {}}},
		"a late key": {early + `{"id":2,"b":null} {"id":3,"b":9}`, [][]int{{1}, {0}, {0}}},
		"features":   {collection(feature(point("1,2"), `,"id":1,"properties":{"a":null}`), feature(point("1,2"), `,"id":2,"properties":{"b":1}`)), [][]int{{1}, {0}}},
		"arrays":     {`["id","a"] [1,null] [2,7]`, [][]int{{1}, {1}}},
		"KML": {`<kml><Placemark><ExtendedData><Data name="a"><value>7</value></Data></ExtendedData><Point><coordinates>1,2</coordinates></Point></Placemark>` +
			`<Placemark><ExtendedData><Data name="b"><value>9</value></Data></ExtendedData><Point><coordinates>1,2</coordinates></Point></Placemark></kml>`, [][]int{{1}, {0}}},
	} {
		got, err := read(t, c.content, input.Options{Match: index, Partial: true})
		require.NoError(t, err, name)
		assert.Equal(t, c.last, got.lacks[len(got.lacks)-len(c.last):], name)
	}
}

func TestRightAscensionInHours(t *testing.T) {
	const want = `ra,dec|name,mag: 0 [187.5 -0.5] text:"M" integer:"8"`
	skip := input.Options{SkipBad: true}
	check(t, []reading{
		{name: "blanks", content: "name,ra,dec,mag\nM,12 30 00.0,-00 30 00,8\n", opts: skip, want: want, warns: `"ra" is read in hours`},
		{name: "colons", content: "name ra dec mag\nM 12:30:00 -00:30:00 8\n", want: want},
		{name: "letters", content: "name,ra,dec,mag\nM,12h30m00s,-00d30m00s,8\n", want: want},
		{name: "degrees", content: "name,ra,dec,mag\nM,187d30m00s,-0.5,8\n", opts: input.Options{Columns: list("ra,dec")}, want: want},
		{name: "too many", content: "ra,dec\n12:30:00,1\n187:30:00,1\n", opts: skip, fails: "past 24 hours"},
	})
}

func TestAListIsAxes(t *testing.T) {
	const row = `{"k":9,"e":[1,2,3,4.5]}`
	check(t, []reading{
		{name: "named", content: row, opts: input.Options{Columns: list("e")}, want: `e_1,e_2,e_3,e_4|k: 0 [1 2 3 4.5] integer:"9"`},
		{name: "not named", content: row, want: `k|e: 0 [9] json:"[1,2,3,4.5]"`},
		{name: "matched", content: row, opts: input.Options{Match: schemaOf("e_1,e_2,e_3,e_4"), Queries: input.PointQueries}, want: "e_1,e_2,e_3,e_4|: 0 [1 2 3 4.5]"},
		{name: "ragged", content: row + `{"e":[1,2,3,4,5]}`, opts: input.Options{Columns: list("e")}, fails: `column "e"`},
	})
}

func TestBackslashesEscapeQuotes(t *testing.T) {
	for _, plain := range []int{1, 400} { // the top of the file shows the way, or does not
		for field, want := range map[string]string{
			`"say \"hi\""`: `say "hi"`, `"5\""`: `5"`, `"a\", b"`: `a", b`, `"\"\\"`: `"\`,
			`"C:\dir\"`: `C:\dir\`, `"a\""b"`: `a\"b`, `"a\"""`: `a\"`, `"a\"", b"`: `a\", b`, `"{""k"":""\""""}"`: `{"k":"\""}`,
		} {
			got, err := read(t, "x,n,m\n"+strings.Repeat("1,a,"+strings.Repeat("b", 1000)+"\n", plain)+"2,"+field+",\",c\"\n3,d,e\n", input.Options{})
			require.NoError(t, err, field)
			require.Len(t, got.records, plain+2, field)
			assert.Equal(t, []string{want, ",c"}, []string{string(got.records[plain].Kept[0].Text), string(got.records[plain].Kept[1].Text)}, field)
		}
	}
	check(t, []reading{
		{name: "over lines", content: "x,n\n1,\"\\\"a\\\"\"\n2,\"b\\\"\nc\"\n", want: `x|n: 0 [1] text:"\"a\""; 1 [2] text:"b\"\nc"`},
		{name: "given", content: "x,n\n1,\"a,\\\\b\"\n", opts: input.Options{Quote: "backslash"}, want: `x|n: 0 [1] text:"a,\\b"`},
	})
}

func TestADeclaredCRSDecides(t *testing.T) {
	in := func(crs, position string) string {
		return `{"type":"FeatureCollection","crs":` + crs + `,"features":[` + feature(point(position), "") + "]}"
	}
	for _, c := range []struct{ content, place, crs string }{
		{in(`"EPSG:27700"`, "5,6"), "x,y: [5 6]", "EPSG:27700"},
		{in(`"EPSG:4269"`, "5,600"), "x,y in degrees: [5 600]", "EPSG:4269"},
		{in(`"EPSG:4326"`, "5,6"), "lon,lat in degrees: [5 6]", ""},
		{"SRID=3857;POINT (5 6)", "x,y: [5 6]", "EPSG:3857"},
		{`{"spatialReference":{"wkid":54009},"features":[{"geometry":{"x":5,"y":6}}]}`, "geometry.x,geometry.y: [5 6]", "ESRI:54009"},
		{`{"spatialReference":{"wkid":4326},"features":[{"geometry":{"x":5,"y":6}}]}`, "geometry.x,geometry.y in degrees: [5 6]", "EPSG:4326"},
	} {
		got, err := read(t, c.content, input.Options{})
		require.NoError(t, err)
		assert.Equal(t, []string{c.place, c.crs}, []string{placeOf(got), got.schema.CRS.Code()})
	}
	grid := schemaOf("x,y")
	grid.CRS = "EPSG:27700"
	check(t, []reading{
		{name: "declared", content: in(`"EPSG:27700"`, "5,6"), opts: input.Options{Match: schemaOf("lon,lat")}, want: "lon,lat|: 0 [5 6]", warns: "ogr2ogr -t_srs EPSG:4326 "},
		{name: "named", content: "lon,lat\n5,6", opts: input.Options{Match: grid}, want: "x,y|: 0 [5 6]", warns: "-s_srs EPSG:4326 -t_srs EPSG:27700 "},
	})
}

func TestMessagesKeepTheirOptionsApart(t *testing.T) {
	asFlag := func(o message.Option) string { return "--" + o.Field() }
	var warnings []string
	_, err := read(t, "lon,lat,Options.Keep\n1,2,\n1,,3\n", input.Options{Notify: func(warning error) { warnings = append(warnings, message.Spell(warning, asFlag)) }})
	require.Error(t, err)
	assert.Equal(t, `standard input: line 3: column "lat" has no value; --SkipBad skips such records, and --Columns chooses other coordinates`, message.Spell(err, asFlag))
	assert.Equal(t, []string{`standard input: "Options.Keep" is not taken as a coordinate (line 2: column "Options.Keep" has no value); --Columns chooses`}, warnings)
}
