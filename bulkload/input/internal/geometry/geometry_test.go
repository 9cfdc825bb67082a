package geometry

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"
	"github.com/twpayne/go-geom/encoding/geojson"
	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkt"
)

// encodings returns g in every way that go-geom can write it.
func encodings(t *testing.T, g geom.T) (all [][]byte) {
	add := func(text []byte, err error) {
		require.NoError(t, err)
		all = append(all, text)
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		add(wkb.Marshal(g, order))
		add(ewkb.Marshal(g, order))
	}
	all = append(all, hex.AppendEncode(nil, all[0]), hex.AppendEncode([]byte(`\x`), all[3]))
	text, err := wkt.Marshal(g)
	add([]byte(text), err)
	add([]byte("SRID=4326;"+strings.ToLower(text)), nil)
	if g.Layout() != geom.XYM {
		add(geojson.Marshal(g))
	}
	return all
}

func parsePolygons(text []byte) (Polygons, error) {
	var s Shape
	if err := s.Parse(text); err != nil {
		return nil, err
	}
	return s.Polygons()
}

func TestReadsWhatGoGeomWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, layout := range []geom.Layout{geom.XY, geom.XYZ, geom.XYM, geom.XYZM} {
		axes := layout.Stride()
		numbers := func(points int) (flat []float64) {
			for range points * axes {
				flat = append(flat, random.NormFloat64()*100)
			}
			return flat
		}
		for _, g := range []geom.T{geom.NewPointFlat(layout, numbers(1)), geom.NewMultiPointFlat(layout, numbers(3))} {
			for _, text := range encodings(t, g) {
				var s Shape
				require.NoError(t, s.Parse(text), "%q", text)
				assert.Equal(t, g.FlatCoords(), s.Coords, "%q", text)
				assert.Equal(t, axes, s.Axes, "%q", text)
			}
		}

		var flat []float64
		var ends [][]int
		var want Polygons
		for _, rings := range []int{2, 1} {
			ends, want = append(ends, nil), append(want, nil)
			for range rings {
				ring := numbers(4)
				ring = append(ring, ring[:axes]...)
				var vertices [][2]float64
				for i := 0; i < len(ring); i += axes {
					vertices = append(vertices, [2]float64(ring[i:]))
				}
				flat = append(flat, ring...)
				last := len(want) - 1
				ends[last], want[last] = append(ends[last], len(flat)), append(want[last], vertices)
			}
		}
		multi := geom.NewMultiPolygonFlat(layout, flat, ends)
		for _, g := range []geom.T{multi, geom.NewGeometryCollection().MustPush(multi.Polygon(0), multi.Polygon(1))} {
			for _, text := range encodings(t, g) {
				got, err := parsePolygons(text)
				require.NoError(t, err, "%q", text)
				assert.Equal(t, want, got, "%q", text)
			}
		}
	}
}

// randomShape returns a shape of some type, and the same in two dimensions.
func randomShape(random *rand.Rand, layout geom.Layout, of Type) (shape, plain geom.T) {
	var flat [2][]float64
	var ends [2][]int
	for range 1 + random.IntN(3) {
		first := len(flat[0])
		for i := range 4 {
			for axis := range layout.Stride() {
				x := math.Ldexp(random.NormFloat64(), random.IntN(80)-40)
				if i == 3 { // go-geom wants rings closed
					x = flat[0][first+axis]
				}
				if flat[0] = append(flat[0], x); axis < 2 {
					flat[1] = append(flat[1], x)
				}
			}
		}
		ends[0], ends[1] = append(ends[0], len(flat[0])), append(ends[1], len(flat[1]))
	}
	if of == Collection {
		a, plainA := randomShape(random, layout, Point+Type(random.IntN(int(Collection))))
		b, plainB := randomShape(random, layout, Point)
		return geom.NewGeometryCollection().MustPush(a, b), geom.NewGeometryCollection().MustPush(plainA, plainB)
	}
	in := func(layout geom.Layout, flat []float64, ends []int) geom.T {
		return []geom.T{
			Point: geom.NewPointFlat(layout, flat[:layout.Stride()]), MultiPoint: geom.NewMultiPointFlat(layout, flat),
			LineString: geom.NewLineStringFlat(layout, flat), MultiLineString: geom.NewMultiLineStringFlat(layout, flat, ends),
			Polygon: geom.NewPolygonFlat(layout, flat, ends), MultiPolygon: geom.NewMultiPolygonFlat(layout, flat, [][]int{ends}),
		}[of]
	}
	return in(layout, flat[0], ends[0]), in(geom.XY, flat[1], ends[1])
}

func TestEveryEncodingGivesTheSameBits(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for round := range 140 {
		layout, of := []geom.Layout{geom.XY, geom.XYZ, geom.XYM, geom.XYZM}[round%4], Point+Type(round%7)
		g, plain := randomShape(random, layout, of)
		want, err := wkb.Marshal(plain, binary.LittleEndian)
		require.NoError(t, err)
		for _, text := range encodings(t, g) {
			var s Shape
			require.NoError(t, s.Parse(text), "%q", text)
			require.Equal(t, want, s.WKB, "%q", text)
			assert.Equal(t, []any{of, of, layout.ZIndex() > 0}, []any{s.Type, TypeOf(text), s.HasHeights}, "%q", text)
		}
	}
}

func TestDegrees(t *testing.T) {
	const geographic = `GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984"],UNIT["Degree",0.017]]`
	for crs, want := range map[string]string{
		"EPSG:4326": "degrees", "EPSG:7844": "degrees", "OGC:CRS84": "degrees", "ESRI:104903": "degrees", geographic: "degrees",
		`{"type":"CompoundCRS","components":[{"type":"GeographicCRS"}]}`: "degrees",
		"EPSG:27700": "other", "EPSG:4087": "other", "EPSG:4978": "other", "EPSG:4807": "other", "ESRI:54009": "other",
		`PROJCS["a",` + geographic + `]`: "other", `{"type":"BoundCRS","source_crs":{"type":"ProjectedCRS"}}`: "other",
		"": "unknown", UnknownCRS: "unknown", "EPSG:900913": "unknown",
	} {
		degrees, known := Degrees(crs)
		assert.Equal(t, []bool{want == "degrees", want != "unknown"}, []bool{degrees, known}, crs)
	}
}

func TestSame(t *testing.T) {
	const esri = `PROJCS["Grid",SPHEROID["a",6377563.396,299],PARAMETER["b",-2.0],PARAMETER["c",0.0]]`
	for _, c := range []struct {
		a, b        string
		same, known bool
	}{
		{`GEOGCS["GCS_WGS_1984"]`, "EPSG:4326", true, true},
		{`PROJCS["WGS_1984_UTM_Zone_31N"]`, `{"name":"WGS 84 / UTM zone 31N","id":{"authority":"EPSG","code":32631}}`, true, true},
		{esri, `{"semi_major_axis":6377563.396,"parameters":[{"value":-2}]}`, true, true},
		{esri, `{"semi_major_axis":6377563.396,"parameters":[{"value":3}]}`, false, true},
		{esri, "EPSG:4326", false, true},
		{esri, "EPSG:27700", false, false},
	} {
		same, known := Same(c.a, c.b)
		assert.Equal(t, []bool{c.same, c.known}, []bool{same, known}, "%s and %s", c.a, c.b)
	}
}

func TestPolygonsInWKT(t *testing.T) {
	triangle := Polygons{{{{0, 0}, {4, 0}, {0, 4}}}}
	for text, want := range map[string]Polygons{
		"POLYGON ((0 0, 4 0, 0 4))":                            triangle,
		"MultiPolygon(EMPTY,((0 0 1,4 0 1,0 4 1)))":            triangle,
		"POLYGON (\r\n  (\n\t0 0,\n\t4e0 0 ,\n\t0 4.0\n  )\n)": triangle,
		"POLYGON Z EMPTY":                                      nil,
	} {
		got, err := parsePolygons([]byte(text))
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{
		"POLYGON (0 0, 4 0, 0 4)":                   `want an opening parenthesis, but found "0 0, 4 0, 0 4)"`,
		"POLYGON ((0,0, 4,0, 0,4))":                 "want a vertex",
		"POLYGON ((0 0, 4 0, 0 4)":                  "closing parenthesis, but found the end",
		"POLYGON ((0 0, 4 0, 0 4)) 7":               `want nothing more, but found "7"`,
		"POLYGON ((0 0, 4 0, 0 1e999))":             "vertex",
		"GEOMETRYCOLLECTION (POINT (1 2))":          `want a polygon, but found a "Point"`,
		strings.Repeat("GEOMETRYCOLLECTION(", 1000): "want POLYGON",
	} {
		_, err := parsePolygons([]byte(text))
		assert.ErrorContains(t, err, want, text)
	}
}

func TestCode(t *testing.T) {
	for crs, want := range map[string]string{
		"epsg:32631":                                  "EPSG:32631",
		"urn:ogc:def:crs:EPSG::32631":                 "EPSG:32631",
		"urn:ogc:def:crs:OGC:1.3:CRS84":               "OGC:CRS84",
		"http://www.opengis.net/def/crs/EPSG/0/28992": "EPSG:28992",
		`{"base_crs":{"id":{"authority":"EPSG","code":4326}},"id":{"authority":"EPSG","code":3857}}`: "EPSG:3857",
		`PROJCS["a",GEOGCS["b",AUTHORITY["EPSG","4269"]],AUTHORITY["EPSG","26910"]]`:                 "EPSG:26910",
		`PROJCS["a",UNIT["foot",0.3048,AUTHORITY["EPSG","9002"]]]`:                                   "",
		`{"name":"local"}`: "",
	} {
		assert.Equal(t, want, Code(crs), crs)
	}
}

func FuzzShapes(f *testing.F) {
	point := "\x01\x01\x00\x00\x00" + strings.Repeat("\x40", 16)
	for _, seed := range []string{
		point, "\x00\x00\x00\x00\x04\x00\x00\x00\x01" + point, "\x01\x03\x00\x00\x00\xff\xff\xff\x7f",
		"SRID=1;MULTIPOINT Z ((1 2 3), 4 5 6)", "GEOMETRYCOLLECTION (POLYGON ((0 0, 1 0, 1 1, 0 0)), MULTIPOLYGON EMPTY)",
		`{"type":"MultiPoint","coordinates":[[1,2],[]]}`, `{"type":"MultiPolygon","coordinates":[[],[[[0,0],[1,1]],[]]]}`,
		`{"type":"GeometryCollection","geometries":[null]}`, `{"type":"Polygon","coordinates":[[[1]]]}`, `{"type":"Point"}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		var s, again Shape
		if s.Parse(text) != nil { // it must not panic, nor allocate what a count claims
			return
		}
		if _, _ = s.Polygons(); s.Check() == nil {
			require.NoError(t, again.Parse(s.AppendWKT(nil)))
			require.Equal(t, s.WKB, again.WKB)
		}
		if len(s.Coords) == 0 {
			return
		}
		require.GreaterOrEqual(t, s.Axes, 2)
		require.Zero(t, len(s.Coords)%s.Axes)
		if text[0] <= 1 {
			require.Error(t, s.Parse(text[:len(text)-1]), "a point that is cut short")
		}
	})
}
