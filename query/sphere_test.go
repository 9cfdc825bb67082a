package query_test

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/hortree/hortree/query"
	"github.com/hortree/hortree/storage"
)

// arc measures between the places' vectors, which the product never forms.
func arc(p, q []float64) float64 {
	vector := func(place []float64) [3]float64 {
		sinLon, cosLon := math.Sincos(place[0] * math.Pi / 180)
		sinLat, cosLat := math.Sincos(place[1] * math.Pi / 180)
		return [3]float64{cosLat * cosLon, cosLat * sinLon, sinLat}
	}
	var apart, together float64
	for i, b := range vector(q) {
		a := vector(p)[i]
		apart, together = math.Hypot(apart, a-b), math.Hypot(together, a+b)
	}
	return 2 * 6371008.8 * math.Atan2(apart, together)
}

func TestGreatCircleEqualsBruteForce(t *testing.T) {
	rng := seeded(t, 1)
	places := map[string]func(axis int) float64{
		"globe": func(axis int) float64 { return (2*rng.Float64() - 1) * 180 / float64(1+axis) },
		"grid":  func(axis int) float64 { return float64(rng.IntN(13)-6) * 30 / float64(1+axis) },
		"0 to 360 and beyond": func(axis int) float64 {
			return []float64{720 * rng.Float64(), 180*rng.Float64() - 90}[axis]
		},
		"antimeridian and poles": func(axis int) float64 {
			return pick(rng, 1.0, -1) * (180/float64(1+axis) - pick(rng, 0, 1e-9, 0.01, 3)*rng.Float64())
		},
		"one street": func(axis int) float64 { return 50*float64(axis) + 1e-4*rng.Float64() },
	}
	options := &query.Options{Metric: query.GreatCircle}
	for _, name := range slices.Sorted(maps.Keys(places)) {
		points := scatter(rng, 500, 2, places[name])
		byID := map[uint64][]float64{}
		for _, p := range points {
			byID[p.ID] = p.Coords
		}
		// A tree of one leaf prunes nothing, so it is the brute force.
		whole := load(t, storage.Header{Dims: 2, LeafSize: len(points)}, points)
		trees := []*query.Tree{
			load(t, storage.Header{Dims: 2, LeafSize: 3}, points),
			load(t, storage.Header{Dims: 2, LeafSize: 40, Sketches: true}, points),
		}
		for range 30 {
			at := row(2, pick(rng, places[name], places["globe"], places["grid"]))
			all := nearest(t, whole, at, math.MaxInt, math.Inf(1), options)
			require.Len(t, all, len(points))
			for _, h := range all {
				// The haversine loses digits close to the antipode.
				require.InDelta(t, arc(at, byID[h.id]), h.distance, 1e-6+math.Pow(h.distance/2e7, 100), "%s: %v to %v", name, at, byID[h.id])
			}
			radius := pick(rng, all...).distance
			for _, tree := range trees {
				requireHits(t, all[:10], nearest(t, tree, at, 10, math.Inf(1), options), name+": %v", at)
				requireHits(t, upTo(all, radius), nearest(t, tree, at, math.MaxInt, radius, options), name+": %v", at)
			}
		}
	}
}

func TestGreatCircleRefusesWhatIsNotALatitude(t *testing.T) {
	tree := load(t, storage.Header{Dims: 3, LeafSize: 4}, []storage.Point{{Coords: []float64{10, 20, 300}}})
	for want, c := range map[string]struct {
		at      []float64
		options query.Options
	}{
		"the query's latitude": {[]float64{0, 91, 0}, query.Options{}},
		"not a latitude":       {[]float64{0, 0, 0}, query.Options{LatAxis: 2}},
		"two of the index's":   {[]float64{0, 0, 0}, query.Options{LonAxis: 1, LatAxis: 1}},
		"takes no weights":     {[]float64{0, 0, 0}, query.Options{Weights: []float64{1, 1, 1}}},
	} {
		c.options.Metric = query.GreatCircle
		_, err := new(query.Searcher).CountWithin(tree, c.at, 1, &c.options)
		require.ErrorIs(t, err, storage.ErrInvalid)
		require.ErrorContains(t, err, want)
	}
}

func TestGreatCircleIsRightBeyondTheBudgetForVectors(t *testing.T) {
	rng, options := seeded(t, 1), &query.Options{Metric: query.GreatCircle}
	place := func(axis int) float64 { return (2*rng.Float64() - 1) * 180 / float64(1+axis) }
	points := scatter(rng, 2000, 2, place)
	whole := load(t, storage.Header{Dims: 2, LeafSize: len(points)}, points)
	nearest(t, whole, row(2, place), 1, math.Inf(1), options)

	overdrawn := query.LeaveRoomForVectors(t, 10_000)
	tree := load(t, storage.Header{Dims: 2, LeafSize: 40, Sketches: true}, points)
	for range 200 {
		at := row(2, place)
		requireHits(t, nearest(t, whole, at, 10, math.Inf(1), options), nearest(t, tree, at, 10, math.Inf(1), options), "%v", at)
	}
	require.LessOrEqual(t, overdrawn(), int64(0))
}
