package curve

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func fitWithPlace(t *testing.T, coords []float64, dims int, place ...int) *Order {
	sample := NewSample(dims)
	sample.SetPlace(place...)
	sample.Add(coords)
	o, err := Fit(Hyperorthogonal, Scale{}, sample)
	require.NoError(t, err)
	return o
}

func TestThePlaceComesFirst(t *testing.T) {
	for name, c := range map[string]struct {
		box   []interval
		place []int
		want  string
	}{
		"a road":                {[]interval{{0, 9000}, {0, 10}, {0, 1}}, []int{0, 1, 2}, "same"},
		"a shaft":               {[]interval{{-2, 2}, {0, 4}, {0, 900}}, []int{0, 1, 2}, "same"},
		"a tower on a map":      {[]interval{{5e5, 5e5 + 2}, {4e6, 4e6 + 2}, {0, 300}}, []int{0, 1, 2}, "same"},
		"metres over degrees":   {[]interval{{6, 10}, {45, 47}, {0, 4000}}, []int{0, 1, 2}, "1,1,64000"},
		"time before the place": {[]interval{{0, 1000}, {0, 10}, {0, 5}}, []int{1, 2}, "6400,1,1"},
		"a flat axis beside it": {[]interval{{0, 10}, {0, 5}, {7, 7}}, []int{0, 1}, "same"},
		"all in one place":      {[]interval{{3, 3}, {4, 4}, {0, 1e6}, {0, 1}}, []int{0, 1}, "spread"},
	} {
		o := fitWithPlace(t, uniformIn(seeded(t, 1), 5000, c.box...), len(c.box), c.place...)
		require.Equal(t, c.want, o.Resolved().String(), name)
		require.Equal(t, Scale{}, o.Scale(), name)
	}
	require.Panics(t, func() { NewSample(2).SetPlace(0, 2) })
}

func TestPlacesInHardSets(t *testing.T) {
	for name, coords := range hardSets(seeded(t, 1)) {
		for _, place := range [][]int{{0, 1}, {1, 2}, {0, 1, 2}} {
			o := fitWithPlace(t, coords, 3, place...)
			requireUsable(t, seeded(t, 2), o)
			var back Order
			data := mustMarshal(t, o)
			require.NoError(t, back.UnmarshalBinary(data), name)
			require.Equal(t, o, &back, name)
			require.Contains(t, []ScaleMode{ScaleSame, ScaleSpread}, ScaleMode(data[4]), "all that the first release reads")
		}
	}
}

func TestSidesFollowTheOrder(t *testing.T) {
	unit, around := interval{0, 1}, interval{-3, 4}
	for _, kind := range Kinds() {
		o := mustFit(t, kind, Scale{}, 3, uniformIn(seeded(t, 1), 1000, unit, unit, unit))
		coords := append(uniformIn(seeded(t, 2), 5000, around, around, around), 3e38, 3e38, 3e38, -3e38, 0.5, 3e38)
		var sides []int
		for _, p := range slices.SortedFunc(slices.Chunk(coords, 3), o.Compare) {
			sides = append(sides, o.Side(p))
			require.Equal(t, outsideFrame(o, p) == 0, o.Side(p) == 0)
		}
		require.Equal(t, []int{-1, 0, 1}, slices.Compact(sides), kind)
	}
}
