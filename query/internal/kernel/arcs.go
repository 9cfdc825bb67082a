package kernel

import "math"

// This file has the exact distance on a sphere, by the haversine formula.

// EarthRadius is the Earth's mean radius in metres.
const EarthRadius = 6371008.8

// Spread returns the square of the chord, on a sphere of diameter 1, to a place at latitude
// lat. That is so many degrees of longitude and of latitude away.
func (p *Place) Spread(lonApart, latApart, lat float64) float64 {
	return haversine(latApart) + float64(p.CosLat*CosLatitude(lat)*haversine(lonApart))
}

func haversine(degrees float64) float64 {
	sin := math.Sin(degrees * (degree / 2))
	return float64(sin * sin)
}

// CosLatitude is exactly 0 at the poles, where all longitudes must tie.
func CosLatitude(lat float64) float64 { return math.Sin((90 - math.Abs(lat)) * degree) }

// Metres returns the arc on the Earth that has a spread.
func Metres(spread float64) float64 {
	if spread > 1 {
		spread = 1
	}
	return 2 * EarthRadius * math.Atan(math.Sqrt(spread)/math.Sqrt(1-spread))
}

// Arcs sets the metres to some places, or NaN for one that is off the globe. Each is up
// to 180 degrees of longitude apart. The slices have the capacity for 3 more values.
func (p *Place) Arcs(metres, aparts, lats []float64) {
	some := vector && len(metres) > 0 && arcsVector(p, metres[:len(metres)+3], aparts[:len(metres)+3], lats[:len(metres)+3])
	for i, lat := range lats[:len(metres)] {
		switch {
		case math.Abs(lat) > 90:
			metres[i] = math.NaN()
		case !some || metres[i] != metres[i]:
			metres[i] = Metres(p.Spread(aparts[i], lat-p.Lat, lat))
		}
	}
}
