package input_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hortree/hortree/bulkload/input"
)

// shapefile returns a.shp, a.shx and a.dbf. Each record of the last has its number.
func shapefile(kind uint32, contents ...string) files {
	var records, index string
	var values []string
	for i, content := range contents {
		index += pack(be, uint32(50+len(records)/2), uint32(len(content)/2))
		records += pack(be, uint32(i+1), uint32(len(content)/2)) + content
		values = append(values, fmt.Sprintf(" %d", i))
	}
	header := func(body string) string {
		return pack(be, uint32(9994), [5]uint32{}, uint32(50+len(body)/2)) + pack(le, uint32(1000), kind, [8]float64{}) + body
	}
	return files{"a.shp": header(records), "a.shx": header(index), "a.dbf": dbfFile(0, "n N 1 0", values...)}
}

// dbfFile takes fields like "name C 10 0", and records that start with their mark.
func dbfFile(language byte, fields string, records ...string) string {
	descriptors, size := "", uint16(1)
	for field := range strings.SplitSeq(fields, ",") {
		var name, kind string
		var width, decimals byte
		_, _ = fmt.Sscan(field, &name, &kind, &width, &decimals)
		descriptors += (name + strings.Repeat("\x00", 11))[:11] + kind + pack(le, uint32(0), width, decimals, [14]byte{})
		size += uint16(width)
	}
	return pack(le, [4]byte{3}, uint32(len(records)), uint16(33+len(descriptors)), size, [17]byte{}, language, uint16(0)) +
		descriptors + "\r" + strings.Join(records, "") + "\x1a"
}

func shpPoint(kind uint32, numbers ...float64) string { return pack(le, kind, numbers) }

// shpParts returns a line or polygon without its heights.
func shpParts(kind uint32, parts ...[]float64) string {
	var starts []uint32
	points := 0
	for _, part := range parts {
		starts, points = append(starts, uint32(points)), points+len(part)/2
	}
	return pack(le, kind, [4]float64{}, uint32(len(parts)), uint32(points), starts, slices.Concat(parts...))
}

func pointShapefile() files { return shapefile(1, shpPoint(1, 1, 2), shpPoint(1, 3, 4)) }

func TestShapefile(t *testing.T) {
	points, want := pointShapefile(), rows("[1 2] n=0", "[3 4] n=1")
	shp, shx := points["a.shp"], points["a.shx"]
	one := shapefile(1, shpPoint(1, 1, 2))
	named := func(language byte, text string) files {
		return one.with("a.dbf", dbfFile(language, fmt.Sprintf("s C %d 0", len(text)), " "+text))
	}
	withNull := shapefile(1, shpPoint(0), shpPoint(1, 3, 4))
	zm := shapefile(11, shpPoint(11, 1, 2, 3, 4), shpPoint(11, 5, 6, 7, -2e38))
	twoRings := func(kinds ...uint32) files {
		return shapefile(31, pack(le, uint32(31), [4]float64{}, []uint32{2, 8, 0, 4}, kinds, []float64{0, 0, 0, 9, 9, 0, 0, 0, 1, 1, 2, 1, 1, 2, 1, 1}, [10]float64{}))
	}
	checkTrials(t, []trial{
		{name: "loose", files: points, path: "a.shp", want: want},
		{name: "in a folder", files: points.with("a.shp.xml", "<x/>"), want: want},
		{name: "beside another file", files: points.with("b.csv", "lon,lat,n\n5,6,2\n"), want: append(want[:2:2], "[5 6] n=2"), warns: "all 2 data files"},
		{name: "zipped", files: files{"a.zip": files{"d/A.SHP": shp, "d/a.Dbf": points["a.dbf"]}.zipped(t)}, want: want},
		{name: "in capitals", files: files{"A.SHP": shp, "A.DBF": points["a.dbf"]}, want: want},
		{name: "in the order of the index", files: points.with("a.shx", shx[:100]+shx[108:]+shx[100:108]), want: rows("[3 4] n=0", "[1 2] n=1")},
		{name: "deleted", files: points.with("a.dbf", dbfFile(0, "n N 1 0", "*0", " 1")), want: want[1:], warns: "deleted are left out: 1"},
		{name: "null", files: withNull, fails: "record 1"},
		{name: "null skipped", files: withNull, opts: input.Options{SkipBad: true}, want: want[1:]},
		{name: "heights", files: zm, want: rows("[1 2 3] n=0", "[5 6 7] n=1")},
		{name: "heights and measures", files: zm.with("a.shp", patched(zm["a.shp"], 84, pack(le, 4.0, 4.0))), want: rows("[1 2 3] n=0 m=4", "[5 6 7] n=1")},
		{name: "measures", files: shapefile(21, shpPoint(21, 1, 2, 9)), want: rows("[1 2] n=0 m=9")},
		{name: "multipoint", files: shapefile(8, pack(le, uint32(8), [4]float64{}, uint32(2), []float64{1, 2, 3, 4})), want: rows("[1 2] n=0", "[3 4] n=0")},
		{
			name: "lines", files: shapefile(23, shpParts(23, []float64{0, 0, 1, 1}), shpParts(23, []float64{0, 0, 1, 1}, nil, []float64{2, 2, 3, 3})),
			want: rows("LINESTRING (0 0, 1 1) n=0", "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3)) n=1"), warns: "measures",
		},
		{
			name:  "a strip of triangles",
			files: shapefile(31, pack(le, uint32(31), [4]float64{}, []uint32{1, 4, 0, 0}, []float64{0, 0, 0, 1, 1, 0, 1, 1}, [6]float64{})),
			want:  rows("MULTIPOLYGON (((0 0, 0 1, 1 0, 0 0)), ((0 1, 1 0, 1 1, 0 1))) n=0"),
		},
		{name: "a ring after a first ring", files: twoRings(4, 5), want: rows("MULTIPOLYGON (((0 0, 0 9, 9 0, 0 0), (1 1, 2 1, 1 2, 1 1))) n=0")},
		{name: "a ring after an outer ring", files: twoRings(2, 5), want: rows("MULTIPOLYGON (((0 0, 0 9, 9 0, 0 0)), ((1 1, 2 1, 1 2, 1 1))) n=0")},
		{name: "a system", files: points.with("a.prj", `PROJCS["x",AUTHORITY["EPSG","27700"]]`+"\r\n"), want: want, crs: "EPSG:27700"},
		{
			name: "types",
			files: one.with("a.dbf", dbfFile(0, "c C 4 0,f N 6 3,big N 20 0,ok L 1 0,d D 8 0,none N 2 0,never D 8 0,memo M 1 0",
				" 007  1.50012345678901234567891Y20210304**00000000x")),
			want: rows("[1 2] c=007 f=1.5 big=12345678901234567891 ok=true d=2021-03-04"), warns: `"memo" is left out`,
		},
		{
			name:  "text of over 255 bytes",
			files: one.with("a.dbf", patched(dbfFile(0, "s C 2 1,n N 1 0", " "+strings.Repeat("a", 258)+"7"), 10, pack(le, uint16(260)))),
			want:  rows("[1 2] s=" + strings.Repeat("a", 258) + " n=7"),
		},
		{name: "text with stray decimals", files: one.with("a.dbf", dbfFile(0, "s C 2 1,n N 1 0", " ab7")), want: rows("[1 2] s=ab n=7")},
		{name: "language driver", files: named(0xc9, "\xcc\xe8\xf0"), want: rows("[1 2] s=Мир")},
		{name: "a page of DOS", files: named(0x64, "\x9d\xa2d\xab"), want: rows("[1 2] s=Łódź")},
		{name: "code page", files: named(0x57, "\x93\x8c").with("a.cpg", "932\n"), want: rows("[1 2] s=東")},
		{name: "Esri's name for ISO 8859", files: named(0, "\xb1").with("a.cpg", "88592"), want: rows("[1 2] s=ą")},
		{name: "named encoding", files: named(0x57, "\xcc").with("a.cpg", "UTF-8"), opts: input.Options{Encoding: "cp1251"}, want: rows("[1 2] s=М")},
		{name: "UTF-8 that says ANSI", files: named(0x57, "Zoë"), want: rows("[1 2] s=Zoë")},
		{name: "a letter cut in two", files: named(0, "東京"[:5]).with("a.cpg", "UTF-8"), want: rows("[1 2] s=東")},
		{name: "no code page", files: named(0, "Zo\xeb"), want: rows("[1 2] s=Zoë"), warns: "Windows-1252"},

		{name: "no .dbf", files: points.with("a.dbf", ""), fails: "the .dbf is missing"},
		{name: "the .dbf named", files: points, path: "a.dbf", fails: "name only the .shp"},
		{name: "short .shp", files: points.with("a.shp", shp[:128]), fails: "the .shp is cut short"},
		{name: "short .shx", files: points.with("a.shx", shx[:108]), fails: "not as many"},
		{name: "short .dbf", files: points.with("a.dbf", points["a.dbf"][:67]), fails: "the .dbf is cut short"},
		{name: "another's .dbf", files: points.with("a.dbf", one["a.dbf"]), fails: "not as many"},
		{name: "huge record", files: points.with("a.shp", patched(shp, 104, "\x7f")), fails: "shape 1"},
		{name: "huge count", files: shapefile(3, patched(shpParts(3, []float64{0, 0, 1, 1}), 40, "\xff\xff\xff\xff")), fails: "shape 1: it is damaged"},
	})
}

func TestShapefileHolesAreToldByWinding(t *testing.T) {
	outline := func(low, high float64) []float64 {
		return []float64{low, low, low, high, high, high, high, low, low, low}
	}
	hole := func(low, high float64) []float64 {
		return []float64{low, low, high, low, high, high, low, high, low, low}
	}
	text := func(rings ...[]float64) string {
		var parts []string
		for _, ring := range rings {
			var vertices []string
			for v := range slices.Chunk(ring, 2) {
				vertices = append(vertices, fmt.Sprint(v[0], v[1]))
			}
			parts = append(parts, "("+strings.Join(vertices, ", ")+")")
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	// This one's box holds the square from 4 to 5, which lies in its hollow.
	hook := []float64{3, 3, 3, 7, 3.5, 7, 3.5, 3.5, 7, 3.5, 7, 3, 3, 3}
	// Every vertex of this hole is on the square from 2 to 8.
	diamond := []float64{5, 2, 8, 5, 5, 8, 2, 5, 5, 2}
	var trials []trial
	for name, c := range map[string]struct {
		rings [][]float64
		want  string
	}{
		"a hole first":        {[][]float64{hole(1, 2), outline(0, 9)}, "POLYGON " + text(outline(0, 9), hole(1, 2))},
		"all the wrong way":   {[][]float64{hole(0, 9), outline(1, 2)}, "POLYGON " + text(hole(0, 9), outline(1, 2))},
		"a hole in nothing":   {[][]float64{outline(0, 3), hole(5, 6)}, "MULTIPOLYGON (" + text(outline(0, 3)) + ", " + text(hole(5, 6)) + ")"},
		"a pond on an islet":  {[][]float64{outline(0, 9), outline(2, 7), hole(3, 4), hole(1, 8)}, "MULTIPOLYGON (" + text(outline(0, 9), hole(1, 8)) + ", " + text(outline(2, 7), hole(3, 4)) + ")"},
		"in a box, not in it": {[][]float64{hook, hole(4, 5), outline(0, 9)}, "MULTIPOLYGON (" + text(hook) + ", " + text(outline(0, 9), hole(4, 5)) + ")"},
		"touching":            {[][]float64{outline(0, 9), hole(1, 8.5), outline(2, 8), diamond}, "MULTIPOLYGON (" + text(outline(0, 9), hole(1, 8.5)) + ", " + text(outline(2, 8), diamond) + ")"},
	} {
		trials = append(trials, trial{name: name, files: shapefile(5, shpParts(5, c.rings...)), want: rows(c.want + " n=0")})
	}
	checkTrials(t, trials)
}

func FuzzShapefile(f *testing.F) {
	for _, seed := range []files{
		pointShapefile(), shapefile(15, shpParts(15, []float64{0, 0, 0, 9, 9, 0, 0, 0}, []float64{1, 1, 2, 1, 1, 2, 1, 1})+pack(le, [10]float64{})),
		shapefile(31, pack(le, uint32(31), [4]float64{}, []uint32{1, 3, 0, 1}, [11]float64{})),
	} {
		f.Add(seed["a.shp"], seed["a.shx"], seed["a.dbf"], "1251")
	}
	f.Fuzz(func(t *testing.T, shp, shx, dbf, cpg string) {
		fuzzFiles(t, files{"a.shp": shp, "a.dbf": dbf, "a.cpg": cpg}.with("a.shx", shx).zipped(t), input.Options{Format: "shp", SkipBad: true})
	})
}
