package input_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// placeOf is like "lon,lat in degrees: [4.35 50.85]", for the first record.
func placeOf(got result) string {
	p, names := got.schema.Place(), got.schema.Names()
	text := names[p.East] + "," + names[p.North]
	if p.Degrees {
		text += " in degrees"
	}
	if p.Assumed {
		text += " assumed"
	}
	return fmt.Sprint(text, ": ", []float64{got.records[0].Coords[p.East], got.records[0].Coords[p.North]})
}

// Each file stands for a kind that people have, and is read with no options.
func TestFilesThatPeopleHave(t *testing.T) {
	const brussels = "lon,lat in degrees: [4.35 50.85]"
	for _, c := range []struct{ file, want, place, warns, fails string }{
		{
			file: "stray-quotes.tsv", warns: "Options.Quote none",
			want: `lat,lon|name,note: 0 [50.85 4.35] text:"Aton" text:"\"big"; 1 [48.86 2.35] text:"Beton" text:"plain"; ` +
				`2 [52.37 4.9] text:"Ceton" text:"pipe 12\""; 3 [51.5 -0.12] text:"Deton" text:"plain"`,
		},
		{
			file: "open-quote.tsv", warns: "Options.Quote none",
			want: `lat,lon|name,note: 0 [50.85 4.35] text:"Aton" text:"\"big"; 1 [48.86 2.35] text:"Beton" text:"Li\"ttle"`,
		},
		{file: "y-x.csv", want: "Y,X|name:", place: "X,Y: [4.35 50.85]"},
		{file: "northing.csv", want: "northing,easting|name:", place: "easting,northing: [595000 5.634e+06]"},
		{
			file: "two-places.csv", want: "fare,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude|kind:",
			place: "pickup_longitude,pickup_latitude in degrees: [-73.9 40.7]", warns: "Options.Columns dropoff_longitude,dropoff_latitude",
		},
		{file: "reclat.csv", want: "mass,reclat,reclong|name:", place: "reclong,reclat in degrees: [28.9 13.6]", warns: "Options.Columns reclat,reclong"},
		{file: "sky.csv", want: "mag,dec,ra|name:", place: "ra,dec in degrees: [0.2 10]", warns: "Options.Columns dec,ra"},
		{file: "wkt.csv", want: `lon,lat|name,population: 1 [4.35 50.85] text:"Aton" integer:"1200"; 2 [2.35 48.86]`, place: brussels},
		{file: "struct.parquet", want: `lon,lat|name,visits: 0 [4.35 50.85] text:"A" integer:"7"; 1 [2.35 48.86]`, place: brussels},
		{file: "pair.csv", want: "lon,lat|name,visits:", place: brussels, warns: `"Location" is read as (lat, lon); if longitude comes first, give Options.PairOrder lonlat`},
		{file: "dms.csv", want: `lat,lon|name,height: 0 [50.85 4.35] text:"Aton" integer:"13"; 1 [48.86 -2.35]`, place: brussels},
		{
			file: "blank-magnitude.csv", warns: `"Magnitude" is not taken as a coordinate (line 3: column "Magnitude" has no value)`,
			want: `Date,Latitude,Longitude|Magnitude: 0 [1.5781824e+09 10.5 20.5] number:"5.1"; 1 [1.5809472e+09 11.5 21.5] null:""; 2 [`,
		},
		{file: "rownames.csv", want: "rownames,lat,long,depth|:", place: "long,lat in degrees: [181.6 -20.4]", warns: "give Options.Columns lat,long"},
		{
			file: "source-id.csv", warns: "more digits",
			want: `ra,dec|source_id: 0 [10 20] integer:"4295806720000000123"; 1 [10.5 20] integer:"4295806720000000124"`,
		},
		{file: "fill-value.csv", want: `lon,lat|name: 0 [4.1 52] text:"v1"; 1 [181 91]`},
		{file: "height.geojson", want: "lon,lat,z|: 0 [4.35 50.85 13]", place: brussels},
		{file: "utm.geojson", want: "x,y|:", place: "x,y: [595000 5.634e+06]"},
		{file: "multipoint.geojson", want: "lon,lat|: 0 [4.35 50.85]; 0 [2.35 48.86]"},
		{file: "units-row.csv", want: `lat,lon|name: 0 [50.85 4.35] text:"Aton"; 1 [48.86 2.35] text:"Beton"`, warns: "units on line 2"},
		{file: "molecule.xyz", want: `c2,c3,c4|c1: 0 [0 0 0] text:"O"; 1 [0.76 0.59 0] text:"H"; 2 [-0.76 0.59 0] text:"H"`},
		{file: "cloud.pcd", fails: "this is a PCD point cloud; convert it with `pcl_pcd2ply"},
		{file: "float16.parquet", want: "x,y|: 0 [1.5 3]; 1 [-2 4.25]"},
		{file: "bare-metadata-key.parquet", want: "x,y|: 0 [1.5 3]; 1 [-2 4.25]"},
		{file: "v1.5.las", want: "x,y,z|: 0 [1 2 3]; 1 [4 5 6]"},
		{file: "bool.ply", want: "x,y,z|: 0 [1 2 3]; 1 [4 5 6]"},
		{file: "withheld.las", want: "x,y,z|: 0 [1 2 3]; 1 [4 5 6]; 2 [", warns: "1 point is marked as withheld"},
	} {
		t.Run(c.file, func(t *testing.T) {
			got, err := readPaths(t.Context(), input.Options{}, sample(c.file))
			if c.fails != "" {
				require.ErrorContains(t, err, c.fails)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.want, got.String()[:min(len(c.want), len(got.String()))])
			if c.place != "" {
				assert.Equal(t, c.place, placeOf(got))
			}
			if assert.Contains(t, strings.Join(got.warnings, "\n"), c.warns); c.warns == "" {
				assert.Empty(t, got.warnings)
			}
		})
	}
}

func sample(name string) string { return filepath.Join("testdata", "inputs", name) }

func contentOf(t *testing.T, path string) string {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func TestColumnsDescribedAfterThePoints(t *testing.T) {
	const want = `x,y,z|height: 0 [1 2 3] number:"1.5"; 1 [4 5 6] number:"1.5"`
	opts, path := input.Options{Keep: list("height")}, sample("extra-in-evlr.las")
	got, err := readPaths(t.Context(), opts, path)
	require.NoError(t, err)
	assert.Equal(t, want, got.String())
	check(t, []reading{{name: "from a pipe", content: gzipped(t, contentOf(t, path)), opts: opts, want: want}})
}

func TestStrayQuotes(t *testing.T) {
	none := input.Options{Quote: "none"}
	check(t, []reading{
		{name: "never closed", content: "x,n\n1,a\n2,\"b\n3,c\n", want: `x|n: 0 [1] text:"a"; 1 [2] text:"\"b"; 2 [3] text:"c"`, warns: "Options.Quote"},
		{name: "before a quoted field", content: "x,n\n2,\"b\n3,\"c,d\"\n", want: `x|n: 0 [2] text:"\"b"; 1 [3] text:"c,d"`},
		{name: "above a row without a place", content: "n\tx\n\"a\t1\nb\t\nc\"\t3\n", opts: input.Options{SkipBad: true}, want: `x|n: 0 [1] text:"\"a"; 2 [3] text:"c\""`},
		{name: "on the last line", content: "n\tx\na\t1\n\"b\t2", want: `x|n: 0 [1] text:"a"; 1 [2] text:"\"b"`},
		{name: "a line break with commas", content: "x,y,n\n1,2,\"a\nb, c, d\"\n3,4,e\n", want: `x,y|n: 0 [1 2] text:"a\nb, c, d"; 1 [3 4] text:"e"`},
		{name: "a record within a note", content: "x,n\n1,\"a\n2,b\nc\"\n", want: `x|n: 0 [1] text:"a\n2,b\nc"`},
		{name: "a line break between tabs", content: "n\tx\n\"a\nb\"\t1\n\"c\t2\nd\t3\n", want: `x|n: 0 [1] text:"a\nb"; 1 [2] text:"\"c"; 2 [3] text:"d"`},
		{name: "cut short", content: "x,n\n1,a\n2,\"b", fails: "line 3: a quote is opened and never closed"},
		{name: "two on a line", content: "n\tm\tx\na\tb\t1\n\"c\td\"\t2\n", fails: "Options.Quote none"},
		{name: "turned off", content: "n\tm\tx\n\"a\"\t\"\"\t1\n\"c\td\"\t2\n", opts: none, want: `x|n,m: 0 [1] text:"\"a\"" text:"\"\""; 1 [2] text:"\"c" text:"d\""`},
	})
}

func TestStrayQuotesAcrossChunks(t *testing.T) {
	const rows = 40_000
	notes := []string{`"big`, "plain", `12"`, "\"two\nlines\"", "plain"}
	note := func(i int) string { return notes[i%len(notes)] }
	var text strings.Builder
	text.WriteString("note\tx\ty\n")
	for i := range rows {
		fmt.Fprintf(&text, "%s\t%d\t1\n", note(i), i)
	}
	got, err := read(t, text.String(), input.Options{})
	require.NoError(t, err)
	require.Len(t, got.records, rows)
	for i, r := range got.records {
		if want := strings.ReplaceAll(note(i), notes[3], "two\nlines"); string(r.Kept[0].Text) != want || r.Coords[0] != float64(i) {
			t.Fatalf("record %d is %v", i, r)
		}
	}
}

func TestAboveTheRecords(t *testing.T) {
	check(t, []reading{
		{name: "units", content: "time,latitude,longitude\nUTC,degrees_north,degrees_east\n1970-01-02,1,2\n", want: "time,latitude,longitude|: 0 [86400 1 2]", warns: "units"},
		{name: "units in brackets", content: "x;y\n[furlong];[furlong]\n1;2\n", want: "x,y|: 0 [1 2]", warns: "units"},
		{name: "skipped units keep their number", content: "x,y\nm,m\n1,2\n", opts: input.Options{SkipBad: true}, want: "x,y|: 1 [1 2]"},
		{name: "words are no units", content: "n,x,y\na,unknown,unknown\nb,1,2\n", fails: "line 2"},
		{name: "molecule with commas", content: " 1\r\nwater, E = -76.4, step 2\r\nO 0 1 2\r\n", want: `c2,c3,c4|c1: 0 [0 1 2] text:"O"`},
		{name: "molecule with numbers", content: "1\n0 1 2 3\nO 0 1 2\n", want: `c2,c3,c4|c1: 0 [0 1 2] text:"O"`},
		{name: "molecule with names", content: "1\natom x y z\nO 0 1 2\n", want: `x,y,z|atom: 0 [0 1 2] text:"O"`},
		{name: "binary PCD", content: "# .PCD v0.7\nVERSION .7\nFIELDS x y z\nSIZE 4 4 4\nDATA binary\n" + strings.Repeat("\x01", 99), fails: "PCD"},
		{name: "the records of a PCD", content: contentOf(t, sample("cloud.pcd")), opts: input.Options{SkipLines: 10}, want: "x,y,z|: 0 [1.5 2.5 3.5]; 1 [4.5 5.5 6.5]"},
	})
}

func TestDegreesMinutesAndSeconds(t *testing.T) {
	for _, text := range []string{
		`4°21'00"W`, "4º 21′ 0″ w", "W 4 21", "W4°21.0'", "-4:21:00", "−4° 21’ 00,0”", "4.35°W", "4.35 W", "004-21-00W", "-4 21 0", "4\xb021'W",
	} {
		got, err := read(t, "lat;lon\n1;"+text+"\n", input.Options{})
		require.NoError(t, err, text)
		assert.Equal(t, "lat,lon|: 0 [1 -4.35]", got.String(), text)
	}
	check(t, []reading{
		{name: "south of the equator by less than a degree", content: "lat,lon\n-0°30',1\n", want: "lat,lon|: 0 [-0.5 1]"},
		{name: "prefixed", content: "mass,reclat,reclong\n7,1°30'S,2°E\n", want: `reclat,reclong|mass: 0 [-1.5 2] integer:"7"`},
		{name: "chosen", content: "a,b\n1°30'S,2°E\n", opts: input.Options{Columns: list("b,a")}, want: "b,a|: 0 [2 -1.5]"},
		{name: "swapped", content: "lat,lon\n4°E,50°N\n", fails: "hemisphere of the other axis"},
		{name: "too many minutes", content: "lat,lon\n4°75',5\n", fails: "not a number"},
		{name: "sign and letter", content: "lat,lon\n-4°S,5\n", fails: "not a number"},
	})
}

func TestGeometryInOneColumn(t *testing.T) {
	const (
		ewkb   = "0101000020777F0000000000007028224100000000F47D5541" // SRID=32631;POINT (595000 5634000)
		beside = "name,lat,lon,wkt\nq,1,2,POINT (3 4)\n"
		pairs  = "k,location\n7,\"(1.5, 2.5)\"\n"
	)
	check(t, []reading{
		{name: "alone", content: "POINT (1 2)\npoint(3 4)\n", want: "lon,lat|: 0 [1 2]; 1 [3 4]"},
		{name: "alone under a name", content: "geom\nPOINT Z (1 2 3)\n", want: "lon,lat,z|: 0 [1 2 3]"},
		{name: "without a header", content: "q\tPOINT (1 2)\nr\tPOINT (3 4)\n", want: `lon,lat|c1: 0 [1 2] text:"q"; 1 [3 4] text:"r"`},
		{name: "hexadecimal", content: "k,geom\n7," + ewkb + "\n", want: `x,y|k: 0 [595000 5.634e+06] integer:"7"`},
		{name: "in JSON", content: `{"k":7,"at":"POINT (1 2)"}`, want: `lon,lat|k: 0 [1 2] integer:"7"`},
		{name: "GeoJSON in a field", content: "k;.geo\n7;" + point("1,2") + "\n", want: `lon,lat|k: 0 [1 2] integer:"7"`},
		{name: "object with more", content: `k;at` + "\n" + `7;{"latitude":"2","longitude":"1","a":0}`, opts: input.Options{Keep: list("none")}, want: "lon,lat|: 0 [1 2]"},
		{name: "multipoint", content: "id;k;g\n5;7;MULTIPOINT (1 2, (3 4))\n6;8;POINT (5 6)\n", want: `lon,lat|k: 5 [1 2] integer:"7"; 5 [3 4] integer:"7"; 6 [5 6] integer:"8"`},
		{name: "names come first", content: beside, want: `lat,lon|name,wkt: 0 [1 2] text:"q" text:"POINT (3 4)"`},
		{name: "chosen over names", content: beside, opts: input.Options{Columns: list("wkt"), Keep: list("lat")}, want: `wkt.lon,wkt.lat|lat: 0 [3 4] integer:"1"`},
		{name: "kept when not chosen", content: "k,g\n7,POINT (1 2)\n", opts: input.Options{Columns: list("k")}, want: `k|g: 0 [7] text:"POINT (1 2)"`},
		{name: "with a further axis", content: "k,g\n7,POINT (1 2)\n", opts: input.Options{Columns: list("g,k")}, want: "lon,lat,k|: 0 [1 2 7]"},
		{name: "two", content: "a,b\nPOINT (1 2),POINT (3 4)\n", want: `lon,lat|b: 0 [1 2] text:"POINT (3 4)"`, warns: "Options.Columns b"},
		{name: "bad ones skipped", content: "k;g\n6;\n7;POINT (1 2)\n8;POINT EMPTY\n9;POINT (1\n", opts: input.Options{SkipBad: true}, want: `lon,lat|k: 1 [1 2] integer:"7"`},
		{name: "pair in the other order", content: pairs, opts: input.Options{PairOrder: "lonlat"}, want: `lon,lat|k: 0 [1.5 2.5] integer:"7"`},
		{name: "pair without brackets", content: "k;gps\n7;1.5,2.5\n", want: `lon,lat|k: 0 [2.5 1.5] integer:"7"`, warns: "as (lat, lon)"},
		{name: "pair that shows its order", content: "k;gps\n7;(-122.4, 37.8)\n", want: `lon,lat|k: 0 [-122.4 37.8] integer:"7"`, warns: "as (lon, lat)"},
		{name: "pair that names its order", content: "k;LngLat\n7;(1, 2)\n", want: `lon,lat|k: 0 [1 2] integer:"7"`, warns: "as (lon, lat)"},
		{name: "pair in metres", content: "k;pos\n7;(595000, 56)\n", want: `x,y|k: 0 [595000 56] integer:"7"`, warns: "as (x, y)"},
		{name: "pairs alone", content: "(1.5, 2.5)\n", want: "lon,lat|: 0 [2.5 1.5]"},
		{
			name: "pair below an address", content: "k,at\n7,\"(1.5, 2.5)\"\n8,\"Main St\n(3.5, 4.5)\"\n",
			want: `lon,lat|k,at: 0 [2.5 1.5] integer:"7" text:"(1.5, 2.5)"; 1 [4.5 3.5] integer:"8" text:"Main St\n(3.5, 4.5)"`,
		},
		{name: "object within another", content: `{"k":7,"home":{"a":{},"geo":{"lat":2,"lng":1}}}`, opts: input.Options{Keep: list("k")}, want: `lon,lat|k: 0 [1 2] integer:"7"`},
		{name: "which gives way to axes", content: `{"a":1,"b":2,"by":{"home":{"lat":2,"lng":1}}}`, opts: input.Options{Keep: list("none")}, want: "a,b|: 0 [1 2]", warns: "Options.Columns by"},
		{name: "a missing one is named as in the file", content: "k,g\n7,POINT (1 2)\n8,\n", fails: `line 3: column "g" has no value`},
		{name: "an unknown form", content: "k;geometry\n7;c(1, 2)\n", opts: input.Options{Keep: list("none")}, want: "k|: 0 [7]", warns: `found no points in "geometry"`},
		{name: "angles in pieces", content: "lat,lat_dir,lon,lon_dir\n1,S,2,W\n", opts: input.Options{Keep: list("none")}, want: "lat,lon|: 0 [1 2]", warns: `if "lat_dir", "lon_dir" hold`},
		{name: "a range is no place", content: "a;b;range\n1;2;(3, 4)\n", want: `a,b|range: 0 [1 2] text:"(3, 4)"`, warns: "Options.Columns range"},
		{name: "nor is a document", content: "k;val\n7;" + point("1,2") + "\n", opts: input.Options{Keep: list("none")}, want: "k|: 0 [7]", warns: "Options.Columns val"},
	})
}

func TestCRS(t *testing.T) {
	utm := contentOf(t, sample("utm.geojson"))
	crsOf := func(content string, opts input.Options) input.CRS {
		got, err := read(t, content, opts)
		require.NoError(t, err)
		return got.schema.CRS
	}
	assert.Equal(t, input.CRS("urn:ogc:def:crs:EPSG::32631"), crsOf(utm, input.Options{}))
	assert.Equal(t, "EPSG:32631", crsOf("SRID=32631;POINT (595000 5634000)\n", input.Options{}).Code())
	assert.Equal(t, "EPSG:3857", crsOf(`{"spatialReference":{"wkid":102100,"latestWkid":3857},"features":[{"geometry":{"x":1,"y":2}}]}`, input.Options{}).Code())
	assert.True(t, crsOf(strings.Replace(utm, "EPSG::32631", "OGC:1.3:CRS84", 1), input.Options{}).IsWGS84(), "the names x and y do not say so")
	assert.Empty(t, crsOf("a,b,g\n1,2,SRID=32631;POINT (3 4)\n", input.Options{Columns: list("a,b")}))

	const metres = "x,y|: 0 [595000 5.634e+06]; 1 [452000 5.412e+06]"
	xy := []input.Column{{"x", input.Number}, {"y", input.Number}}
	late := `{"features":[` + feature(point("1,2"), "") + strings.Repeat(" ", 600_000) + `],"crs":"EPSG:3857"}`
	check(t, []reading{
		{name: "another", content: utm, opts: input.Options{Match: &input.Schema{Coords: xy, CRS: "EPSG:3857"}}, want: metres, warns: "its CRS is EPSG:32631, but that of the index is EPSG:3857"},
		{name: "too late", content: late, want: "lon,lat|: 0 [1 2]", warns: `"EPSG:3857" is not kept`},
	})
}

func TestMultipoints(t *testing.T) {
	multi := feature(`{"coordinates":[[1,2,3],[4,5,6]],"type":"MultiPoint"}`, `,"properties":{"n":"q"}`)
	got, err := read(t, collection(multi, feature("null", ""), feature(point("7,8,9"), "")), input.Options{SkipBad: true})
	require.NoError(t, err)
	assert.Equal(t, `lon,lat,z|n: 0 [1 2 3] text:"q"; 0 [4 5 6] text:"q"; 2 [7 8 9] null:""`, got.String())
	assert.EqualValues(t, 1, got.skipped)
}

func TestGuessesNeverCostAPoint(t *testing.T) {
	check(t, []reading{
		{name: "word", content: "lon,lat,k\n1,2,3\n4,5,lots\n6,7,8\n", opts: input.Options{SkipBad: true}, want: `lon,lat|k: 0 [1 2] text:"3"; 1 [4 5] text:"lots"; 2 [6 7] text:"8"`},
		{name: "NaN", content: "[{\"x\":1,\"y\":2,\"k\":NaN}]", want: `x,y|k: 0 [1 2] text:"NaN"`},
		{name: "height", content: "lon,lat,elevation\n1,2,3\n4,5,\n", want: `lon,lat|elevation: 0 [1 2] integer:"3"; 1 [4 5] null:""`},
		{name: "z is no guess", content: "x,y,z\n1,2,3\n4,5,\n", fails: `column "z" has no value`},
		{name: "no place, no guess", content: "a,b,c\n1,2,3\n4,5,\n", fails: `column "c" has no value`},
		{name: "nor what was chosen", content: "x,y,k\n1,2,3\n4,5,\n", opts: input.Options{Columns: list("x,y,k")}, fails: `column "k" has no value`},
		{name: "a row without a place", content: "k,x,y\n1,2,3\n,,\n,5,\n", opts: input.Options{SkipBad: true}, want: "k,x,y|: 0 [1 2 3]"},
		{name: "nanoseconds stay", content: "x,y,time_ns\n1,2,1600000000000000001\n", want: "x,y,time_ns|: 0 [1 2 1.6e+18]"},
		{name: "round numbers stay", content: "x,y,mass\n1,2,1600000000000000000\n", want: "x,y,mass|: 0 [1 2 1.6e+18]"},
		{name: "long ids without a place", content: "objid,u,g\n1237648720693755918,1,2\n", want: `u,g|objid: 0 [1 2] integer:"1237648720693755918"`},
		{name: "too many for an index", content: strings.Repeat("m,", 40) + "ra,dec\n" + strings.Repeat("0,", 40) + "1,2\n", opts: input.Options{Keep: list("none")}, want: "ra,dec|: 0 [1 2]"},
	})
}

// readRevising reads through input.Read, and counts the readings.
func readRevising(t *testing.T, opts input.Options, paths ...string) (got result, readings int, err error) {
	var warnings []string
	opts.Warn = func(message string) { warnings = append(warnings, message) }
	err = input.Read(t.Context(), paths, &opts, func(r *input.Reader) (err error) {
		readings++
		got, err = collect(r)
		return err
	})
	got.warnings = warnings
	return got, readings, err
}

func TestReadRevisesLateGuesses(t *testing.T) {
	const rows = 100_000 // each wide enough for a pipe to need a file
	head := "source,lat,lon,depth,mag\n"
	row := "7,10.500000000000000,20.500000000000000,3.0000000000,5\n"
	clean := head + strings.Repeat(row, rows)
	late := clean + "7,1,2,3,\n" + strings.Repeat(row, 5000) + "4295806720000000123,1,2,3,4\n"

	for name, open := range map[string]func(*input.Options) []string{
		"file": func(*input.Options) []string { return []string{write(t, "a.csv", late)} },
		"pipe": func(o *input.Options) []string { o.Stdin, o.SkipBad = strings.NewReader(late), true; return nil },
		"later file": func(o *input.Options) []string {
			o.Stdin = strings.NewReader(clean)
			return []string{"-", write(t, "b.csv", head+late[len(clean):])}
		},
	} {
		var opts input.Options
		paths := open(&opts)
		got, readings, err := readRevising(t, opts, paths...)
		require.NoError(t, err, name)
		assert.Equal(t, 2, readings, name)
		require.Len(t, got.records, rows+5002, name)
		got.records = slices.Concat(got.records[rows:rows+1], got.records[rows+5001:])
		assert.Equal(t, `lat,lon,depth|source,mag: 100000 [1 2 3] integer:"7" null:""; 105001 [1 2 3] integer:"4295806720000000123" integer:"4"`, got.String(), name)
		assert.Len(t, got.warnings, 3, "two guesses and the advice: %q", got.warnings)
	}

	short := head + strings.Repeat(row, 5000)
	got, readings, err := readRevising(t, input.Options{Stdin: strings.NewReader(short)})
	require.NoError(t, err)
	assert.Equal(t, []any{1, list("source,lat,lon,depth,mag")}, []any{readings, got.schema.Names()})

	_, readings, err = readRevising(t, input.Options{Stdin: strings.NewReader(short + "7,1,2,3,\n7,,2,3,4\n")})
	require.ErrorContains(t, err, `line 5003: column "lat" has no value`)
	assert.Equal(t, 1, readings)

	_, _, err = readRevising(t, input.Options{}, "absent.csv")
	assert.ErrorIs(t, err, fs.ErrNotExist)

	// Open has handed records out, and so cannot change its mind.
	_, err = read(t, short+"7,1,2,3,\n", input.Options{})
	require.ErrorContains(t, err, `line 5002: column "mag" has no value`)
	got, err = read(t, short+"4295806720000000123,1,2,3,4\n", input.Options{})
	require.NoError(t, err)
	assert.Contains(t, got.warnings[0], "rounded")
}

func TestPlaceOfASchema(t *testing.T) {
	for content, want := range map[string]string{
		"1,2\n":                      "x,y assumed: [1 2]",
		"a,b,c\n1,2,3\n":             "a,b assumed: [1 2]",
		"t,y,x\n1,2,3\n":             "x,y: [3 2]",
		"{\"pos\":[1,2]}\n":          "x,y: [1 2]",
		"m,DEJ2000,RAJ2000\n1,2,3\n": "RAJ2000,DEJ2000 in degrees: [3 2]",
	} {
		got, err := read(t, content, input.Options{})
		require.NoError(t, err)
		assert.Equal(t, want, placeOf(got))
	}
	got, err := readPaths(t.Context(), input.Options{}, write(t, "scan.xyz", "1 2 3\n"))
	require.NoError(t, err)
	assert.Equal(t, input.Place{East: 0, North: 1, Height: 2}, got.schema.Place())

	for name, want := range map[string]int{"mag": 0, "LATITUDE": 1, "y": 1, "lng": 2, "alt": -1, "depth": -1} {
		axis, ok := schemaOf("mag,Latitude,Longitude").Find(name)
		assert.Equal(t, []any{want, want >= 0}, []any{axis, ok}, name)
	}
}
