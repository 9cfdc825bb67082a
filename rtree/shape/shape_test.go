package shape_test

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/twpayne/go-geom"
	"github.com/twpayne/go-geom/encoding/ewkb"
	"github.com/twpayne/go-geom/encoding/geojson"
	"github.com/twpayne/go-geom/encoding/wkb"
	"github.com/twpayne/go-geom/encoding/wkbcommon"
	"github.com/twpayne/go-geom/encoding/wkt"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

type ring = [][2]float64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func wkbOf(text string) []byte {
	return must(wkb.Marshal(must(wkt.Unmarshal(text)), binary.LittleEndian, wkbcommon.WKBOptionEmptyPointHandling(wkbcommon.EmptyPointHandlingNaN)))
}

func parse(text string) shape.Shape { return must(shape.FromWKB(wkbOf(text))) }

var everyKind = []string{
	"POINT (0.1 -0)",
	"LINESTRING (1e-07 2, 1e+300 4, 1e+300 4)",
	"POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))",
	"MULTIPOINT ((3 4), EMPTY, (1 2))",
	"MULTILINESTRING ((5 5, 6 6), EMPTY, (0 0, 1 1))",
	"MULTIPOLYGON (((5 5, 6 5, 6 6, 5 5)), EMPTY, ((0 0, 1 0, 1 1, 0 0)))",
	"GEOMETRYCOLLECTION (POINT (1 2), GEOMETRYCOLLECTION (LINESTRING (0 0, 1 1), POLYGON EMPTY))",
}

func TestShapesComeBackAsGiven(t *testing.T) {
	for _, text := range everyKind {
		record := must(parse(text).Record(7, []byte("own")))
		require.NoError(t, shape.Check(record))
		s, own, err := shape.FromRecord(record)
		require.NoError(t, err)
		assert.Equal(t, "own", string(own))
		assert.Equal(t, text, s.String())
		assert.Equal(t, wkbOf(text), s.AppendWKB(nil))

		stored, own, err := shape.Split(record.Payload)
		require.NoError(t, err)
		assert.Equal(t, record.Payload, slices.Concat(stored, own))
		assert.Equal(t, "own", string(own))

		var g geojson.Geometry
		require.NoError(t, json.Unmarshal(s.AppendGeoJSON(nil), &g))
		assert.Equal(t, s.Type(), g.Type)
		must(g.Decode())
	}
	assert.Equal(t, `{"type":"Polygon","coordinates":[[[0,0],[9,0],[9,9],[0,0]],[[5,1],[8,1],[8,4],[5,1]]]}`, string(parse(everyKind[2]).AppendGeoJSON(nil)))
}

func TestShapesFromCoordinates(t *testing.T) {
	open, dot := must(shape.Polygon(ring{{0, 0}, {4, 0}, {4, 4}})), must(shape.Point(1, 2))
	for want, s := range map[string]shape.Shape{
		"POLYGON ((0 0, 4 0, 4 4))":                                   open,
		"LINESTRING (1 1)":                                            must(shape.Line(ring{{1, 1}})),
		"POLYGON ((0 1, 2 1, 2 3, 0 3, 0 1))":                         must(shape.Box(2, 1, 0, 3)),
		"LINESTRING (2 1, 2 3)":                                       must(shape.Box(2, 1, 2, 3)),
		"MULTIPOINT ((1 2), (1 2))":                                   must(shape.Collect(dot, must(shape.Box(1, 2, 1, 2)))),
		"GEOMETRYCOLLECTION (POINT (1 2), POLYGON ((0 0, 4 0, 4 4)))": must(shape.Collect(dot, open)),
		"GEOMETRYCOLLECTION EMPTY":                                    {},
	} {
		assert.Equal(t, want, s.String())
	}
}

func TestClosed(t *testing.T) {
	s := must(shape.Collect(must(shape.Polygon(ring{{0, 0}, {4, 0}, {4, 4}}, ring{{1, 1}, {2, 1}, {1, 1}})), must(shape.Line(ring{{7, 7}}))))
	given := s.String()
	closed, changed := s.Closed()
	assert.True(t, changed)
	assert.Equal(t, "GEOMETRYCOLLECTION (POLYGON ((0 0, 4 0, 4 4, 0 0), (1 1, 2 1, 1 1, 1 1)), LINESTRING (7 7, 7 7))", closed.String())
	assert.Equal(t, given, s.String())
	_, changed = closed.Closed()
	assert.False(t, changed)
}

func TestHeightsAndMeasuresAreDropped(t *testing.T) {
	g := geom.NewPolygonFlat(geom.XYZM, []float64{0, 0, 5, math.NaN(), 1, 0, 5, math.NaN(), 1, 1, 5, math.NaN()}, []int{12}).SetSRID(4326)
	for _, data := range [][]byte{must(wkb.Marshal(g, binary.BigEndian)), must(ewkb.Marshal(g, binary.LittleEndian))} {
		assert.Equal(t, "POLYGON ((0 0, 1 0, 1 1))", must(shape.FromWKB(data)).String())
	}
}

func TestBadShapes(t *testing.T) {
	failure := func(_ shape.Shape, err error) error { return err }
	_, empty := parse("POLYGON EMPTY").Record(1, nil)
	for message, err := range map[string]error{
		"the shape is empty": empty,
		"ring 2 of the polygon's part 1 needs at least 3 vertices": failure(shape.Polygon(ring{{0, 0}, {1, 0}, {1, 1}}, ring{{0, 0}})),
		"part 1 of the shape has vertex 2 at (+Inf, 0)":            failure(shape.Line(ring{{0, 0}, {math.Inf(1), 0}})),
		"the WKB is damaged":           failure(shape.FromWKB([]byte{1, 7, 0, 0, 0, 255, 255, 255, 255})),
		"not longitudes and latitudes": failure(parse("LINESTRING (0 0, 500000 200000)").Wrap()),
		"two opposite places":          failure((&shape.Encoder{Spherical: true}).Shape(wkbOf("LINESTRING (0 10, 180 -10)"))),
	} {
		assert.ErrorIs(t, err, rtree.ErrInvalid, message)
		assert.ErrorContains(t, err, message)
	}
}

func TestAnEncoderDoesNotAllocate(t *testing.T) {
	var e shape.Encoder
	data := wkbOf(everyKind[5])
	assert.Zero(t, testing.AllocsPerRun(10, func() { must(e.Record(1, must(e.Shape(data)), data)) }))
}

func FuzzWKB(f *testing.F) {
	for _, text := range append(everyKind, fiji, "POLYGON ((0 75, 90 75, 179 75, -90 75, 0 75))") {
		f.Add(wkbOf(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		s, err := shape.FromWKB(data)
		if err != nil || s.Empty() {
			return
		}
		require.NoError(t, shape.Check(must(s.Record(1, nil))))
		again := s.AppendWKB(nil)
		require.Equal(t, again, must(shape.FromWKB(again)).AppendWKB(nil))
		require.True(t, json.Valid(s.AppendGeoJSON(nil)))
		if wrapped, err := s.Wrap(); err == nil {
			low, high := wrapped.Bounds()
			require.True(t, !wrapped.Empty() && low[0] > -180.001 && high[0] < 180.001, "%v becomes %v", s, wrapped)
		}
	})
}
