package query

import (
	"fmt"
	"math"

	"github.com/hortree/hortree/query/internal/kernel"
	"github.com/hortree/hortree/storage"
)

const (
	earthRadius = 6371008.8 // metres
	degree      = math.Pi / 180
)

// A sphere measures great circles from one place, by the haversine formula.
type sphere struct {
	lonAxis, latAxis int
	lon, lat         float64 // degrees; lon is from -180 to 180
	cosLat           float64
}

func (s *sphere) set(root *node, at []float64, o *Options) error {
	s.lonAxis, s.latAxis = o.LonAxis, o.LatAxis
	if s.lonAxis == 0 && s.latAxis == 0 {
		s.latAxis = 1
	}
	if len(o.Weights) != 0 {
		return fmt.Errorf("%w: great-circle distance takes no weights", storage.ErrInvalid)
	}
	if s.lonAxis == s.latAxis || min(s.lonAxis, s.latAxis) < 0 || max(s.lonAxis, s.latAxis) >= len(at) {
		return fmt.Errorf("%w: great-circle distance needs longitude and latitude on two of the index's %d axes", storage.ErrInvalid, len(at))
	}
	s.lon, s.lat = reduce(at[s.lonAxis]), at[s.latAxis]
	s.cosLat = cosLatitude(s.lat)
	if math.Abs(s.lat) > 90 {
		return fmt.Errorf("%w: the query's latitude, coordinate %d, is %v, outside -90 to 90", storage.ErrInvalid, s.latAxis+1, s.lat)
	}
	if low, high := root.extent(s.latAxis); low < -90 || high > 90 {
		return fmt.Errorf("%w: axis %d runs from %v to %v, so it is not a latitude in degrees", storage.ErrInvalid, s.latAxis+1, low, high)
	}
	return nil
}

// reduce brings a longitude into -180 to 180, exactly.
func reduce(lon float64) float64 {
	if math.Abs(lon) <= 180 {
		return lon
	}
	return math.Remainder(lon, 360)
}

// cosLatitude is exactly 0 at the poles, where all longitudes must tie.
func cosLatitude(lat float64) float64 { return math.Sin((90 - math.Abs(lat)) * degree) }

// apart returns how many degrees, up to 180, lon is from the query's.
func (s *sphere) apart(lon float64) float64 {
	d := math.Abs(reduce(lon) - s.lon)
	return min(d, 360-d)
}

func haversine(degrees float64) float64 {
	sin := math.Sin(degrees * (degree / 2))
	return float64(sin * sin)
}

// spread returns the haversine of the angle to a place, given that of the
// difference in longitude.
func (s *sphere) spread(havLon, lat float64) float64 {
	return haversine(lat-s.lat) + float64(s.cosLat*cosLatitude(lat)*havLon)
}

func metres(spread float64) float64 {
	spread = min(spread, 1)
	return 2 * earthRadius * math.Atan2(math.Sqrt(spread), math.Sqrt(1-spread))
}

func (s *sphere) toPoint(lon, lat float64) float64 {
	return metres(s.spread(haversine(s.apart(lon)), lat))
}

// toBox bounds the distance to entry i of n from below.
func (s *sphere) toBox(n *node, i int) float64 {
	west, east := n.sides[s.lonAxis].Low[i], n.sides[s.lonAxis].High[i]
	south, north := n.sides[s.latAxis].Low[i], n.sides[s.latAxis].High[i]
	eastward := s.lon - reduce(west)
	if eastward < 0 {
		eastward += 360
	}
	var spread float64
	if eastward <= east-west { // the query's meridian crosses the box
		spread = haversine(max(south-s.lat, s.lat-north, 0))
	} else {
		// The closest place is on the nearer side: at a corner, or where a
		// great circle from the query meets that meridian squarely.
		havLon := haversine(min(s.apart(west), s.apart(east)))
		spread = min(s.spread(havLon, south), s.spread(havLon, north))
		if foot := math.Atan2(math.Sin(s.lat*degree), s.cosLat*(1-2*havLon)) / degree; south < foot && foot < north {
			spread = min(spread, s.spread(havLon, foot))
		}
	}
	// Angles in degrees are off by under 1e-13, which is 0.01 micrometres.
	return max(metres(spread*kernel.Shrink)-1e-6, 0)
}
