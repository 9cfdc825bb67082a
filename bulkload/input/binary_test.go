package input_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/bulkload/input"
)

// pack returns the bytes of fixed-size values.
func pack(order binary.ByteOrder, values ...any) string {
	var out []byte
	for _, v := range values {
		var err error
		if out, err = binary.Append(out, order, v); err != nil {
			panic(err)
		}
	}
	return string(out)
}

var le, be = binary.LittleEndian, binary.BigEndian

func npyFile(descr, fortran, shape, data string) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", descr, fortran, shape)
	return "\x93NUMPY\x01\x00" + pack(le, uint16(len(header))) + header + data
}

var structuredNPY = npyFile("[('id', '<u8'), ('p', '>f4', (2,)), ('', '|V2'), ('t', '<M8[ms]'), ('s', '<U2'), ('ok', '|b1')]", "False", "1,",
	pack(le, uint64(1<<64-1))+pack(be, float32(1.5), float32(2))+pack(le, uint16(0), int64(-1500), 'é', rune(0), true))

func TestNPY(t *testing.T) {
	const want = "x,y|: 0 [1 2]; 1 [3 4]"
	doubles := pack(le, []float64{1, 2, 3, 4})
	check(t, []reading{
		{name: "doubles", content: npyFile("'<f8'", "False", "2, 2", doubles), want: want},
		{name: "big-endian", content: npyFile("'>i2'", "False", "2L, 2L", pack(be, []int16{1, 2, 3, 4})), want: want},
		{name: "halves", content: npyFile("'<f2'", "False", "2, 2", pack(le, []uint16{0x3c00, 0x4000, 0x4200, 0x4400})), want: want},
		{name: "Fortran order", content: gzipped(t, npyFile("'<f4'", "True", "2, 2", pack(le, []float32{1, 3, 2, 4}))), want: want},
		{name: "vector", content: npyFile("'|i1'", "False", "2,", "\xff\x01"), want: "x|: 0 [-1]; 1 [1]"},
		{name: "no rows", content: npyFile("'<f8'", "False", "0, 4", ""), want: "c1,c2,c3,c4|: "},
		{name: "ids", content: npyFile("[('id', '<u8'), ('a', '<f8')]", "False", "1,", pack(le, uint64(1<<64-1), 0.1)), want: "a|: 18446744073709551615 [0.1]"},
		{
			name: "structured", content: structuredNPY, opts: input.Options{Columns: list("p_1,p_2,t")},
			want: `p_1,p_2,t|s,ok: 18446744073709551615 [1.5 2 -1.5] text:"é" bool:"true"`,
		},
		{name: "NaN", content: npyFile("'<f2'", "False", "2,", pack(le, []uint16{0, 0x7e00})), fails: `record 2: column "x": "NaN"`},
		{name: "no time", content: npyFile("'<M8[s]'", "False", "1,", pack(le, uint64(1<<63))), fails: "has no value"},
		{name: "no duration", content: npyFile("'<m8[s]'", "False", "1,", pack(le, uint64(1<<63))), fails: "has no value"},
		{name: "infinite", content: npyFile("'<f4'", "False", "2,", pack(le, []uint32{0, 0xff800000})), fails: `record 2: column "x": "-Inf"`},
		{name: "huge count", content: npyFile("'<f8'", "False", "1000000000000000, 2", doubles), fails: "after 2 of the"},
		{name: "huge count by columns", content: npyFile("'<f8'", "True", "1000000000000000, 2", doubles), fails: "cut short"},
		{name: "huge width", content: npyFile("'<f8'", "False", "2, 1000000000000000", doubles), fails: "transposing"},
		{name: "surplus", content: npyFile("'<f8'", "False", "1, 2", doubles), fails: "more data"},
		{name: "pickle", content: npyFile("'|O'", "False", "2,", doubles), fails: "not supported"},
		{name: "cube", content: npyFile("'<f8'", "False", "1, 2, 2", doubles), fails: "shape"},
	})
}

// lasFile returns LAS 1.4 with one point of format 6 and a field of its own.
func lasFile(format byte, count uint64) string {
	header := make([]byte, 375)
	copy(header, "LASF")
	copy(header[24:], "\x01\x04")
	copy(header[94:], pack(le, uint16(375), uint32(375+54+192), uint32(1), format, uint16(32)))
	copy(header[131:], pack(le, []float64{0.5, 0.25, 1, 100, 200, 0}))
	copy(header[247:], pack(le, count))
	extra := make([]byte, 54+192)
	copy(extra[2:], "LASF_Spec")
	copy(extra[18:], pack(le, uint16(4), uint16(192)))
	copy(extra[54+2:], "\x04\x08height")
	copy(extra[54+112:], pack(le, 0.5))
	return string(header) + string(extra) + pack(le, []int32{-1, 2, 3}, uint16(9), []byte{0x32, 0, 6, 0}, int16(0), uint16(1), 7.5, int16(-3))
}

func patched(content string, at int, with string) string {
	return content[:at] + with + content[at+len(with):]
}

func TestLAS(t *testing.T) {
	const descriptor = 375 + 54
	noData := patched(patched(lasFile(6, 1), descriptor+3, "\x09"), descriptor+40, pack(le, int64(-3)))
	one := lasFile(6, 1)
	mismatch := one[:descriptor+192] + patched(one[descriptor:], 4, "weight")
	mismatch = patched(patched(mismatch, 96, pack(le, uint32(descriptor+2*192))), 375+20, pack(le, uint16(2*192)))
	check(t, []reading{
		{name: "points only", content: lasFile(6, 1), want: "x,y,z|: 0 [99.5 200.5 3]"},
		{
			name: "fields", content: lasFile(6, 1), opts: input.Options{Columns: list("gps_time,height"), Keep: list("intensity,number_of_returns,classification")},
			want: `gps_time,height|intensity,number_of_returns,classification: 0 [7.5 -1.5] integer:"9" integer:"3" integer:"6"`,
		},
		{name: "no data", content: noData, opts: input.Options{Columns: list("x,height")}, fails: `column "height" has no value`},
		{name: "more described than there is", content: mismatch, opts: input.Options{Keep: list("height")}, fails: `"height"`, usage: true},
		{name: "which is told", content: mismatch, want: "x,y,z|: 0 [99.5 200.5 3]", warns: "extra bytes are left out"},
		{name: "two counts", content: patched(lasFile(6, 2), 107, "\x01"), want: "x,y,z|: 0 [99.5 200.5 3]", warns: "both 1 and 2"},
		{name: "not finished", content: lasFile(6, 0), fails: "did not finish"},
		{name: "only extended records", content: patched(lasFile(6, 0), 235, pack(le, uint64(descriptor+192))), want: "x,y,z|: "},
		{name: "more than it counts", content: lasFile(6, 1) + strings.Repeat("\x00", 64), want: "x,y,z|: 0 [99.5 200.5 3]", warns: "counts 1 points, but the file has room for 3"},
		{name: "fewer before the extended records", content: patched(lasFile(6, 2), 235, pack(le, uint64(descriptor+192+32))) + strings.Repeat("\x00", 64), fails: "after 1 of the 2"},
		{name: "huge count", content: lasFile(6, 1<<62), fails: "cut short"},
		{name: "records too small", content: lasFile(8, 1), fails: "damaged"},
	})
}

func plyFile(format, data string) string {
	return "ply\nformat " + format + " 1.0\ncomment a test\nelement face 1\nproperty list uchar int corners\n" +
		"element vertex 2\nproperty float x\nproperty list uchar uchar tags\nproperty double y\nproperty uchar red\nend_header\n" + data
}

func plyData(order binary.ByteOrder) string {
	return pack(order, byte(2), []int32{0, 1}, float32(1.5), []byte{1, 9}, 2.0, byte(7), float32(3), byte(0), 4.0, byte(8))
}

const plyText = "2 0 1\n1.5 1 9 2 7\n\n3 0 4 8\n"

func TestPLY(t *testing.T) {
	const want = "x,y|: 0 [1.5 2]; 1 [3 4]"
	text := plyFile("ascii", plyText)
	check(t, []reading{
		{name: "text", content: text, want: want},
		{name: "CR LF", content: "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"), want: want},
		{name: "little-endian", content: plyFile("binary_little_endian", plyData(le)), want: want},
		{name: "big-endian", content: plyFile("binary_big_endian", plyData(be)), want: want},
		{name: "kept", content: text, opts: input.Options{Keep: list("all")}, want: `x,y|red: 0 [1.5 2] integer:"7"; 1 [3 4] integer:"8"`},
		{name: "bad value", content: strings.Replace(text, " 4 ", " ? ", 1), fails: `line 15: column "y"`},
		{name: "too few", content: strings.Replace(text, "vertex 2", "vertex 99999999999", 1), fails: "after 2 of the"},
		{name: "too many", content: strings.Replace(text, "vertex 2", "vertex 1", 1), fails: "more than the 1 vertices"},
		{name: "cut short", content: plyFile("binary_big_endian", plyData(be)[:30]), fails: "after 1 of the 2"},
		{name: "bad header", content: strings.Replace(text, "double", "real", 1), fails: "line 9"},
	})
}

func TestLASSystems(t *testing.T) {
	const projJSON = `{"type":"ProjectedCRS","id":{"authority":"EPSG","code":27700}}`
	with := func(records ...string) string {
		bare, all := lasFile(6, 1), strings.Join(records, "")
		return patched(bare[:375], 96, pack(le, uint32(375+len(all)), uint32(len(records)))) + all + bare[len(bare)-32:]
	}
	record := func(user string, id uint16, body string) string {
		return patched(patched(strings.Repeat("\x00", 54), 2, user), 18, pack(le, id, uint16(len(body)))) + body
	}
	for want, content := range map[input.CRS]string{
		projJSON:    with(record("LASF_Projection", 2112, `PROJCS["x"]`), record("PDAL", 4225, projJSON+"\n\x00")),
		"EPSG:4326": with(record("LASF_Projection", 34735, pack(le, []uint16{1, 1, 0, 1, 2048, 0, 1, 4326}))),
	} {
		got, err := read(t, content, input.Options{})
		require.NoError(t, err)
		require.Equal(t, want, got.schema.CRS)
	}
}
