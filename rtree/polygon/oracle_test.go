package polygon

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/rtree"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func minus(x, y float64) *big.Rat { return new(big.Rat).Sub(rational(x), rational(y)) }

func rationalOrientation(a, b, p [2]float64) int {
	left := new(big.Rat).Mul(minus(b[0], a[0]), minus(p[1], a[1]))
	return left.Cmp(new(big.Rat).Mul(minus(b[1], a[1]), minus(p[0], a[0])))
}

// bruteForce follows the package's stated rules over every edge, in rationals.
// Its ray goes up, where the package's goes right.
func bruteForce(parts []Part, p [2]float64) bool {
	for _, part := range parts {
		inside := false
		for _, ring := range part {
			for i, a := range ring {
				b := ring[(i+1)%len(ring)]
				if a[0] > b[0] {
					a, b = b, a
				}
				if p[0] < a[0] || p[0] > b[0] {
					continue
				}
				side := rationalOrientation(a, b, p)
				if side == 0 && min(a[1], b[1]) <= p[1] && p[1] <= max(a[1], b[1]) {
					return true
				}
				inside = inside != (side < 0 && p[0] < b[0])
			}
		}
		if inside {
			return true
		}
	}
	return false
}

// nudged returns x, or a float64 next to it.
func nudged(rng *rand.Rand, x float64) float64 {
	return math.Nextafter(x, []float64{-math.MaxFloat64, x, x, math.MaxFloat64}[rng.IntN(4)])
}

// nearEdge returns a point on or within rounding of the edge from a to b.
func nearEdge(rng *rand.Rand, a, b [2]float64) [2]float64 {
	t := []float64{0, 0.5, 0.25, rng.Float64()}[rng.IntN(4)]
	return [2]float64{nudged(rng, (1-t)*a[0]+t*b[0]), nudged(rng, (1-t)*a[1]+t*b[1])}
}

// magnitudes draw coordinates. On the grids, many points are exactly in line.
var magnitudes = map[string]func(*rand.Rand) float64{
	"grid":           func(rng *rand.Rand) float64 { return float64(rng.IntN(13) - 6) },
	"tenths":         func(rng *rand.Rand) float64 { return float64(rng.IntN(13)) / 10 },
	"far offset":     func(rng *rand.Rand) float64 { return 5e6 + float64(rng.IntN(13))*0x1p-30 },
	"huge grid":      func(rng *rand.Rand) float64 { return float64(rng.IntN(15)-7) * 0x1p1021 },
	"subnormal grid": func(rng *rand.Rand) float64 { return float64(rng.IntN(41)-20) * math.SmallestNonzeroFloat64 },
	"underflowing":   func(rng *rand.Rand) float64 { return rng.NormFloat64() * 1e-160 },
	"any":            func(rng *rand.Rand) float64 { return math.Ldexp(2*rng.Float64()-1, rng.IntN(2098)-1074) },
}

// holdToBruteForce tests points on and beside the edges, and boxes between those
// points. It counts the boxes by their relation.
func holdToBruteForce(t *testing.T, rng *rand.Rand, parts []Part, draw func(*rand.Rand) float64, relations map[rtree.Relation]int) {
	t.Helper()
	polygon, err := New(parts, 0, 1)
	require.NoError(t, err)
	var points [24][2]float64
	var want [len(points)]bool
	for i := range points {
		part := parts[rng.IntN(len(parts))]
		ring := part[rng.IntN(len(part))]
		j := rng.IntN(len(ring))
		if points[i] = nearEdge(rng, ring[j], ring[(j+1)%len(ring)]); i%2 == 0 {
			points[i] = [2]float64{draw(rng), draw(rng)}
		}
		want[i] = bruteForce(parts, points[i])
		require.Equal(t, want[i], polygon.Contains(points[i][:]), "%v in %v", points[i], parts)
	}
	for i, p := range points {
		for _, q := range points[i:] {
			b := rtree.Box{Min: []float64{min(p[0], q[0]), min(p[1], q[1])}, Max: []float64{max(p[0], q[0]), max(p[1], q[1])}}
			relation := polygon.Relate(b.Min, b.Max)
			relations[relation]++
			for k, r := range points {
				if relation != rtree.Across && b.Contains(r[:]) && want[k] != (relation == rtree.Inside) {
					require.Failf(t, "wrong relation", "%v is %v, but holds %v, in %v", b, relation, r, parts)
				}
			}
		}
	}
}

func TestRandomRingsFollowTheStatedRules(t *testing.T) {
	for name, draw := range magnitudes {
		t.Run(name, func(t *testing.T) {
			rng, relations := rand.New(rand.NewPCG(2, 0)), map[rtree.Relation]int{}
			for range 25 {
				parts := make([]Part, 1+rng.IntN(3))
				for i := range parts {
					for range 1 + rng.IntN(2) {
						ring := make(Ring, 3+rng.IntN(1+rng.IntN(30)))
						for j := range ring {
							ring[j] = [2]float64{draw(rng), draw(rng)}
						}
						parts[i] = append(parts[i], ring)
					}
				}
				holdToBruteForce(t, rng, parts, draw, relations)
			}
			require.Len(t, relations, 3)
		})
	}
}

func TestShapesMatchBruteForce(t *testing.T) {
	for _, shape := range shapes {
		t.Run(shape.name, func(t *testing.T) {
			rng, relations := rand.New(rand.NewPCG(3, 0)), map[rtree.Relation]int{}
			for _, scale := range []float64{1, 1e308, 1e-318} {
				parts := shape.make(150)
				for _, part := range parts {
					for _, ring := range part {
						for i, v := range ring {
							ring[i] = [2]float64{scale * v[0], scale * v[1]}
						}
					}
				}
				for range 5 {
					holdToBruteForce(t, rng, parts, func(rng *rand.Rand) float64 { return scale * (2*rng.Float64() - 1) }, relations)
				}
			}
			require.Len(t, relations, 3)
		})
	}
}
