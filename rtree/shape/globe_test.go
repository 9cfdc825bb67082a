package shape_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
	"github.com/hortree/hortree/rtree/shape"
)

const fiji = "POLYGON ((175 -20, -175 -20, -175 -14, 175 -14, 175 -20))"

func holds(s shape.Shape, x, y float64) bool {
	return (&shape.Region{Shape: s, YAxis: 1}).Contains([]float64{x, y})
}

func TestWrap(t *testing.T) {
	const same = ""
	for _, c := range []struct {
		given, wrapped string
		suspect        bool
	}{
		{fiji, "MULTIPOLYGON (((180 -14, 175 -14, 175 -20, 180 -20, 180 -14)), ((-180 -20, -175 -20, -175 -14, -180 -14, -180 -20)))", true},
		{"LINESTRING (170 0, -170 10)", "MULTILINESTRING ((170 0, 180 5), (-180 5, -170 10))", true},
		{"LINESTRING (170 0, 190 10)", "MULTILINESTRING ((170 0, 180 5), (-180 5, -170 10))", false},
		{"LINESTRING (180 0, -170 10)", "LINESTRING (-180 0, -170 10)", true},
		{"LINESTRING (170 0, 180 5, -180 5, -170 10)", "MULTILINESTRING ((170 0, 180 5, 180 5), (-180 5, -170 10))", false},
		{"POINT (355 40)", "POINT (-5 40)", false},
		{"POLYGON ((0 75, 90 75, 179 75, -90 75, 0 75))", "POLYGON ((-180 75, -90 75, 0 75, 90 75, 179 75, 180 75, 180 90, -180 90, -180 75))", true},
		{"POLYGON ((0 -75, 120 -75, -120 -75, 0 -75))", "POLYGON ((-180 -75, -120 -75, 0 -75, 120 -75, 180 -75, 180 -90, -180 -90, -180 -75))", true},
		{"POLYGON ((-180 -20, 180 -20, 180 20, -180 20, -180 -20))", same, false},
		{"POLYGON ((-180 -80, -60 -70, 60 -70, 180 -80, 180 -90, -180 -90, -180 -80))", same, false},
		{"LINESTRING (-180 10, 180 10)", same, false},
		{"LINESTRING (-90 10, 90 10)", same, false},
	} {
		s := parse(c.given)
		if c.wrapped == same {
			c.wrapped = c.given
		}
		assert.Equal(t, c.suspect, s.NeedsWrap(), c.given)
		assert.Equal(t, c.wrapped, must(s.Wrap()).String())
	}
	assert.False(t, parse("LINESTRING (0 0, 500000 200000)").NeedsWrap())
}

// A polygon that is moved across the antimeridian must hold the same places, moved.
func TestWrappedPolygonsHoldWhatTheyDid(t *testing.T) {
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		var here, there []ring
		for range 1 + rng.IntN(3) {
			var r, moved ring
			for range 3 + rng.IntN(5) {
				x, y := 10*float64(rng.IntN(9)-4), 10*float64(rng.IntN(9)-4)
				r, moved = append(r, [2]float64{x, y}), append(moved, [2]float64{math.Remainder(x+180, 360), y})
			}
			here, there = append(here, r), append(there, moved)
		}
		plain, wrapped := must(shape.Polygon(here...)), must(must(shape.Polygon(there...)).Wrap())
		require.Equal(t, wrapped.String(), must(wrapped.Wrap()).String(), "seed %d", seed)
		for range 100 {
			x, y := 100*rng.Float64()-50, 100*rng.Float64()-50
			require.Equal(t, holds(plain, x, y), holds(wrapped, math.Remainder(x+180, 360), y), "seed %d: %v", seed, wrapped)
			require.Equal(t, holds(plain, 0, y), holds(wrapped, 180, y) || holds(wrapped, -180, y), "seed %d: %v", seed, wrapped)
		}
	}
}

func TestSphericalEdgesFollowGreatCircles(t *testing.T) {
	e := shape.Encoder{Spherical: true}
	s := must(e.Shape(wkbOf("POLYGON ((-60 50, 60 50, 60 60, -60 60, -60 50))")))
	assert.False(t, holds(s, 0, 55))
	assert.True(t, holds(s, 0, 70))
	assert.Equal(t, "LINESTRING (0 80, 0 90, 180 90, 180 70)", must(e.Shape(wkbOf("LINESTRING (0 80, 180 70)"))).String())

	const degree = math.Pi / 180
	rng, options := rand.New(rand.NewPCG(1, 0)), &rtree.QueryOptions{Metric: rtree.GreatCircle}
	for range 10 {
		// The points are on a random great circle, up to 150° apart.
		tilt, node, start, length := 90*degree*rng.Float64(), 360*rng.Float64(), 7*rng.Float64(), 150*degree*rng.Float64()
		var points []rtree.Point
		for i := range 101 {
			sin, cos := math.Sincos(start + length*float64(i)/100)
			lon, lat := math.Remainder(node+math.Atan2(sin*math.Cos(tilt), cos)/degree, 360), math.Asin(sin*math.Sin(tilt))/degree
			points = append(points, rtree.Point{ID: uint64(i), Coords: []float64{lon, lat}})
		}
		ends := must(shape.Line(ring{[2]float64(points[0].Coords), [2]float64(points[100].Coords)}))
		ix := indexOf(t, rtree.HoldsPoints, points)
		q := shape.NewAsker(must(ix.Info()), options).Near(must(e.Shape(ends.AppendWKB(nil))))
		q.Radius = 0.1
		require.Len(t, search(t, ix, q, options), len(points), "%v", ends)
	}
}

func TestQueriesRoundTheGlobe(t *testing.T) {
	for _, c := range []struct {
		polygon string
		places  ring
	}{
		{fiji, ring{{178, -17}, {-178, -17}, {20, -17}}},
		{"POLYGON ((0 75, 90 75, 179 75, -90 75, 0 75))", ring{{0, 90}, {40, 85}, {40, 60}}},
		{"POLYGON ((-10 30, 10 30, 10 50, -10 50, -10 30))", ring{{355, 40}, {3, 40}, {200, 40}}},
		{"POLYGON ((170 30, 180 30, 180 50, 170 50, 170 30))", ring{{180, 40}, {-180, 40}, {-179, 40}}},
	} {
		var points []rtree.Point
		for i, place := range c.places {
			points = append(points, rtree.Point{ID: uint64(i), Coords: place[:]})
		}
		ix := indexOf(t, rtree.HoldsPoints, points)
		ask := shape.NewAsker(must(ix.Info()), nil)
		ask.Wrap = true
		assert.ElementsMatch(t, []uint64{0, 1}, ids(search(t, ix, ask.Shape(parse(c.polygon)), nil)), c.polygon)

		ix = indexOfShapes(t, must(parse(c.polygon).Wrap()))
		options := &rtree.QueryOptions{Metric: rtree.GreatCircle}
		ask = shape.NewAsker(must(ix.Info()), options)
		ask.Wrap = true
		for i, place := range c.places {
			for _, ask.Predicate = range []rtree.Predicate{rtree.Intersects, rtree.Covers} {
				assert.Len(t, search(t, ix, ask.At(place[:]...), options), 1-i/2, "%s %v %v", c.polygon, ask.Predicate, place)
			}
			assert.Equal(t, i < 2, search(t, ix, ask.NearPlace(place[:]...), options)[0].Distance == 0, "%s %v", c.polygon, place)
		}
	}
}

func TestWindowsAcrossTheAntimeridian(t *testing.T) {
	ix := indexOfShapes(t, must(parse(fiji).Wrap()), parse("POINT (-179 -17)"), parse("POINT (0 -17)"))
	ask, window := shape.NewAsker(must(ix.Info()), nil), rtree.Box{Min: []float64{177, -18}, Max: []float64{-177, -16}, Wrap: true}
	assert.ElementsMatch(t, []uint64{0, 1}, ids(search(t, ix, ask.Box(window), nil)))
	ask.Wrap = true
	for predicate, want := range [][]uint64{{0, 1}, {0}, {1}, {0, 1}} {
		ask.Predicate = rtree.Predicate(predicate)
		assert.ElementsMatch(t, want, ids(search(t, ix, ask.Box(window), nil)), ask.Predicate)
	}
}
