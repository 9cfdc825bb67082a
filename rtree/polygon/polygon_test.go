package polygon

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func TestStatedRules(t *testing.T) {
	for name, c := range map[string]struct {
		parts   []Part
		in, out [][2]float64
	}{
		"nothing":           {nil, nil, Ring{{0, 0}}},
		"empty members":     {[]Part{{}, {{}}, {square(0, 0, 1), {}}}, Ring{{1, 1}}, Ring{{2, 0}}},
		"hole":              {[]Part{{square(0, 0, 6), square(2, 2, 2)}}, Ring{{0, 0}, {1, 3}, {2, 3}, {4, 4}}, Ring{{3, 3}, {7, 0}}},
		"island in a hole":  {[]Part{{square(0, 0, 8), square(1, 1, 6)}, {square(3, 3, 2)}}, Ring{{4, 4}}, Ring{{2, 2}}},
		"unclosed":          {[]Part{{{{0, 0}, {4, 0}, {4, 4}}}}, Ring{{2, 2}, {3, 1}}, Ring{{1, 2}}},
		"bow tie":           {[]Part{{{{0, 0}, {4, 4}, {4, 0}, {0, 4}}}}, Ring{{1, 2}, {2, 2}, {3, 2}}, Ring{{2, 1}, {2, 3}}},
		"overlapping parts": {[]Part{{square(0, 0, 4)}, {square(2, 2, 4)}}, Ring{{1, 1}, {3, 3}, {5, 5}}, Ring{{1, 5}}},
		"overlapping rings": {[]Part{{square(0, 0, 4), square(2, 2, 4)}}, Ring{{1, 1}, {5, 5}}, Ring{{3, 3}}},
		"no area":           {[]Part{{{{0, 0}, {2, 2}, {0, 0}}}, {{{5, 5}, {5, 5}, {5, 5}}}}, Ring{{1, 1}, {5, 5}}, Ring{{0, 1}, {3, 3}}},
		"not numbers":       {[]Part{{square(0, 0, 4)}}, nil, Ring{{math.NaN(), 1}, {math.Inf(-1), 1}}},
	} {
		polygon, err := New(c.parts, 2, 0)
		require.NoError(t, err, name)
		for want, points := range map[bool]Ring{true: c.in, false: c.out} {
			for _, p := range points {
				assert.Equal(t, want, polygon.Contains([]float64{p[1], 99, p[0]}), "%s: %v", name, p)
			}
		}
	}
}

func TestRelate(t *testing.T) {
	inf := math.Inf(1)
	polygon, err := New([]Part{{{{0, 5}, {5, 0}, {10, 5}, {5, 10}}, square(4, 4, 2)}}, 0, 1)
	require.NoError(t, err)
	for bounds, want := range map[[4]float64]rtree.Relation{
		{2, 4, 3, 6}:           rtree.Inside,
		{0, 0, 2, 2}:           rtree.Outside,
		{8, 0, 10, 2}:          rtree.Outside,
		{4.5, 4.5, 5, 5}:       rtree.Outside,
		{-inf, 8, 2, inf}:      rtree.Outside,
		{11, 0, 12, 9}:         rtree.Outside,
		{0, 0, 2, 3}:           rtree.Across, // at one corner
		{7, 0, 10, 2}:          rtree.Across,
		{3, 3, 7, 7}:           rtree.Across, // all its corners are inside
		{-1, 3, 11, 3}:         rtree.Across, // none is
		{-inf, -inf, inf, inf}: rtree.Across,
	} {
		assert.Equal(t, want, polygon.Relate(bounds[:2], bounds[2:]), "%v", bounds)
	}
}

func TestNeighboursLeaveNoGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	a, b := [2]float64{0.1, 0.3}, [2]float64{7.7, 9.1}
	left, err := New([]Part{{{a, b, {-5, 20}, {-5, -5}}}}, 0, 1)
	require.NoError(t, err)
	right, err := New([]Part{{{a, b, {-5, 20}, {20, 20}, {20, -5}, {-5, -5}}}}, 0, 1)
	require.NoError(t, err)
	for range 1000 {
		p := nearEdge(rng, a, b)
		inLeft, inRight := left.Contains(p[:]), right.Contains(p[:])
		require.True(t, inLeft || inRight, "%v", p)
		require.Equal(t, rationalOrientation(a, b, p) == 0, inLeft && inRight, "%v", p)
	}
}

func TestBadArguments(t *testing.T) {
	good := Part{square(0, 0, 1)}
	for message, c := range map[string]struct {
		parts []Part
		x, y  int
	}{
		"not 1 and 1":  {nil, 1, 1},
		"not -1 and 0": {nil, -1, 0},
		"ring 1 of the polygon's part 2 needs at least 3 vertices, but has 2": {[]Part{good, {{{0, 0}, {1, 1}}}}, 0, 1},
		"ring 2 of the polygon's part 1 has vertex 3 at (NaN, 0)":             {[]Part{{good[0], {{0, 0}, {1, 1}, {math.NaN(), 0}}}}, 0, 1},
		"has vertex 1 at (0, +Inf)":                                           {[]Part{{square(0, math.Inf(1), 1)}}, 0, 1},
	} {
		_, err := New(c.parts, c.x, c.y)
		assert.ErrorIs(t, err, rtree.ErrInvalid)
		assert.ErrorContains(t, err, message)
	}
}
