package kernel

import (
	"math"
	"math/bits"
)

// A Place is where great circles are measured from, in degrees.
type Place struct {
	Lon, Lat float64 // Lon is from -180 to 180
	CosLat   float64
}

const (
	degree = math.Pi / 180
	// bend bounds how far a haversine can sag, along a meridian, below the
	// lesser of its values at two latitudes: bend times the square of the degrees
	// between them. Its second derivative is at most 1/2.
	bend = degree * degree / 16
)

// Chords is [Gaps] on a sphere of diameter 1, for the boxes of longitudes and
// latitudes in lon and lat. Distance is the straight chord, whose square is
//
//	hav(Δlat) + cos(from.Lat)·cos(lat)·hav(Δlon), where hav(x) = sin²(x/2).
//
// That grows with Δlon, so the nearest place in a box is on its nearest meridian.
// Along that, the bound is the greatest of three:
//
//   - near takes each factor at its least, and is tight near the query;
//   - far takes the nearer corner, less the sag, and is tight far from it;
//   - polar is half the sine of the arc to the whole meridian, which is
//     cos(from.Lat)·sin(Δlon) with Δlon at most 90°. It is tight near a pole, where
//     cos(lat) has no useful least value.
//
// None has a special case at the poles or the antimeridian. The parts of a box
// beyond the poles do not count.
func Chords(lon, lat *Sides, from *Place, live uint32, keys *Keys) uint64 {
	if vector {
		return chordsVector(lon, lat, from, live, keys)
	}
	return chordsPlain(lon, lat, from, live, keys)
}

func chordsPlain(lon, lat *Sides, from *Place, live uint32, keys *Keys) uint64 {
	var bounds [Fanout]float64
	meridians := from.meridians()
	for i := range bits.Len32(live) {
		sin := Sine(meridians.Gap(lon.Low[i], lon.High[i]))
		across := float64(sin*sin) * from.CosLat
		south, north := min(max(lat.Low[i], -90), 90), min(max(lat.High[i], -90), 90)
		toSouth, toNorth := Sine((south-from.Lat)*(degree/2)), Sine((from.Lat-north)*(degree/2))
		atSouth, atNorth := float64(Cosine(south)*across), float64(Cosine(north)*across)
		gap, height := max(toSouth, toNorth, 0), north-south
		near := float64(gap*gap) + min(atSouth, atNorth)
		far := min(float64(toSouth*toSouth)+atSouth, float64(toNorth*toNorth)+atNorth) - float64(float64(height*height)*bend)
		capped := min(across, float64(from.CosLat*0.5))
		polar := float64(capped * (from.CosLat - capped))
		bounds[i] = math.Sqrt(max(near, far, polar))
	}
	return keys.Fill(&bounds, live)
}

// meridians gives half of each difference in longitude, in radians.
func (p *Place) meridians() Term {
	return Term{At: p.Lon, Weight: degree / 2, Period: 360, Turns: 1.0 / 360}
}

// Sinc returns sin(x)/x for x from -π/2 to π/2, or up to 4e-8 less. It is the
// Taylor series, cut off after a negative term so that it errs on the low side.
func Sinc(x float64) float64 {
	s := float64(x * x)
	sum := float64(s*(-1.0/39916800)) + 1.0/362880
	sum = float64(s*sum) - 1.0/5040
	sum = float64(s*sum) + 1.0/120
	sum = float64(s*sum) - 1.0/6
	return float64(s*sum) + 1
}

// Sine is sin(x) by way of [Sinc].
func Sine(x float64) float64 { return float64(x * Sinc(x)) }

// Cosine is the cosine of a latitude in degrees, by way of [Sinc].
func Cosine(lat float64) float64 { return Sine((90 - math.Abs(lat)) * degree) }
