package curve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var minusZero = math.Copysign(0, -1)

// anyFloat returns a finite number, every exponent as likely as any other.
func anyFloat(r *rand.Rand) float64 {
	for {
		if x := math.Float64frombits(r.Uint64()); isFinite(x) {
			return x
		}
	}
}

// probes returns sorted values from all over float64, with the neighbours of
// those at which the map of a span changes its rule.
func probes(r *rand.Rand, s span) []float64 {
	values := generate(100, func() float64 { return anyFloat(r) })
	for _, x := range []float64{0, math.SmallestNonzeroFloat64, 0x1p-1022, 1, 1.7e308, math.MaxFloat64} {
		values = append(values, x, -x)
	}
	const widths = float64(reach) / (1<<frameHeight - 1) // to the end of the linear part
	for _, n := range []float64{0, 1, r.Float64(), 100 * r.Float64(), widths / 2, widths, 2 * widths} {
		offset := float64(n * s.width) // the conversion forbids fusing
		values = append(values, s.origin+offset, s.origin-offset)
	}
	for _, x := range values {
		values = append(values, math.Nextafter(x, math.Inf(-1)), math.Nextafter(x, math.Inf(1)))
	}
	values = slices.DeleteFunc(values, func(x float64) bool { return !isFinite(x) })
	slices.Sort(values)
	return values
}

// requireMonotone checks that no axis ever steps down, and that equal values
// share a cell.
func requireMonotone(t *testing.T, r *rand.Rand, o *Order) {
	t.Helper()
	for a, s := range o.spans {
		axis, values := &o.axes[a], probes(r, s)
		for i, y := range values[1:] {
			if x := values[i]; axis.cell(x) > axis.cell(y) {
				require.Failf(t, "not monotone", "%+v: %v is in cell %#x, %v in %#x", s, x, axis.cell(x), y, axis.cell(y))
			}
		}
		require.Equal(t, axis.cell(0), axis.cell(minusZero), "%+v", s)
	}
}

func TestFrameIsMonotoneForAnySpan(t *testing.T) {
	r := seeded(t, 1)
	origins := []float64{0, minusZero, 1, -4.9e6, math.SmallestNonzeroFloat64, 1.7e308, math.MaxFloat64, -math.MaxFloat64}
	for _, origin := range append(origins, generate(100, func() float64 { return anyFloat(r) })...) {
		for _, width := range []float64{0, 1, math.Abs(origin), math.Abs(anyFloat(r)), math.MaxFloat64} {
			s := span{origin, max(width, minWidth(origin))}
			// The frame is at a third of some axes and at two thirds of others.
			for _, frame := range []uint64{frameThird, ^frameThird >> frameHeight << frameHeight} {
				o := Order{spans: []span{s}, axes: []axis{newAxis(s, frame)}}
				requireMonotone(t, r, &o)
				require.Equal(t, frame, o.axes[0].cell(origin), "%+v", s)
			}
		}
	}
}

func TestFrameTellsFarValuesApart(t *testing.T) {
	// In one dimension the order is numeric, so Compare shows the frame alone.
	o := unitOrder(t, Hyperorthogonal, 1)
	values := []float64{
		-math.MaxFloat64, -1.7e308, -1e300, -1e9 - 1e-3, -1e9, -60000, -1, 0, 1e-13, 0.5, 1,
		60000, 60000 + 1e-10, 1e9, 1e9 + 1e-3, 1e300, 1.000000001e300, 1.7e308, math.MaxFloat64,
	}
	for i, y := range values[1:] {
		assert.Equal(t, -1, o.Compare(values[i:i+1], []float64{y}), "%v and %v", values[i], y)
	}
}

func TestZerosAreOnePoint(t *testing.T) {
	// Zero is in the frame, in the lower tail and in the upper tail.
	for _, data := range [][]float64{{-1, 1}, {1e9, 1e9 + 1}, {-1e9, -1e9 + 1}} {
		o, keys := mustFit(t, Hyperorthogonal, Scale{}, 1, data), make([]uint64, 2)
		assert.Zero(t, o.Compare([]float64{0}, []float64{minusZero}), data)
		o.Keys(keys, []float64{0, minusZero}, 64)
		assert.Equal(t, keys[0], keys[1], data)
	}
	assert.Equal(t, mustMarshal(t, mustFit(t, Butz, Scale{}, 1, []float64{0, 1})),
		mustMarshal(t, mustFit(t, Butz, Scale{}, 1, []float64{minusZero, 1})))
}

func TestFrameHoldsTheCanonicalCurve(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		r, c, o := seeded(t, uint64(dims)), mustNew(t, kind, dims), unitOrder(t, kind, dims)
		for range 20 {
			// The middles of cells, because the frame is a grid cell short of the cube.
			bits := 1 + r.IntN(20)
			var points [2][]float64
			for i, index := range indexPair(r, dims, bits) {
				for _, x := range mustCell(t, c, index, bits) {
					points[i] = append(points[i], math.Ldexp(float64(x)+0.5, -bits))
				}
			}
			require.Equal(t, c.ComparePoints(points[0], points[1]), o.Compare(points[0], points[1]), points)
		}
	})
}

// Compare skips the levels above the frame. Starting from the top must
// give the same answer, inside the frame and out.
func TestCompareIsOneCurveOverTheWholeGrid(t *testing.T) {
	eachCurve(t, func(t *testing.T, kind Kind, dims int) {
		r, c, o := seeded(t, uint64(dims)), mustNew(t, kind, dims), unitOrder(t, kind, dims)
		rows := slices.Collect(slices.Chunk(scatter(r, 30, dims), dims))
		cells := make([][]uint64, len(rows))
		for i, row := range rows {
			for j := range dims {
				a, flipped := o.path[0].Axis(j)
				cells[i] = append(cells[i], o.axes[a].cell(row[a])^onesIf(flipped))
			}
		}
		direction := 1
		if o.path[0].Reversed() {
			direction = -1
		}
		for i, row := range rows[1:] {
			require.Equal(t, direction*c.CompareCells(cells[i], cells[i+1], MaxBits), o.Compare(rows[i], row))
		}
	})
}
