package curve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// uniformIn returns n points that are uniform in a box. They are the same on
// every processor.
func uniformIn(r *rand.Rand, n int, box ...interval) []float64 {
	coords := make([]float64, n*len(box))
	for i := range coords {
		side, share := box[i%len(box)], r.Float64()
		coords[i] = min(max(float64(side.low*(1-share))+float64(side.high*share), side.low), side.high)
	}
	return coords
}

// hardSets returns named sets of points in three dimensions.
func hardSets(r *rand.Rand) map[string][]float64 {
	const n = 200
	unit, huge, tiny := interval{0, 1}, interval{-1.7e308, 1.7e308}, interval{-1e-318, 1e-318}
	return map[string][]float64{
		"empty":        nil,
		"origin":       {0, 0, 0},
		"one point":    {3, -4e9, 5e-9},
		"two corners":  {-math.MaxFloat64, 0, math.MaxFloat64, math.MaxFloat64, math.SmallestNonzeroFloat64, -math.MaxFloat64},
		"copies":       append(slices.Repeat([]float64{1, 1, 1}, 10*n), uniformIn(r, 3, unit, unit, unit)...),
		"unit cube":    uniformIn(r, n, unit, unit, unit),
		"flat axis":    uniformIn(r, n, unit, interval{5, 5}, unit),
		"large offset": uniformIn(r, n, interval{4.9e6, 4.9e6 + 40}, interval{-1e15 - 40, -1e15}, interval{0, 40}),
		"mixed units":  uniformIn(r, n, interval{-121, -114}, interval{32, 37}, interval{3.5e8, 1.7e9}),
		"huge":         uniformIn(r, n, huge, huge, huge),
		"denormal":     uniformIn(r, n, tiny, tiny, tiny),
		"huge by tiny": uniformIn(r, n, huge, tiny, unit),
		"wild value":   append(uniformIn(r, n, unit, unit, unit), 1e300, -1e300, 0.5),
		"any exponent": generate(3*n, func() float64 { return anyFloat(r) }),
		// Twice this range overflows, unless it is fused into a sum that does not.
		"near overflow": append(uniformIn(r, n, interval{-1.7e308, -0.6e308}, unit, unit), 1.7e308, 0.5, 0.5),
	}
}

var everyScale = []Scale{
	{}, {Mode: ScaleSame}, {Mode: ScaleSpread},
	{ScaleUnits, []float64{1, 0.1, 86400}},
	{ScaleUnits, []float64{math.SmallestNonzeroFloat64, 1, math.MaxFloat64}},
}

func TestFitOrdersHardSets(t *testing.T) {
	for name, coords := range hardSets(seeded(t, 1)) {
		for _, scale := range everyScale {
			t.Run(fmt.Sprint(name, "/", scale), func(t *testing.T) {
				r, o := seeded(t, 2), mustFit(t, Hyperorthogonal, scale, 3, coords)
				requireUsable(t, r, o)
				assert.Equal(t, scale, o.Scale())

				var back Order
				require.NoError(t, back.UnmarshalBinary(mustMarshal(t, o)))
				assert.Equal(t, o, &back)

				// Distinct points get distinct cells, unless extreme units squeeze an axis
				// flat or the data spans more orders of magnitude than a linear map can.
				if scale.Mode != ScaleUnits && name != "any exponent" {
					rows := slices.SortedFunc(slices.Chunk(coords, 3), o.Compare)
					cells := slices.CompactFunc(slices.Clone(rows), func(p, q []float64) bool { return o.Compare(p, q) == 0 })
					assert.Equal(t, len(slices.CompactFunc(rows, slices.Equal)), len(cells), "cells for distinct points")
				}
			})
		}
	}
}

// requireUsable checks what a bulk load needs of any order.
func requireUsable(t *testing.T, r *rand.Rand, o *Order) {
	t.Helper()
	requireMonotone(t, r, o)
	const n = 50
	coords, keys := make([]float64, n*o.Dims()), make([]uint64, n)
	for a, s := range o.spans {
		values := probes(r, s)
		near, _ := slices.BinarySearch(values, s.origin)
		for i := range n {
			if i%2 == 0 {
				coords[i*o.Dims()+a] = values[r.IntN(len(values))]
			} else {
				coords[i*o.Dims()+a] = values[min(near+r.IntN(8), len(values)-1)]
			}
		}
	}
	o.Keys(keys, coords, 64)
	requireConsistent(t, o, coords, keys, 64)
	if o.Refine(keys, coords, 40) {
		requireConsistent(t, o, coords, keys, 40)
	}
}

// outsideFrame counts the points that are not in the frame.
func outsideFrame(o *Order, coords []float64) (n int) {
	var cell [MaxDims]uint64
	for point := range slices.Chunk(coords, o.Dims()) {
		if o.locate(&cell, point) < frameDepth {
			n++
		}
	}
	return n
}

func TestScaleModes(t *testing.T) {
	for _, c := range []struct {
		name   string
		sides  [3]float64
		scale  Scale
		mode   ScaleMode
		widths []float64
	}{
		{"same", [3]float64{1, 10, 1e6}, Scale{Mode: ScaleSame}, ScaleSame, []float64{1e6, 1e6, 1e6}},
		{"spread", [3]float64{1, 10, 20}, Scale{Mode: ScaleSpread}, ScaleSpread, []float64{1, 10, 20}},
		{"spread, flat axis", [3]float64{0, 10, 20}, Scale{Mode: ScaleSpread}, ScaleSpread, []float64{10, 10, 20}},
		{"units", [3]float64{1, 10, 20}, Scale{ScaleUnits, []float64{1, 2, 10}}, ScaleUnits, []float64{5, 10, 50}},
		{"auto, 90 to 1", [3]float64{1, 10, 90}, Scale{}, ScaleSame, []float64{90, 90, 90}},
		{"auto, 110 to 1", [3]float64{1, 10, 110}, Scale{}, ScaleSpread, []float64{1, 10, 110}},
		{"auto, flat axis", [3]float64{0, 10, 20}, Scale{}, ScaleSame, []float64{20, 20, 20}},
	} {
		for _, offset := range []float64{0, -4.9e6, 1e12} {
			t.Run(fmt.Sprint(c.name, "/", offset), func(t *testing.T) {
				var box []interval
				for _, side := range c.sides {
					box = append(box, interval{offset, offset + side})
				}
				coords := uniformIn(seeded(t, 1), 5000, box...)
				o := mustFit(t, Hyperorthogonal, c.scale, 3, coords)
				assert.Equal(t, c.mode, o.Resolved().Mode)
				for a, s := range o.spans {
					assert.InEpsilon(t, c.widths[a], s.width, 0.01, "axis %d", a)
				}
				assert.Zero(t, outsideFrame(o, coords))
			})
		}
	}
}

func TestOneWildValueLeavesTheFrame(t *testing.T) {
	for _, n := range []int{5, 100, 20_000} {
		coords := uniformIn(seeded(t, 1), n, interval{0, 1}, interval{10, 12})
		want := mustFit(t, Hyperorthogonal, Scale{}, 2, coords)
		for _, wild := range []float64{1e300, -1.7e308, 9999} {
			for _, row := range []int{0, n / 2, n} {
				o := mustFit(t, Hyperorthogonal, Scale{}, 2, slices.Insert(slices.Clone(coords), 2*row, wild, wild))
				assert.Equal(t, want.spans, o.spans, "%v at row %d of %d", wild, row, n)
			}
		}
	}
}

func TestCommonSentinelLeavesTheFrame(t *testing.T) {
	coords := uniformIn(seeded(t, 1), 10_000, interval{0, 1}, interval{0, 1})
	for i := 0; i < len(coords); i += 20 {
		coords[i] = -math.MaxFloat32 // "no data", in a tenth of the rows
	}
	o := mustFit(t, Hyperorthogonal, Scale{}, 2, coords)
	assert.InEpsilon(t, 1, o.spans[0].width, 0.01)
	// The sentinel spoils lanes of extremes, so a few true ends may lie just outside.
	assert.InDelta(t, 1000, outsideFrame(o, coords), 5)
}

func TestFitKeepsNoSliceOfItsCaller(t *testing.T) {
	units := []float64{1, 2}
	o := mustFit(t, Butz, Scale{ScaleUnits, units}, 2, nil)
	units[0], o.Resolved().Units[1], o.Scale().Units[1] = 7, 7, 7
	assert.Equal(t, []float64{1, 2}, o.Resolved().Units)
}
