package query

import (
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

const (
	degree = math.Pi / 180
	// leeway is the metres by which bounds allow for the rounding of angles and
	// vectors. Up to maxLon degrees an angle is off by under 1e-12, which is 0.1
	// micrometres.
	leeway = 1e-6
	maxLon = 1024
)

// sphere is the ruler of great circles. A key is a straight chord through a sphere of
// diameter 1, and a total its square. It bounds nodes from their degrees, and screens a
// leaf by its vectors unless it is nearly flat. Only the points that remain are measured,
// by the haversine formula.
type sphere struct {
	layout
	place
	at     kernel.Place
	hull   [2]kernel.Sides
	vector [3]kernel.Term
	plane  gauge
	arcs   []float64
	spare  []float64 // for the vectors of a leaf that the cache has no room for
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
	s.layout, s.place = t.layout, place{lon, lat}
	s.moveTo(at)
	x, y, z := vectorOf(at[lon], at[lat])
	s.vector = [3]kernel.Term{{Axis: 0, At: x, Weight: 1}, {Axis: 1, At: y, Weight: 1}, {Axis: 2, At: z, Weight: 1}}
	if t.latitudes.Load()>>lat&1 == 0 {
		return checkLatitudes(t, lat)
	}
	return nil
}

// moveTo changes the point that measure and distance start from.
func (s *sphere) moveTo(at []float64) {
	s.at.Lon, s.at.Lat, s.at.CosLat = reduce(at[s.lon]), at[s.lat], kernel.CosLatitude(at[s.lat])
}

// checkLatitudes fails if most points are off the globe, and otherwise notes in
// the tree that the axis has passed.
func checkLatitudes(t *Tree, axis int) error {
	if low, high := t.root.extent(axis); low < -90 || high > 90 {
		var s Searcher
		_ = s.start(t, nil) // without options it cannot fail
		s.scope.bound(axis, -90, 90)
		if err := s.sweep(false, nil); err != nil {
			return err
		}
		if 2*s.count < t.Points() {
			return invalid("axis %d runs from %v to %v, so it is not a latitude in degrees", axis+1, low, high)
		}
	}
	t.latitudes.Or(1 << axis)
	return nil
}

func (s *sphere) keys(n *node, live uint32, keys *kernel.Keys) uint64 {
	lon, lat := &n.sides[s.lon], &n.sides[s.lat]
	if s.maxima > 0 {
		s.hull = [2]kernel.Sides{{Low: lon.Low, High: n.sides[s.maxima+s.lon].High}, {Low: lat.Low, High: n.sides[s.maxima+s.lat].High}}
		lon, lat = &s.hull[0], &s.hull[1]
	}
	return kernel.Chords(lon, lat, &s.at, live, keys)
}

func (s *sphere) reach(distance float64) (key, total float64) {
	// The sine of a small angle is only a little less than the angle.
	switch key = (distance + leeway) * (1 / (2 * kernel.EarthRadius) / kernel.Shrink); {
	case key >= math.Pi/2:
		key = math.Inf(1)
	case key > 0x1p-8:
		key = math.Sin(key) * (1 / kernel.Shrink)
	}
	return key, key * key
}

func (s *sphere) floor(key float64) float64 {
	return kernel.Metres(key*key*kernel.Shrink)*kernel.Shrink - leeway
}

func (s *sphere) screen(e entry, leaf *storage.Leaf, limit float64, mask kernel.Mask, totals []float64) {
	columns, terms, n := leaf.Columns, s.vector[:], len(leaf.IDs)
	if s.nearlyFlat(e) {
		terms = s.gauge(e).terms
		kernel.PrefetchColumns(columns[:len(columns)+n], n, limit, mask)
	} else {
		columns = s.leafVectors(e, leaf, mask, &s.spare)
		kernel.PrefetchColumns(columns, n, limit, mask)
	}
	kernel.Totals(columns, n, kernel.Squares, terms, limit, mask, totals)
}

// nearlyFlat reports whether a leaf is so small and near that its gauge falls short by
// only a few percent. Its degrees then screen it as well as vectors would, and they have
// to be fetched anyway.
func (s *sphere) nearlyFlat(e entry) bool {
	const nearby = 25 // degrees, within which a sine is within 1% of its angle
	west, east := s.side(e.node, e.i, s.lon)
	south, north := s.side(e.node, e.i, s.lat)
	return east-s.at.Lon <= nearby && s.at.Lon-west <= nearby && north-s.at.Lat <= nearby && s.at.Lat-south <= nearby &&
		12*(north-south) <= 90-north && 12*(north-south) <= 90+south
}

// gauge flattens the sphere over a box. The square of a chord is
//
//	sin²(Δlat/2) + cos(at.lat)·cos(lat)·sin²(Δlon/2).
//
// As x grows to π/2, sin(x)/x only falls. So in the box each sine is at least its
// angle times that ratio at the widest angle there, and cos(lat) is at least what
// it is nearest to a pole. Those constants are the weights of a Euclidean
// distance. It is tight for a small box near the query, and holds for any box: at
// a pole it ignores longitude, and the period joins up the antimeridian.
func (s *sphere) gauge(e entry) *gauge {
	west, east := s.side(e.node, e.i, s.lon)
	south, north := s.side(e.node, e.i, s.lat)
	lon, lat := kernel.Term{Axis: s.lon, At: s.at.Lon}, kernel.Term{Axis: s.lat, At: s.at.Lat}
	tallest := min(max(north-s.at.Lat, s.at.Lat-south), 180)
	lat.Weight = degree / 2 * kernel.Sinc(tallest*(degree/2))
	widest := max(east-s.at.Lon, s.at.Lon-west)
	if s.plane.periodic = widest > 180; s.plane.periodic {
		lon = s.meridians()
		widest, lon.Weight = lon.Span(west, east), 0
	}
	if max(east, -west) <= maxLon {
		lon.Weight = degree / 2 * kernel.Sinc(widest*(degree/2)) * math.Sqrt(s.at.CosLat*kernel.Cosine(min(max(north, -south), 90)))
	}
	s.plane.terms = append(s.plane.terms[:0], lon, lat)
	return &s.plane
}

// meridians gives the difference in longitude, in degrees.
func (s *sphere) meridians() kernel.Term {
	return kernel.Term{Axis: s.lon, At: s.at.Lon, Weight: 1, Period: 360, Turns: 1.0 / 360}
}

func (s *sphere) measure(leaf *storage.Leaf, points []candidate, bound float64) []candidate {
	n := len(leaf.IDs)
	lons, lats := leaf.Columns[s.lon*n:][:n], leaf.Columns[s.lat*n:][:n]
	metres, aparts, theirs := s.room(len(points))
	for i := range points {
		aparts[i], theirs[i] = s.apart(lons[points[i].index]), lats[points[i].index]
	}
	s.at.Arcs(metres, aparts, theirs)
	beyond := false
	for i, distance := range metres {
		points[i].distance, beyond = distance, beyond || !(distance <= bound)
	}
	if beyond {
		return upTo(points, bound)
	}
	return points
}

// measureRows sets the distances from a point in rows of results, and reports whether
// all are on the globe.
func (s *sphere) measureRows(at, words []float64, n int) bool {
	s.moveTo(at)
	metres, aparts, lats := s.room(n)
	width, sum := 2+len(at), 0.0
	for i := range metres {
		aparts[i], lats[i] = s.apart(words[i*width+2+s.lon]), words[i*width+2+s.lat]
	}
	s.at.Arcs(metres, aparts, lats)
	for i, distance := range metres {
		words[i*width+1], sum = distance, sum+distance
	}
	return !math.IsNaN(sum)
}

// room returns the arguments of [kernel.Place.Arcs] for n places.
func (s *sphere) room(n int) (metres, aparts, lats []float64) {
	if len(s.arcs) < 3*(n+3) {
		s.arcs = make([]float64, 6*(n+3))
	}
	return s.arcs[:n], s.arcs[n+3:][:n], s.arcs[2*(n+3):][:n]
}

func (s *sphere) distance(coords []float64) float64 {
	return kernel.Metres(s.spreadTo(coords[s.lon], coords[s.lat]))
}

// closest finds the nearest meridian of the box, and then the nearest point on that.
func (s *sphere) closest(low, high, dst []float64) {
	west, east, meridians := low[s.lon], high[s.lon], s.meridians()
	south, north := max(low[s.lat], -90), min(high[s.lat], 90)
	lon, lat := west, s.at.Lat
	if s.at.Lon+math.Ceil((west-s.at.Lon)/360)*360 <= east {
		lon = s.at.Lon
	} else {
		if meridians.Difference(east) < meridians.Difference(west) {
			lon = east
		}
		lat = math.Atan2(math.Sin(lat*degree), s.at.CosLat*math.Cos(meridians.Difference(lon)*degree)) / degree
	}
	switch {
	case south > north: // off the globe
		lat = low[s.lat]
	case south <= lat && lat <= north:
	case s.spreadTo(lon, south) < s.spreadTo(lon, north):
		lat = south
	default:
		lat = north
	}
	dst[s.lon], dst[s.lat] = lon, lat
}

func (s *sphere) farthest(n *node, i int) float64 {
	west, east := s.side(n, i, s.lon)
	south, north := s.side(n, i, s.lat)
	switch {
	case south < -90 || north > 90:
		return math.NaN()
	case west == east && south == north:
		return kernel.Metres(s.spreadTo(west, south))
	}
	// The parallel nearest to the equator is the longest.
	meridians := s.meridians()
	spread := s.at.Spread(meridians.Span(west, east), max(s.at.Lat-south, north-s.at.Lat), max(south, -north, 0))
	return kernel.Metres(spread*(1/kernel.Shrink)) + leeway
}

// spreadTo returns the square of the chord to a place, or NaN if that is off the globe.
func (s *sphere) spreadTo(lon, lat float64) float64 {
	if math.Abs(lat) > 90 {
		return math.NaN()
	}
	return s.at.Spread(s.apart(lon), lat-s.at.Lat, lat)
}

// apart returns the degrees to a longitude, the short way round.
func (s *sphere) apart(lon float64) float64 {
	apart := math.Abs(reduce(lon) - s.at.Lon)
	if apart > 180 {
		return 360 - apart
	}
	return apart
}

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
