package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

const (
	earthRadius = 6371008.8 // metres
	degree      = math.Pi / 180
	// leeway is the metres by which bounds allow for the rounding of angles. Up to
	// maxLon degrees those are off by under 1e-12, which is 0.1 micrometres.
	leeway = 1e-6
	maxLon = 1024
	// nearby is the degrees within which a sine is within 1% of its angle.
	nearby = 25
)

// sphere is the ruler of great circles, by the haversine formula. Its keys are
// chords, as a share of the diameter: see [kernel.Chords].
type sphere struct {
	from     kernel.Place
	lon, lat kernel.Term // differences in degrees
	givenLon float64     // before it was reduced
	plane    gauge
}

func (s *sphere) set(t *Tree, at []float64, o *Options) error {
	lon, lat := o.LonAxis, o.LatAxis
	if lon == 0 && lat == 0 {
		lat = 1
	}
	switch {
	case len(o.Weights) != 0:
		return invalid("great-circle distance takes no weights")
	case len(o.Periods) != 0:
		return invalid("great-circle distance takes no periods")
	case lon == lat || min(lon, lat) < 0 || max(lon, lat) >= len(at):
		return invalid("great-circle distance needs longitude and latitude on two of the index's %d axes", len(at))
	case math.Abs(at[lat]) > 90:
		return invalid("the query's latitude, coordinate %d, is %v, outside -90 to 90", lat+1, at[lat])
	}
	s.from = kernel.Place{Lon: reduce(at[lon]), Lat: at[lat], CosLat: cosLatitude(at[lat])}
	s.lon = kernel.Term{Axis: lon, At: s.from.Lon, Weight: 1, Period: 360, Turns: 1.0 / 360}
	s.lat = kernel.Term{Axis: lat, At: s.from.Lat, Weight: 1}
	s.givenLon, s.plane.terms = at[lon], append(s.plane.terms[:0], s.lon, s.lat)
	if t.latitudes.Load()>>lat&1 == 0 {
		return checkLatitudes(t, lat)
	}
	return nil
}

// checkLatitudes fails if most points are off the globe, and otherwise notes in
// the tree that the axis has passed.
func checkLatitudes(t *Tree, axis int) error {
	if low, high := t.root.extent(axis); low < -90 || high > 90 {
		globe := Everywhere(len(t.root.sides))
		globe.Min[axis], globe.Max[axis] = -90, 90
		on, err := new(Searcher).Count(t, globe, nil)
		if err != nil {
			return err
		}
		if 2*on < t.Points() {
			return invalid("axis %d runs from %v to %v, so it is not a latitude in degrees", axis+1, low, high)
		}
	}
	t.latitudes.Or(1 << axis)
	return nil
}

func (s *sphere) keys(n *node, live uint32, keys *kernel.Keys) uint64 {
	return kernel.Chords(&n.sides[s.lon.Axis], &n.sides[s.lat.Axis], &s.from, live, keys)
}

func (s *sphere) reach(distance float64) (key, total float64) {
	// The sine of a small angle is only a little less than the angle.
	switch key = (distance + leeway) * (1 / (2 * earthRadius) / kernel.Shrink); {
	case key >= math.Pi/2:
		key = math.Inf(1)
	case key > 0x1p-8:
		key = math.Sin(key) * (1 / kernel.Shrink)
	}
	return key, key * key
}

func (s *sphere) columns(leaf *storage.Leaf) (lons, lats []float64) {
	n := len(leaf.IDs)
	return leaf.Columns[s.lon.Axis*n:][:n], leaf.Columns[s.lat.Axis*n:][:n]
}

func (s *sphere) screen(leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	lons, lats := s.columns(leaf)
	kernel.Spreads(lons, lats, &s.from, limit, mask, totals)
}

// gauge flattens the sphere over a box. The square of a chord is
//
//	sin²(Δlat/2) + cos(from.Lat)·cos(lat)·sin²(Δlon/2).
//
// As x grows to π/2, sin(x)/x only falls. So in the box each sine is at least its
// angle times that ratio at the widest angle there, and cos(lat) is at least what
// it is nearest to a pole. Those constants are the weights of a Euclidean
// distance. It is tight for a small box near the query, and holds for any box: at
// a pole it ignores longitude, and the period joins up the antimeridian.
func (s *sphere) gauge(n *node, i int) *gauge {
	west, east, south, north := s.sides(n, i)
	lon, lat := &s.plane.terms[0], &s.plane.terms[1]
	tallest := min(max(north-s.from.Lat, s.from.Lat-south), 180)
	lat.Weight = degree / 2 * kernel.Sinc(tallest*(degree/2))
	widest := max(east-s.from.Lon, s.from.Lon-west)
	if lon.Period, lon.Turns, s.plane.periodic = 0, 0, widest > 180; s.plane.periodic {
		widest, lon.Period, lon.Turns = s.lon.Span(west, east), s.lon.Period, s.lon.Turns
	}
	if lon.Weight, s.plane.loose = 0, true; max(east, -west) <= maxLon {
		cosLat := kernel.Cosine(min(max(north, -south), 90))
		lon.Weight = degree / 2 * kernel.Sinc(widest*(degree/2)) * math.Sqrt(s.from.CosLat*cosLat)
		s.plane.loose = widest > nearby || tallest > nearby || (north-south)*degree > cosLat/8
	}
	return &s.plane
}

func (s *sphere) sides(n *node, i int) (west, east, south, north float64) {
	lon, lat := &n.sides[s.lon.Axis], &n.sides[s.lat.Axis]
	return lon.Low[i], lon.High[i], lat.Low[i], lat.High[i]
}

func (s *sphere) measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate {
	// In two short loops the processor can overlap the work for several points.
	lons, lats := s.columns(leaf)
	for i := range points {
		p := &points[i]
		apart, lat := math.Abs(reduce(lons[p.index])-s.from.Lon), lats[p.index]
		if apart > 180 {
			apart = 360 - apart
		}
		if p.distance = s.spread(apart, lat-s.from.Lat, lat); math.Abs(lat) > 90 {
			p.distance = math.NaN()
		}
	}
	beyond := false
	for i := range points {
		p := &points[i]
		p.distance = metres(p.distance)
		beyond = beyond || !(p.distance <= bound)
	}
	if beyond {
		return upTo(points, bound)
	}
	return points
}

func (s *sphere) margins(distance float64, data *Box, margins []float64) bool {
	// The factor is far more than the formula is off by, even near the antipode.
	along := (distance + leeway) * ((1 + 1e-6) / (earthRadius * degree))
	// No path that short gets to a shorter parallel than this one.
	poleward, lon := math.Abs(s.from.Lat)+along, s.lon
	margins[s.lat.Axis], lon.At = along, s.givenLon
	return poleward < 90 && setMargin(&lon, along/kernel.Cosine(poleward), data, margins)
}

func (s *sphere) farthest(n *node, i int) float64 {
	west, east, south, north := s.sides(n, i)
	if south < -90 || north > 90 {
		return math.NaN()
	}
	// The parallel nearest to the equator is the longest.
	spread := s.spread(s.lon.Span(west, east), s.lat.Span(south, north), max(south, -north, 0))
	return metres(spread*(1/kernel.Shrink)) + leeway
}

// spread returns the square of the chord to a place at latitude lat, which is so
// many degrees of longitude and of latitude away.
func (s *sphere) spread(lonApart, latApart, lat float64) float64 {
	return haversine(latApart) + float64(s.from.CosLat*cosLatitude(lat)*haversine(lonApart))
}

func metres(spread float64) float64 {
	if spread > 1 {
		spread = 1
	}
	return 2 * earthRadius * math.Atan(math.Sqrt(spread)/math.Sqrt(1-spread))
}

func haversine(degrees float64) float64 {
	sin := math.Sin(degrees * (degree / 2))
	return float64(sin * sin)
}

// cosLatitude is exactly 0 at the poles, where all longitudes must tie.
func cosLatitude(lat float64) float64 { return math.Sin((90 - math.Abs(lat)) * degree) }

// reduce brings a longitude into -180 to 180, exactly.
func reduce(lon float64) float64 {
	switch size := math.Abs(lon); {
	case size <= 180:
		return lon
	case size < 540:
		return lon - math.Copysign(360, lon)
	}
	return math.Remainder(lon, 360)
}
