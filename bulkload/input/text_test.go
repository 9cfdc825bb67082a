package input_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/hortree/hortree/bulkload/input"
)

func encode(t testing.TB, e encoding.Encoding, text string) string {
	out, err := e.NewEncoder().String(text)
	require.NoError(t, err)
	return out
}

func gzipped(t testing.TB, text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return b.String()
}

func TestMessyTextEqualsClean(t *testing.T) {
	const (
		header = "name,x,y\n"
		body   = "Zürich,1.5,-2\nOslo,3,1200.25\n"
		clean  = header + body
		want   = `x,y|name: 0 [1.5 -2] text:"Zürich"; 1 [3 1200.25] text:"Oslo"`
	)
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	packer, err := zstd.NewWriter(nil)
	require.NoError(t, err)
	var readings []reading
	for name, content := range map[string]string{
		"clean":             clean,
		"BOM":               "\ufeff" + clean,
		"BOM twice":         "\ufeff\ufeff" + clean,
		"UTF-16":            encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean),
		"UTF-16 unmarked":   encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":      encode(t, charmap.Windows1252, clean),
		"gzip":              gzipped(t, header) + gzipped(t, body),
		"zstd":              string(packer.EncodeAll([]byte(clean), nil)),
		"CR LF":             swap("\n", "\r\n"),
		"CR":                swap("\n", "\r"),
		"no last line end":  strings.TrimSpace(clean),
		"DOS end of file":   clean + "\x1a",
		"tabs":              swap(",", "\t"),
		"pipes":             swap(",", "|"),
		"aligned":           swap(",", "  \t ", "\n", " \n  "),
		"padding":           swap(",", " , "),
		"decimal commas":    swap(",", ";", ".", ","),
		"thousands":         swap(",", ";", "1200.", "1.200,", ".", ","),
		"thousands spaces":  swap(",", ";", "1200.", "1\u00a0200,", ".", ","),
		"quoted commas":     swap("1.5", `"1,5"`, "1200.25", `"1200,25"`),
		"quotes":            swap("1.5", `"1.5"`, "Oslo", ` "Oslo" `, "x", `"x"`),
		"typography":        swap("-2", "−２", "1.5", "+15e-1"),
		"sep line":          "sep=:\n" + swap(",", ":"),
		"title":             "Survey of 2021, part 2\n\n" + clean,
		"padded title":      "Survey,,\nRows,2,\n,,\n" + clean,
		"groups of columns": "Place,Position,\n" + clean,
		"comments":          "# it's a \"test\n" + header + "# more\n" + body + "# end\n",
		"many comments":     strings.Repeat("# comment\n", 20_000) + clean,
		"commented header":  "# " + clean,
		"code fence":        "```csv\n" + clean + "```\n",
		"empty rows":        "\n" + swap("\n", "\n  \n,,\n"),
		"last delimiter":    swap("\n", ",\n"),
	} {
		readings = append(readings, reading{name: name, content: content, want: want})
	}
	check(t, readings)
}

func TestAmbiguityNamesItsFlag(t *testing.T) {
	const dates = "x,t\n1,03/04/2021\n"
	russian := encode(t, charmap.Windows1251, "n,x\nМосква,1\n")
	check(t, []reading{
		{name: "date", content: dates, fails: `line 2: column "t": "03/04/2021" could have the day or the month first; say which with Options.DateOrder`},
		{name: "date is never skipped", content: dates, opts: input.Options{SkipBad: true}, fails: "Options.DateOrder"},
		{name: "dmy", content: dates, opts: input.Options{DateOrder: "dmy"}, want: "x,t|: 0 [1 1.617408e+09]"},
		{name: "mdy", content: dates, opts: input.Options{DateOrder: "mdy"}, want: "x,t|: 0 [1 1.614816e+09]"},
		{name: "a later date settles it", content: dates + "2,03/31/2021\n", want: "x,t|: 0 [1 1.614816e+09]; 1 [2 1.6171488e+09]"},
		{name: "dates disagree", content: dates + "2,03/31/2021\n3,31/03/2021\n", fails: "Options.DateOrder"},
		{name: "short year", content: "x,t\n1,21/03/04\n", opts: input.Options{SkipBad: true}, fails: "two digits; to read such years as 1969 to 2068, give Options.DateOrder"},
		{name: "short year given", content: "t\n1/2/70\n2-Jan-69\n1/1/68\n", opts: input.Options{DateOrder: "mdy"}, want: "t|: 0 [86400]; 1 [-3.14496e+07]; 2 [3.0926016e+09]"},
		{name: "named zone", content: "x,t\n1,2021-03-04 05:06 EST\n", opts: input.Options{Columns: list("t")}, fails: "is not a date or time like"},
		{name: "thousands shown in the column", content: "x\ty\n4,100\t1\n1,234.5\t2\n", want: "x,y|: 0 [4100 1]; 1 [1234.5 2]"},
		{name: "thousands shown in another", content: "x;y\n47.376;1.200,5\n", fails: "Options.Decimal"},
		{name: "lines in quotes", content: "\"x,y\"\n\"1,2\"\n", fails: "line 1: each line is one quoted field"},
		{name: "one column in quotes", content: "\"x, m\"\n\"1,2\"\n", opts: input.Options{Delimiter: "comma"}, want: "x, m|: 0 [1.2]"},
		{name: "number among dates", content: "x,t\n1,2021-03-04\n2,44259\n", fails: `"44259" is not a date`},
		{name: "mark", content: "x\ty\n1,234\t2\n", fails: "Options.Decimal"},
		{name: "mark given", content: "x\ty\n1,234\t2\n", opts: input.Options{Decimal: "point"}, want: "x,y|: 0 [1234 2]"},
		{name: "mark by semicolons", content: "x;y\n1,234;2\n", want: "x,y|: 0 [1.234 2]", warns: "Options.Decimal point"},
		{name: "both marks", content: "x;y\n1,5;2.5\n1,5;2\n", opts: input.Options{SkipBad: true}, fails: "Options.Decimal"},
		{name: "decimal commas unquoted", content: "x,y\n1,5,2,5\n", fails: "4 fields"},
		{name: "one column of decimal commas", content: "x\n1,5\n2,5\n", fails: "Options.Delimiter"},
		{name: "delimiter given", content: "x\n1,5\n", opts: input.Options{Delimiter: ";"}, want: "x|: 0 [1.5]"},
		{name: "Western code page", content: "n,x\nZ\xfcrich,1\n", want: `x|n: 0 [1] text:"Zürich"`, warns: "Options.Encoding"},
		{name: "other code page", content: russian, fails: "Options.Encoding"},
		{name: "code page given", content: russian, opts: input.Options{Encoding: "cp1251"}, want: `x|n: 0 [1] text:"Москва"`},
		{name: "Shift JIS", content: encode(t, japanese.ShiftJIS, "n,x\n表,1\n"), opts: input.Options{Encoding: "cp932"}, want: `x|n: 0 [1] text:"表"`},
		{name: "header or record", content: "a,2020\n1,2\n3,4\n", fails: "Options.Header"},
		{name: "pandas header", content: "0,1\n.5,.5\n.1,.2\n.3,.4\n", fails: "Options.Header"},
		{name: "header given", content: "2019,2020\n1,2\n", opts: input.Options{Header: "yes"}, want: "2019,2020|: 0 [1 2]"},
		{name: "no header given", content: "a,b\n1,2\n", opts: input.Options{Header: "no"}, fails: "line 1"},
		{name: "title or header", content: "Points\n1,2,3\n", fails: "Options.Header no"},
		{name: "title given", content: "Points\n1,2,3\n", opts: input.Options{Header: "no"}, want: "x,y,z|: 0 [1 2 3]"},
		{name: "long line skipped", content: strings.Repeat("7,", 9000) + "\r\nx,y\n1,2\n", opts: input.Options{SkipLines: 1}, want: "x,y|: 0 [1 2]"},
		{name: "lines skipped", content: "7,8\nx,y\n1,2\n", opts: input.Options{SkipLines: 1}, want: "x,y|: 0 [1 2]"},
	})
}

func TestTextWithoutHeader(t *testing.T) {
	const want = "x,y,z|: 0 [1 2.5 3]; 1 [4 5.5 6]"
	check(t, []reading{
		{name: "commas", content: "1,2.5,3\n4,5.5,6\n", want: want},
		{name: "spaces", content: "  1  2.5 3\n  4\t5.5 6 \n", want: want},
		{name: "spaces and decimal commas", content: "1 2,5 3\n4 5,5 6\n", want: want},
		{name: "semicolons and decimal commas", content: "1;2,5;3\n4;5,5;6\n", want: want},
		{name: "count on top", content: "2\n1 2.5 3\n4 5.5 6\n", want: want},
		{name: "padded title", content: "Survey,,\n,,\n1,2.5,3\n4,5.5,6\n", want: want, warns: "line 3"},
		{name: "prose comment", content: "# made by scanner\n1 2.5 3\n4 5.5 6\n", want: want},
		{name: "one column", content: "1\n2\n", want: "x|: 0 [1]; 1 [2]"},
		{name: "labels", content: "a b,1,2\nc d,3,4\n", want: `c2,c3|c1: 0 [1 2] text:"a b"; 1 [3 4] text:"c d"`},
		{name: "short first record", content: "1,2\n4,5,6\n7,8,9\n", fails: "line 1: the record has 2 fields"},
	})
}

func TestKeptTextComesBackAsItCame(t *testing.T) {
	check(t, []reading{
		{name: "codes", content: "x,y,zip\n1,2,007\n3,4,12\n", want: `x,y|zip: 0 [1 2] text:"007"; 1 [3 4] text:"12"`},
		{name: "null and empty", content: "x,n\n1,\n2,\"\"\n3,\" a \"\n", want: `x|n: 0 [1] null:""; 1 [2] text:""; 2 [3] text:" a "`},
		{name: "quotes", content: "x,n\n1,\"a\"\"\r\nb,\"\n2,5\" nail\n3,\"Big\" one\n", want: `x|n: 0 [1] text:"a\"\r\nb,"; 1 [2] text:"5\" nail"; 2 [3] text:"\"Big\" one"`},
		{
			name: "kinds", content: "x,a,b,c,d,e\n1,1.50,true,2021-03-04,+41,\"1,234.5\"\n", opts: input.Options{Columns: list("x")},
			want: `x|a,b,c,d,e: 0 [1] number:"1.50" bool:"true" time:"2021-03-04" text:"+41" text:"1,234.5"`,
		},
		{name: "decimal comma", content: "x;a\n1;2,50\n", opts: input.Options{Columns: list("x")}, want: `x|a: 0 [1] number:"2.50"`},
		{name: "hash starts a record", content: "n,x\n#1,1\n# 2,2\n", want: `x|n: 0 [1] text:"#1"; 1 [2] text:"# 2"`},
	})
}

func TestBadText(t *testing.T) {
	const bad = "x,y\n1,2\n3,\n\n4,oops\n5\n6,NaN\n7,inf\n8,9\n"
	skip := input.Options{SkipBad: true}
	check(t, []reading{
		{name: "missing", content: bad, fails: `standard input: line 3: column "y" has no value; Options.SkipBad`},
		{name: "skipped records keep their numbers", content: bad, opts: skip, want: "x,y|: 0 [1 2]; 6 [8 9]", warns: "line 3"},
		{name: "overflow", content: "x\n1e999\n", fails: "too large"},
		{name: "hexadecimal", content: "x\n1\n0x10\n", fails: `"0x10" is not a number`},
		{name: "spreadsheet error", content: "x y\n1 2\n#N/A 2\n", fails: "line 3"},
		{name: "units lower down", content: "x,y\n1,2\nm,m\n1,2\n", fails: `line 3: column "x": "m"`},
		{name: "totals", content: "n,x\na,1\nb,2\nTotal,3\n", fails: "line 4: this is a row of totals"},
		{name: "totals unkept", content: "n,x\na,1\nb,2\nTotal,3\n", opts: input.Options{Keep: list("none"), SkipBad: true}, want: "x|: 0 [1]; 1 [2]"},
		{name: "totals among ids", content: "id,x\n5,1\n6,2\nTotal,3\n", opts: skip, want: "x|: 5 [1]; 6 [2]"},
		{name: "a place called Total", content: "n,x\na,1\nb,2\nTotal,4\n", want: `x|n: 0 [1] text:"a"; 1 [2] text:"b"; 2 [4] text:"Total"`},
		{name: "open quote", content: "x,n\n1,a\n2,\"b\nc\n", opts: skip, fails: "line 3: a quote"},
		{name: "quote swallows records", content: "x,n\n1,a\n2,\"b\nc\n3,\"c\"\n", opts: skip, fails: "line 3: a quote"},
		{name: "empty", content: " \n", fails: "empty"},
		{name: "no numbers", content: "a,b\nc,d\n", fails: "no column holds numbers"},
		{name: "gzip cut short", content: gzipped(t, bad[:8])[:20], fails: "cut short"},
	})
}
