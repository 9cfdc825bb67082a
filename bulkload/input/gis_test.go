package input_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/hortree/hortree/bulkload/input"
)

// files are contents by their paths.
type files map[string]string

// with returns the files with one changed, or removed for "".
func (f files) with(name, content string) files {
	changed := maps.Clone(f)
	if changed[name] = content; content == "" {
		delete(changed, name)
	}
	return changed
}

func (f files) zipped(t testing.TB) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		member, err := w.Create(name)
		require.NoError(t, err)
		_, err = member.Write([]byte(f[name]))
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return out.String()
}

// saved returns a folder that holds the files.
func (f files) saved(t testing.TB) string {
	folder := t.TempDir()
	for name, content := range f {
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600))
	}
	return folder
}

// A dump is what a file holds, with geometries as WKT.
type dump struct {
	schema   input.Schema
	rows     []string // like `[1 2] name=a` or `POINT (1 2) name=a`, without the nulls
	warnings string
}

func dumpOf(t testing.TB, opts input.Options, paths ...string) (d dump, _ error) {
	opts.Warn = func(message string) { d.warnings += message + "\n" }
	err := input.Read(t.Context(), paths, &opts, func(r *input.Reader) error {
		for d.schema, d.rows = r.Schema(), nil; r.Next(); {
			row := fmt.Sprint(r.Record().Coords)
			if encoded := r.Record().Geometry; len(encoded) > 0 {
				g, err := wkb.Unmarshal(encoded)
				if err == nil {
					row, err = wkt.Marshal(g)
				}
				if err != nil { // which a fuzzed shape may be to go-geom
					row = err.Error()
				}
			}
			for i, v := range r.Record().Kept {
				if v.Kind != input.Null {
					row += fmt.Sprintf(" %s=%s", d.schema.Kept[i].Name, v.Text)
				}
			}
			d.rows = append(d.rows, row)
		}
		return r.Err()
	})
	return d, err
}

// A trial is some files, the path among them that is read, and the result.
type trial struct {
	name        string
	files       files
	path        string // the default is the whole folder
	opts        input.Options
	want        []string
	crs         string // its code
	warns       string
	fails, asks string // words of an error in the data, or in the options
}

func checkTrials(t *testing.T, trials []trial) {
	for _, s := range trials {
		t.Run(s.name, func(t *testing.T) {
			temp := t.TempDir()
			folder := s.files.saved(t)
			t.Setenv("TMPDIR", temp)
			got, err := dumpOf(t, s.opts, filepath.Join(folder, s.path))
			left, _ := os.ReadDir(temp)
			require.Empty(t, left, "temporary files")
			if words := cmp.Or(s.fails, s.asks); words != "" {
				require.ErrorContains(t, err, words)
				require.Equal(t, s.fails != "", errors.Is(err, input.ErrData))
				require.Equal(t, s.asks != "", errors.Is(err, input.ErrUsage))
				return
			}
			require.NoError(t, err)
			require.Equal(t, s.want, got.rows)
			require.Contains(t, got.warnings, s.warns)
			require.Equal(t, s.crs, got.schema.CRS.Code())
		})
	}
}

func rows(each ...string) []string { return each }

func layerNamed(name string) input.Options { return input.Options{Layer: name} }

// fuzzFiles checks that any content gives records, or an error of this package.
func fuzzFiles(t *testing.T, content string, opts input.Options) {
	opts.Stdin = strings.NewReader(content)
	_, err := dumpOf(t, opts)
	require.True(t, err == nil || errors.Is(err, input.ErrData) || errors.Is(err, input.ErrUsage), "%v", err)
}

const (
	oneTown  = "name,lon,lat\nOslo,10,59\n"
	twoTowns = "name,lon,lat\nLima,-77,-12\nRome,12,41\n"
)

func TestArchives(t *testing.T) {
	oslo := rows("[10 59] name=Oslo")
	in := func(f files) files { return files{"a.zip": f.zipped(t)} }
	two := in(files{"data/one.csv": oneTown, "data/two.csv": twoTowns})
	whole := files{"a.csv": oneTown}.zipped(t)
	checkTrials(t, []trial{
		{name: "beside paperwork", files: in(files{"towns.txt": oneTown, "readme.txt": "x", "__MACOSX/._towns.txt": "x", "map.png": "x"}), want: oslo},
		{name: "beside notes", files: in(files{"towns.csv": oneTown, "notes.txt": "x"}), want: oslo, warns: `the layer "towns.csv" is read`},
		{name: "compressed within", files: in(files{"a.csv.gz": gzipped(t, oneTown)}), want: oslo},
		{name: "several", files: two, asks: `several layers: "data/one.csv", "data/two.csv"; choose one with Options.Layer`},
		{name: "by path", files: two, opts: layerNamed("data/one.csv"), want: oslo},
		{name: "by stem", files: two, opts: layerNamed("ONE"), want: oslo},
		{name: "no such member", files: two, opts: layerNamed("three"), asks: `no such layer; there are "data/one.csv"`},
		{name: "layer of a member", files: in(files{"a.gpx": gpxFile, "b.csv": oneTown}), opts: layerNamed("a.gpx/routes"), want: gpxRoutes},
		{name: "layer of the only member", files: in(files{"a.gpx": gpxFile}), opts: layerNamed("routes"), want: gpxRoutes},
		{name: "no layers", files: files{"a.csv": oneTown}, opts: layerNamed("b"), asks: "has no layers"},
		{name: "empty", files: in(files{}), fails: "archive is empty"},
		{name: "cut short", files: files{"a.zip": whole[:len(whole)-9]}, fails: "damaged or cut short"},
		{name: "wrong checksum", files: files{"a.zip": patched(whole, strings.Index(whole, "PK\x01\x02")+16, "oops")}, fails: "checksum"},
		{name: "password", files: files{"a.zip": patched(whole, strings.Index(whole, "PK\x01\x02")+8, "\x09")}, fails: "has a password"},
		{name: "claims too much", files: files{"a.zip": patched(whole, strings.Index(whole, "PK\x01\x02")+24, pack(le, uint32(1<<30)))}, fails: "expands past the limit"},
		{name: "nested", files: in(files{"b.zip": files{"c.zip": whole}.zipped(t)}), fails: "nested deeper"},
	})
}

func TestWhatIsCompressedWithinAnArchiveCountsToItsLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("it unpacks 256 MiB")
	}
	bomb := strings.Repeat(gzipped(t, "PAR1"+strings.Repeat("\x00", 1<<20)), 300)
	checkTrials(t, []trial{{files: files{"a.zip": files{"a.parquet.gz": bomb}.zipped(t)}, fails: "expands past the limit"}})
}

func TestFolders(t *testing.T) {
	spark := files{
		"_SUCCESS": "", "zone=1/day=a%2Fb/part-0.csv": "x,y\n1,2\n", "zone=1/day=a%2Fb/.part-0.csv.crc": "crc\x00", "_temporary/0/part-9.csv": "x,y\n9,9\n",
		"zone=2/day=__HIVE_DEFAULT_PARTITION__/part-0.csv.gz": gzipped(t, "y,x\n4,3\n"), "README.txt": "words",
	}
	checkTrials(t, []trial{
		{name: "partitions are kept, and are no axes", files: spark, want: rows("[1 2] zone=1 day=a/b", "[3 4] zone=2")},
		{name: "a partition as an axis", files: spark, opts: input.Options{Columns: list("x,zone"), Keep: list("none")}, want: rows("[1 1]", "[3 2]")},
		{name: "the folder's own name is no column", files: spark, path: "zone=1", want: rows("[1 2] day=a/b")},
		{name: "a column that the file has too", files: files{"k=a/p.csv": "x,y,k\n1,2,b\n"}, want: rows("[1 2] k=b")},
		{name: "without a header", files: files{"k=1/part-0": "1 2\n"}, want: rows("[1 2] k=1")},
		{
			name: "a key that comes late", files: files{"k=a/p.jsonl": strings.Repeat(`{"x":1,"y":2}`+"\n", 30000) + `{"x":1,"y":2,"late":3}`},
			opts: input.Options{Keep: list("k,late")}, want: append(slices.Repeat(rows("[1 2] k=a"), 30000), "[1 2] k=a late=3"),
		},
		{name: "other files", files: files{"a.csv": oneTown, "b.txt": twoTowns}, want: rows("[10 59] name=Oslo"), warns: "are left out: 1"},
		{name: "a part that cannot be read", files: files{"spread_mean.csv": oneTown, "b.csv.bz2": "BZh"}, want: rows("[10 59] name=Oslo"), warns: "b.csv.bz2"},
		{name: "one by name", files: files{"a.csv": oneTown, "b.csv": twoTowns}, opts: layerNamed("a"), want: rows("[10 59] name=Oslo")},
		{name: "no data", files: files{"_SUCCESS": ""}, fails: "no data files"},
		{name: "Delta Lake", files: files{"_delta_log/0.json": "{}", "a.csv": oneTown}, fails: "Delta Lake"},
	})
}

func TestFormatsThatAreRefusedByName(t *testing.T) {
	checkTrials(t, []trial{
		{name: "OBJ", files: files{"a.txt": "# Blender\no Cube\nv 1 1 -1\nv 1 -1 -1\nf 1 2 1\n"}, fails: "OBJ"},
		{name: "a molecule of vanadium", files: files{"a.xyz": "1\nc\nV 1 2 3\n"}, want: rows("[1 2 3] c1=V")},
		{name: "old Excel", files: files{"a.xlsx": "\xd0\xcf\x11\xe0\x00"}, fails: "save it as .xlsx"},
		{name: "OpenDocument", files: files{"a.zip": files{"mimetype": "x", "content.xml": "x"}.zipped(t)}, fails: "OpenDocument"},
		{name: "other XML", files: files{"a.txt": `<?xml version="1.0"?><!-- <kml> --><gml/>`}, fails: "this is XML"},
	})
}

func FuzzArchive(f *testing.F) {
	f.Add(files{"a.csv": oneTown, "b/c.kml": kmlFile}.zipped(f), "b/c")
	f.Add(pointShapefile().zipped(f), "")
	f.Fuzz(func(t *testing.T, content, layer string) {
		t.Setenv("PATH", "")
		fuzzFiles(t, content, layerNamed(layer))
	})
}
