package input_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ncruces/go-sqlite3"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	_ "github.com/hortree/hortree/bulkload/input/geopackage"
	_ "github.com/hortree/hortree/bulkload/input/xlsx"
)

func TestLargeLibrariesAreLinkedOnlyWhenAskedFor(t *testing.T) {
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("the go command is not on the PATH")
	}
	linked := func(pkg string) string {
		out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "github.com/hortree/hortree/"+pkg).Output()
		require.NoError(t, err)
		return string(out)
	}
	require.NotRegexp(t, "sqlite|excelize", linked("rtree/table"))
	require.Regexp(t, "(?s)sqlite.*excelize|excelize.*sqlite", linked("cmd/rtq"))
}

// gpkgBlob returns a point as SQL, behind a box of so many numbers.
func gpkgBlob(box int, x, y float64) string {
	flags := byte(1 | map[int]int{4: 1, 6: 2, 8: 4}[box]<<1)
	return fmt.Sprintf("x'%x'", "GP\x00"+pack(le, flags, uint32(0), make([]float64, box), byte(1), uint32(1), x, y))
}

var gpkgTowns = `
CREATE TABLE gpkg_contents (table_name, data_type);
CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'epsg', 27700, 'undefined');
INSERT INTO gpkg_contents VALUES ('to"wns', 'features'), ('tiles', 'tiles');
INSERT INTO gpkg_geometry_columns VALUES ('to"wns', 'Geom', 7);
CREATE TABLE "to""wns" (fid INTEGER PRIMARY KEY, geom POINT, geometry TEXT, ok BOOLEAN, f REAL, day DATE);
INSERT INTO "to""wns" VALUES (1, ` + gpkgBlob(0, 1, 2) + `, '007', 1, 0.5, '2021-03-04'), (5, ` + gpkgBlob(8, 3, 4) + `, NULL, 0, NULL, NULL);`

func openDatabase(t testing.TB, sql string) (*sqlite3.Conn, string) {
	path := filepath.Join(t.TempDir(), "a #%41.gpkg")
	conn, err := sqlite3.OpenFlags(path, sqlite3.OPEN_READWRITE|sqlite3.OPEN_CREATE)
	require.NoError(t, err)
	require.NoError(t, conn.Exec("PRAGMA synchronous = OFF; PRAGMA page_size = 512;"+sql))
	return conn, path
}

func database(t testing.TB, sql string) string {
	conn, path := openDatabase(t, sql)
	require.NoError(t, conn.Close())
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func TestGeoPackage(t *testing.T) {
	const crs = "EPSG:27700"
	with := func(sql string) files { return files{"a.gpkg": database(t, gpkgTowns+sql)} }
	towns, want := with(""), rows("[1 2] fid=1 geometry=007 ok=true f=0.5 day=2021-03-04", "[3 4] fid=5 ok=false")
	second := func(kind, sql string) files {
		return with("INSERT INTO gpkg_contents VALUES ('b', '" + kind + "');" + sql)
	}
	const numbers = "CREATE TABLE b (x, y); INSERT INTO b VALUES (7, 8);"
	checkTrials(t, []trial{
		{name: "one layer", files: towns, want: want, crs: crs},
		{name: "zipped", files: files{"a.zip": towns.zipped(t)}, want: want, crs: crs},
		{name: "zipped with a log", files: files{"a.zip": towns.with("a.gpkg-wal", "x").zipped(t)}, want: want, crs: crs, warns: "gpkg-wal"},
		{name: "left in the mode of a log", files: with("PRAGMA journal_mode = WAL"), want: want, crs: crs},
		{name: "an undefined system", files: with("UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', organization_coordsys_id = -1"), want: want},
		{name: "beside an empty layer", files: second("features", "CREATE TABLE b (x)"), want: want, crs: crs},
		{name: "beside attributes", files: second("attributes", numbers), want: want, crs: crs, warns: `chooses among "to\"wns", "b"`},
		{name: "attributes", files: second("attributes", numbers), opts: layerNamed("b"), want: rows("[7 8]")},
		{name: "two layers", files: second("features", numbers), asks: "several layers"},
		{
			name: "an endless view", opts: layerNamed("b"), fails: "not supported",
			files: second("attributes", "CREATE VIEW b AS WITH RECURSIVE c(x) AS (SELECT 1 UNION ALL SELECT x FROM c) SELECT x FROM c"),
		},
		{name: "a huge box", files: with(`UPDATE "to""wns" SET geom = x'4750000f0000000001' WHERE fid = 5`), fails: "record 2"},
		{name: "cut short", files: files{"a.gpkg": towns["a.gpkg"][:len(towns["a.gpkg"])-512]}, fails: "cut short"},
		{name: "no GeoPackage", files: files{"a.gpkg": database(t, numbers)}, fails: "not a GeoPackage"},
	})
}

func TestGeoPackageThatAnEditorHasOpen(t *testing.T) {
	conn, path := openDatabase(t, gpkgTowns+`PRAGMA journal_mode = WAL; DELETE FROM "to""wns" WHERE fid = 1`)
	defer func() { require.NoError(t, conn.Close()) }()
	got, err := dumpOf(t, input.Options{}, path)
	require.NoError(t, err)
	require.Equal(t, rows("[3 4] fid=5 ok=false"), got.rows)
}

func FuzzGeoPackage(f *testing.F) {
	f.Add(database(f, gpkgTowns))
	f.Fuzz(func(t *testing.T, content string) {
		fuzzFiles(t, content, input.Options{Format: "gpkg", SkipBad: true})
	})
}

// workbook has sheets called s1, s2 and so on. Style 1 shows a whole number, 2 a date and 3 a duration.
func workbook(properties string, sheets ...string) files {
	const relations = `http://schemas.openxmlformats.org/officeDocument/2006/relationships`
	const main = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	const rels = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	f := files{
		"_rels/.rels": rels + `<Relationship Id="r" Type="` + relations + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/styles.xml": `<styleSheet` + main + `><numFmts><numFmt numFmtId="164" formatCode="0&quot; days&quot;"/><numFmt numFmtId="165" formatCode="dd\.mm\.yy"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
		"xl/sharedStrings.xml": `<sst` + main + ` count="2000000000"><si><r><t>a, </t></r><r><t>"b"</t></r><rPh><t>no</t></rPh></si></sst>`,
	}
	var list, targets string
	for i, data := range sheets {
		list += fmt.Sprintf(`<sheet name="s%d" sheetId="%[1]d" r:id="r%[1]d"/>`, i+1)
		targets += fmt.Sprintf(`<Relationship Id="r%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relations)
		f[fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1)] = `<worksheet` + main + `><sheetData>` + data + `</sheetData></worksheet>`
	}
	f["xl/workbook.xml"] = `<workbook` + main + ` xmlns:r="` + relations + `">` + properties + `<sheets>` + list + `</sheets></workbook>`
	f["xl/_rels/workbook.xml.rels"] = rels + targets + `</Relationships>`
	return f
}

func textRow(texts string) string {
	return `<row><c t="inlineStr"><is><t>` + strings.ReplaceAll(texts, ",", `</t></is></c><c t="inlineStr"><is><t>`) + `</t></is></c></row>`
}

var townSheet = textRow("Towns of the world") + "<row/>" + textRow("lon,lat,v") +
	`<row><c s="1"><v>4.3499999999999996</v></c><c><v>50.123456789012344</v></c><c t="s"><v>0</v></c></row>` +
	`<row><c><v>1</v></c><c><v>2</v></c><c s="2"><v>44259.520833333328</v></c></row>` +
	`<row><c><v>1</v></c><c><v>3</v></c><c t="b"><v>1</v></c></row>` +
	`<row><c><v>1</v></c><c><v>4</v></c><c s="3"><v>1.5</v></c></row>` +
	`<row r="20"><c><v>1</v></c><c><f>2+3</f><v>5</v></c></row>`

func TestWorkbook(t *testing.T) {
	in := func(f files) files { return files{"a.xlsx": f.zipped(t)} }
	want := func(day string) []string {
		return rows(`[4.35 50.123456789012344] v=a, "b"`, "[1 2] v="+day+"T12:30:00", "[1 3] v=true", "[1 4] v=1.5", "[1 5]")
	}
	book := workbook("", townSheet)
	const sheet = "xl/worksheets/sheet1.xml"
	checkTrials(t, []trial{
		{name: "below a title", files: in(book), want: want("2021-03-04")},
		{name: "from 1904", files: in(workbook(`<workbookPr date1904="1"/>`, townSheet)), want: want("2025-03-05")},
		{name: "beside notes and nothing", files: in(workbook("", textRow("Notes"), townSheet, "")), want: want("2021-03-04"), warns: `the layer "s2" is read`},
		{name: "in an archive", files: files{"a.zip": in(book).zipped(t)}, want: want("2021-03-04")},
		{name: "two sheets", files: in(workbook("", townSheet, textRow("x,y")+textRow("1,2"))), asks: `"s1", "s2"`},
		{name: "the second", files: in(workbook("", townSheet, textRow("x,y")+textRow("1,2"))), opts: layerNamed("s2"), want: rows("[1 2]")},
		{name: "a decimal comma", files: in(book), opts: input.Options{Decimal: "comma"}, asks: "does not apply"},
		{name: "a line is a row", files: in(workbook("", townSheet+textRow("west,5"))), fails: "line 21"},
		{name: "a sheet cut short", files: in(book.with(sheet, book[sheet][:strings.Index(book[sheet], `<row r="20"`)])), fails: "cut short"},
		{name: "a missing sheet", files: in(book.with(sheet, "")), fails: "damaged"},
	})
}

func FuzzWorkbook(f *testing.F) {
	book := workbook("", townSheet)
	f.Add(townSheet, book["xl/styles.xml"], book["xl/sharedStrings.xml"])
	f.Fuzz(func(t *testing.T, sheet, styles, shared string) {
		fuzzFiles(t, workbook("", sheet).with("xl/styles.xml", styles).with("xl/sharedStrings.xml", shared).zipped(t), input.Options{SkipBad: true})
	})
}
