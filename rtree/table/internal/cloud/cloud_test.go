package cloud_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
	"github.com/hortree/hortree/rtree/table"
)

var le = binary.LittleEndian

func pack(values ...any) (out []byte) {
	for _, v := range values {
		out, _ = binary.Append(out, le, v)
	}
	return out
}

func record(user string, id uint16, body []byte) []byte {
	head := make([]byte, 54)
	copy(head[2:], user)
	copy(head[18:], pack(id, uint16(len(body))))
	return append(head, body...)
}

const utm = `PROJCS["WGS 84 / UTM zone 31N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],` +
	`UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["central_meridian",3],PARAMETER["scale_factor",0.9996],` +
	`PARAMETER["false_easting",500000],UNIT["metre",1],AUTHORITY["EPSG","32631"]]`

// randomScan returns LAS 1.4 in which every bit of every point is drawn. If it
// has extras, they are a scaled int16 with a null, a float32 and a uint64.
func randomScan(format byte, hasExtras bool) []byte {
	const count = 200
	stride := map[byte]int{0: 20, 1: 28, 2: 26, 3: 34, 6: 30, 7: 36, 8: 38}[format]
	records := record("LASF_Projection", 2112, []byte(utm+"\x00"))
	header, standard := make([]byte, 375), stride
	if header[100] = 1; hasExtras {
		d := make([]byte, 3*192)
		copy(d[2:], "\x04\x19Echo width")
		copy(d[40:], pack(int64(-1)))
		copy(d[112:], pack(0.01, 0.0, 0.0, 5.0))
		copy(d[192+2:], "\x09\x00Intensity")
		copy(d[384+2:], "\x07\x00serial")
		records, stride, header[100] = append(records, record("LASF_Spec", 4, d)...), stride+14, 2
	}
	copy(header, "LASF\x07\x00\x11")
	copy(header[24:], "\x01\x04")
	copy(header[94:], pack(uint16(375), uint32(375+len(records))))
	copy(header[104:], pack(format, uint16(stride)))
	copy(header[131:], pack([]float64{0.001, 0.0025, 0.01, 500000.5, 4e6, -10}))
	copy(header[247:], pack(uint64(count)))
	source := rand.NewChaCha8([32]byte{format})
	random, points := rand.New(source), make([]byte, count*stride)
	_, _ = source.Read(points)
	for p := range slices.Chunk(points, stride) {
		if at, isTimed := map[byte]int{1: 20, 3: 20, 6: 22, 7: 22, 8: 22}[format]; isTimed {
			copy(p[at:], pack(random.Float64()*1e9)) // so that it is not NaN
		}
		if format >= 6 {
			copy(p[18:], pack(int16(random.IntN(60001)-30000)))
		}
		if hasExtras {
			copy(p[standard+2:], pack(random.Float32()))
		}
	}
	if hasExtras {
		copy(points[standard:], "\xff\xff")
	}
	return slices.Concat(header, records, points)
}

// pointsOf returns the records of a LAS file, sorted.
func pointsOf(las []byte) [][]byte {
	return slices.SortedFunc(slices.Chunk(las[le.Uint32(las[96:]):], int(le.Uint16(las[105:]))), bytes.Compare)
}

// convert builds a table from a file's content, and exports it.
func convert(t *testing.T, content []byte, keep string, o table.ExportOptions) (_ []byte, warnings string) {
	path := filepath.Join(t.TempDir(), "a.rtq")
	require.NoError(t, table.Build(t.Context(), path, nil, &input.Options{Stdin: bytes.NewReader(content), Keep: strings.Fields(keep)}, nil))
	rows, err := table.Open(path, nil)
	require.NoError(t, err)
	defer func() { require.NoError(t, rows.Close()) }()
	var out bytes.Buffer
	o.Warn = func(message string) { warnings += message + "\n" }
	require.NoError(t, rows.Export(t.Context(), &out, &o))
	return out.Bytes(), warnings
}

// readBack returns a file's schema, and its rows like "[1 2 3] a=4" without what is 0, sorted.
func readBack(t *testing.T, content []byte) (schema input.Schema, rows []string) {
	r, err := input.Open(t.Context(), nil, &input.Options{Stdin: bytes.NewReader(content), Keep: []string{"all"}, ID: "none"})
	require.NoError(t, err)
	defer func() { _ = r.Close() }()
	for schema = r.Schema(); r.Next(); {
		row := fmt.Sprintf("%.12g", r.Record().Coords)
		for i, v := range r.Record().Kept {
			if v.Kind != input.Null && string(v.Text) != "0" {
				row += fmt.Sprintf(" %s=%s", schema.Kept[i].Name, v.Text)
			}
		}
		rows = append(rows, row)
	}
	require.NoError(t, r.Err())
	slices.Sort(rows)
	return schema, rows
}

var las = table.ExportOptions{Format: "las"}

func TestAScanComesBackBitForBit(t *testing.T) {
	for _, format := range []byte{0, 1, 2, 3, 6, 7, 8} {
		scan := randomScan(format, format%2 == 1)
		got, warnings := convert(t, scan, "all", las)
		require.Empty(t, warnings)
		require.Equal(t, pointsOf(scan), pointsOf(got), "format %d", format)
		require.Equal(t, scan[4:8], got[4:8], "source and encoding")
		require.Equal(t, scan[104:107], got[104:107], "format and size")
		require.Equal(t, scan[131:179], got[131:179], "scale and offset")
		require.Equal(t, scan[375:le.Uint32(scan[96:])], got[375:le.Uint32(got[96:])], "records")

		var returns [16]uint64
		bounds := [2]float64{math.Inf(-1), math.Inf(1)}
		for _, p := range pointsOf(got) {
			returns[p[14]&map[bool]byte{true: 7, false: 15}[format < 6]]++
			x := float64(float64(int32(le.Uint32(p)))*0.001) + 500000.5
			bounds = [2]float64{max(bounds[0], x), min(bounds[1], x)}
		}
		require.Equal(t, pack(bounds), got[179:195])
		require.Equal(t, pack(uint64(200), returns[1:]), got[247:375])
		require.Equal(t, format < 6, le.Uint32(got[107:]) == 200, "the older count")
	}
}

func TestAttributesThatWereNotKeptAreNamed(t *testing.T) {
	scan := randomScan(7, true)
	got, warnings := convert(t, scan, "intensity", las)
	require.Regexp(t, "did not keep the scan's return_number, .*blue, Echo width, Intensity, serial.*Options.Keep all", warnings)
	for i, p := range pointsOf(got) {
		require.Equal(t, append(pointsOf(scan)[i][:14:14], 0x11), p[:15], "position, intensity, and the only return")
	}
	_, warnings = convert(t, scan, "", table.ExportOptions{Format: "ply"})
	require.Regexp(t, "(?s)did not keep the scan's attributes.*no room for the coordinate reference system, EPSG:32631", warnings)
}

func TestOtherTables(t *testing.T) {
	const towns = "id,lon,lat,name,Red,Classification,big,depth m\n7,4.35,50.85,A,255,2,18446744073709551615,-1.5\n9,-0.125,51.5,B,0,40,1,\n"
	const first = " return_number=1 number_of_returns=1"
	got, warnings := convert(t, []byte(towns), "name Red Classification big 8", las)
	schema, rows := readBack(t, got)
	require.Equal(t, "EPSG:4326", schema.CRS.Code())
	require.Equal(t, []string{
		"[-0.125 51.5 0]" + first + " id=9 Classification_2=40 big=1",
		"[4.35 50.85 0]" + first + " red=255 id=7 Classification_2=2 big=18446744073709551615 depth_m=-1.5",
	}, rows)
	require.Regexp(t, `(?s)z is written as 0.*values of "name", which are left out.*"Classification" do not fit`, warnings)
	require.NotContains(t, warnings, "grid")

	got, warnings = convert(t, []byte(towns), "Red big 8", table.ExportOptions{Format: "ply"})
	_, rows = readBack(t, got)
	require.Equal(t, []string{"[-0.125 51.5 0] id=9 depth_m=NaN", "[4.35 50.85 0] id=7 Red=255 depth_m=-1.5"}, rows)
	require.Contains(t, warnings, `values of "big", which are left out`)

	got, warnings = convert(t, []byte("x,y,z,n\n1,2.5,3,4\n"), "n", table.ExportOptions{Format: "xyz"})
	require.Equal(t, "1 2.5 3\n", string(got))
	require.Contains(t, warnings, "only the position")
	got, _ = convert(t, []byte("x,y,z,n\n1,2.5,3,-4\n"), "n", table.ExportOptions{Format: "xyz", Select: []string{"n", "x", "y", "z", "id"}})
	require.Equal(t, "1 2.5 3 -4 0\n", string(got))
}

func TestPositionsOffTheGridAreOwnedUpTo(t *testing.T) {
	got, warnings := convert(t, []byte("x,y,z\n0.123456789012,1e300,0\n1000000,-1e300,0\n"), "", las)
	_, rows := readBack(t, got)
	require.Regexp(t, `^\[0\.12299999\d* 1e\+300 0\].*\[1000000 -1e\+300 0\]`, strings.Join(rows, ""))
	require.Contains(t, warnings, "moves some by up to 0.00046")
}

func TestThroughPDAL(t *testing.T) {
	if _, err := exec.LookPath("pdal"); err != nil {
		t.Skip("pdal is not on the PATH")
	}
	scan := randomScan(7, false)
	for _, format := range []string{"laz", "copc"} {
		compressed, warnings := convert(t, scan, "all", table.ExportOptions{Format: format})
		require.Contains(t, warnings, "written through")
		require.Equal(t, format == "copc", bytes.HasPrefix(compressed[377:], []byte("copc")))
		got, _ := convert(t, compressed, "all", las)
		require.Equal(t, pointsOf(scan), pointsOf(got), format)
		require.Equal(t, scan[131:179], got[131:179], "scale and offset")
		schema, _ := readBack(t, got)
		require.Contains(t, schema.CRS, "UTM zone 31N")
	}
}

func TestWithoutPDALNothingIsWritten(t *testing.T) {
	t.Setenv("PATH", "")
	path := filepath.Join(t.TempDir(), "a.rtq")
	require.NoError(t, table.Build(t.Context(), path, nil, &input.Options{Stdin: strings.NewReader("x,y\n1,2\n")}, nil))
	rows, err := table.Open(path, nil)
	require.NoError(t, err)
	defer func() { require.NoError(t, rows.Close()) }()
	require.ErrorContains(t, rows.ExportFile(t.Context(), path+".laz", nil), "install PDAL")
	_, err = os.Stat(path + ".laz")
	require.ErrorIs(t, err, os.ErrNotExist)
}
